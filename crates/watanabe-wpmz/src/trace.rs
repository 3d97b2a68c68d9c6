//! Waveforms and logs. Manual IM-0886-02, the end of table 5.3.
//!
//! Their points are display digits with no decimal point. [`Shown::scale`](crate::Shown::scale)
//! gives them that of the present display.
//!
//! A record takes several requests, and the meter may replace it meanwhile. So it is read until two
//! passes in a row agree, and a mixture of two records is never returned.
//!
//! A meter may act on a selection after it has acknowledged it. So the selection is read back, and a
//! window that still shows what it did is given 1 s to change. An empty or flat record takes longer
//! for that reason.
//!
//! ```
//! use watanabe_wpmz::*;
//! # let mut meter = Wpmz::<Wpmz1>::new(sim::Twin::<Wpmz1>::new(), UnitId::new(1)?);
//!
//! let mut log = AlarmLog::new();
//! meter.read_alarm_log(trace::AlarmLogNumber::new(1)?, Source::A, &mut log).wait()?;
//! let display = meter.read(DisplayOf(Channel::A)).wait()?;
//! assert_eq!(log[0], Reading::Ok(12_345));
//! assert_eq!(display.scale(log[0]).to_string(), "123.45");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;
mod record;
mod register;
mod window;

#[cfg(feature = "std")]
pub(crate) use read::{alarm_log, waveform_log};
pub use record::{Age, AlarmLog, Alarms, LogHeader, Trace, Waveform};
pub use register::*;
pub use window::TraceError;
