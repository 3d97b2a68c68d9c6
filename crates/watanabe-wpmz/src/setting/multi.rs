//! The multi-hold of a WPMZ-3, and its four sections. They act only in multi mode.

use keiki_registers::codec::{Number, OneOf, Switch, Whole};
use keiki_registers::units::Ratio;
use keiki_registers::{choices, dec, registers};

use super::{
    Colour, Destination, Digits, End, FOUR_DIGITS, SIGNED, Side, Time, TimeBase, TimeOrOff,
    UNSIGNED,
};
use crate::{Channel, Pattern, Section, Wpmz3};

choices! {
    #![extras]
    /// What moves a cycle on to its next section.
    pub enum Stepping {
        Level = 0 "level", Edge = 1 "edge", EdgeTimer = 2 "edge-timer", AutoTimer = 3 "auto-timer",
    }

    /// What starts a section's hold.
    pub enum Start { Normal = 0 "normal", Threshold = 1 "threshold", Delayed = 2 "delayed" }

    /// What a section holds.
    pub enum Feature {
        None = 0 "none", Max = 1 "max", Min = 2 "min", Amplitude = 3 "amplitude", Deviation = 4 "deviation",
        LocalMax = 5 "local-max", LocalMin = 6 "local-min", LocalDifference = 7 "local-difference",
        Inflection = 8 "inflection",
    }

    /// Where a section raises its alarm. The codes are the reverse of a comparator's zone.
    pub enum Region { Outside = 0 "outside", Inside = 1 "inside" }

    /// When a section compares.
    pub enum Timing { During = 0 "during", AtEnd = 1 "at-end" }
}

registers! {
    macro rows for Wpmz3;

    /// What moves the cycle on to its next section.
    #[doc(alias = "区間切替方式")]
    Switching(Channel: 240, Pattern: 30) "{0}.{1}.multi.switching"
        Holding 0x2968 [r(w)] Setting: OneOf<Stepping> {};

    /// A section's length, where a timer switches.
    #[doc(alias = "区間時間")]
    SectionTime(Channel: 240, Pattern: 30, Section: 1) "{0}.{1}.multi.{2}.duration"
        Holding 0x2969 [r(w)] Setting: Time { scale: dec!(0.01), range: FOUR_DIGITS };

    /// The terminal that signals the end of the cycle, besides any alarm on it.
    #[doc(alias = "完了信号出力先")]
    DoneOutput as MultiDoneOutput(Channel: 240, Pattern: 30) "{0}.{1}.multi.done-output"
        Holding 0x296D [r(w)] Setting: OneOf<Destination> {};

    /// The screen's background during a section's alarm.
    #[doc(alias = "警報背景色")]
    Background as MultiBackground(Channel: 240, Pattern: 30, Section: 1) "{0}.{1}.multi.{2}.background"
        Holding 0x296E [r(w)] Setting: OneOf<Colour> {};

    /// An end of the graph's scale, in digits. The lower must be below the upper.
    Scale as MultiScale(Channel: 240, Pattern: 30, End: 2) "{0}.{1}.multi.scale.{2}"
        Holding 0x2972 [r(w)] Setting: Digits { range: SIGNED };

    /// The graph's time axis.
    #[doc(alias = "時間軸")]
    GraphTimeBase(Channel: 240, Pattern: 30) "{0}.{1}.multi.time-base"
        Holding 0x2976 [r(w)] Setting: OneOf<TimeBase> {};

    /// What starts the section's hold.
    #[doc(alias = "保持開始条件")]
    StartCondition as MultiStartCondition(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.start.condition"
        Holding 0x2B5C [r(w)] Setting: OneOf<Start> {};

    /// The threshold that starts it, in digits.
    #[doc(alias = "閾値")]
    Threshold as MultiThreshold(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.start.threshold"
        Holding 0x2B5D [r(w)] Setting: Digits { range: SIGNED };

    /// The side of the threshold that starts it.
    ThresholdSide as MultiThresholdSide(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.start.side"
        Holding 0x2B5F [r(w)] Setting: OneOf<Side> {};

    /// How long to wait for the threshold.
    Timeout as MultiTimeout(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.start.timeout"
        Holding 0x2B60 [r(w)] Setting: TimeOrOff { scale: dec!(0.01), range: FOUR_DIGITS };

    /// The terminal that signals that time-out.
    TimeoutOutput(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.start.timeout-output"
        Holding 0x2B61 [r(w)] Setting: OneOf<Destination> {};

    /// The wait of a delayed start.
    #[doc(alias = "遅延時間")]
    StartDelay as MultiStartDelay(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.start.delay"
        Holding 0x2B62 [r(w)] Setting: TimeOrOff { scale: dec!(0.01), range: FOUR_DIGITS };

    /// What the section holds.
    #[doc(alias = "ホールド内容")]
    Holds(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.hold"
        Holding 0x2B63 [r(w)] Setting: OneOf<Feature> {};

    /// The reference of a deviation hold, in digits.
    #[doc(alias = "ずれ値基準値")]
    Reference as MultiReference(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.reference"
        Holding 0x2B64 [r(w)] Setting: Digits { range: SIGNED };

    /// The difference by which local extremes are found, in digits.
    #[doc(alias = "極値差量")]
    ExtremeDifference(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.extreme.difference"
        Holding 0x2B66 [r(w)] Setting: Digits { range: UNSIGNED };

    /// The factor on that difference.
    #[doc(alias = "極値差倍率")]
    ExtremeFactor(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.extreme.factor"
        Holding 0x2B68 [r(w)] Setting: Number<u16, Ratio> { scale: dec!(0.01), range: FOUR_DIGITS };

    /// Time A of an inflection hold, in samples.
    #[doc(alias = "変曲点時間")]
    InflectionTimeA(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.inflection.time-a"
        Holding 0x2B69 [r(w)] Setting: Whole<u16> { range: 0..=499 };

    /// Time B of an inflection hold, in samples.
    InflectionTimeB(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.inflection.time-b"
        Holding 0x2B6A [r(w)] Setting: Whole<u16> { range: 0..=499 };

    /// The amount Z of an inflection hold, in digits.
    #[doc(alias = "変曲点Z量")]
    InflectionAmount(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.inflection.amount"
        Holding 0x2B6B [r(w)] Setting: Digits { range: SIGNED };

    /// The terminal of the section's alarm.
    #[doc(alias = "比較出力先")]
    AlarmOutput(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.alarm.output"
        Holding 0x2B6D [r(w)] Setting: OneOf<Destination> {};

    /// Whether the alarm is raised outside the limits or inside them.
    #[doc(alias = "比較警報条件")]
    AlarmCondition(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.alarm.condition"
        Holding 0x2B6E [r(w)] Setting: OneOf<Region> {};

    /// A limit of the section, in digits. The upper may not be below the lower.
    AlarmLimit(Channel: 320, Pattern: 40, Section: 640, End: 2) "{0}.{1}.multi.{2}.alarm.{3}"
        Holding 0x2B6F [r(w)] Setting: Digits { range: SIGNED };

    /// When the section compares.
    #[doc(alias = "比較タイミング")]
    AlarmTiming(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.alarm.timing"
        Holding 0x2B73 [r(w)] Setting: OneOf<Timing> {};

    /// Whether finding nothing to hold raises the alarm.
    #[doc(alias = "未検出時")]
    AlarmIfUndetected(Channel: 320, Pattern: 40, Section: 640) "{0}.{1}.multi.{2}.alarm.if-undetected"
        Holding 0x2B74 [r(w)] Setting: Switch {};
}
