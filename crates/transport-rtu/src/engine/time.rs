use core::ops::Add;
use core::time::Duration;

const SECOND: u64 = 1_000_000_000;

/// A length of time, or a moment on the port's clock. It is half the size of a `Duration`, and takes
/// far less code on a microcontroller.
///
/// A `Duration` is cut to 136 years, so the sum of four cannot overflow. The longest sum is a deadline:
/// the clock, a pause after connecting, a gap and a time-out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Nanos(u64);

impl Nanos {
    pub(crate) const ZERO: Self = Self(0);

    pub(super) const fn from_millis(millis: u32) -> Self {
        Self(millis as u64 * 1_000_000)
    }

    /// `count` times `nanos`.
    pub(crate) const fn times(count: u16, nanos: u32) -> Self {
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
        let secs = u32::try_from(time.as_secs()).unwrap_or(u32::MAX);
        Self(u64::from(secs) * SECOND + u64::from(time.subsec_nanos()))
    }
}

impl From<Nanos> for Duration {
    fn from(time: Nanos) -> Self {
        if cfg!(target_os = "none") { without_division(time.0) } else { Self::from_nanos(time.0) }
    }
}

/// A 64-bit division is 900 bytes of firmware. A second is nearly 2³⁰ ns, so each turn takes 93% of them.
fn without_division(mut nanos: u64) -> Duration {
    let mut secs = 0;
    while nanos >> 30 > 0 {
        secs += nanos >> 30;
        nanos -= (nanos >> 30) * SECOND;
    }
    Duration::new(secs, nanos as u32)
}

impl Add for Nanos {
    type Output = Self;

    fn add(self, more: Self) -> Self {
        Self(self.0 + more.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_without_a_division_is_exact() {
        let edges = (0..64).map(|bit| 1 << bit).chain([SECOND, 7 * SECOND, u64::MAX - 1]);
        for nanos in edges.flat_map(|edge| [edge - 1, edge, edge + 1]) {
            assert_eq!(without_division(nanos), Duration::from_nanos(nanos));
        }
    }
}
