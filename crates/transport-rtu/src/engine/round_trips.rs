//! How long answers take, and so how long a further one is worth waiting for.

use super::time::Nanos;

/// In nanoseconds.
#[derive(Debug)]
pub(super) struct RoundTrips {
    /// When the last frame was built.
    began: u32,
    last: u32,
    /// The least that the answer to any request has taken, or 0.
    quickest: u32,
}

impl RoundTrips {
    pub(super) const NONE: Self = Self { began: 0, last: 0, quickest: 0 };

    pub(super) fn begin(&mut self, now: Nanos) {
        self.began = now.stamp();
    }

    pub(super) fn end(&mut self, now: Nanos) {
        self.last = now.stamp().wrapping_sub(self.began);
    }

    /// Whether the last answer came clearly sooner than any before it, as one does that was already on
    /// its way to another master.
    pub(super) fn last_was_early(&self) -> bool {
        self.last.saturating_add(self.quickest / 16 + 1_000_000) < self.quickest
    }

    /// The last answer was the request's own.
    pub(super) fn trust_last(&mut self) {
        if self.quickest == 0 || self.last < self.quickest {
            self.quickest = self.last.max(1);
        }
    }

    /// Time enough for one more exchange.
    pub(super) fn ample(&self) -> Nanos {
        Nanos::times(2, self.last.max(self.quickest))
    }
}
