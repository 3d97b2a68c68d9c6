//! Waveforms and logs. Manual IM-0886-02, the end of table 5.3.
//!
//! Their points are display digits with no decimal point. [`Shown::scale`](crate::Shown::scale)
//! gives them that of the present display.
//!
//! A record takes several requests, and the meter may replace it meanwhile. So it is read until two
//! passes in a row agree, and a mixture of two records is never returned.
//!
//! ```
//! use watanabe_wpmz::*;
//! # let mut meter = Wpmz::<Wpmz1>::new(sim::Twin::<Wpmz1>::new(), UnitId::new(1)?);
//!
//! let mut log = AlarmLog::new();
//! if let Some(header) = meter.read_alarm_log(trace::AlarmLogNumber::new(1)?, Source::A, &mut log).wait()? {
//!     let display = meter.read(DisplayOf(Channel::A)).wait()?;
//!     println!("{}: it began at {}", header.age, display.scale(log[0]));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;
mod record;
mod register;

pub use read::TraceError;
pub use record::{Age, AlarmLog, Alarms, LogHeader, Trace, Waveform};
pub use register::*;
