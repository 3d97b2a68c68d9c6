//! Whether a unit is one reply behind, going by when its replies come.
//!
//! If it is, each reply answers the request before the newest, and one more comes when the master
//! pauses. A unit that is always late by just over one of its master's even steps looks prompt.

use std::time::Duration;

use super::observation::{Heard, Observation, Stamp};

/// No master gives up on a request sooner than this.
pub(super) const AT_ONCE: Duration = Duration::from_millis(100);

/// So many prompt replies in a row show that a unit is not one reply behind.
const IN_STEP: u8 = 5;

/// A USB adapter delays bytes by up to 16 ms.
const BLUR: Duration = Duration::from_millis(20);

/// A frame is stamped at its start, and a byte takes less than this from 9600 bit/s up.
const BYTE: Duration = Duration::from_millis(2);

/// The times of a reply that also fits an earlier request, or noise that may have been one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    /// From the earlier request to the newest.
    pub(super) gap: Duration,
    /// From the newest to the reply.
    pub(super) delay: Duration,
    /// The delay of the unit's last sure reply.
    pub(super) turnaround: Option<Duration>,
}

impl Timing {
    /// What the unit took, if it is behind.
    fn lag(self) -> Duration {
        self.gap + self.delay
    }

    /// Whether only the newest request was answered in the time that the unit is known to take.
    fn is_usual(self) -> bool {
        let is_near = |time: Duration| {
            self.turnaround.is_some_and(|usual| time.abs_diff(usual) <= usual / 2 + BLUR)
        };
        is_near(self.delay) && !is_near(self.lag())
    }
}

/// What else the first reply of a doubt may answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rival {
    Noise,
    /// A request, followed by noise that was probably its reply.
    Garbled,
    Unanswered,
}

#[derive(Debug)]
pub(super) struct Doubt {
    rival: Rival,
    first: Timing,
    pub(super) last: Timing,
    /// The last reply.
    reply: Heard,
    /// The prompt replies in a row.
    prompt: u8,
    /// They cannot be those of a unit that is steadily late.
    is_telling: bool,
    /// The rows since the doubt began, as they are if the unit is in step. `None` once they are given up.
    held: Option<Vec<Observation>>,
}

impl Doubt {
    /// The first reply must be [weighed](Self::weigh) too.
    pub(super) fn new(rival: Rival, first: Timing, reply: &Heard) -> Self {
        let is_likely = first.is_usual() || (rival == Rival::Noise && first.delay < AT_ONCE);
        let held = is_likely.then(Vec::new);
        Self { rival, first, last: first, reply: reply.clone(), prompt: 0, is_telling: false, held }
    }

    /// Takes a reply, and says whether it is prompt. `has_skipped`: the request before got none.
    pub(super) fn weigh(&mut self, timing: Timing, reply: &Heard, has_skipped: bool) -> bool {
        let (first, is_faint) = (self.first, self.rival != Rival::Unanswered);
        let limit = AT_ONCE.max(first.gap / 2).max(first.delay * 2 * is_faint.into());
        let differs = |then: Duration, now: Duration| then.abs_diff(now) > then / 4;
        let is_uneven = differs(first.gap, timing.gap) && differs(first.lag(), timing.lag());
        self.is_telling |= is_faint || is_uneven || timing.is_usual() || reply.stamp.time.is_none();
        (self.prompt, self.last, self.reply) =
            (self.prompt.saturating_add(1), timing, reply.clone());
        timing.is_usual() || (timing.delay < limit && !has_skipped)
    }

    /// Begins the count again, and gives the held rows as left out.
    pub(super) fn deepen(&mut self) -> impl Iterator<Item = Observation> + use<> {
        (self.prompt, self.is_telling) = (0, false);
        self.held.take().into_iter().flatten().map(Observation::left_out)
    }

    /// Keeps a row until the doubt ends, or gives it back as left out.
    pub(super) fn hold(&mut self, row: Observation) -> Option<Observation> {
        let Some(held) = &mut self.held else { return Some(row.left_out()) };
        held.push(row);
        None
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_telling && self.prompt >= IN_STEP
    }

    /// Whether a unit that was behind would have sent its other reply by `now`.
    pub(super) fn has_lapsed(&self, now: Stamp, is_asked_again: bool) -> bool {
        let is_quick = self.held.is_some() && self.last.is_usual() && !is_asked_again;
        let takes = if is_quick { self.last.delay } else { self.last.lag() };
        let has_evidence = self.is_telling && (self.held.is_some() || self.prompt > 1);
        has_evidence && is_quiet(&self.reply, takes, now)
    }

    /// The held rows, now that no other reply has come.
    pub(super) fn end(self) -> Vec<Observation> {
        self.held.unwrap_or_default()
    }
}

/// Whether a unit that `takes` so long to answer would have followed `reply` with another by `now`.
pub(super) fn is_quiet(reply: &Heard, takes: Duration, now: Stamp) -> bool {
    now.since(reply.stamp) > AT_ONCE.max(2 * takes) + BYTE * reply.bytes.len() as u32
}
