//! The simulated inputs and relays, with every form of a value kept in step.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;
use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::{Entry, Index, Point, Register, Span, Table};

use super::Memory;
use crate::float::sealed::Layout;
use crate::*;

/// The f32 and f64 forms of each kind of value, then its status and bare forms if it has them.
const FORMS: [&[&Register]; 5] = [
    &[
        UniversalValue::REGISTER,
        UniversalValue64::REGISTER,
        UniversalStatus::REGISTER,
        BareUniversal32::REGISTER,
        BareUniversal64::REGISTER,
    ],
    &[
        MathsValue::REGISTER,
        MathsValue64::REGISTER,
        MathsStatus::REGISTER,
        BareMaths32::REGISTER,
        BareMaths64::REGISTER,
    ],
    &[UniversalTotal32::REGISTER, UniversalTotal::REGISTER],
    &[MathsTotal32::REGISTER, MathsTotal::REGISTER],
    &[DigitalTotal32::REGISTER, DigitalTotal::REGISTER],
];

const DIGITAL_WORDS: Span = DigitalStates::REGISTER.first();
const RELAY_WORD: Span = RelayState::REGISTER.first();

#[derive(Clone, Debug, Default)]
pub(super) struct Tracking {
    /// What each form held when they last agreed, which shows the one that was set since.
    settled: HashMap<Span, Vec<u16>>,
    written_at: BTreeMap<Universal, Duration>,
}

fn store(memory: &mut Memory, span: Span, words: &[u16]) {
    memory.set_words(Table::Holding, span.start(), words);
}

pub(super) fn power_on(memory: &mut Memory) {
    let not_measured = Status::of(&Reading::<()>::Invalid(Reason::NotMeasured));
    for entry in FORMS.iter().flat_map(|forms| forms[1].entries()) {
        store(memory, entry.span(), &[not_measured.0]);
    }
    // Most of the numbers are those of the manual's examples.
    let inputs = [
        Reading::Ok(82.472_4_f32.into()),
        Reading::Ok(-12.5),
        Reading::Ok(104.25),
        Reading::Uncertain(7.5),
        Reading::Invalid(Reason::OpenWire),
        Reading::Ok(0.0),
    ];
    for (input, reading) in Universal::all().zip(inputs) {
        memory.set(UniversalValue64(input), reading);
    }
    let violating = UniversalValue64(Universal::of::<3>()).entry().span();
    let violations = Violations::UPPER_LIMIT | Violations::ASSIGNED_1;
    store(memory, violating, &[memory.words(violating)[0] | violations.bits()]);
    memory.set(UniversalTotal(Universal::of::<1>()), 33_174.367_295_1);
    memory.set(MathsValue64(Maths::of::<1>()), 12_345.678_9);
    memory.set(MathsTotal(Maths::of::<1>()), 12_777_777.66);
    memory.set(DigitalTotal(Digital::of::<6>()), 6.3);
    memory.set(DigitalState(Digital::of::<4>()), true);
    store(memory, MathsState::REGISTER.first(), &[0b11]);
    store(memory, RELAY_WORD, &[1 << 4]);
    settle(memory);
}

/// Lets written inputs time out, and copies whatever was set to its other forms.
fn settle(memory: &mut Memory) {
    let (now, timeout) = (memory.now(), memory.state.input_timeout.unwrap_or(Duration::MAX));
    let written_at = &mut memory.state.channels.written_at;
    let stale;
    (stale, *written_at) =
        std::mem::take(written_at).into_iter().partition(|(_, at)| now - *at >= timeout);
    for (input, _) in stale {
        memory.set(UniversalValue64(input), Reading::Invalid(Reason::Invalid));
    }

    for forms in FORMS {
        for position in 0..forms[0].axes()[0].labels().count() {
            let spans: Vec<_> =
                forms.iter().map(|form| Entry::new(form, &[position]).span()).collect();
            settle_value(memory, &spans);
        }
    }

    if was_set(memory, DIGITAL_WORDS) {
        let on = memory.get(DigitalStates);
        Digital::all().for_each(|input| memory.set(DigitalState(input), on.contains(input.into())));
    }
    let is_on = |&input: &Digital| memory.words(DigitalState(input).entry().span()) == [1];
    let on: Digitals = Digital::all().filter(is_on).map(Digitals::from).collect();
    memory.set(DigitalStates, on);
    memory.state.channels.settled.insert(DIGITAL_WORDS, memory.words(DIGITAL_WORDS));
}

