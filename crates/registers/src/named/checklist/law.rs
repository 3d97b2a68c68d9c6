//! What must hold between a unit's values, although no two are read at the same moment.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::evidence::Evidence;
use super::power::{self, Load};
use crate::declaration::Entry;

/// How far two forms of one value may differ, besides a step of each.
const FORMS: f64 = 0.01;

/// How near to 0, and to its top, a total must be for a fall to count as its return to 0.
const WRAP: f64 = 0.1;

/// A relation between points. One whose points have no value is passed over.
#[derive(Clone, Debug)]
pub enum Law {
    /// The first is not above the second.
    AtMost(Entry, Entry),
    /// The two are forms of one value.
    Same(Entry, Entry),
    /// The point lies from the first number to the second, which its register does not ensure.
    Within(Entry, f64, f64),
    /// The point only rises, but for its return to 0 at this amount. Without one it may do so anywhere.
    Total(Entry, Option<f64>),
    /// Power agrees with voltage, current and power factor.
    Power(Load),
}

pub(in crate::named) enum Outcome {
    Holds,
    /// The values neither bear it out nor go against it.
    Unclear(String),
    Broken(String),
}

impl Law {
    /// The name of its kind, and what that demands with which tolerance.
    pub(in crate::named) fn kind(&self) -> (&'static str, &'static str) {
        match self {
            Self::AtMost(..) => (
                "order",
                "minimum <= present <= maximum, and part <= whole, within one step of the register",
            ),
            Self::Same(..) => ("forms", "the forms of one value agree, within 1% and one step"),
            Self::Within(..) => ("bounds", "a value is physically possible"),
            Self::Total(..) => ("totals", "a total does not fall at all, unless it returns to 0"),
            Self::Power(_) => ("power", power::DEMAND),
        }
    }

    /// The point that it is about.
    pub(in crate::named) fn point(&self) -> Entry {
        match *self {
            Self::AtMost(point, _) | Self::Same(point, _) => point,
            Self::Within(point, ..) | Self::Total(point, _) => point,
            Self::Power(ref load) => load.active,
        }
    }

    pub(in crate::named) fn test(&self, evidence: &Evidence) -> Option<Outcome> {
        let band = |point| evidence.band(point, |number| number);
        let both = |first, second, link| {
            Some(format!("{}, {link} {}", evidence.shown(first)?, evidence.shown(second)?))
        };
        let fault = match *self {
            Self::AtMost(lesser, greater) => {
                let (a, b) = (band(lesser)?, band(greater)?);
                // Half a step more keeps a float's rounding out of it.
                let is_above = a.least > b.most + 1.5 * a.step.max(b.step);
                both(lesser, greater, "although").filter(|_| is_above)
            }
            Self::Same(first, second) => {
                let (a, b) = (band(first)?, band(second)?);
                let gap = (a.low() - b.high()).max(b.low() - a.high());
                both(first, second, "but").filter(|_| gap > FORMS * a.most.abs())
            }
            Self::Within(point, least, most) => {
                let (band, shown) = (band(point)?, evidence.shown(point)?);
                let is_outside = band.most < least || band.least > most;
                is_outside.then(|| format!("{shown}, outside {least} to {most}"))
            }
            Self::Total(point, wraps_at) => {
                let amounts: Vec<_> = evidence.numbers(point).collect();
                amounts.get(1)?;
                let fall = amounts.windows(2).find(|pair| is_fall(pair[0], pair[1], wraps_at));
                fall.map(|pair| format!("it fell from {} to {}", pair[0], pair[1]))
            }
            Self::Power(ref load) => return load.test(evidence),
        };
        Some(fault.map_or(Outcome::Holds, Outcome::Broken))
    }
}

fn is_fall(before: f64, after: f64, wraps_at: Option<f64>) -> bool {
    let top = wraps_at.unwrap_or(before);
    after < before && !(0.0..=WRAP * top).contains(&(top - before + after))
}
