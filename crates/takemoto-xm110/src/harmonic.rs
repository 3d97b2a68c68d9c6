//! Registers 4037 to 4162: harmonics, by phase and order.

use keiki_registers::codec::Measured;
use keiki_registers::units::{Amperes, Percent, Volts};
use keiki_registers::{Span, Table, dec, indices, registers};

use crate::codec::Scaled;
use crate::measurement::{CurrentScale, POSITIVE, Phase, VoltageScale};
use crate::model::Xm110;

indices! {
    #![extras]
    /// An order of harmonic that the meter measures.
    #[doc(alias = "次")]
    pub enum Order {
        /// The 3rd.
        H3 = "h3",
        /// The 5th.
        H5 = "h5",
        /// The 7th.
        H7 = "h7",
        /// The 9th.
        H9 = "h9",
        /// The 11th.
        H11 = "h11",
        /// The 13th.
        H13 = "h13",
        /// The 15th.
        H15 = "h15",
    }
}

impl Order {
    /// The order with this number, if the meter measures it.
    pub fn new(number: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|order| order.number() == number)
    }

    /// The multiple of the fundamental frequency.
    pub const fn number(self) -> u8 {
        3 + 2 * self as u8
    }
}

registers! {
    macro rows for Xm110;

    /// The total RMS current of the harmonic analysis.
    #[doc(alias = "総合実効値")]
    TotalCurrent(Phase: 11) "harmonic.current.{0}.total"
        Input 4037 [r] Detail:
        Scaled<u16, Amperes> { range: POSITIVE, exponent_from: CurrentScale::CODEC } with CurrentScale;

    /// The RMS current of the fundamental.
    #[doc(alias = "基本波実効値")]
    FundamentalCurrent(Phase: 11) "harmonic.current.{0}.fundamental"
        Input 4038 [r] Detail:
        Scaled<u16, Amperes> { range: POSITIVE, exponent_from: CurrentScale::CODEC } with CurrentScale;

    /// The RMS current of one harmonic.
    #[doc(alias = "高調波実効値")]
    HarmonicCurrent(Phase: 11, Order: [0, 2, 3, 4, 5, 6, 7]) "harmonic.current.{0}.{1}"
        Input 4039 [r] Detail:
        Scaled<u16, Amperes> { range: POSITIVE, exponent_from: CurrentScale::CODEC } with CurrentScale;

    /// The total harmonic distortion of a current.
    #[doc(alias = "総合歪率")]
    CurrentDistortion(Phase: 10) "harmonic.current.{0}.thd"
        Input 4070 [r] Detail: Measured<u16, Percent> { scale: dec!(0.1), range: POSITIVE };

    /// How much of one harmonic a current holds.
    #[doc(alias = "含有率")]
    HarmonicCurrentRatio(Phase: 10, Order: [0, 2, 3, 4, 5, 6, 7]) "harmonic.current.{0}.{1}.ratio"
        Input 4071 [r] Detail: Measured<u16, Percent> { scale: dec!(0.1), range: POSITIVE };

    /// The total RMS voltage of the harmonic analysis.
    #[doc(alias = "総合実効値")]
    TotalVoltage(Phase: 11) "harmonic.voltage.{0}n.total"
        Input 4100 [r] Detail:
        Scaled<u16, Volts> { range: POSITIVE, exponent_from: VoltageScale::CODEC } with VoltageScale;

    /// The RMS voltage of the fundamental.
    #[doc(alias = "基本波実効値")]
    FundamentalVoltage(Phase: 11) "harmonic.voltage.{0}n.fundamental"
        Input 4101 [r] Detail:
        Scaled<u16, Volts> { range: POSITIVE, exponent_from: VoltageScale::CODEC } with VoltageScale;

    /// The RMS voltage of one harmonic.
    #[doc(alias = "高調波実効値")]
    HarmonicVoltage(Phase: 11, Order: [0, 2, 3, 4, 5, 6, 7]) "harmonic.voltage.{0}n.{1}"
        Input 4102 [r] Detail:
        Scaled<u16, Volts> { range: POSITIVE, exponent_from: VoltageScale::CODEC } with VoltageScale;

    /// The total harmonic distortion of a voltage.
    #[doc(alias = "総合歪率")]
    VoltageDistortion(Phase: 10) "harmonic.voltage.{0}n.thd"
        Input 4133 [r] Detail: Measured<u16, Percent> { scale: dec!(0.1), range: POSITIVE };

    /// How much of one harmonic a voltage holds.
    #[doc(alias = "含有率")]
    HarmonicVoltageRatio(Phase: 10, Order: [0, 2, 3, 4, 5, 6, 7]) "harmonic.voltage.{0}n.{1}.ratio"
        Input 4134 [r] Detail: Measured<u16, Percent> { scale: dec!(0.1), range: POSITIVE };
}

macro_rules! spares {
    ($($register:literal)*) => { &[$(Span::new(Table::Input, $register, 1)),*] };
}

/// Each phase has one after its 3rd harmonic and one after its 15th.
pub(crate) const SPARES: &[Span] = spares! {
    4040 4047 4051 4058 4062 4069
    4072 4079 4082 4089 4092 4099
    4103 4110 4114 4121 4125 4132
    4135 4142 4145 4152 4155 4162
};
