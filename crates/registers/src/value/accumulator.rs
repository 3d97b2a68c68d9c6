use super::decimal::Decimal;
use super::reading::Reading;
use super::total::Total;
use super::units::Quantity;

/// Adds up what a [`Total`] gains from one reading to the next, through wraps, resets and gaps.
///
/// Two readings alone cannot tell a wrap from a reset, so you state the most that the counter can
/// gain between them. A change within that is counted. Any other is a reset or a preset: it adds
/// nothing, and counting goes on from the new amount.
///
/// ```
/// use keiki_registers::{Reading, Reason, Total, TotalAccumulator, TotalStep, units::WattHours};
///
/// let wh = WattHours::new;
/// let shown = |amount| Reading::Ok(Total::new(wh(amount), wh(1_000_000)));
///
/// // A load of up to 60 kW, read once a minute.
/// let mut used = TotalAccumulator::new(wh(1000));
/// assert_eq!(used.update(shown(999_900)), TotalStep::First);
/// assert_eq!(used.update(shown(200)), TotalStep::Wrapped(wh(300)));
/// assert_eq!(used.update(Reading::Invalid(Reason::NotMeasured)), TotalStep::Missed);
/// assert_eq!(used.update(shown(1700)), TotalStep::Rose(wh(1500)));
/// assert_eq!(used.update(shown(0)), TotalStep::Reset);
/// assert_eq!(used.update(shown(40)), TotalStep::Rose(wh(40)));
/// assert_eq!(used.sum(), wh(1840));
/// ```
///
/// # What readings cannot show
///
/// - What was gained between the readings on either side of a reset, a preset or a change of scale.
///   The sum lacks it.
/// - A reset or preset that lands within the stated gain. It is counted, so state no more than need be.
/// - A whole turn of the counter. Read it before it is halfway round: a fall that would be a gain of
///   half a turn or more is always taken as a reset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TotalAccumulator<Q> {
    max_gain: Q,
    last: Option<Total<Q>>,
    /// Readings missed since `last`.
    missed: u32,
    sum: Decimal,
}

/// What a [`TotalAccumulator`] made of a reading. Only `Rose` and `Wrapped` add to its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TotalStep<Q> {
    /// It is the first good reading, from which counting starts.
    First,
    /// The counter gained this much, which may be nothing.
    Rose(Q),
    /// The counter gained this much, and returned to zero on the way.
    Wrapped(Q),
    /// The reading is invalid or uncertain. The next good one makes up for it.
    Missed,
    /// The counter fell, and not by a wrap: it was cleared, preset or set back.
    Reset,
    /// The counter rose by this much, which is more than it can gain. Either it was preset, or the
    /// stated gain is too small.
    Jumped(Q),
    /// The counter's limit or scale has changed, so the two readings do not compare.
    Rescaled,
}

impl<Q: Quantity> TotalAccumulator<Q> {
    /// Starts at zero. `max_gain` is the most that the counter can gain from one reading to the next.
    ///
    /// Allow for a late reading, and for one count of the counter's resolution. Each reading that is
    /// missed allows as much again.
    pub const fn new(max_gain: Q) -> Self {
        Self { max_gain, last: None, missed: 0, sum: Decimal::ZERO }
    }

    /// Takes the next reading, and says what it made of it.
    ///
    /// # Panics
    ///
    /// If the sum outgrows the 18 digits of a [`Decimal`].
    pub fn update(&mut self, reading: Reading<Total<Q>>) -> TotalStep<Q> {
        // An amount beyond the counter's limit has no difference, even from itself.
        let Some(now) = reading.ok().filter(|&now| now.since(now).is_some()) else {
            self.miss();
            return TotalStep::Missed;
        };
        let step = self.last.map_or(TotalStep::First, |last| self.judge(last, now));
        if let TotalStep::Rose(gain) | TotalStep::Wrapped(gain) = step {
            self.sum += gain.to_decimal();
        }
        (self.last, self.missed) = (Some(now), 0);
        step
    }

    /// Notes a reading that was due and did not come, as after a time-out.
    pub fn miss(&mut self) {
        self.missed = self.missed.saturating_add(1);
    }

    /// All that has been counted.
    pub fn sum(&self) -> Q {
        Q::from_decimal(self.sum)
    }

    fn judge(&self, last: Total<Q>, now: Total<Q>) -> TotalStep<Q> {
        let Some(gain) = now.since(last) else {
            return if now.wraps_at() == last.wraps_at() {
                TotalStep::Reset
            } else {
                TotalStep::Rescaled
            };
        };
        let number = gain.to_decimal();
        let periods = Decimal::whole(i64::from(self.missed) + 1);
        let allowed = self.max_gain.to_decimal().checked_mul(periods);
        let is_possible = allowed.is_none_or(|allowed| number <= allowed);
        let is_under_half_a_turn =
            number.checked_add(number).is_some_and(|twice| twice < now.wraps_at().to_decimal());
        match (now.amount() < last.amount(), is_possible) {
            (false, true) => TotalStep::Rose(gain),
            (false, false) => TotalStep::Jumped(gain),
            (true, true) if is_under_half_a_turn => TotalStep::Wrapped(gain),
            (true, _) => TotalStep::Reset,
        }
    }
}
