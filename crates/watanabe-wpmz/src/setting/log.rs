//! What is logged, and whether a full log is overwritten.

use keiki_registers::codec::{OneOf, Switch};
use keiki_registers::{choices, registers};

use crate::{Alarm, Meter, Wpmz3};

choices! {
    #![extras]
    /// Where the recorded stretch lies against its alarm.
    pub enum Stretch { Before = 0 "before", Around = 1 "around", After = 2 "after" }
}

registers! {
    macro rows<M: Meter>;

    /// Whether a comparator makes an alarm log.
    #[doc(alias = "連動警報")]
    LoggedAlarm(Alarm: 1) "alarm-log.trigger.{0}" Holding 0x1F4A [r(w)] Setting: Switch {};

    /// The stretch of the trend that an alarm log records.
    #[doc(alias = "記録位置")]
    LoggedStretch "alarm-log.stretch" Holding 0x1F4E [r(w)] Setting: OneOf<Stretch> {};

    /// Whether a new alarm log may replace an old one.
    #[doc(alias = "上書き有無")]
    OverwriteAlarmLogs "alarm-log.overwrite" Holding 0x1F4F [r(w)] Setting: Switch {};
}

registers! {
    macro wpmz3_rows for Wpmz3;

    /// Whether a new waveform log may replace an old one.
    OverwriteWaveformLogs "waveform-log.overwrite" Holding 0x1F54 [r(w)] Setting: Switch {};
}
