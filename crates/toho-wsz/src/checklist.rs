//! What a check tests, and which of the front page's questions a converter can settle.

use std::format;
use std::vec::Vec;

use keiki_registers::Point;
use keiki_registers::named::checklist::{Answer, Checklist, Evidence, Law, Question};

use crate::*;

pub(crate) const CHECKLIST: Checklist = Checklist { laws, questions: QUESTIONS, ..Checklist::NONE };

#[rustfmt::skip]
const QUESTIONS: &[Question] = &[
    Question::new("A thermistor has one code for an open wire and for less than −40 °C",
        "a trial of each, with a recording"),
    Question::new("4-20 mA and 1-5 V have one code for an open wire and for a true zero",
        "a trial of each, with a recording"),
    Question::new("What the level and connection bits hold with other input types",
        "a check with each input type").with(bits),
    Question::new("Whether position 9 answers with its code or with an exception",
        "a check with SELECT at 9").with(position_9),
    Question::new("How the version's digits divide", "the version as the maker writes it")
        .with(|unit| unit.seen([FirmwareVersion.entry()])),
    Question::new("How to recognise the converter, which has no model string",
        "a converter that has a version and refuses 002BH").with(Evidence::recognition),
];

fn laws(unit: &Evidence) -> Vec<Law> {
    let total = |channel| {
        let pulses = unit.get(Measurement(channel))?.ok()?.pulses()?;
        Some(Law::Total(Measurement(channel).entry(), Some(pulses.wraps_at().to_f64())))
    };
    Channel::ALL.into_iter().filter_map(total).collect()
}

fn bits(unit: &Evidence) -> Option<Answer> {
    let input = unit.get(SelectedInput)?;
    let levels = unit.words(PulseLevel(Channel::CH1).entry())?.first()?;
    let connections = unit.words(ThermistorConnected(Channel::CH1).entry())?.first()?;
    Some(Answer::Seen(format!("with {input} they are {levels:04X}H and {connections:04X}H")))
}

fn position_9(unit: &Evidence) -> Option<Answer> {
    (unit.get(SelectedInput)? == InputType::Unused).then(|| Answer::Settled("with its code".into()))
}
