//! The two models, and what each has.

use keiki_registers::bus::wire::Function;
use keiki_registers::{Device, Error, Identity, Map, Model, ModelString, Transport};

use crate::registers::{Wpmz1Register, Wpmz3Register};
use crate::{ModelName, variant};

/// Either panel meter.
pub trait Meter: Model + sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
}

/// Table 3.2.
const FUNCTIONS: &[Function] = &[
    Function::ReadHoldingRegisters,
    Function::ReadInputRegisters,
    Function::WriteRegister,
    Function::Diagnostic,
    Function::EventCounter,
    Function::EventLog,
    Function::WriteRegisters,
    Function::ServerId,
];

const SILENCE: &str =
    "a WPMZ is silent while its menu is open, so see that it shows a measuring screen";

macro_rules! models {
    ($($(#[$doc:meta])* $model:ident $digit:literal: $name:literal, $description:literal, $register:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $model;



impl sealed::Sealed for $model {}

        impl Meter for $model {}

        impl Model for $model {
            const MAP: &'static Map = {
                static MAP: Map = Map::new($name, $description, FUNCTIONS, $register::TABLES)
                    .with_options(variant::OPTIONS)
                    .with_omissions(variant::lacks)
                    .with_silence_note(SILENCE);
                &MAP
            };

            async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
                ModelString::read(device, ModelName).await.map(|name| judge(name, $digit))
            }
        }
    )*};
}

models! {
    /// The WPMZ-1, which has every display unit and only the normal mode.
    Wpmz1 '1': "wpmz-1", "Watanabe WPMZ-1 panel meter", Wpmz1Register;

    /// The WPMZ-3, which adds the multi-hold and waveform modes.
    Wpmz3 '3': "wpmz-3", "Watanabe WPMZ-3 panel meter, with multi-hold and waveforms", Wpmz3Register;
}

/// The manual does not give the string's form, so only the family and the digit after it count.
fn judge(name: ModelString, digit: char) -> Identity {
    match name.after("WPMZ").map(|rest| rest.chars().next().filter(char::is_ascii_digit)) {
        Some(Some(found)) if found == digit => Identity::Confirmed,
        Some(None) => Identity::Possible,
        _ => name.other(),
    }
}
