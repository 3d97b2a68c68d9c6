//! The comparators AL1 to AL4. Most of their settings act only in normal mode.

use keiki_registers::codec::OneOf;
use keiki_registers::{choices, dec, registers};

use super::{Colour, Digits, End, FOUR_DIGITS, SIGNED, Side, Time, UNSIGNED};
use crate::{Alarm, Meter, Pattern};

choices! {
    #![extras]
    /// The display that a comparator watches.
    pub enum Watched { None = 0 "none", A = 1 "a", B = 2 "b", Calculation = 3 "calc" }

    /// What a comparator looks for.
    pub enum Judgement {
        /// A value past a threshold.
        Level = 0 "level",
        /// A value inside or outside a zone.
        Zone = 1 "zone",
        /// A change within an interval.
        Change = 2 "change",
    }

    /// Where a zone comparator is on.
    pub enum Region { Inside = 0 "inside", Outside = 1 "outside" }

    /// How long an output waits.
    pub enum Delay {
        None = 0 "none", Ms20 = 1 "20ms", Ms50 = 2 "50ms", Ms100 = 3 "100ms", Ms200 = 4 "200ms",
        Ms500 = 5 "500ms", S1 = 6 "1s", S5 = 7 "5s", S10 = 8 "10s", S20 = 9 "20s",
    }

    /// How long an output stays on.
    pub enum Action {
        Normal = 0x0 "normal",
        Latch = 0x1 "latch",
        Pulse5ms = 0x2 "pulse-5ms", Pulse10ms = 0x3 "pulse-10ms", Pulse20ms = 0x4 "pulse-20ms",
        Pulse50ms = 0x5 "pulse-50ms", Pulse100ms = 0x6 "pulse-100ms", Pulse200ms = 0x7 "pulse-200ms",
        Pulse500ms = 0x8 "pulse-500ms", Pulse1s = 0x9 "pulse-1s", Pulse2s = 0xA "pulse-2s",
    }

    /// Whether an output is inverted.
    pub enum Polarity { Positive = 0 "positive", Negative = 1 "negative" }

    /// When a comparator works.
    pub enum Gate {
        Always = 0 "always",
        AwayFromZero = 1 "away-from-zero",
        Stable = 2 "stable",
        StableAwayFromZero = 3 "stable-away-from-zero",
        Held = 4 "held",
    }
}

registers! {
    macro rows<M: Meter>;

    /// The display that is compared.
    #[doc(alias = "比較元表示値")]
    Compared(Alarm: 240, Pattern: 30) "{0}.{1}.source"
        Holding 0x17FC [r(w)] Setting: OneOf<Watched> {};

    /// Whether a level, a zone or a change is looked for.
    #[doc(alias = "比較モード")]
    Comparison(Alarm: 240, Pattern: 30) "{0}.{1}.comparison"
        Holding 0x17FD [r(w)] Setting: OneOf<Judgement> {};

    /// The side of the threshold on which the output is on.
    #[doc(alias = "レベル判定")]
    LevelCondition(Alarm: 240, Pattern: 30) "{0}.{1}.level.condition"
        Holding 0x17FE [r(w)] Setting: OneOf<Side> {};

    /// The threshold, in digits.
    #[doc(alias = "比較判定値")]
    LevelThreshold(Alarm: 240, Pattern: 30) "{0}.{1}.level.threshold"
        Holding 0x17FF [r(w)] Setting: Digits { range: SIGNED };

    /// The threshold's hysteresis, in digits.
    LevelHysteresis(Alarm: 240, Pattern: 30) "{0}.{1}.level.hysteresis"
        Holding 0x1801 [r(w)] Setting: Digits { range: UNSIGNED };

    /// Whether the output is on inside the zone or outside it.
    #[doc(alias = "ゾーン判定")]
    ZoneCondition(Alarm: 240, Pattern: 30) "{0}.{1}.zone.condition"
        Holding 0x1803 [r(w)] Setting: OneOf<Region> {};

    /// An end of the zone, in digits. The upper may not be below the lower.
    Zone(Alarm: 240, Pattern: 30, End: [2, 0]) "{0}.{1}.zone.{2}"
        Holding 0x1804 [r(w)] Setting: Digits { range: SIGNED };

    /// The zone's hysteresis, in digits.
    ZoneHysteresis(Alarm: 240, Pattern: 30) "{0}.{1}.zone.hysteresis"
        Holding 0x1808 [r(w)] Setting: Digits { range: UNSIGNED };

    /// The delay before the output goes on.
    OnDelay(Alarm: 240, Pattern: 30) "{0}.{1}.delay.on"
        Holding 0x180A [r(w)] Setting: OneOf<Delay> {};

    /// The delay before the output goes off.
    OffDelay(Alarm: 240, Pattern: 30) "{0}.{1}.delay.off"
        Holding 0x180B [r(w)] Setting: OneOf<Delay> {};

    /// Whether the output follows, latches or gives a pulse.
    #[doc(alias = "出力モード")]
    OutputMode(Alarm: 240, Pattern: 30) "{0}.{1}.output.mode"
        Holding 0x180C [r(w)] Setting: OneOf<Action> {};

    /// Whether the output is inverted.
    #[doc(alias = "出力論理")]
    OutputLogic(Alarm: 240, Pattern: 30) "{0}.{1}.output.logic"
        Holding 0x180D [r(w)] Setting: OneOf<Polarity> {};

    /// The screen's background while the output is on.
    #[doc(alias = "比較ON背景色")]
    Background(Alarm: 240, Pattern: 30) "{0}.{1}.background"
        Holding 0x180E [r(w)] Setting: OneOf<Colour> {};

    /// When the comparator works.
    #[doc(alias = "比較動作条件")]
    Active(Alarm: 240, Pattern: 30) "{0}.{1}.active"
        Holding 0x180F [r(w)] Setting: OneOf<Gate> {};

    /// The change that turns the output on, in digits.
    #[doc(alias = "変化量判定")]
    ChangeThreshold(Alarm: 240, Pattern: 30) "{0}.{1}.change.threshold"
        Holding 0x1810 [r(w)] Setting: Digits { range: SIGNED };

    /// The interval over which the change is taken.
    ChangeInterval(Alarm: 240, Pattern: 30) "{0}.{1}.change.interval"
        Holding 0x1812 [r(w)] Setting: Time { scale: dec!(0.01), range: FOUR_DIGITS };
}
