//! What a check tests, and which of the front page's questions a meter can settle.
//!
//! A PE6N type 07 has every row that another WMS has, so its points stand for those of all models.

use std::format;
use std::vec::Vec;

use keiki_registers::named::checklist::{Answer, Checklist, Evidence, Law, Load, Question};
use keiki_registers::{Entry, Model, Point};

use crate::rating::{ChannelsOnSystem2, CircuitsInUse, PrimaryCurrentOf, WiringOf};
use crate::*;

type Circuit = crate::Circuit<Pe6n07>;

pub(crate) const CHECKLIST: Checklist = Checklist {
    laws: |unit| Circuit::all().flat_map(|it| of_circuit(unit, it)).chain(of_wld()).collect(),
    excuse: |unit, point| {
        let is_old = is_pe1n(unit) && is_short(point) && unit.is_refused(point);
        is_old.then_some("refused, as by a PE1N before firmware 1.30")
    },
    questions: QUESTIONS,
    ..Checklist::NONE
};

#[rustfmt::skip]
const QUESTIONS: &[Question] = &[
    Question::new("How the rated power that scales the 4-byte forms is worked out",
        "loaded meters with ratings on either side of 964.506 kW").with(scales),
    Question::new("Whether a PE1N has the 4-byte forms (firmware 1.30 on, which cannot be read)",
        "a PE1N that has counted some energy").with(short_forms),
    Question::new("Which sign of the power factor is lead",
        "a leading load that counts reactive energy during the check").with(leading_sign),
    Question::new("Whether a rating resets later ones, or an equal value erases energy", "a write"),
    Question::new("How soon a written rating shows", "a write"),
    Question::new("Whether unused channels must keep the wiring rules",
        "a PE6N with an unused channel that breaks them").with(unused_channel),
    Question::new("The unit of the WLD's on-time, and where its pulse counts wrap",
        "a WLD's display, and a count that wraps")
        .with(|unit| unit.seen([DisplayedOnTime.entry(), OnTime.entry()])),
    Question::new("The exact form of the model string", "a meter that gives it").with(Evidence::model_string),
];

/// The power factor's extremes are left out, since its order may run from lead through 1 to lag.
fn of_circuit(unit: &Evidence, circuit: Circuit) -> Vec<Law> {
    let voltages = |stat| PhasePair::ALL.map(|pair| Voltage(circuit, pair, stat).entry());
    let currents = |stat| Phase::ALL.map(|phase| Current(circuit, phase, stat).entry());
    let (active, reactive) = (|it| ActivePower(circuit, it), |it| ReactivePower(circuit, it));
    let all = |stat| {
        let rest = [active(stat).entry(), reactive(stat).entry(), Frequency(circuit, stat).entry()];
        [voltages(stat), currents(stat), rest].concat()
    };
    let rated = unit.get(PrimaryCurrentOf(circuit.channel())).and_then(Coded::listed);
    let now = Stat::Present;
    let mut laws = extremes(all);
    laws.push(Law::Power(Load {
        voltages: voltages(now).into(),
        currents: currents(now),
        active: active(now).entry(),
        reactive: reactive(now).entry(),
        factor: PowerFactor(circuit, now).entry(),
        rated: rated.map(|rated| rated.amperes().to_f64()),
    }));
    laws.extend(both_forms(unit, circuit).map(|(short, long)| Law::Same(short, long)));
    laws
}

fn of_wld() -> impl Iterator<Item = Law> {
    let circuit = Circuit::CH1A;
    let powers =
        Stat::ALL.map(|it| (BlockActivePower(it).entry(), ActivePower(circuit, it).entry()));
    let energies = Direction::ALL.map(|it| (BlockEnergy(it).entry(), Energy(circuit, it).entry()));
    let forms = powers.into_iter().chain(energies).map(|(block, plain)| Law::Same(block, plain));
    let totals = [PulseCount.entry(), OnTime.entry()].map(|total| Law::Total(total, None));
    forms.chain(totals).chain(extremes(|stat| [NeutralCurrent(stat).entry()].into()))
}

