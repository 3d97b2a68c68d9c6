//! Which screens are shown, and their scales. At least one screen must be shown.

use keiki_registers::codec::{OneOf, Switch};
use keiki_registers::{indices, registers};

use super::{Digits, End, SIGNED, TimeBase};
use crate::{Alarm, Channel, Meter, Pattern, Source, Wpmz3};

indices! {
    #![extras]
    /// What a screen of numbers shows.
    pub enum Numbers {
        /// Input A.
        A = "a",
        /// Input B.
        B = "b",
        /// The calculation.
        Calculation = "calc",
        /// Both inputs.
        Both = "both",
        /// The calculation and both inputs.
        All = "all",
        /// Input A and the comparators.
        AWithAlarms = "a-alarms",
        /// Input B and the comparators.
        BWithAlarms = "b-alarms",
        /// The calculation and the comparators.
        CalculationWithAlarms = "calc-alarms",
    }

    /// What a level or trend screen shows.
    pub enum Graph {
        /// Input A.
        A = "a",
        /// Input B.
        B = "b",
        /// The calculation.
        Calculation = "calc",
        /// Both inputs.
        Both = "both",
    }
}

registers! {
    macro rows<M: Meter>;

    /// Whether a screen of numbers is shown.
    #[doc(alias = "計測画面表示選択")]
    ShowNumbers(Numbers: [0, 1, 2, 3, 4, 13, 14, 15]) "screen.numbers.show.{0}"
        Holding 0x1D10 [r(w)] Setting: Switch {};

    /// Whether a level screen is shown.
    #[doc(alias = "レベル画面表示選択")]
    ShowLevel(Graph: 1) "screen.level.show.{0}"
        Holding 0x1D24 [r(w)] Setting: Switch {};

    /// Whether a trend screen is shown.
    #[doc(alias = "トレンド画面表示選択")]
    ShowTrend(Graph: 1) "screen.trend.show.{0}"
        Holding 0x1D38 [r(w)] Setting: Switch {};

    /// An end of the level screen's scale, in digits. The lower must be below the upper.
    #[doc(alias = "目盛")]
    LevelScale(Source: 4, Pattern: 30, End: 2) "screen.level.{1}.{0}.{2}"
        Holding 0x1D4C [r(w)] Setting: Digits { range: SIGNED };

    /// Whether the level screen marks a comparator. The manual's decimal address is the right one.
    LevelAlarm(Alarm: 1, Pattern: 30) "screen.level.{1}.{0}"
        Holding 0x1D58 [r(w)] Setting: Switch {};

    /// An end of the trend screen's scale, in digits. The lower must be below the upper.
    TrendScale(Source: 4, Pattern: 30, End: 2) "screen.trend.{1}.{0}.{2}"
        Holding 0x1E3C [r(w)] Setting: Digits { range: SIGNED };

    /// Whether the trend screen marks a comparator.
    TrendAlarm(Alarm: 1, Pattern: 30) "screen.trend.{1}.{0}"
        Holding 0x1E50 [r(w)] Setting: Switch {};

    /// The trend screen's time axis.
    #[doc(alias = "トレンド時間軸")]
    TrendTimeBase(Pattern: 30) "screen.trend.{0}.time-base"
        Holding 0x1E54 [r(w)] Setting: OneOf<TimeBase> {};
}

registers! {
    macro wpmz3_rows for Wpmz3;

    /// Whether an input's waveform screen is shown. Waveform mode.
    #[doc(alias = "波形画面表示選択")]
    ShowWaveform(Channel: 1) "screen.waveform.show.{0}"
        Holding 0x2710 [r(w)] Setting: Switch {};

    /// Whether an input's multi-hold values are shown. Multi mode.
    ShowMultiNumbers(Channel: 2) "screen.multi-numbers.show.{0}"
        Holding 0x2712 [r(w)] Setting: Switch {};

    /// Whether an input's multi-hold graph is shown. Multi mode.
    ShowMultiGraph(Channel: 2) "screen.multi-graph.show.{0}"
        Holding 0x2713 [r(w)] Setting: Switch {};
}
