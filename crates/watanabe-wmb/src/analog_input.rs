//! Analogue and RTD inputs. Manual SI-0611-05, tables 5.44, 5.47 and 5.50 to 5.55.

use core::ops::RangeInclusive;

use keiki_registers::codec::{Measured, Number, NumberOr};
use keiki_registers::units::{Celsius, Percent, Ratio};
use keiki_registers::{Decimal, choices, dec, registers};

use crate::{Channel, HasAnalogInputs, Mai6};

pub(crate) const HUNDREDTH: Decimal = dec!(0.01);
pub(crate) const SPAN_STEP: Decimal = dec!(0.0005);
pub(crate) const SIGNAL: RangeInclusive<i64> = -2000..=12_000;
pub(crate) const ZERO: RangeInclusive<i64> = -10_000..=10_000;
pub(crate) const TEMPERATURE: RangeInclusive<i64> = -10_000..=25_000;

choices! {
    #![extras]
    /// What a [`LowCut`] takes besides a level.
    pub enum Cutting {
        /// Nothing is cut.
        Off = 0xFFFF "off",
    }
}

registers! {
    macro rows<M: HasAnalogInputs>;

    /// The input in per cent of its range: (signal + zero) × span. Tables 5.47 and 5.54.
    #[doc(alias = "アナログ入力計測値")]
    AnalogInput<M>(Channel<M>: 1) "{0}.input"
        Input 0x0000 [r] Measurement: Measured<i16, Percent> { scale: HUNDREDTH, range: SIGNAL };

    /// What the input is multiplied by, 1 from the factory. Tables 5.44 and 5.50.
    #[doc(alias = "スパン調整")]
    InputSpan<M>(Channel<M>: 1) "{0}.input.span"
        Holding 0x0000 [rw] Setting: Number<u16, Ratio> { scale: SPAN_STEP };

    /// What is added to the input before the span, 0 from the factory. Tables 5.44 and 5.50.
    #[doc(alias = "ゼロ調整")]
    InputZero<M>(Channel<M>: 1) "{0}.input.zero"
        Holding 0x0010 [rw] Setting: Number<i16, Percent> { scale: HUNDREDTH, range: ZERO };

    /// The input's low-cut level, off from the factory. Tables 5.44 and 5.50.
    #[doc(alias = "ローカット")]
    LowCut<M>(Channel<M>: 1) "{0}.input.low-cut"
        Holding 0x0020 [rw] Setting: NumberOr<Percent, Cutting> { scale: HUNDREDTH, range: 0..=12_000 };
}

registers! {
    macro rtd_rows for Mai6;

    /// The RTD's temperature: (signal + zero) × span. Table 5.55.
    #[doc(alias = "測温抵抗体計測値")]
    RtdTemperature(Channel<Mai6>: 1) "{0}.rtd.temperature"
        Input 0x0020 [r] Measurement: Measured<i16, Celsius> { scale: HUNDREDTH, range: TEMPERATURE };

    /// The RTD's temperature, which the module has scaled to per cent. Table 5.55.
    RtdPercent(Channel<Mai6>: 1) "{0}.rtd.percent"
        Input 0x0010 [r] Measurement: Measured<i16, Percent> { scale: HUNDREDTH, range: SIGNAL };

    /// What the temperature is multiplied by, 1 from the factory. Table 5.51.
    #[doc(alias = "スパン調整")]
    RtdSpan(Channel<Mai6>: 1) "{0}.rtd.span"
        Holding 0x0030 [rw] Setting: Number<u16, Ratio> { scale: SPAN_STEP };

    /// What is added to the temperature before the span, 0 from the factory. Table 5.51.
    #[doc(alias = "ゼロ調整")]
    RtdZero(Channel<Mai6>: 1) "{0}.rtd.zero"
        Holding 0x0040 [rw] Setting: Number<i16, Celsius> { scale: HUNDREDTH, range: -25_000..=25_000 };
}
