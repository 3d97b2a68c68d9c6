//! Registers 4000 to 4036: the scales, present and demand values, energies and contacts.

use core::ops::RangeInclusive;

use keiki_registers::codec::{Measured, OneBit};
pub use keiki_registers::power::{Direction, Phase, Quadrant};
use keiki_registers::units::{Amperes, Hertz, Ratio, VarHours, Vars, Volts, WattHours, Watts};
use keiki_registers::{dec, indices, registers};

use crate::codec::{Exponent, KILO, Scaled, ScaledEnergy};
use crate::model::Xm110;

indices! {
    #![extras]
    /// A conductor that carries current.
    pub enum Conductor {
        /// Phase R.
        R = "r",
        /// Phase S.
        S = "s",
        /// Phase T.
        T = "t",
        /// The neutral.
        N = "n",
    }

    /// The two conductors that a voltage is between.
    pub enum PhasePair {
        /// R and S.
        Rs = "rs",
        /// S and T.
        St = "st",
        /// T and R.
        Tr = "tr",
        /// R and the neutral.
        Rn = "rn",
        /// S and the neutral.
        Sn = "sn",
        /// T and the neutral.
        Tn = "tn",
    }

    /// One of the three contact inputs.
    pub enum Contact {
        /// DI1.
        Di1 = "di1",
        /// DI2.
        Di2 = "di2",
        /// DI3.
        Di3 = "di3",
    }
}

pub(crate) const POSITIVE: RangeInclusive<i64> = 0..=32_767;

registers! {
    macro rows for Xm110;

    /// The power of ten, from -3 to 3, that turns a current's register into A.
    #[doc(alias = "電流スケール")]
    CurrentScale "scale.current"
        Input 4000 [r] Detail: Exponent {};

    /// The power of ten that turns a voltage's register into V.
    #[doc(alias = "電圧スケール")]
    VoltageScale "scale.voltage"
        Input 4001 [r] Detail: Exponent {};

    /// The power of ten that turns a power's register into kW or kvar.
    #[doc(alias = "電力スケール")]
    PowerScale "scale.power"
        Input 4002 [r] Detail: Exponent {};

    /// The power of ten that turns an energy's registers into kWh or kvarh.
    #[doc(alias = "電力量スケール")]
    EnergyScale "scale.energy"
        Input 4003 [r] Detail: Exponent {};

    /// Current.
    #[doc(alias = "電流")]
    Current(Conductor: 1) "current.{0}"
        Input 4004 [r] Measurement:
        Scaled<u16, Amperes> { range: POSITIVE, exponent_from: CurrentScale::CODEC } with CurrentScale;

    /// Voltage.
    #[doc(alias = "線間電圧", alias = "相電圧")]
    Voltage(PhasePair: 1) "voltage.{0}"
        Input 4008 [r] Measurement:
        Scaled<u16, Volts> { range: POSITIVE, exponent_from: VoltageScale::CODEC } with VoltageScale;

    /// Active power, with the meter's sign.
    #[doc(alias = "電力")]
    ActivePower "power.active"
        Input 4014 [r] Measurement:
        Scaled<i16, Watts> { scale: KILO, exponent_from: PowerScale::CODEC } with PowerScale;

    /// Reactive power, with the meter's sign.
    #[doc(alias = "無効電力")]
    ReactivePower "power.reactive"
        Input 4015 [r] Measurement:
        Scaled<i16, Vars> { scale: KILO, exponent_from: PowerScale::CODEC } with PowerScale;

    /// Power factor, with the meter's sign. The manual does not say which sign is lead.
    #[doc(alias = "力率")]
    PowerFactor "power.factor"
        Input 4016 [r] Measurement: Measured<i16, Ratio> { scale: dec!(0.001) };

    /// Frequency.
    #[doc(alias = "周波数")]
    Frequency "frequency"
        Input 4017 [r] Measurement: Measured<u16, Hertz> { scale: dec!(0.1), range: POSITIVE };

    /// Demand current.
    #[doc(alias = "デマンド電流")]
    DemandCurrent(Conductor: 1) "demand.current.{0}"
        Input 4018 [r] Measurement:
        Scaled<u16, Amperes> { range: POSITIVE, exponent_from: CurrentScale::CODEC } with CurrentScale;

    /// Demand power.
    #[doc(alias = "デマンド電力")]
    DemandPower "demand.power"
        Input 4022 [r] Measurement:
        Scaled<u16, Watts> { range: POSITIVE, scale: KILO, exponent_from: PowerScale::CODEC }
        with PowerScale;

    /// The current of the extended range, which uses all 16 bits.
    #[doc(alias = "延長電流")]
    ExtendedCurrent "current.extended"
        Input 4023 [r] Measurement:
        Scaled<u16, Amperes> { exponent_from: CurrentScale::CODEC } with CurrentScale;

    /// Active energy.
    #[doc(alias = "電力量")]
    Energy(Direction: 2) "energy.{0}"
        Input 4024 [r] Measurement: ScaledEnergy<WattHours> {} with EnergyScale;

    /// Reactive energy.
    #[doc(alias = "無効電力量")]
    ReactiveEnergy(Quadrant: 2) "energy.reactive.{0}"
        Input 4028 [r] Measurement: ScaledEnergy<VarHours> {} with EnergyScale;

    /// A contact input, which is on when its bit is 1.
    #[doc(alias = "接点情報")]
    ContactState(Contact: 0) "contact.{0}"
        Input 4036 [r] Measurement: OneBit { bit: 3, stride: 1 };
}
