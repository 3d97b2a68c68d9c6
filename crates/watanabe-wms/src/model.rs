//! The four models, and what each can do.

use keiki_registers::bus::wire::Function;
use keiki_registers::codec::Ascii;
use keiki_registers::{
    Device, Error, Identity, Labels, Map, Model, ModelString, OptionValue, Transport, registers,
};

use crate::registers::{Pe1nRegister, Pe6n00Register, Pe6n07Register, WldRegister};
use crate::{RatedPower, branch, short};

/// Any of the four power meters.
pub trait Meter: Model + sealed::Sealed {
    #[doc(hidden)]
    const CIRCUITS: Labels;
}

/// A WMS, whose ratings are set over Modbus.
#[diagnostic::on_unimplemented(message = "only a WMS has this, and `{Self}` is not one")]
pub trait Rated: Meter {
    #[doc(hidden)]
    const CHANNELS: u8;
}

/// A WMS-PE6N: six channels of two circuits each, on two voltage systems.
#[diagnostic::on_unimplemented(
    message = "only a WMS-PE6N has this: a `{Self}` has one circuit, `Circuit::CH1A`"
)]
pub trait SixChannel: Rated {}

/// A model that also gives power and energy in four bytes.
#[diagnostic::on_unimplemented(message = "a `{Self}` has no 4-byte power or energy")]
pub trait HasShortForms: Rated {}

mod sealed {
    pub trait Sealed {}
}

registers! {
    macro rows<M: Meter>;

    /// The model string. Tables 5.5 and 5.24.
    #[doc(alias = "形式読出し")]
    ModelName "model"
        Input 0x07D0 [r] Detail: Ascii<10> {};
}

const WLD_FUNCTIONS: &[Function] =
    &[Function::ReadInputRegisters, Function::WriteRegister, Function::Diagnostic];

const WMS_FUNCTIONS: &[Function] = &[
    Function::ReadHoldingRegisters,
    Function::ReadInputRegisters,
    Function::WriteRegister,
    Function::Diagnostic,
    Function::WriteRegisters,
];

const TWELVE_CIRCUITS: Labels = Labels::Named(&[
    "ch1a", "ch1b", "ch2a", "ch2b", "ch3a", "ch3b", "ch4a", "ch4b", "ch5a", "ch5b", "ch6a", "ch6b",
]);

macro_rules! models {
    ($($(#[$doc:meta])* $model:ident: $family:literal $type_code:literal, $circuits:expr, $map:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $model;

        impl sealed::Sealed for $model {}

        impl Meter for $model {
            const CIRCUITS: Labels = $circuits;
        }

        impl Model for $model {
            const MAP: &'static Map = {
                static MAP: Map = $map;
                &MAP
            };

            async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
                let name = ModelString::read(device, ModelName).await?;
                Ok(judge(&name, $family, $type_code).unwrap_or(name.other()))
            }
        }
    )*};
}

models! {
    /// The WLD with RS-485. Its ratings follow from its model number.
    Wld: "WLD" "", Labels::Named(&[""]),
    Map::new("wld", "Watanabe WLD power meter", WLD_FUNCTIONS, WldRegister::TABLES);

    /// The WMS-PE1N, with one circuit.
    Pe1n: "WMS-PE1N" "", Labels::Named(&["ch1a"]),
    Map::new("wms-pe1n", "Watanabe WMS-PE1N power meter, 1 circuit", WMS_FUNCTIONS, Pe1nRegister::TABLES)
        .with_options(&[RatedPower::OPTION]);

    /// The WMS-PE6N type 00 (WMS-PE6N-00A□00).
    Pe6n00: "WMS-PE6N" "00", TWELVE_CIRCUITS,
    Map::new("wms-pe6n-00", "Watanabe WMS-PE6N type 00 power meter, 12 circuits", WMS_FUNCTIONS, Pe6n00Register::TABLES)
        .with_conditions(branch::condition);

    /// The WMS-PE6N type 07 (WMS-PE6N-00A□07), which adds the 4-byte forms and the wink.
    Pe6n07: "WMS-PE6N" "07", TWELVE_CIRCUITS,
    Map::new("wms-pe6n-07", "Watanabe WMS-PE6N type 07 power meter, 12 circuits", WMS_FUNCTIONS, Pe6n07Register::TABLES)
        .with_conditions(branch::condition).with_options(&short::PE6N_OPTIONS);
}

impl Rated for Pe1n {
    const CHANNELS: u8 = 1;
}

impl Rated for Pe6n00 {
    const CHANNELS: u8 = 6;
}

impl Rated for Pe6n07 {
    const CHANNELS: u8 = 6;
}

impl SixChannel for Pe6n00 {}
impl SixChannel for Pe6n07 {}
impl HasShortForms for Pe1n {}
impl HasShortForms for Pe6n07 {}

/// The manual does not give the string's exact form, so only its start and its type code count.
fn judge(name: &ModelString, family: &str, type_code: &str) -> Option<Identity> {
    // A whole model number has "00A" and an option digit before the type code.
    match name.after(family)?.get(4..6).filter(|code| ["00", "07"].contains(code)) {
        _ if type_code.is_empty() => Some(Identity::Confirmed),
        Some(code) => (code == type_code).then_some(Identity::Confirmed),
        None => Some(Identity::Possible),
    }
}
