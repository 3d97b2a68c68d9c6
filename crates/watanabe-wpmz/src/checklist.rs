//! Which of the front page's questions a meter can settle. What a display shows depends on too many
//! settings and holds for any law.

use std::format;
use std::string::ToString;
use std::vec::Vec;

use keiki_registers::named::checklist::{Answer, Checklist, Evidence, Question};
use keiki_registers::{Entry, Model, Point};

use crate::setting::input::LinearMethod;
use crate::variant::is_of_input_b;
use crate::*;

pub(crate) const CHECKLIST: Checklist =
    Checklist { excuse, knocks, questions: QUESTIONS, ..Checklist::NONE };

#[rustfmt::skip]
const QUESTIONS: &[Question] = &[
    Question::new("The input types, and whether there is an input B", "the nameplate, beside the model string"),
    Question::new("The decimal point of logs and waveforms", "a log, which only a write selects"),
    Question::new("Which settings a new mode resets", "a write"),
    Question::new("Whether reads show unsaved values, and whether an unlock drops them", "a write"),
    Question::new("How long a save, or a new mode, takes", "a write"),
    Question::new("Whether selecting a log (3A98H, 3C8CH) needs the unlock", "a write"),
    Question::new("Which exception a refused save gets", "a write"),
    Question::new("What a save checks of the display limits and shortcut keys, for which table 5.4 has no code",
        "a write"),
    Question::new("Whether a meter with one input has the registers of input B",
        "such a meter, checked with the option `inputs=one`").with(input_b),
    Question::new("Whether a WPMZ-1 has the multi-hold and waveform registers", "a WPMZ-1").with(cycles),
    Question::new("The codes of the linearisation method (0F03H)", "the menu, beside the code")
        .with(|unit| unit.seen([LinearMethod(Channel::A, Pattern::P1).entry()])),
    Question::new("Which custom characters from 39H to 3EH, and 42H, are raised or lowered", "a look at the display"),
    Question::new("The form of the model string", "a meter that gives it").with(Evidence::model_string),
];

fn excuse(unit: &Evidence, point: Entry) -> Option<&'static str> {
    let needs_b = ["b.", "both.", "calc."].iter().any(|start| point.to_string().starts_with(start));
    let may_lack_b = unit.options.get() != Some(Inputs::Two);
    (needs_b && may_lack_b).then_some("refused or not valid, as may be on a meter with one input")
}

fn has_one_input(unit: &Evidence) -> bool {
    unit.options.get() == Some(Inputs::One)
}

fn is_wpmz1(unit: &Evidence) -> bool {
    unit.map.name() == Wpmz1::MAP.name()
}

fn of_input_b() -> [Entry; 2] {
    [DisplayOf(Channel::B).entry(), LinearMethod(Channel::B, Pattern::P1).entry()]
}

fn of_cycles() -> [Entry; 2] {
    [MultiState(Channel::A).entry(), WaveformState(Channel::A).entry()]
}

/// Any exception makes a meter drop a change that is under way (section 4-1-3), so none is risked then.
fn knocks(unit: &Evidence) -> Vec<Entry> {
    let is_at_rest = unit.get(PresentActivity).is_some_and(|it| it == Activity::Running);
    let wanted = [has_one_input(unit).then(of_input_b), is_wpmz1(unit).then(of_cycles)];
    wanted.into_iter().flatten().flatten().filter(|_| is_at_rest).collect()
}

fn input_b(unit: &Evidence) -> Option<Answer> {
    // Only a meter with one input would refuse any of them.
    let refuses = unit.asked().any(|point| is_of_input_b(point) && unit.is_refused(point));
    replies(unit, of_input_b()).filter(|_| refuses || has_one_input(unit))
}

fn cycles(unit: &Evidence) -> Option<Answer> {
    replies(unit, of_cycles()).filter(|_| is_wpmz1(unit))
}

/// Silence may be a lost frame, so it settles nothing.
fn replies(unit: &Evidence, points: [Entry; 2]) -> Option<Answer> {
    let [first, second] = points.map(|point| match unit.is_refused(point) {
        true => Some(format!("refuses {point}")),
        false => unit.words(point).map(|_| format!("answers for {point}")),
    });
    Some(Answer::Settled(format!("it {}, and {}", first?, second?)))
}
