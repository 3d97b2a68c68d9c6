//! The twin's settings: their first values, the unlock and the save.

use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::{Coded, Entry, Point, Role, Table};
use keiki_sim::{Memory, Refusal};

use super::control;
use super::state::{Records, Simulated, mode, put};
use crate::change::{SAVE, UNLOCK};
use crate::commission::{misfit, number};
use crate::index::{Channel, Pattern};
use crate::measurement::{Activity, PresentActivity};
use crate::rule::{LastRefusal, Rule};
use crate::setting::{Mode, Places, calc, input, line, screen, wpmz3};

/// The rules whose settings the model has.
fn rules<M: Simulated>() -> impl Iterator<Item = Rule> {
    Rule::each().filter(|rule| {
        let first = rule.settings(Mode::Normal)[0].span();
        M::MAP.entries_at(first.table(), first.start()).next().is_some()
    })
}

pub(super) fn power_on<M: Simulated>(memory: &mut Memory<M>) {
    for pattern in Pattern::ALL {
        for (channel, unit) in
            [(Channel::A, wpmz3::Unit::Kilonewton), (Channel::B, wpmz3::Unit::Millimetre)]
        {
            memory.set(input::Sampling(channel, pattern), input::Rate::Hz100);
            memory.set(input::FullScaleInput(channel, pattern), 50_000);
            memory.set(input::FullScaleDisplay(channel, pattern), 20_000);
            memory.set(input::Decimals(channel, pattern), Places::Two);
            put(memory, wpmz3::InputUnit(channel, pattern).entry(), unit.code().into());
        }
        memory.set(calc::Formula(pattern), calc::Operation::Add);
        memory.set(calc::Decimals(pattern), Places::Two);
    }
    let limits = input::Limit::REGISTER.entries().chain(calc::Limit::REGISTER.entries());
    for (limit, widest) in limits.zip([-99_999, 99_999].into_iter().cycle()) {
        put(memory, limit, widest);
    }
    for rule in rules::<M>() {
        if let [_, upper] = rule.settings(Mode::Normal)[..] {
            put(memory, upper, 10_000);
        }
    }
    memory.set(screen::ShowNumbers(screen::Numbers::A), true);
    memory.set(line::Rs485Address, 1_u16);
    memory.set(line::Rs485Baud, line::Baud::B19200);
    memory.set(line::Rs232Baud, line::Baud::B19200);
    memory.set(line::Rs232DataBits, line::DataBits::Eight);
}

pub(super) fn set_aside<M: Simulated>(
    memory: &mut Memory<M>,
    entries: &[Entry],
    words: &[u16],
) -> Result<(), Exception> {
    let start = entries[0].span().start();
    let misfits = entries.iter().any(|&entry| {
        let own =
            &words[usize::from(entry.span().start() - start)..][..entry.span().count().into()];
        misfit(entry, number(own), mode(memory), memory.options()).is_some()
    });
    let unsaved = memory.state.open_change().ok().filter(|_| !misfits);
    unsaved.ok_or(Exception::IllegalValue)?.extend((start..).zip(words.iter().copied()));
    Ok(())
}

pub(super) fn lock<M: Simulated>(memory: &mut Memory<M>, code: u32) -> Result<(), Refusal> {
    match code {
        UNLOCK => {
            let state = &mut memory.state;
            let kept = state.unsaved.take().filter(|_| state.unlock_keeps_unsaved);
            (state.unsaved, state.wants_new_unlock) = (Some(kept.unwrap_or_default()), false);
            if !state.hides_unlock {
                memory.set(PresentActivity, Activity::Setting);
            }
            Ok(())
        }
        SAVE => save(memory),
        _ => Err(Exception::IllegalValue.into()),
    }
}

fn save<M: Simulated>(memory: &mut Memory<M>) -> Result<(), Refusal> {
    let unsaved = memory.state.open_change()?.clone();
    let saved = |entry: Entry| number(&memory.words(entry.span()));
    let new = |entry: Entry| {
        let words = (entry.span().start()..).zip(memory.words(entry.span()));
        number(&words.map(|(at, old)| *unsaved.get(&at).unwrap_or(&old)).collect::<Vec<_>>())
    };
    let new_mode = Coded::<Mode>::from_code(new(wpmz3::MeasuringMode.entry()) as u16);
    let broken = rules::<M>().find(|rule| {
        rule.is_broken(new_mode.listed().unwrap_or(Mode::Normal), |entry| Some(new(entry)))
    });
    let line = M::MAP.registers().filter(|register| register.role() == Role::Line);
    let changes_line =
        line.flat_map(|register| register.entries()).any(|entry| new(entry) != saved(entry));
    let changes_mode = new_mode != mode(memory);

    put(memory, LastRefusal.entry(), broken.map_or(0, |rule| rule.code().into()));
    if broken.is_some() {
        return Err(Exception::IllegalValue.into());
    }
    for (address, word) in unsaved {
        memory.set_words(Table::Holding, address, &[word]);
    }
    memory.state.unsaved = None;
    memory.set(PresentActivity, Activity::Running);
    if changes_mode {
        for register in [wpmz3::FunctionOfTerminal::REGISTER, wpmz3::FunctionOfKey::REGISTER] {
            register.entries().for_each(|entry| put(memory, entry, 0));
        }
        memory.state.records = Records::default();
        memory.restart();
    }
    control::refresh(memory);
    memory.state.is_cut_off = changes_line && memory.state.new_line_cuts_link;
    if memory.state.is_cut_off { Err(Refusal::Silence) } else { Ok(()) }
}

pub(super) fn scramble<M: Simulated>(memory: &mut Memory<M>, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut settings: Vec<_> =
        M::MAP.entries().filter(|entry| entry.register().role() == Role::Setting).collect();
    // The mode decides what terminals and keys can do.
    settings.sort_by_key(|&entry| entry != wpmz3::MeasuringMode.entry());
    for entry in settings {
        let format = entry.register().format();
        let number = match format.range {
            Some([min, max, step]) => {
                let [min, max] = [min, max].map(|end| end.steps_of(step).unwrap_or(0));
                random.i64(min..=max) as i32
            }
            None => random.choice(format.choices).map_or(0, |choice| choice.code().into()),
        };
        // Code 0 suits every meter, except as a sampling rate.
        let fits = |&number: &i32| misfit(entry, number, mode(memory), memory.options()).is_none();
        let number = [number, 0].into_iter().find(fits).unwrap_or(1);
        put(memory, entry, number);
    }

    let mode = mode(memory).listed().unwrap_or(Mode::Normal);
    for rule in rules::<M>() {
        if rule.is_broken(mode, |entry| Some(number(&memory.words(entry.span())))) {
            // Scales and tables must rise. Functions 17H, 1AH and 1DH exist in every mode.
            let mut next = random.i32(-99_999..0);
            for (place, entry) in rule.settings(mode).into_iter().enumerate() {
                next += random.i32(1..3000);
                let number = match rule {
                    Rule::DistinctTerminals => [0x17, 0x1A, 0x1D, 0, 0][place],
                    Rule::SomeScreen => (place == 0).into(),
                    _ => next,
                };
                put(memory, entry, number);
            }
        }
    }
    control::refresh(memory);
}
