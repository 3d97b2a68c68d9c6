//! The waveform comparison of a WPMZ-3. These act only in waveform mode.

use keiki_registers::codec::{OneOf, Switch, Whole};
use keiki_registers::{choices, dec, registers};

use super::{Destination, Digits, End, FOUR_DIGITS, SIGNED, Side, TimeOrOff, UNSIGNED};
use crate::{Channel, Pattern, Wpmz3};

choices! {
    #![extras]
    /// What starts a comparison once it is triggered.
    pub enum Start { Normal = 0 "normal", Threshold = 1 "threshold" }

    /// The judgement waveforms that count.
    pub enum Bands { Both = 0 "both", Upper = 1 "upper", Lower = 2 "lower" }
}

registers! {
    macro rows for Wpmz3;

    /// What starts the comparison.
    #[doc(alias = "比較開始条件")]
    StartCondition as WaveformStartCondition(Channel: 240, Pattern: 30) "{0}.{1}.waveform.start.condition"
        Holding 0x35E8 [r(w)] Setting: OneOf<Start> {};

    /// The threshold that starts it, in digits.
    Threshold as WaveformThreshold(Channel: 240, Pattern: 30) "{0}.{1}.waveform.start.threshold"
        Holding 0x35E9 [r(w)] Setting: Digits { range: SIGNED };

    /// The side of the threshold that starts it.
    ThresholdSide as WaveformThresholdSide(Channel: 240, Pattern: 30) "{0}.{1}.waveform.start.side"
        Holding 0x35EB [r(w)] Setting: OneOf<Side> {};

    /// How long to wait for the threshold.
    Timeout as WaveformTimeout(Channel: 240, Pattern: 30) "{0}.{1}.waveform.start.timeout"
        Holding 0x35EC [r(w)] Setting: TimeOrOff { scale: dec!(0.01), range: FOUR_DIGITS };

    /// Where the recording begins, in samples from the start.
    #[doc(alias = "取得開始位置")]
    StartOffset(Channel: 240, Pattern: 30) "{0}.{1}.waveform.start.offset"
        Holding 0x35ED [r(w)] Setting: Whole<i16> { range: -100..=1000 };

    /// The judgement waveforms that count.
    #[doc(alias = "判定波形位置")]
    JudgedBands(Channel: 240, Pattern: 30) "{0}.{1}.waveform.bands"
        Holding 0x35EE [r(w)] Setting: OneOf<Bands> {};

    /// How far up and down new judgement waveforms are shifted, in digits.
    #[doc(alias = "上下シフト量")]
    VerticalMargin(Channel: 240, Pattern: 30) "{0}.{1}.waveform.margin.vertical"
        Holding 0x35EF [r(w)] Setting: Digits { range: UNSIGNED };

    /// How far left and right new judgement waveforms are shifted.
    #[doc(alias = "左右シフト量")]
    HorizontalMargin(Channel: 240, Pattern: 30) "{0}.{1}.waveform.margin.horizontal"
        Holding 0x35F1 [r(w)] Setting: Whole<u16> { range: 0..=99 };

    /// Whether the graph chooses its own scale.
    #[doc(alias = "オートスケール")]
    AutoScale(Channel: 240, Pattern: 30) "{0}.{1}.waveform.scale.auto"
        Holding 0x35F2 [r(w)] Setting: Switch {};

    /// An end of the graph's scale, in digits. The lower must be below the upper.
    Scale as WaveformScale(Channel: 240, Pattern: 30, End: 2) "{0}.{1}.waveform.scale.{2}"
        Holding 0x35F3 [r(w)] Setting: Digits { range: SIGNED };

    /// The terminal that signals the end of the comparison.
    DoneOutput as WaveformDoneOutput(Channel: 240, Pattern: 30) "{0}.{1}.waveform.done-output"
        Holding 0x35F7 [r(w)] Setting: OneOf<Destination> {};
}
