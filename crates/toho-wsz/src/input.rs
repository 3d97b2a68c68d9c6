//! The input types, and how each scales its register. Manual sections 5.2 and 16.4.

use core::ops::RangeInclusive;

use keiki_registers::codec::{Context, Scale};
use keiki_registers::units::{Celsius, Milliamperes, Percent, Volts};
use keiki_registers::{Choice, Decimal, ValueError, choices, dec};

use crate::{Channel, Signal};

choices! {
    #![extras]
    /// The position of the SELECT switch at power-on. It holds for all four channels.
    #[doc(alias = "入力種類")]
    pub enum InputType {
        /// Pulses of at least 0.5 ms, up to 1 kHz.
        #[doc(alias = "高速パルス")]
        FastPulse = 0 "fast-pulse",
        /// Pulses of at least 30 ms, up to 16.7 Hz.
        #[doc(alias = "低速パルス")]
        SlowPulse = 1 "slow-pulse",
        /// Fast pulses from an MP-S33 sensor, on channel 4 alone.
        #[doc(alias = "デマンドパルス")]
        DemandPulse = 2 "demand-pulse",
        /// An MP-S36 thermistor, from −40 to 120 °C.
        #[doc(alias = "サーミスタ")]
        Thermistor = 3 "thermistor",
        /// 4 to 20 mA, measured up to 24 mA.
        Current4To20 = 4 "4-20ma",
        /// 0 to 1 V, measured up to 1.2 V.
        Voltage0To1 = 5 "0-1v",
        /// 0 to 5 V, measured up to 6 V.
        Voltage0To5 = 6 "0-5v",
        /// 1 to 5 V, measured up to 6 V.
        Voltage1To5 = 7 "1-5v",
        /// 0 to 10 V, measured up to 12 V.
        Voltage0To10 = 8 "0-10v",
        /// The spare position, in which nothing is measured.
        #[doc(alias = "未使用")]
        Unused = 9 "unused",
    }
}

impl InputType {
    /// Whether the channels count pulses.
    pub const fn is_pulse(self) -> bool {
        matches!(self, Self::FastPulse | Self::SlowPulse | Self::DemandPulse)
    }

    /// Whether `channel` measures anything.
    pub const fn uses(self, channel: Channel) -> bool {
        match self {
            Self::Unused => false,
            Self::DemandPulse => channel.number() == Channel::CH4.number(),
            _ => true,
        }
    }

    /// The type that came with a value.
    pub(crate) fn of(context: Context) -> Result<Self, ValueError> {
        Self::from_code(context.words()[0]).ok_or(ValueError::Other(
            "the input type is none that the manual lists; check the unit's address and the model",
        ))
    }

    /// The scaling of a type that is measured, not counted.
    pub(crate) const fn analogue(self) -> Option<Analogue> {
        use Measurand::{Current, Temperature, Voltage};
        const fn row(
            measurand: Measurand,
            zero: i64,
            step: Decimal,
            counts: RangeInclusive<i64>,
            open_wire: Option<i16>,
        ) -> Option<Analogue> {
            let scale = Scale::NEW.step(step).range(counts);
            Some(Analogue { measurand, zero: Decimal::whole(zero), scale, open_wire })
        }
        match self {
            Self::Thermistor => row(Temperature, 0, dec!(0.1), -400..=1200, Some(-10_000)),
            Self::Current4To20 => row(Current, 4, dec!(0.016), -249..=1250, Some(-250)),
            Self::Voltage0To1 => row(Voltage, 0, dec!(0.001), 0..=1200, None),
            Self::Voltage0To5 => row(Voltage, 0, dec!(0.005), 0..=1200, None),
            Self::Voltage1To5 => row(Voltage, 1, dec!(0.004), -249..=1250, Some(-250)),
            Self::Voltage0To10 => row(Voltage, 0, dec!(0.01), 0..=1200, None),
            Self::FastPulse | Self::SlowPulse | Self::DemandPulse | Self::Unused => None,
        }
    }
}

#[derive(Clone, Copy)]
enum Measurand {
    Temperature,
    Current,
    Voltage,
}

/// A straight line from a register's counts to the signal at the terminals.
#[derive(Clone, Copy)]
pub(crate) struct Analogue {
    measurand: Measurand,
    /// The signal at 0 counts.
    zero: Decimal,
    scale: Scale<i16>,
    pub(crate) open_wire: Option<i16>,
}

impl Analogue {
    /// The signal, if `counts` are in the type's range.
    pub(crate) fn signal(self, counts: i16) -> Option<Signal> {
        let counts = Some(counts.into()).filter(|&counts| self.scale.allows(counts))?;
        let value = self.scale.value(counts).ok()?.checked_add(self.zero)?;
        // Every span is 1,000 counts.
        let percent = Percent::from_decimal(Decimal::scaled(counts, -1)?);
        Some(match self.measurand {
            Measurand::Temperature => Signal::Temperature(Celsius::from_decimal(value)),
            Measurand::Current => Signal::Current(Milliamperes::from_decimal(value), percent),
            Measurand::Voltage => Signal::Voltage(Volts::from_decimal(value), percent),
        })
    }

    /// The counts that stand for exactly `value`.
    pub(crate) fn counts(self, value: Decimal) -> Option<i16> {
        self.scale.integer(value.checked_sub(self.zero)?).ok()
    }
}
