//! The codes of the ratings. Manual SI-0611-05, tables 5.8 to 5.10.

use core::fmt;

use keiki_registers::units::{Amperes, Volts};
use keiki_registers::{Choice, Decimal, ValueError, choices};

choices! {
    #![extras]
    /// How a channel's circuit is wired. Table 5.8.
    #[doc(alias = "相線区分")]
    pub enum Wiring {
        /// Single-phase 2-wire. Each branch is a circuit.
        #[doc(alias = "単相2線")]
        SinglePhase2Wire = 0 "1p2w",
        /// Single-phase 3-wire.
        #[doc(alias = "単相3線")]
        SinglePhase3Wire = 1 "1p3w",
        /// Three-phase 3-wire.
        #[doc(alias = "三相3線")]
        ThreePhase3Wire = 2 "3p3w",
        /// A 220 V 2-wire circuit, measured on a single-phase 3-wire voltage system.
        #[doc(alias = "単相2線220V")]
        SinglePhase2Wire220V = 4 "1p2w-220v",
        /// Two 2-wire circuits, measured on a single-phase 3-wire voltage system.
        #[doc(alias = "単相2線2分岐")]
        SinglePhase2Branch = 5 "1p2w-2-branch",
    }

    /// The rating of a voltage input. Table 5.8.
    #[doc(alias = "電圧入力定格")]
    pub enum InputVoltage {
        V110 = 0 "110v", V220 = 1 "220v",
    }

    /// The rating of the clamp-on CT that is plugged into a channel. Table 5.8.
    #[doc(alias = "電流入力定格")]
    pub enum InputCurrent {
        A5 = 0 "5a", A50 = 1 "50a", A100 = 2 "100a", A200 = 3 "200a", A400 = 4 "400a", A600 = 5 "600a",
    }

    /// The rated current of the circuit: an external CT's primary on a 5 A input, otherwise the input's
    /// own rating. Table 5.9.
    ///
    /// Like the other currents and voltages, it comes from a number, a quantity or text:
    ///
    /// ```
    /// use watanabe_wms::{PrimaryCurrent, units::Amperes};
    ///
    /// assert_eq!(PrimaryCurrent::try_from(750)?, PrimaryCurrent::A750);
    /// assert_eq!(PrimaryCurrent::try_from(Amperes::new(750))?, PrimaryCurrent::A750);
    /// assert_eq!("750 A".parse::<PrimaryCurrent>()?, PrimaryCurrent::A750);
    /// assert!(PrimaryCurrent::try_from(700).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "定格一次電流", alias = "CT")]
    pub enum PrimaryCurrent {
        A5 = 0x01 "5a", A6 = 0x02 "6a", A7_5 = 0x03 "7.5a", A8 = 0x04 "8a",
        A10 = 0x05 "10a", A12 = 0x06 "12a", A15 = 0x07 "15a", A20 = 0x08 "20a",
        A25 = 0x09 "25a", A30 = 0x0A "30a", A40 = 0x0B "40a", A50 = 0x0C "50a",
        A60 = 0x0D "60a", A75 = 0x0E "75a", A80 = 0x0F "80a", A100 = 0x10 "100a",
        A120 = 0x11 "120a", A150 = 0x12 "150a", A200 = 0x13 "200a", A250 = 0x14 "250a",
        A300 = 0x15 "300a", A400 = 0x16 "400a", A500 = 0x17 "500a", A600 = 0x18 "600a",
        A750 = 0x19 "750a", A800 = 0x1A "800a", A1000 = 0x1B "1000a", A1200 = 0x1C "1200a",
        A1500 = 0x1D "1500a", A1600 = 0x1E "1600a", A2000 = 0x1F "2000a", A2500 = 0x20 "2500a",
        A3000 = 0x21 "3000a", A4000 = 0x22 "4000a", A5000 = 0x23 "5000a", A6000 = 0x24 "6000a",
        A7500 = 0x25 "7500a", A8000 = 0x26 "8000a", A9000 = 0x27 "9000a",
    }

    /// The rated voltage of the circuit, on the primary side of any VT. Table 5.10.
    #[doc(alias = "定格一次電圧", alias = "VT")]
    pub enum PrimaryVoltage {
        V110 = 0x01 "110v", V220 = 0x02 "220v", V440 = 0x03 "440v", V690 = 0x04 "690v",
        V1100 = 0x05 "1100v", V2200 = 0x06 "2200v", V3300 = 0x07 "3300v", V6600 = 0x08 "6600v",
        V11000 = 0x09 "11000v", V13200 = 0x0A "13200v", V13800 = 0x0B "13800v", V15000 = 0x0C "15000v",
        V16500 = 0x0D "16500v", V22000 = 0x0E "22000v", V24000 = 0x0F "24000v", V33000 = 0x10 "33000v",
        V66000 = 0x11 "66000v", V77000 = 0x12 "77000v",
    }
}

impl Wiring {
    /// The wiring of the voltage system that the channel needs.
    pub(crate) const fn system_wiring(self) -> Self {
        match self {
            Self::SinglePhase2Wire220V | Self::SinglePhase2Branch => Self::SinglePhase3Wire,
            other => other,
        }
    }

    /// Whether one circuit takes both of the channel's current inputs.
    pub(crate) const fn takes_both_branches(self) -> bool {
        matches!(self, Self::SinglePhase3Wire | Self::ThreePhase3Wire)
    }

    pub(super) fn in_words(self) -> impl fmt::Display {
        match self {
            Self::SinglePhase2Wire => "single-phase 2-wire",
            Self::SinglePhase3Wire => "single-phase 3-wire",
            Self::ThreePhase3Wire => "three-phase 3-wire",
            Self::SinglePhase2Wire220V => "single-phase 2-wire 220 V",
            Self::SinglePhase2Branch => "single-phase 2-wire with two branches",
        }
    }
}

macro_rules! amounts {
    ($($rating:ident::$method:ident -> $quantity:ident;)*) => {$(
        impl $rating {
            /// The rating as a quantity.
            pub fn $method(self) -> $quantity {
                // Each name is the amount and the unit's letter.
                let amount = self.name().trim_end_matches(char::is_alphabetic);
                $quantity::new(Decimal::parse(amount).unwrap_or_default())
            }
        }

        /// The rating of exactly this amount. None is taken for being near.
        impl TryFrom<$quantity> for $rating {
            type Error = ValueError;

            fn try_from(amount: $quantity) -> Result<Self, ValueError> {
                let found = Self::ALL.iter().find(|rating| rating.$method() == amount);
                found.copied().ok_or(ValueError::NoSuchChoice(Self::LISTED))
            }
        }

        #[doc = concat!("The rating of so many ", stringify!($method), ". The number is never taken as a code.")]
        impl TryFrom<u32> for $rating {
            type Error = ValueError;

            fn try_from(amount: u32) -> Result<Self, ValueError> {
                $quantity::new(amount).try_into()
            }
        }
    )*};
}

amounts! {
    InputVoltage::volts -> Volts;
    PrimaryVoltage::volts -> Volts;
    InputCurrent::amperes -> Amperes;
    PrimaryCurrent::amperes -> Amperes;
}
