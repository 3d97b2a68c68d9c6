//! Which devices of a bus are due, and when. It reads no clock: times count from the start.

use std::time::Duration;

use super::clock::on_the_clock;

/// With an interval of zero, the rest after a round in which nothing answered.
const REST: Duration = Duration::from_millis(100);

/// The least time between two reports of skipped cycles.
const REPORT_EVERY: Duration = Duration::from_secs(60);

/// A round that begins later than this is no longer taken to be at its cycle's time.
const ON_TIME: Duration = Duration::from_secs(5);

pub(super) struct Schedule {
    slots: Vec<Slot>,
    /// That of the clock on which the cycles fall, if they do.
    phase: Option<i128>,
    shortest: Duration,
    cycles: u64,
    unreported: u64,
    next_report: Duration,
}

/// A device's next cycle. Unless the interval is zero, it is due at a whole number of intervals.
struct Slot {
    interval: Duration,
    due: Duration,
    /// When its last cycle began.
    last: Option<Duration>,
}

impl Schedule {
    pub(super) fn new(intervals: impl IntoIterator<Item = Duration>) -> Self {
        let slot = |interval| Slot { interval, due: Duration::ZERO, last: None };
        let slots: Vec<_> = intervals.into_iter().map(slot).collect();
        let shortest = slots.iter().map(|slot| slot.interval).min().unwrap_or_default();
        Self { slots, phase: None, shortest, cycles: 0, unreported: 0, next_report: Duration::ZERO }
    }

    /// Puts the cycles on a clock with this phase, at the start and whenever the clock has changed.
    /// A step of a few seconds across a cycle neither loses nor repeats it.
    pub(super) fn follow(&mut self, phase: Option<i128>, now: Duration) {
        let Some(phase) = phase.filter(|&it| self.phase.replace(it) != Some(it)) else { return };
        for slot in self.slots.iter_mut().filter(|slot| !slot.interval.is_zero()) {
            let slack = ON_TIME.min(slot.interval / 2);
            let after_last = slot.last.map_or(Duration::ZERO, |last| last + slack);
            let from = slot.due.min(now).saturating_sub(slack).max(after_last);
            slot.due = on_the_clock(from, slot.interval, phase);
        }
    }

    /// The time that a round which begins at `start` stands for: when it was due, if it is on time.
    pub(super) fn cycle(&self, start: Duration) -> Duration {
        let slots = self.due(start).map(|index| &self.slots[index]);
        let on_time = slots.filter(|slot| start - slot.due < ON_TIME.min(slot.interval));
        on_time.map(|slot| slot.due).max().unwrap_or(start)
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
            slot.last = Some(start);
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

    /// The local times, as seconds, of four half-hourly cycles. The clock shows `zero` at the start,
    /// and is moved by `step` when it would have shown `at`.
    fn on_a_clock(zero: i64, at: i64, step: i64) -> Vec<i64> {
        let (mut schedule, mut times) = (Schedule::new([Duration::from_secs(1800)]), Vec::new());
        for second in 0..10_000 {
            let zero = if zero + second < at { zero } else { zero + step };
            let now = Duration::from_secs(second.unsigned_abs());
            schedule.follow(Some(i128::from(zero) * 1_000_000_000), now);
            if schedule.next_round() <= now {
                times.push(zero + schedule.cycle(now).as_secs() as i64);
                schedule.finish_round(now, now, true);
            }
        }
        times[..4].into()
    }

    #[test]
    fn aligned_cycles_wait_for_the_clock() {
        assert_eq!(on_a_clock(1, 0, 0), [1800, 3600, 5400, 7200]);
        assert_eq!(on_a_clock(-1801, 0, 0), [-1800, 0, 1800, 3600]);
    }

    #[test]
    fn summer_time_loses_no_cycle_and_adds_none() {
        assert_eq!(on_a_clock(4000, 7200, 3600), [5400, 10_800, 12_600, 14_400]);
        assert_eq!(on_a_clock(4000, 7200, -3600), [5400, 3600, 5400, 7200]);
    }

    #[test]
    fn a_small_step_across_a_cycle_neither_loses_nor_repeats_it() {
        assert_eq!(on_a_clock(100, 3598, 4), [1800, 3600, 5400, 7200]);
        assert_eq!(on_a_clock(100, 3601, -3), [1800, 3600, 5400, 7200]);
    }

    #[test]
    fn a_clock_that_is_set_for_the_first_time_is_followed_at_once() {
        let times = on_a_clock(20, 50, 1_800_000_700);
        assert_eq!(times, [1_800_001_800, 1_800_003_600, 1_800_005_400, 1_800_007_200]);
    }

    #[test]
    fn a_late_round_does_not_stand_for_its_cycle() {
        let schedule = Schedule::new([Duration::from_secs(1800)]);
        assert_eq!([4, 6].map(|it| schedule.cycle(Duration::from_secs(it)).as_secs()), [0, 6]);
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
