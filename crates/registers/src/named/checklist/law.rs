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
    /// The point never rises, unless it is reset.
    Minimum(Entry),
    /// The point never falls, unless it is reset.
    Maximum(Entry),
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
            Self::Minimum(_) | Self::Maximum(_) => (
                "extremes",
                "a minimum does not rise and a maximum does not fall, but for one reset",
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
            Self::Minimum(point) | Self::Maximum(point) => point,
            Self::Within(point, ..) | Self::Total(point, _) => point,
            Self::Power(ref load) => load.active,
        }
    }

    /// Whether more reads may clear it, or show that what looked like a reset was none.
    pub(in crate::named) fn is_in_question(&self, evidence: &Evidence) -> bool {
        match self.test(evidence) {
            Some(Outcome::Unclear(_)) => matches!(self, Self::Minimum(_) | Self::Maximum(_)),
            outcome => matches!(outcome, Some(Outcome::Broken(_))),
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
                let slack = 1.5 * a.step.max(b.step);
                let passes: Vec<_> = evidence.pairs(lesser, greater).collect();
                let is_above = a.least > b.most + slack || is_mostly_above(&passes, slack);
                both(lesser, greater, "although").filter(|_| is_above)
            }
            Self::Minimum(point) => return retreats(evidence, point, "rose", |from, to| to - from),
            Self::Maximum(point) => return retreats(evidence, point, "fell", |from, to| from - to),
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

/// Whether the first is above the second in most passes and in the last, and neither is just a pass late.
fn is_mostly_above(passes: &[(f64, f64)], slack: f64) -> bool {
    let is_above = |&(lesser, greater): &(f64, f64)| lesser > greater + slack;
    2 * passes.iter().filter(|pass| is_above(pass)).count() > passes.len()
        && passes.last().is_some_and(is_above)
        && passes.windows(2).any(|two| is_above(&(two[0].0, two[1].1)))
        && passes.windows(2).any(|two| is_above(&(two[1].0, two[0].1)))
}

/// Tests an extreme. `back` is how far it went the wrong way between two reads.
fn retreats(
    evidence: &Evidence,
    point: Entry,
    went: &str,
    back: fn(f64, f64) -> f64,
) -> Option<Outcome> {
    let (values, slack): (Vec<_>, _) =
        (evidence.numbers(point).collect(), 1.5 * evidence.step(point));
    values.get(1)?;
    Some(match values.windows(2).filter(|two| back(two[0], two[1]) > slack).count() {
        0 => Outcome::Holds,
        1 => Outcome::Unclear(format!("it {went} once, as after a reset")),
        times => Outcome::Broken(format!("it {went} {times} times in {} reads", values.len())),
    })
}

fn is_fall(before: f64, after: f64, wraps_at: Option<f64>) -> bool {
    let top = wraps_at.unwrap_or(before);
    after < before && !(0.0..=WRAP * top).contains(&(top - before + after))
}
