//! What a check tests, and which of the front page's questions a recorder can settle.

use std::format;
use std::string::ToString;
use std::vec::Vec;

use keiki_registers::named::checklist::{Answer, Checklist, Evidence, Law, Question};
use keiki_registers::{Entry, Point, Register};

use crate::batch::{BatchStateOf, LastBatchResult};
use crate::*;

pub(crate) const CHECKLIST: Checklist =
    Checklist { laws, excuse, questions: QUESTIONS, ..Checklist::NONE };

#[rustfmt::skip]
const QUESTIONS: &[Question] = &[
    Question::new("The high byte of a status word", "the list of the limits that were violated")
        .with(|unit| statuses(unit, |status| status.0 > 0xFF)),
    Question::new("The result codes and state bytes of batches", "batch commands")
        .with(|unit| unit.seen([LastBatchResult.entry(), BatchStateOf(Batch::of::<1>()).entry()])),
    Question::new("Status codes that are not listed", "the display of a channel that has one")
        .with(|unit| statuses(unit, |status| !status.is_listed())),
    Question::new("The limit window's size: 10 registers in section 3, 16 for the longest reason", "a write"),
    Question::new("How to abandon a limit change, and whether the next one starts afresh", "a write"),
    Question::new("How soon the recorder acts on a command that it has acknowledged", "a write"),
    Question::new("How to recognise a recorder, which has no model register",
        "a recorder whose inputs hold still").with(Evidence::recognition),
];

/// Each row is another form of the one beside it.
const FORMS: [(&Register, &Register); 9] = [
    (UniversalValue::REGISTER, UniversalValue64::REGISTER),
    (BareUniversal32::REGISTER, UniversalValue64::REGISTER),
    (BareUniversal64::REGISTER, UniversalValue64::REGISTER),
    (UniversalTotal32::REGISTER, UniversalTotal::REGISTER),
    (MathsValue::REGISTER, MathsValue64::REGISTER),
    (BareMaths32::REGISTER, MathsValue64::REGISTER),
    (BareMaths64::REGISTER, MathsValue64::REGISTER),
    (MathsTotal32::REGISTER, MathsTotal::REGISTER),
    (DigitalTotal32::REGISTER, DigitalTotal::REGISTER),
];

/// An analogue totaliser falls while its input is negative, so only the digital ones must not.
fn laws(_: &Evidence) -> Vec<Law> {
    let forms = FORMS.into_iter().flat_map(|(one, other)| one.entries().zip(other.entries()));
    let totals = DigitalTotal::REGISTER.entries().map(|total| Law::Total(total, None));
    forms.map(|(one, other)| Law::Same(one, other)).chain(totals).collect()
}

fn excuse(unit: &Evidence, point: Entry) -> Option<&'static str> {
    let name = point.to_string();
    if unit.is_refused(point) {
        let is_optional = name.starts_with("batch") || name.starts_with("maths");
        return is_optional.then_some("refused, as may be without the batch or the maths option");
    }
    // Any number is allowed, so all that can be wrong is a status or batch code, and those are open.
    let is_open = unit.identity == Identity::Confirmed && DigitalState::from_entry(point).is_none();
    is_open.then_some("a code that the manual does not list")
}

/// The first few status words that are `of_note`.
fn statuses(unit: &Evidence, of_note: fn(Status) -> bool) -> Option<Answer> {
    let points = UniversalStatus::REGISTER.entries().chain(MathsStatus::REGISTER.entries());
    let words = points.filter_map(|point| Some((point, *unit.words(point)?.first()?)));
    let words = words.filter(|&(_, word)| of_note(Status(word))).take(4);
    let shown: Vec<_> = words.map(|(point, word)| format!("{point} is {word:04X}H")).collect();
    (!shown.is_empty()).then(|| Answer::Seen(shown.join(", ")))
}
