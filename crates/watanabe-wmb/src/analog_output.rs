//! Analogue outputs. Manual SI-0611-05, section 4-7 and tables 5.58 and 5.61.

use keiki_registers::codec::{Measured, Number, OneOf};
use keiki_registers::units::{Percent, Ratio};
use keiki_registers::{choices, registers};

use crate::analog_input::{HUNDREDTH, SIGNAL, SPAN_STEP, ZERO};
use crate::{Ao4, Channel};

choices! {
    #![extras]
    /// What an analogue output gives at power-on, and whether it then follows commands.
    pub enum Mode {
        /// Starts at its [`InitialOutput`], and follows commands. This is the factory setting.
        #[doc(alias = "初期値指定出力")]
        Initial = 0 "initial",
        /// Starts where it was when the power went off, and follows commands.
        #[doc(alias = "出力保持")]
        Hold = 1 "hold",
        /// Gives its [`FixedOutput`], and ignores commands.
        #[doc(alias = "出力固定")]
        Fixed = 2 "fixed",
    }
}

registers! {
    macro rows for Ao4;

    /// What the output is giving, after its mode, zero and span. Table 5.61.
    #[doc(alias = "アナログ出力値")]
    ActualOutput(Channel<Ao4>: 1) "{0}.output.actual"
        Input 0x0000 [r] Measurement: Measured<i16, Percent> { scale: HUNDREDTH, range: SIGNAL };

    /// Commands the output, in per cent of its range. The fixed mode ignores it. Table 5.58.
    #[doc(alias = "出力制御値")]
    AnalogOutput(Channel<Ao4>: 1) "{0}.output"
        Holding 0x0000 [rw] Output: Number<i16, Percent> { scale: HUNDREDTH, range: SIGNAL };

    /// What the output is multiplied by, 1 from the factory. Table 5.58.
    #[doc(alias = "スパン調整")]
    OutputSpan(Channel<Ao4>: 1) "{0}.output.span"
        Holding 0x0010 [rw] Setting: Number<u16, Ratio> { scale: SPAN_STEP };

    /// What is added to the output before the span, 0 from the factory. Table 5.58.
    #[doc(alias = "ゼロ調整")]
    OutputZero(Channel<Ao4>: 1) "{0}.output.zero"
        Holding 0x0020 [rw] Setting: Number<i16, Percent> { scale: HUNDREDTH, range: ZERO };

    /// What the output gives at power-on, and whether it follows commands. Table 5.58.
    #[doc(alias = "出力モード")]
    OutputMode(Channel<Ao4>: 1) "{0}.output.mode"
        Holding 0x0030 [rw] Setting: OneOf<Mode> {};

    /// The output in the fixed mode. Table 5.58.
    #[doc(alias = "出力固定値")]
    FixedOutput(Channel<Ao4>: 1) "{0}.output.fixed"
        Holding 0x0040 [rw] Setting: Number<i16, Percent> { scale: HUNDREDTH, range: SIGNAL };

    /// The output at power-on in the initial mode. Table 5.58.
    #[doc(alias = "初期値指定出力値")]
    InitialOutput(Channel<Ao4>: 1) "{0}.output.initial"
        Holding 0x0050 [rw] Setting: Number<i16, Percent> { scale: HUNDREDTH, range: SIGNAL };
}
