use core::ops::Add;
use core::time::Duration;

/// A length of time, or a moment on the port's clock. It is half the size of a `Duration`, takes far
/// less code on a microcontroller, and saturates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Nanos(u64);

impl Nanos {
    pub(super) const ZERO: Self = Self(0);

    pub(super) const fn from_millis(millis: u32) -> Self {
        Self(millis as u64 * 1_000_000)
    }

    /// `count` times `nanos`.
    pub(super) const fn times(count: u16, nanos: u32) -> Self {
        Self(count as u64 * nanos as u64)
    }

    /// In steps of 268 ms.
    pub(super) const fn ticks(self) -> u32 {
        (self.0 >> 28) as u32
    }

    /// The low 32 bits, which are enough to time up to 4 s.
    pub(super) const fn stamp(self) -> u32 {
        self.0 as u32
    }
}

impl From<Duration> for Nanos {
    fn from(time: Duration) -> Self {
        let nanos = |secs| u64::from(secs) * 1_000_000_000 + u64::from(time.subsec_nanos());
        Self(u32::try_from(time.as_secs()).map_or(u64::MAX, nanos))
    }
}

impl From<Nanos> for Duration {
    fn from(time: Nanos) -> Self {
        Self::from_nanos(time.0)
    }
}

impl Add for Nanos {
    type Output = Self;

    fn add(self, more: Self) -> Self {
        Self(self.0.saturating_add(more.0))
    }
}
