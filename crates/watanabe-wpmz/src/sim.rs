//! Simulated meters: `Twin::<Wpmz1>::new()` and `Twin::<Wpmz3>::new()`.
//!
//! Each has two inputs and starts in normal mode, with 123.45 kN on A, 50.00 mm on B, and the first
//! alarm log filled. Values stand still until a test or a control changes them. [`in_waveform_mode`]
//! gives a WPMZ-3 that has compared some waveforms.
//!
//! A twin refuses a setting without the unlock (exception 03H), keeps it aside until the save, and
//! then runs the checks of table 5.4. After any exception, "busy" included, it wants a new unlock. A
//! new mode erases the logs, resets the terminals and keys, and restarts it. [`State`] chooses among the
//! behaviours that the manual leaves open, and so does [`Twin::set_quirk`], by name.

mod control;
mod records;
mod settings;
mod state;

use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::bus::wire::{Function, Request};
use keiki_registers::codec::Integer;
use keiki_registers::{Entry, Options, Point, Role, Span, Table, Text};
pub use keiki_sim::{Bus, Twin};
use keiki_sim::{Memory, Refusal, Simulate};

pub use self::state::State;
use self::state::{Records, Simulated};
use crate::change::SettingLock;
use crate::identity::*;
use crate::index::Channel;
use crate::measurement::{Activity, PresentActivity};
use crate::model::{Meter, Wpmz1, Wpmz3};
use crate::setting::system::MenuLanguage;
use crate::setting::{Mode, wpmz3};
use crate::variant::is_of_input_b;

macro_rules! twins {
    ($($model:ty: $name:literal),*) => {$(
        impl Simulate for $model {
            type State = State;

            const QUIRKS: &[(&str, &str, fn(&mut Memory<Self>))] = &[
                ("refuses-input-b", "Refuses the holding registers of input B", |it| it.state.refuses_input_b = true),
                ("locked-logs", "Selects a log only while it is unlocked", |it| it.state.locks_log_selectors = true),
                ("refuses-language", "Refuses any write to system.language", |it| {
                    it.state.refused_addresses.push(MenuLanguage.entry().span().start());
                }),
                ("shows-unsaved", "Shows values that wait for the save", |it| it.state.reads_show_unsaved = true),
                ("keeps-unsaved", "Keeps unsaved values across an unlock", |it| it.state.unlock_keeps_unsaved = true),
                ("hides-unlock", "Shows no unlock in `activity`", |it| it.state.hides_unlock = true),
                ("new-line-cuts-link", "Falls silent as it saves a new line setting", |it| it.state.new_line_cuts_link = true),
            ];

            fn power_on(memory: &mut Memory<Self>) {
                power_on(memory, $name);
            }

            fn admit(memory: &mut Memory<Self>, _: &Request<'_>) -> Result<(), Refusal> {
                let admitted = admit(&mut memory.state);
                memory.state.note(admitted)
            }

            fn read(memory: &mut Memory<Self>, span: Span) -> Result<Vec<u16>, Refusal> {
                let words = read(memory, span);
                memory.state.note(words)
            }

            fn write(memory: &mut Memory<Self>, _: Function, span: Span, words: &[u16]) -> Result<(), Refusal> {
                let written = write(memory, span, words);
                memory.state.note(written)
            }
        }
    )*};
}

twins!(Wpmz1: "WPMZ-1", Wpmz3: "WPMZ-3");

/// A WPMZ-3 in waveform mode. Each input has a present waveform, one log that passed and one that failed.
pub fn in_waveform_mode(options: Options) -> Twin<Wpmz3> {
    let twin = Twin::<Wpmz3>::with_options(options);
    twin.edit(|memory| {
        memory.set(wpmz3::MeasuringMode, Mode::Waveform);
        memory.state.records = Records::default();
        for channel in [Channel::A, Channel::A, Channel::B, Channel::B] {
            records::compare_waveform(memory, channel);
        }
    });
    twin
}

/// Gives every setting but those of the line a random value, such that the meter would save them.
pub fn scramble<M: Meter + Simulate<State = State>>(twin: &Twin<M>, seed: u64) {
    twin.edit(|memory| settings::scramble(memory, seed));
}

fn power_on<M: Simulated>(memory: &mut Memory<M>, name: &str) {
    let text = |text: &str| text.parse::<Text>().unwrap_or_default();
    memory.set(Vendor, text("Watanabe Electric Industry"));
    memory.set(ModelName, text(name));
    memory.set(FirmwareVersion, text("1.00"));
    memory.set(HardwareVersion, text("1.00"));
    memory.set(MapVersion, text("1.00"));
    memory.set(SerialNumber, text("SIM00001"));
    memory.set(PresentActivity, Activity::Running);
    settings::power_on(memory);
    control::power_on(memory);
    records::record_trend(memory, 42);
}

fn admit(state: &mut State) -> Result<(), Refusal> {
    if state.menu_open || state.is_cut_off {
        return Err(Refusal::Silence);
    }
    if state.busy_for > 0 {
        state.busy_for -= 1;
        return Err(Exception::Busy.into());
    }
    Ok(())
}

fn check_input_b(state: &State, entries: &[Entry]) -> Result<(), Exception> {
    let is_refused = state.refuses_input_b && entries.iter().copied().any(is_of_input_b);
    if is_refused { Err(Exception::IllegalAddress) } else { Ok(()) }
}

fn read<M: Simulated>(memory: &mut Memory<M>, span: Span) -> Result<Vec<u16>, Refusal> {
    if span.table() == Table::Input {
        // The driver's readings join registers that the manual lists, and reads, one by one.
        let is_listed = |address| M::MAP.entries_at(Table::Input, address).next().is_some();
        if !(span.start()..=u16::MAX).take(span.count().into()).all(is_listed) {
            return Err(Exception::IllegalAddress.into());
        }
        return Ok(memory.words(span));
    }
    check_input_b(&memory.state, &memory.check_read(span)?)?;
    let mut words = memory.words(span);
    if let Some(unsaved) = memory.state.unsaved.as_ref().filter(|_| memory.state.reads_show_unsaved)
    {
        for (address, word) in unsaved.range(span.start()..span.start() + span.count()) {
            words[usize::from(address - span.start())] = *word;
        }
    }
    Ok(words)
}

fn write<M: Simulated>(memory: &mut Memory<M>, span: Span, words: &[u16]) -> Result<(), Refusal> {
    let entries = memory.check_write(span, words)?;
    let Some(&first) = entries.first() else { return Ok(()) };
    check_input_b(&memory.state, &entries)?;
    let is_refused = |&address: &u16| span.contains(Span::new(Table::Holding, address, 1));
    if memory.state.refused_addresses.iter().any(is_refused) {
        return Err(Exception::IllegalValue.into());
    }
    match (first.register().role(), words) {
        (_, &[high, low]) if first == SettingLock.entry() => {
            settings::lock(memory, u32::from_words([high, low]))
        }
        (Role::Setting | Role::Line, _) => Ok(settings::set_aside(memory, &entries, words)?),
        (Role::Step, _) => Ok(records::select(memory, &entries, words)?),
        _ => {
            for (&entry, &word) in entries.iter().zip(words) {
                control::write(memory, entry, word);
            }
            Ok(())
        }
    }
}
