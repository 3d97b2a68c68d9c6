//! What a check tests, and which of the front page's questions a meter can settle.

use std::format;
use std::vec::Vec;

use keiki_registers::Point;
use keiki_registers::named::checklist::{Answer, Checklist, Evidence, Law, Load, Question};

use crate::*;

pub(crate) const CHECKLIST: Checklist = Checklist { laws, questions: QUESTIONS, ..Checklist::NONE };

#[rustfmt::skip]
const QUESTIONS: &[Question] = &[
    Question::new("What follows 999,999 counts of energy", "a log of a meter that gets there"),
    Question::new("What the signs of power and power factor mean",
        "a leading load that counts both energies during the check").with(signs),
    Question::new("What a phase that is not wired reads", "the wiring, beside these values")
        .with(|unit| unit.seen([Current(Conductor::N).entry(), Voltage(PhasePair::Rn).entry()])),
    Question::new("Whether a contact's 1 is closed or open", "a contact whose state is known")
        .with(|unit| unit.seen(Contact::ALL.map(|contact| ContactState(contact).entry()))),
    Question::new("Whether a harmonic \"total\" includes the fundamental",
        "a phase with little distortion").with(harmonic_total),
    Question::new("How to recognise the meter, which has no model string",
        "a meter on the mains").with(Evidence::recognition),
];

fn laws(unit: &Evidence) -> Vec<Law> {
    let load = Load {
        voltages: PhasePair::ALL.map(|pair| Voltage(pair).entry()).into(),
        currents: [Conductor::R, Conductor::S, Conductor::T].map(|it| Current(it).entry()),
        active: ActivePower.entry(),
        reactive: ReactivePower.entry(),
        factor: PowerFactor.entry(),
        rated: None,
    };
    let mut laws = Vec::from([Law::Power(load), Law::Within(PowerFactor.entry(), -1.0, 1.0)]);
    // A dead line shows 0.
    if unit.number(Frequency.entry()) != Some(0.0) {
        laws.push(Law::Within(Frequency.entry(), 40.0, 70.0));
    }
    for energy in Energy::REGISTER.entries().chain(ReactiveEnergy::REGISTER.entries()) {
        laws.push(Law::Total(energy, Some(1e6 * unit.step(energy))));
    }
    // Whether or not a total includes the fundamental, it includes each harmonic.
    for (phase, order) in Phase::ALL.into_iter().flat_map(|it| Order::ALL.map(|order| (it, order)))
    {
        laws.push(Law::AtMost(HarmonicCurrent(phase, order).entry(), TotalCurrent(phase).entry()));
        laws.push(Law::AtMost(HarmonicVoltage(phase, order).entry(), TotalVoltage(phase).entry()));
    }
    laws
}

fn signs(unit: &Evidence) -> Option<Answer> {
    let (power, factor) = (ActivePower.entry(), PowerFactor.entry());
    let [imports, exports] = Direction::ALL.map(|way| unit.rose(Energy(way).entry()));
    let [lag, lead] =
        [Quadrant::ImportedLag, Quadrant::ImportedLead].map(|it| ReactiveEnergy(it).entry());
    match unit.sign(power).filter(|_| imports && !exports).zip(unit.leading_sign(factor, lag, lead))
    {
        Some((import, lead)) => Some(Answer::Settled(format!(
            "import is {import} and lead is {lead}, going by the energies that rose"
        ))),
        None => unit.seen([power, factor]),
    }
}

/// With a distortion under 30%, the total is either just over the fundamental or under a third of it.
fn harmonic_total(unit: &Evidence) -> Option<Answer> {
    Phase::ALL.into_iter().find_map(|phase| {
        let (total, fundamental) = (TotalVoltage(phase).entry(), FundamentalVoltage(phase).entry());
        unit.number(VoltageDistortion(phase).entry()).filter(|&percent| percent < 30.0)?;
        let base = unit.number(fundamental).filter(|&it| it >= 100.0 * unit.step(fundamental))?;
        let volts = unit.number(total)?;
        let answer = match volts / base {
            0.98..1.1 => "yes",
            share if share > 0.0 && share < 0.33 => "no",
            _ => return None,
        };
        Some(Answer::Settled(format!(
            "{answer}: {total} is {volts} V, and its fundamental {base} V"
        )))
    })
}