fn extremes(points: impl Fn(Stat) -> Vec<Entry>) -> Vec<Law> {
    let pairs = |lesser, greater| points(lesser).into_iter().zip(points(greater));
    let both = pairs(Stat::Min, Stat::Present).chain(pairs(Stat::Present, Stat::Max));
    let ends =
        pairs(Stat::Min, Stat::Max).flat_map(|(min, max)| [Law::Minimum(min), Law::Maximum(max)]);
    both.map(|(lesser, greater)| Law::AtMost(lesser, greater)).chain(ends).collect()
}

/// The 4-byte and 8-byte forms of a circuit's values. At the low scale a 4-byte energy wraps first.
fn both_forms(unit: &Evidence, circuit: Circuit) -> impl Iterator<Item = (Entry, Entry)> {
    let (now, way) = (Stat::Present, Direction::Imported);
    let pairs = [
        (ShortActivePower(circuit, now).entry(), ActivePower(circuit, now).entry()),
        (ShortReactivePower(circuit, now).entry(), ReactivePower(circuit, now).entry()),
        (ShortEnergy(circuit, way).entry(), Energy(circuit, way).entry()),
    ];
    pairs.into_iter().filter(|&(_, long)| unit.number(long).is_some_and(|amount| amount < 1e10))
}

fn is_pe1n(unit: &Evidence) -> bool {
    unit.map.name() == Pe1n::MAP.name()
}

fn is_short(point: Entry) -> bool {
    point.register().name().contains(".short.")
}

/// The scale at which a circuit's 4-byte energy is its 8-byte energy.
fn scale(unit: &Evidence, circuit: Circuit) -> Option<&'static str> {
    let &[high, low] = unit.words(ShortEnergy(circuit, Direction::Imported).entry())? else {
        return None;
    };
    let counts = f64::from(u32::from(high) << 16 | u32::from(low));
    let steps = unit.number(Energy(circuit, Direction::Imported).entry())? / counts;
    [("low", 10.0), ("high", 1000.0)]
        .into_iter()
        .find_map(|(scale, step)| (0.9..2.0).contains(&(steps / step)).then_some(scale))
}

fn scales(unit: &Evidence) -> Option<Answer> {
    let shown = |circuit| Some(format!("{} on {circuit}", scale(unit, circuit)?));
    let scales: Vec<_> = Circuit::all().filter_map(shown).collect();
    (!scales.is_empty()).then(|| Answer::Seen(format!("the scale is {}", scales.join(", "))))
}

fn short_forms(unit: &Evidence) -> Option<Answer> {
    let mut points = unit.asked().filter(|&point| is_pe1n(unit) && is_short(point)).peekable();
    points.peek()?;
    let answer = match points.all(|point| unit.is_refused(point)) {
        true => "this one refuses them",
        false => scale(unit, Circuit::CH1A).map(|_| "this one has them")?,
    };
    Some(Answer::Settled(answer.into()))
}

fn leading_sign(unit: &Evidence) -> Option<Answer> {
    Circuit::all().find_map(|circuit| {
        let [lag, lead] = [Quadrant::ImportedLag, Quadrant::ImportedLead]
            .map(|quadrant| ReactiveEnergy(circuit, quadrant).entry());
        let sign = unit.leading_sign(PowerFactor(circuit, Stat::Present).entry(), lag, lead)?;
        Some(Answer::Settled(format!("lead is {sign}, going by the reactive energy that rose")))
    })
}

/// Looks for an unused channel whose wiring could not share its voltage system with one in use.
fn unused_channel(unit: &Evidence) -> Option<Answer> {
    let (in_use, on_second) = (unit.get(CircuitsInUse)?, unit.get(ChannelsOnSystem2)?);
    let channels = |is_used| {
        let all =
            Channel::<Pe6n07>::all().filter(move |&it| in_use.intersects(it.into()) == is_used);
        all.filter_map(|it| {
            Some((it, unit.get(WiringOf(it))?.listed()?, on_second.contains(it.into())))
        })
    };
    channels(false).find_map(|(unused, wiring, system)| {
        let clashes = |other: Wiring| other.system_wiring() != wiring.system_wiring();
        let (used, other, _) = channels(true).find(|it| it.2 == system && clashes(it.1))?;
        Some(Answer::Settled(format!(
            "no: the unused {unused} is {wiring}, on the voltage system of {used}, which is {other}"
        )))
    })
}
