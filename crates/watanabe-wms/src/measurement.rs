//! What every model measures. Manual SI-0611-05, tables 5.3 and 5.15 to 5.21.

use core::ops::RangeInclusive;

use keiki_registers::codec::{Counter, Measured};
pub use keiki_registers::power::{Direction, Phase, Quadrant};
use keiki_registers::units::{Amperes, Hertz, Ratio, VarHours, Vars, Volts, WattHours, Watts};
use keiki_registers::{dec, indices, registers};

use crate::{Circuit, Meter};

indices! {
    #![extras]
    /// The present value, or an extreme since power-on or the last reset.
    pub enum Stat {
        /// The value now.
        #[doc(alias = "瞬時値")]
        Present = "",
        /// The least value.
        #[doc(alias = "最小値")]
        Min = "min",
        /// The greatest value.
        #[doc(alias = "最大値")]
        Max = "max",
    }

    /// The two conductors that a voltage is between.
    pub enum PhasePair {
        /// R and S, or line 1 and neutral. The only pair of a 2-wire circuit.
        Rs = "rs",
        /// S and T, or line 2 and neutral.
        St = "st",
        /// T and R, or lines 1 and 2.
        Tr = "tr",
    }
}

pub(crate) const CURRENT: RangeInclusive<i64> = 0..=1_080_000;
pub(crate) const POWER: RangeInclusive<i64> = -199_584_000_000..=199_584_000_000;
pub(crate) const ENERGY: RangeInclusive<i64> = 0..=999_999_999_999;

registers! {
    macro rows<M: Meter>;

    /// Line current. Table 5.17.
    #[doc(alias = "電流")]
    Current<M>(Circuit<M>: 0x18, Phase: [0, 4, 2], Stat: 8) "{0}.current.{1}.{2}"
        Input 0x0000 [r] Measurement:
        Measured<i32, Amperes> { scale: dec!(0.01), range: CURRENT, not_measured: i32::MIN };

    /// Voltage. Table 5.18.
    #[doc(alias = "電圧")]
    Voltage<M>(Circuit<M>: 0x24, PhasePair: 2, Stat: 0x0C) "{0}.voltage.{1}.{2}"
        Input 0x0186 [r] Measurement:
        Measured<i32, Volts> { scale: dec!(0.01), range: 0..=18_480_000, not_measured: i32::MIN };

    /// Active power, negative when exporting. Table 5.19.
    #[doc(alias = "有効電力")]
    ActivePower<M>(Circuit<M>: 0x1B, Stat: 9) "{0}.power.active.{1}"
        Input 0x0380 [r] Measurement:
        Measured<i64, Watts> { scale: dec!(0.01), range: POWER, not_measured: i64::MIN };

    /// Reactive power. Table 5.19.
    #[doc(alias = "無効電力")]
    ReactivePower<M>(Circuit<M>: 0x1B, Stat: 9) "{0}.power.reactive.{1}"
        Input 0x0384 [r] Measurement:
        Measured<i64, Vars> { scale: dec!(0.01), range: POWER, not_measured: i64::MIN };

    /// Power factor, with the meter's sign. The manual does not say which sign is lead. Table 5.19.
    #[doc(alias = "力率")]
    PowerFactor<M>(Circuit<M>: 0x1B, Stat: 9) "{0}.power.factor.{1}"
        Input 0x0388 [r] Measurement:
        Measured<i16, Ratio> { scale: dec!(0.001), range: -1000..=1000, not_measured: i16::MIN };

    /// Active energy. Table 5.20.
    #[doc(alias = "有効電力量")]
    Energy<M>(Circuit<M>: 0x18, Direction: 4) "{0}.energy.{1}"
        Input 0x0500 [r] Measurement:
        Counter<i64, WattHours> { range: ENERGY, not_measured: i64::MIN };

    /// Reactive energy. Table 5.20.
    #[doc(alias = "無効電力量")]
    ReactiveEnergy<M>(Circuit<M>: 0x18, Quadrant: 4) "{0}.energy.reactive.{1}"
        Input 0x0508 [r] Measurement:
        Counter<i64, VarHours> { range: ENERGY, not_measured: i64::MIN };

    /// Frequency. Table 5.21.
    #[doc(alias = "周波数")]
    Frequency<M>(Circuit<M>: 6, Stat: 2) "{0}.frequency.{1}"
        Input 0x0780 [r] Measurement:
        Measured<i32, Hertz> { scale: dec!(0.01), range: 4420..=6580, not_measured: i32::MIN };
}
