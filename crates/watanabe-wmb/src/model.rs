//! The seven models, and what each has.

use keiki_registers::bus::wire::Function;
use keiki_registers::{Device, Error, Identity, Map, Model, Point, Transport};

use crate::identity::{self, with_extension, without_extension};
use crate::{ResponseDelay, registers, system};

/// Any WMB module.
pub trait Module: Model + sealed::Sealed {
    #[doc(hidden)]
    const CHANNELS: u8;
    /// How its model string begins.
    #[doc(hidden)]
    const PRODUCT: &'static str;
}

/// A module with contact inputs, which count pulses and on-time.
#[diagnostic::on_unimplemented(message = "a `{Self}` has no digital inputs")]
pub trait HasDigitalInputs: Module {}

/// A module with relay outputs.
#[diagnostic::on_unimplemented(message = "a `{Self}` has no relays")]
pub trait HasRelays: HasDigitalInputs {}

/// A module with analogue inputs.
#[diagnostic::on_unimplemented(message = "a `{Self}` has no analogue inputs")]
pub trait HasAnalogInputs: Module {}

mod sealed {
    pub trait Sealed {}
}

/// Each kind of module has the functions of the one before, and more.
const FUNCTIONS: &[Function] = &[
    Function::ReadHoldingRegisters,
    Function::ReadInputRegisters,
    Function::WriteRegister,
    Function::WriteRegisters,
    Function::Diagnostic,
    Function::ReadDiscreteInputs,
    Function::ReadCoils,
    Function::WriteCoil,
    Function::WriteCoils,
];
const ANALOG: &[Function] = FUNCTIONS.split_at(5).0;
const DIGITAL: &[Function] = FUNCTIONS.split_at(6).0;
const RELAY: &[Function] = FUNCTIONS;

macro_rules! models {
    ($(
        $(#[$doc:meta])*
        $model:ident $name:literal $description:literal,
        $product:literal $identify:expr, $channels:literal, $functions:ident, $register:ident;
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $model;

        impl sealed::Sealed for $model {}

        impl Module for $model {
            const CHANNELS: u8 = $channels;
            const PRODUCT: &'static str = $product;
        }

        impl Model for $model {
            const MAP: &'static Map = {
                static MAP: Map = Map::new($name, $description, $functions, registers::$register::TABLES)
                    .with_response_delay(ResponseDelay::REGISTER, system::DELAY_STEP);
                &MAP
            };

            async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
                $identify(device).await
            }
        }
    )*};
}

models! {
    /// The WMB-DI16, with 16 contact inputs.
    Di16 "wmb-di16" "Watanabe WMB-DI16, 16 digital inputs",
    "WMB-DI16" without_extension::<Self, Di16Extended, T>, 16, DIGITAL, Di16Register;

    /// The WMB-DI16 with a WMB-DI16A, whose inputs are channels 17 to 32.
    #[doc(alias = "DI16A", alias = "増設モジュール")]
    Di16Extended "wmb-di16+di16a" "Watanabe WMB-DI16 with WMB-DI16A, 32 digital inputs",
    "WMB-DI16" with_extension, 32, DIGITAL, Di16ExtendedRegister;

    /// The WMB-DIO8R, with 8 contact inputs and 8 relays.
    Dio8r "wmb-dio8r" "Watanabe WMB-DIO8R, 8 digital inputs and 8 relays",
    "WMB-DIO8R" without_extension::<Self, Dio8rExtended, T>, 8, RELAY, Dio8rRegister;

    /// The WMB-DIO8R with a WMB-DIO8RA, whose inputs and relays are channels 9 to 16.
    #[doc(alias = "DIO8RA", alias = "増設モジュール")]
    Dio8rExtended "wmb-dio8r+dio8ra" "Watanabe WMB-DIO8R with WMB-DIO8RA, 16 digital inputs and 16 relays",
    "WMB-DIO8R" with_extension, 16, RELAY, Dio8rExtendedRegister;

    /// The WMB-AI8, with 8 analogue inputs.
    Ai8 "wmb-ai8" "Watanabe WMB-AI8, 8 analogue inputs",
    "WMB-AI8" identity::by_name, 8, ANALOG, Ai8Register;

    /// The WMB-MAI6, with 3 analogue inputs and 3 RTD inputs.
    Mai6 "wmb-mai6" "Watanabe WMB-MAI6, 3 analogue and 3 RTD inputs",
    "WMB-MAI6" identity::by_name, 3, ANALOG, Mai6Register;

    /// The WMB-AO4, with 4 analogue outputs.
    Ao4 "wmb-ao4" "Watanabe WMB-AO4, 4 analogue outputs",
    "WMB-AO4" identity::by_name, 4, ANALOG, Ao4Register;
}

impl HasDigitalInputs for Di16 {}
impl HasDigitalInputs for Di16Extended {}
impl HasDigitalInputs for Dio8r {}
impl HasDigitalInputs for Dio8rExtended {}
impl HasRelays for Dio8r {}
impl HasRelays for Dio8rExtended {}
impl HasAnalogInputs for Ai8 {}
impl HasAnalogInputs for Mai6 {}
