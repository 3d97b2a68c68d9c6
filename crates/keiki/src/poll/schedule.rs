//! Which devices of a bus are due, and when. It reads no clock: times count from the first round.

use std::time::Duration;

/// With an interval of zero, the rest after a round in which nothing answered.
const REST: Duration = Duration::from_millis(100);

/// The least time between two reports of skipped cycles.
const REPORT_EVERY: Duration = Duration::from_secs(60);

pub(super) struct Schedule {
    slots: Vec<Slot>,
    shortest: Duration,
    cycles: u64,
    unreported: u64,
    next_report: Duration,
}

/// A device's next cycle. Unless the interval is zero, it is due at a whole number of intervals.
struct Slot {
    interval: Duration,
    due: Duration,
}

impl Schedule {
    pub(super) fn new(intervals: impl IntoIterator<Item = Duration>) -> Self {
        let slots: Vec<_> =
            intervals.into_iter().map(|interval| Slot { interval, due: Duration::ZERO }).collect();
        let shortest = slots.iter().map(|slot| slot.interval).min().unwrap_or_default();
        Self { slots, shortest, cycles: 0, unreported: 0, next_report: Duration::ZERO }
    }

    pub(super) fn next_round(&self) -> Duration {
        self.slots.iter().map(|slot| slot.due).min().unwrap_or_default()
    }

    /// The devices of a round that begins at `start`.
    pub(super) fn due(&self, start: Duration) -> impl Iterator<Item = usize> {
        (0..self.slots.len()).filter(move |&index| self.slots[index].due <= start)
    }

    /// How many rounds the devices with the shortest interval have had.
    pub(super) fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Moves the round's devices on. It returns the cycles skipped since the last report, if it is
    /// time for another.
    pub(super) fn finish_round(
        &mut self,
        start: Duration,
        end: Duration,
        was_answered: bool,
    ) -> Option<u64> {
        let (mut skipped, mut counts) = (0, false);
        for slot in self.slots.iter_mut().filter(|slot| slot.due <= start) {
            counts |= slot.interval == self.shortest;
            if slot.interval.is_zero() {
                slot.due = if was_answered { end } else { end.max(start + REST) };
            } else {
                skipped = skipped.max(slot.advance(start, end));
            }
        }
        self.cycles += u64::from(counts);
        self.unreported = self.unreported.saturating_add(skipped);
        (self.unreported > 0 && end >= self.next_report).then(|| {
            self.next_report = end + REPORT_EVERY;
            std::mem::take(&mut self.unreported)
        })
    }
}

impl Slot {
    /// Moves to the first cycle that is at most half an interval late and at least half an interval
    /// after this one began, and returns how many that skips.
    fn advance(&mut self, start: Duration, end: Duration) -> u64 {
        let (half, interval) = (self.interval / 2, self.interval.as_nanos());
        let earliest = end.saturating_sub(half).max(start + half);
        let steps = (earliest - self.due).as_nanos().div_ceil(interval).max(1);
        self.due += Duration::from_nanos(u64::try_from(steps * interval).unwrap_or(u64::MAX));
        u64::try_from(steps - 1).unwrap_or(u64::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default)]
    struct Run {
        /// For each device, when its rounds began.
        starts: [Vec<u128>; 2],
        reports: Vec<u64>,
    }

    /// Runs `cycles`, where `took` gives each round's milliseconds from its number.
    fn run(intervals: &[u64], cycles: u64, was_answered: bool, took: fn(u64) -> u64) -> Run {
        let mut schedule = Schedule::new(intervals.iter().copied().map(Duration::from_millis));
        let (mut run, mut now) = (Run::default(), Duration::ZERO);
        while schedule.cycles() < cycles {
            let start = now.max(schedule.next_round());
            schedule.due(start).for_each(|index| run.starts[index].push(start.as_millis()));
            now = start + Duration::from_millis(took(schedule.cycles()));
            run.reports.extend(schedule.finish_round(start, now, was_answered));
        }
        run
    }

    #[test]
    fn a_day_of_rounds_does_not_drift() {
        let run = run(&[1000], 86_401, true, |round| round * 37 % 1000);
        assert_eq!(run.starts[0].last(), Some(&86_400_000));
        assert!(run.reports.is_empty());
    }

    #[test]
    fn an_overrun_skips_cycles_and_says_how_many() {
        let run = run(&[1000], 4, true, |round| if round == 1 { 3700 } else { 10 });
        assert_eq!(run.starts[0], [0, 1000, 5000, 6000]);
        assert_eq!(run.reports, [3]);
    }

    #[test]
    fn a_slight_overrun_only_delays_the_next_round() {
        let run = run(&[1000], 3, true, |round| if round == 0 { 1200 } else { 10 });
        assert_eq!(run.starts[0], [0, 1200, 2000]);
        assert!(run.reports.is_empty());
    }

    #[test]
    fn constant_overruns_are_reported_once_a_minute() {
        assert_eq!(run(&[1000], 61, true, |_| 1600).reports, [1, 30, 30]);
    }

    #[test]
    fn cycles_are_counted_by_the_most_frequent_device() {
        let run = run(&[2500, 1000], 4, true, |_| 10);
        assert_eq!(run.starts, [vec![0, 2500], vec![0, 1000, 2000, 3000]]);
    }

    #[test]
    fn a_busy_line_does_not_starve_a_slower_device() {
        assert_eq!(run(&[0, 1000], 4, true, |_| 900).starts[1], [0, 1800]);
    }

    #[test]
    fn an_interval_of_zero_rests_only_when_nothing_answers() {
        assert_eq!(run(&[0], 3, true, |_| 7).starts[0], [0, 7, 14]);
        assert_eq!(run(&[0], 3, false, |_| 0).starts[0], [0, 100, 200]);
    }
}