fn was_set(memory: &Memory, span: Span) -> bool {
    let words = memory.words(span);
    match memory.state.channels.settled.get(&span) {
        Some(settled) => *settled != words,
        None => words.iter().any(|&word| word != 0),
    }
}

fn settle_value(memory: &mut Memory, spans: &[Span]) {
    if was_set(memory, spans[1]) {
        spread(memory, spans, spans[1]);
    } else if was_set(memory, spans[0]) {
        spread(memory, spans, spans[0]);
    }
}

/// Copies the form at `source` to all of `spans`.
fn spread(memory: &mut Memory, spans: &[Span], source: Span) {
    let words = memory.words(source);
    let (status, float) = (words[0], &words[1..]);
    let value =
        if source == spans[0] { f32::from_words(float).into() } else { f64::from_words(float) };
    let (mut single, mut double) = ([status; 3], [status; 5]);
    (value as f32).put(&mut single[1..]);
    value.put(&mut double[1..]);
    let forms = [&single[..], &double[..], &[status], &single[1..], &double[1..]];
    for (&span, words) in spans.iter().zip(forms) {
        store(memory, span, words);
        memory.state.channels.settled.insert(span, words.to_vec());
    }
}

pub(super) fn read(memory: &mut Memory, span: Span) -> Result<Vec<u16>, Exception> {
    settle(memory);
    // The manual lists the two words of the digital inputs separately.
    if !DIGITAL_WORDS.contains(span) {
        memory.check_read(span)?;
    }
    Ok(memory.words(span))
}

pub(super) fn write(memory: &mut Memory, span: Span, words: &[u16]) -> Result<(), Exception> {
    // What a test has set comes first, so that it cannot undo this write.
    settle(memory);
    if span == RELAY_WORD {
        let [number, state] = words[0].to_be_bytes();
        let relay =
            Relay::new(number).ok().filter(|_| state <= 1).ok_or(Exception::IllegalValue)?;
        let others = memory.words(span)[0] & !(1 << relay.position());
        if !memory.state.relays_are_local {
            store(memory, span, &[others | u16::from(state) << relay.position()]);
        }
    } else if DIGITAL_WORDS.contains(span) {
        store(memory, span, words);
    } else if DigitalState::REGISTER.entries().any(|state| state.span().start() == span.start()) {
        memory.check_write(span, words)?;
        store(memory, span, words);
    } else {
        for entry in memory.check_write_addresses(span)? {
            let offset = usize::from(entry.span().start() - span.start());
            write_input(memory, entry, &words[offset..][..entry.span().count().into()])?;
        }
    }
    settle(memory);
    Ok(())
}

fn write_input(memory: &mut Memory, entry: Entry, words: &[u16]) -> Result<(), Exception> {
    let input = UniversalValue::from_entry(entry).map(|point| point.0);
    let input = input.or(UniversalValue64::from_entry(entry).map(|point| point.0));
    let input = input.ok_or(Exception::IllegalAddress)?;
    // A master's codes are three ranges.
    let quality = match Status(words[0]).code() {
        0x00..=0x3F => Reading::Invalid(Reason::Invalid),
        0x40..=0x7F => Reading::Uncertain(()),
        0x80..=0xFF => Reading::Ok(()),
    };
    store(memory, entry.span(), &[&[Status::of(&quality).0], &words[1..]].concat());
    let now = memory.now();
    memory.state.channels.written_at.insert(input, now);
    Ok(())
}
