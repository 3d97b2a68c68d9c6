//! Whether a meter's power agrees with its voltages, currents and power factor.
//!
//! No manual says how its meter works out the apparent power or the power factor, and not every meter
//! says how it is wired. So the wiring is told from the voltages, and each usual formula will do.

use std::format;
use std::vec::Vec;

use super::evidence::{Band, Evidence};
use super::law::Outcome;
use crate::declaration::Entry;

pub(super) const DEMAND: &str =
    "power is voltage x current x power factor, within 5% of the apparent power and one step";

const TOLERANCE: f64 = 0.05;

/// Below this share of the rated load, a low cut or the meter's noise may outweigh the load.
const LIGHT: f64 = 0.1;

/// The least share of the apparent power that distortion and unbalance leave to the fundamental.
/// It is above 1/√3 and 1/2, which are the likeliest errors of scale.
const DISTORTED: f64 = 0.65;

/// The points of one circuit.
#[derive(Clone, Debug)]
pub struct Load {
    /// R-S, S-T and T-R, and then any others.
    pub voltages: Vec<Entry>,
    /// R, S and T. On a single-phase 3-wire supply S is the neutral.
    pub currents: [Entry; 3],
    /// Active power.
    pub active: Entry,
    /// Reactive power.
    pub reactive: Entry,
    /// The power factor.
    pub factor: Entry,
    /// The rated current in amperes, if the meter gives it.
    pub rated: Option<f64>,
}

/// The least and the most that something can have been.
#[derive(Clone, Copy)]
struct Bounds(f64, f64);

impl Bounds {
    fn of(size: Band) -> Self {
        Self(size.low().max(0.0), size.high())
    }

    fn times(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 * other.1)
    }

    fn meets(self, other: Self, slack: f64) -> bool {
        self.0 <= other.1 + slack && other.0 <= self.1 + slack
    }
}

impl Load {
    pub(super) fn test(&self, evidence: &Evidence) -> Option<Outcome> {
        // The signs' meanings are open, so only sizes count. A phase with no value carries nothing.
        let size = |point| evidence.band(point, f64::abs);
        let (active, factor) = (size(self.active)?, size(self.factor)?);
        let volts: Vec<_> = self.voltages.iter().map(|&it| size(it).unwrap_or_default()).collect();
        let amperes = self.currents.map(|point| size(point).unwrap_or_default());
        let (voltage, current) = (greatest(&volts), greatest(&amperes));

        let (power, ratio) = (Bounds::of(active), Bounds::of(factor));
        let reactive = Bounds::of(size(self.reactive).unwrap_or_default());
        let vector = Bounds(power.0.hypot(reactive.0), power.1.hypot(reactive.1));
        let apparent = apparent(&volts, amperes);
        let (expected, slack) = (apparent.times(ratio), TOLERANCE * apparent.1);
        let is_possible = vector.0 <= apparent.1 + slack;

        let unclear = |why: &str| Some(Outcome::Unclear(why.into()));
        let is_idle = active.most == 0.0 || current.most == 0.0;
        if is_possible && !is_idle && power.meets(expected, slack) {
            let is_steady = current.least >= 0.8 * current.most;
            return if is_steady {
                Some(Outcome::Holds)
            } else {
                unclear("the load kept changing")
            };
        }
        let rated = voltage.most * self.rated.unwrap_or(1000.0 * current.step) * 3_f64.sqrt();
        // A low cut may hide two of the three currents, but no more than that.
        let is_light =
            power.0.max(expected.0) <= LIGHT * rated && (is_idle || power.0 <= 3.0 * apparent.1);
        if is_light || (is_idle && self.rated.is_none()) {
            return unclear("there is too little load to tell, or a low cut");
        }
        // A meter may give the factor of the fundamental alone. Its reactive power is then either the
        // fundamental's too, or all that is not active.
        let is_of_fundamental =
            power.meets(vector.times(ratio), 0.01 * vector.1) || vector.meets(apparent, slack);
        let reduced = Bounds(DISTORTED * expected.0, expected.1);
        if is_possible && is_of_fundamental && power.meets(reduced, 0.0) {
            return unclear("it fits only if the current is distorted or unbalanced");
        }
        let (shown, [least, most]) = match is_possible || !power.meets(expected, slack) {
            true => (evidence.shown(self.active)?, [expected.0, expected.1]),
            false => (evidence.shown(self.reactive)?, [0.0, apparent.1]),
        };
        Some(Outcome::Broken(format!(
            "{shown}, but {} V, {} A and a power factor of {} give {least:.0} to {most:.0}",
            voltage.most, current.most, factor.most
        )))
    }
}

fn greatest(bands: &[Band]) -> Band {
    bands.iter().copied().max_by(|a, b| a.most.total_cmp(&b.most)).unwrap_or_default()
}

/// The apparent power, by each formula that suits the supply.
fn apparent(volts: &[Band], amperes: [Band; 3]) -> Bounds {
    let top = greatest(volts);
    let is_three_phase = volts.iter().take(3).filter(|it| it.most > 0.75 * top.most).count() == 3;
    let live = volts.iter().filter(|it| it.most > 0.2 * top.most);
    let bottom = live.min_by(|a, b| a.most.total_cmp(&b.most)).copied().unwrap_or(top);
    let is_loaded = amperes.map(|current| current.most > 0.0);

    let formulas = |end: fn(Bounds) -> f64| {
        let at = |band: Band| end(Bounds::of(band));
        let ([r, s, t], one, root_3) = (amperes.map(at), at(greatest(&amperes)), 3_f64.sqrt());
        if is_three_phase {
            let line = volts.iter().take(3).map(|&it| at(it)).sum::<f64>() / 3.0;
            // Three elements, or two. A 2-wire meter might show its one voltage three times.
            let two_wire = (is_loaded[1..] == [false; 2]).then_some(line * one);
            [Some(line * (r + s + t) / root_3), Some(line * (r + t) * root_3 / 2.0), two_wire]
        } else if is_loaded[0] && is_loaded[2] {
            [Some(at(bottom) * (r + t)), Some(at(top) * (r + t) / 2.0), None]
        } else {
            [Some(at(bottom) * one), Some(at(top) * one), None]
        }
        .into_iter()
        .flatten()
    };
    Bounds(formulas(|it| it.0).fold(f64::MAX, f64::min), formulas(|it| it.1).fold(0.0, f64::max))
}
