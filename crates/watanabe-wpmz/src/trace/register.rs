//! The windows through which records are read: a selection, then a header and 150 points.

use keiki_registers::codec::{Bitset, OneOf, Switch, Whole};
use keiki_registers::{Labels, choices, indices, numbered, registers};

use super::Alarms;
use super::record::Packed;
use crate::index::coded_by_position;
use crate::{Channel, Meter, Source, Wpmz3};

numbered! {
    #![extras]
    /// One of the eight alarm logs.
    pub struct AlarmLogNumber: "alarm log" = Labels::Numbered("log", 8);

    /// One of the four waveform logs of an input and kind.
    pub struct WaveformLogNumber: "waveform log" = Labels::Numbered("log", 4);

    /// One of the 150 points that a window shows.
    pub struct Place: "point" = Labels::Numbered("point", 150);
}

indices! {
    #![extras]
    /// The comparisons that a waveform log keeps.
    pub enum WaveformLogKind {
        /// Those that passed.
        #[doc(alias = "正常ログ")]
        Ok = "ok",
        /// Those that failed.
        #[doc(alias = "異常ログ")]
        Ng = "ng",
    }
}

coded_by_position!(WaveformLogKind);

choices! {
    #![extras]
    /// One of the three curves of a waveform.
    pub enum Curve { Measured = 0 "measured", Upper = 1 "upper", Lower = 2 "lower" }

    /// Points 1 to 150 of an alarm log, or 151 to 300.
    pub enum Half { First = 0 "first", Second = 1 "second" }
}

registers! {
    macro alarm_rows<M: Meter>;

    /// Selects the alarm log to read, counted from 0.
    SelectAlarmLog "alarm-log.select.number" Holding 0x3A98 [(rw)] Step: Whole<u16> { range: 0..=7 };

    /// Selects the display whose log is read.
    SelectAlarmLogSource "alarm-log.select.source" Holding 0x3A99 [(rw)] Step: OneOf<Source> {};

    /// Selects the half of the log to read.
    SelectAlarmLogHalf "alarm-log.select.half" Holding 0x3A9A [(rw)] Step: OneOf<Half> {};

    /// Whether the selected alarm log holds anything.
    AlarmLogPresent "alarm-log.present" Holding 0x3AA1 [(r)] Step: Switch {};

    /// The log's age in minutes. 0 is no log, and 142,561 any age beyond 99 days.
    AlarmLogAge "alarm-log.age" Holding 0x3AA2 [(r)] Step: Whole<u32> { range: 0..=142_561 };

    /// The comparators that were on.
    AlarmLogAlarms "alarm-log.alarms" Holding 0x3AA4 [(r)] Step: Bitset<Alarms> {};

    /// A point of the selected half, with its status.
    AlarmLogPoint(Place: 2) "alarm-log.{0}" Holding 0x3AA5 [(r)] Step: Packed {};
}

registers! {
    macro waveform_rows for Wpmz3;

    /// Selects the input whose waveform is read.
    SelectWaveformChannel "waveform.select.channel" Holding 0x37DC [(rw)] Step: OneOf<Channel> {};

    /// Selects the curve to read.
    SelectWaveformCurve "waveform.select.curve" Holding 0x37DD [(rw)] Step: OneOf<Curve> {};

    /// A point of the selected curve in the active pattern, with its status.
    WaveformPoint(Place: 2) "waveform.{0}" Holding 0x37E6 [(r)] Step: Packed {};

    /// Selects the input whose waveform log is read.
    SelectWaveformLogChannel "waveform-log.select.channel" Holding 0x3C8C [(rw)] Step: OneOf<Channel> {};

    /// Selects the logs of passed or of failed comparisons.
    SelectWaveformLogKind "waveform-log.select.kind" Holding 0x3C8D [(rw)] Step: OneOf<WaveformLogKind> {};

    /// Selects the waveform log to read, counted from 0.
    SelectWaveformLog "waveform-log.select.number" Holding 0x3C8E [(rw)] Step: Whole<u16> { range: 0..=3 };

    /// Selects the curve to read.
    SelectWaveformLogCurve "waveform-log.select.curve" Holding 0x3C8F [(rw)] Step: OneOf<Curve> {};

    /// Whether the selected waveform log holds anything.
    WaveformLogPresent "waveform-log.present" Holding 0x3C95 [(r)] Step: Switch {};

    /// The log's age in minutes. 0 is no log, and 142,561 any age beyond 99 days.
    WaveformLogAge "waveform-log.age" Holding 0x3C96 [(r)] Step: Whole<u32> { range: 0..=142_561 };

    /// The comparators that were on.
    WaveformLogAlarms "waveform-log.alarms" Holding 0x3C98 [(r)] Step: Bitset<Alarms> {};

    /// A point of the selected curve, with its status.
    WaveformLogPoint(Place: 2) "waveform-log.{0}" Holding 0x3C99 [(r)] Step: Packed {};
}
