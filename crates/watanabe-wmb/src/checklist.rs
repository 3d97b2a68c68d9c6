//! What a check tests, and which of the front page's questions a module can settle.
//!
//! The points of the model with the most channels stand for those of the others.

use std::format;
use std::vec::Vec;

use keiki_registers::named::checklist::{Answer, Checklist, Evidence, Law, Question};
use keiki_registers::{Entry, Point};

use crate::digital_input::LIMIT;
use crate::*;

type Input = Channel<Di16Extended>;

pub(crate) const CHECKLIST: Checklist = Checklist {
    laws: counts,
    knocks: |unit| first_of_extension(unit).map(|it| PulseLimit(it).entry()).into_iter().collect(),
    questions: QUESTIONS,
    ..Checklist::NONE
};

#[rustfmt::skip]
const QUESTIONS: &[Question] = &[
    Question::new("Whether a module without its extension refuses the extension's addresses",
        "a DI16 or DIO8R that is known to have no extension").with(extension),
    Question::new("The exact form of the model string", "a module that gives it").with(Evidence::model_string),
    Question::new("What the 8 bytes of status mean", "a module with a known fault")
        .with(|unit| unit.seen([Status.entry()])),
    Question::new("How the name is padded", "a name that the maker's own tool has set")
        .with(|unit| unit.spelling(ModuleName.entry()).map(Answer::Seen)),
    Question::new("Whether a count goes from its limit to 0 or to 1", "single pulses at the limit"),
    Question::new("What becomes of a count above a newly lowered limit", "a write").with(above_limit),
    Question::new("Whether on-time stops or returns to 0 after 5,999,999 min", "a preset near that"),
    Question::new("What an output coil, a preset or the wink reads back", "a write")
        .with(|unit| unit.seen([PulsePreset(Input::of::<1>()).entry(), Wink.entry()])),
    Question::new("Whether a module obeys a broadcast", "a write"),
    Question::new("Whether start and stop are pulses or held (the timing charts of section 4-5-2 were not to hand)",
        "a write"),
    Question::new("Whether a soft reset is answered", "a write"),
];

/// A count with a low limit may go most of the way round between two reads, so it is left out.
fn counts(unit: &Evidence) -> Vec<Law> {
    let total = |input| {
        let limit = unit.number(PulseLimit(input).entry()).filter(|&limit| limit >= 9999.0)?;
        Some(Law::Total(PulseCount(input).entry(), Some(limit + 1.0)))
    };
    Input::all().filter_map(total).collect()
}

/// The first channel that an extension would add to a model which is checked without one.
fn first_of_extension(unit: &Evidence) -> Option<Input> {
    let inputs = unit.map.entries().filter_map(PulseLimit::<Di16Extended>::from_entry).count();
    Input::all().nth(inputs).filter(|_| inputs > 0 && !unit.map.name().contains('+'))
}

fn extension(unit: &Evidence) -> Option<Answer> {
    let point = PulseLimit(first_of_extension(unit)?).entry();
    if unit.is_refused(point) {
        return Some(Answer::Settled(format!("yes: it refuses {point}")));
    }
    let limit = unit.number(point)?;
    Some(match LIMIT.contains(&(limit as i64)) {
        true => Answer::Seen(format!("{point} is {limit}, as with an extension")),
        false => Answer::Settled(format!("no: {point} reads as {limit}, which no extension holds")),
    })
}

fn above_limit(unit: &Evidence) -> Option<Answer> {
    let pairs = Input::all().map(|input| [PulseCount(input).entry(), PulseLimit(input).entry()]);
    let is_above = |&[count, limit]: &[Entry; 2]| unit.number(count) > unit.number(limit);
    unit.seen(pairs.filter(is_above).flatten())
}
