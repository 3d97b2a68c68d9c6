//! When to try a silent device again. It reads no clock.

use std::time::Duration;

/// The wait stops growing at this many times what an attempt costs the line, within these bounds.
const COSTS_AT_MOST: u32 = 100;
const LOWEST_CAP: Duration = Duration::from_secs(5);
const HIGHEST_CAP: Duration = Duration::from_secs(30);

#[derive(Debug)]
pub(super) struct BackOff {
    /// The cycles from the next silent attempt to the one after it.
    step: u32,
    cycles_left: u32,
    not_before: Duration,
    at_latest: Duration,
}

impl Default for BackOff {
    fn default() -> Self {
        Self { step: 2, cycles_left: 0, not_before: Duration::ZERO, at_latest: Duration::ZERO }
    }
}

impl BackOff {
    /// Counts one of the device's cycles, and says whether to try it in that one.
    pub(super) fn allows(&mut self, now: Duration) -> bool {
        self.cycles_left = self.cycles_left.saturating_sub(1);
        (self.cycles_left == 0 && now >= self.not_before) || now >= self.at_latest
    }

    /// After an answer, one lost reply costs no further cycle.
    pub(super) fn answered(&mut self) {
        *self = Self { step: 1, ..Self::default() };
    }

    /// An attempt from `start` to `end` got no answer.
    pub(super) fn silent(&mut self, start: Duration, end: Duration) {
        let cost = end - start;
        self.cycles_left = self.step;
        // Where cycles are much shorter than a time-out, counting them would leave the line no rest.
        self.not_before =
            end + if self.step > 2 { cost.saturating_mul(self.step / 2) } else { Duration::ZERO };
        self.at_latest = end + cost.saturating_mul(COSTS_AT_MOST).clamp(LOWEST_CAP, HIGHEST_CAP);
        self.step = self.step.saturating_mul(2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cycles in which a silent device is tried.
    fn attempts(mut back_off: BackOff, cycle_ms: u64, cost_ms: u64, cycles: u64) -> Vec<u64> {
        let tried = |cycle: &u64| {
            let now = Duration::from_millis(cycle * cycle_ms);
            back_off.allows(now) && {
                back_off.silent(now, now + Duration::from_millis(cost_ms));
                true
            }
        };
        (0..cycles).filter(tried).collect()
    }

    #[test]
    fn the_wait_doubles_from_two_cycles_up_to_30_seconds() {
        assert_eq!(attempts(BackOff::default(), 1000, 300, 130), [0, 2, 6, 14, 30, 61, 92, 123]);
    }

    #[test]
    fn an_answer_starts_it_again_from_one_cycle() {
        let mut back_off = BackOff::default();
        (0..100).for_each(|_| back_off.silent(Duration::ZERO, Duration::from_secs(1)));
        back_off.answered();
        assert_eq!(attempts(back_off, 1000, 300, 10), [0, 1, 3, 7]);
    }

    #[test]
    fn a_failure_that_costs_nothing_is_tried_every_5_seconds() {
        assert_eq!(attempts(BackOff::default(), 1000, 0, 20), [0, 2, 6, 11, 16]);
    }

    #[test]
    fn a_device_that_is_seldom_read_is_tried_every_time() {
        assert_eq!(attempts(BackOff::default(), 60_000, 300, 4), [0, 1, 2, 3]);
    }

    #[test]
    fn short_cycles_do_not_give_the_line_to_time_outs() {
        assert_eq!(attempts(BackOff::default(), 100, 300, 60), [0, 3, 12, 27, 54]);
    }
}
