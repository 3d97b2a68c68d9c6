//! The wall clock, as seen from the poll's own time, which no one can set.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

/// A smaller difference between the two clocks is not taken for a step.
const LEAST_STEP: SignedDuration = SignedDuration::from_millis(10);

/// All buses share one, so that they agree on each cycle to the nanosecond.
#[derive(Debug)]
pub(super) struct Clock {
    pub(super) start: Instant,
    pub(super) is_followed: bool,
    zero: Mutex<Timestamp>,
}

/// How the wall clock stands, until it is set or summer time changes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    /// What it would have shown at the start.
    zero: Timestamp,
    /// Where cycles follow it: the same in local time, as nanoseconds since 1970.
    pub(super) phase: Option<i128>,
}

/// One cycle, which is the same on every bus that has it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "logging"), expect(dead_code))]
pub(crate) struct Cycle {
    /// From the start of the poll.
    pub(crate) due: Duration,
    pub(crate) time: Timestamp,
    phase: i128,
}

impl Clock {
    pub(super) fn start(is_followed: bool) -> Self {
        let zero = Mutex::new(timestamp(SystemTime::now()));
        Self { start: Instant::now(), is_followed, zero }
    }

    pub(super) fn setting(&self) -> Setting {
        let mut zero = self.zero.lock().unwrap_or_else(PoisonError::into_inner);
        // The thread may be held up between readings of the two clocks, which is no step either.
        let (before, now, after) =
            (self.start.elapsed(), timestamp(SystemTime::now()), self.start.elapsed());
        let [earliest, latest] = [after, before].map(|it| now.checked_sub(it).unwrap_or(now));
        if zero.duration_until(earliest).max(zero.duration_since(latest)) > LEAST_STEP {
            *zero = earliest;
        }
        let offset = || SignedDuration::from(TimeZone::system().to_offset(now)).as_nanos();
        Setting { zero: *zero, phase: self.is_followed.then(|| zero.as_nanosecond() + offset()) }
    }
}

impl Setting {
    pub(super) fn cycle(self, due: Duration) -> Cycle {
        let time = self.zero.checked_add(due).unwrap_or(Timestamp::MAX);
        Cycle { due, time, phase: self.phase.unwrap_or(0) }
    }
}

impl Cycle {
    /// Whether a device with this interval has it.
    #[cfg(feature = "logging")]
    pub(crate) fn is_one_of(self, interval: Duration) -> bool {
        !interval.is_zero() && on_the_clock(self.due, interval, self.phase) == self.due
    }
}

/// The first time, `from` this one on, at which a clock with this phase shows whole intervals.
pub(super) fn on_the_clock(from: Duration, interval: Duration, phase: i128) -> Duration {
    let wait = (-phase - from.as_nanos() as i128).rem_euclid(interval.as_nanos() as i128);
    from + Duration::from_nanos(u64::try_from(wait).unwrap_or(u64::MAX))
}

pub(super) fn timestamp(time: SystemTime) -> Timestamp {
    time.try_into().unwrap_or(Timestamp::MAX)
}
