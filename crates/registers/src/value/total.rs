use core::fmt;

use super::decimal::Decimal;
use super::reading::{Reading, Reason};
use super::units::Quantity;

/// A running total, such as an energy or a pulse count, that knows where it returns to zero.
///
/// ```
/// use keiki_registers::{Total, units::Count};
///
/// let wrap = Count::new(1000);
/// let (before, now) = (Total::new(Count::new(998), wrap), Total::new(Count::new(3), wrap));
/// assert_eq!(now.since(before), Some(Count::new(5)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Total<Q> {
    amount: Q,
    wraps_at: Q,
}

impl<Q: Quantity> Total<Q> {
    /// A total that shows 0 where it would have shown `wraps_at`. With a `wraps_at` of 0 it never
    /// wraps, and any fall is a reset.
    pub const fn new(amount: Q, wraps_at: Q) -> Self {
        Self { amount, wraps_at }
    }

    /// What the counter shows.
    pub const fn amount(self) -> Q {
        self.amount
    }

    /// The first amount that the counter cannot show, or 0 if it never wraps.
    pub const fn wraps_at(self) -> Q {
        self.wraps_at
    }

    /// What the counter shows, as the nearest float.
    pub fn to_f64(self) -> f64 {
        self.amount.to_decimal().to_f64()
    }

    /// How much was added since `earlier`, even across the return to zero.
    ///
    /// It is `None` if the counter's limit or scale changed in between, or an amount is beyond the
    /// limit. Two readings cannot show a reset, a preset or a second wrap: a reset looks like a wrap
    /// and gives a very large result, so add up with a [`TotalAccumulator`](crate::TotalAccumulator).
    pub fn since(self, earlier: Self) -> Option<Q> {
        let wrap = self.wraps_at.to_decimal();
        let within = |total: Self| {
            let amount = total.amount.to_decimal();
            (wrap == Decimal::ZERO || (Decimal::ZERO..wrap).contains(&amount)).then_some(amount)
        };
        if self.wraps_at != earlier.wraps_at {
            return None;
        }
        let step = within(self)?.checked_sub(within(earlier)?)?;
        let step = if step < Decimal::ZERO { step.checked_add(wrap)? } else { step };
        (step >= Decimal::ZERO).then(|| Q::from_decimal(step))
    }
}

/// A total as it was read, used in one step.
///
/// ```
/// use keiki_registers::{Reading, Reason, Total, units::Count};
///
/// let read = |count| Reading::Ok(Total::new(Count::new(count), Count::new(1000)));
/// assert_eq!(read(3).amount(), Ok(Count::new(3)));
/// assert_eq!(read(3).since(read(998)), Some(Count::new(5)));
/// assert_eq!(read(3).since(Reading::Invalid(Reason::NotMeasured)), None);
/// ```
impl<Q: Quantity> Reading<Total<Q>> {
    /// What the counter shows, if the device vouches for it. The error works with `?`.
    pub fn amount(self) -> Result<Q, Reason> {
        self.value().map(Total::amount)
    }

    /// As [`Total::since`], and `None` unless the device vouches for both readings.
    pub fn since(self, earlier: Self) -> Option<Q> {
        self.value().ok()?.since(earlier.value().ok()?)
    }
}

impl<Q: fmt::Display> fmt::Display for Total<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.amount.fmt(f)
    }
}
