//! Simulated meters: `Twin::<Pe6n07>::new()` and likewise for each model.
//!
//! | Model | Starts as |
//! | --- | --- |
//! | WLD, PE1N | Three-phase 3-wire, 220 V, 200 A |
//! | PE6N | CH1 to CH3 the same; CH4 two 110 V, 50 A circuits on voltage system 2; CH5 and CH6 unused |
//!
//! Values stand still until a test or a write changes them. A changed rating erases the channel's
//! energy and gives it a load that suits the new ratings.
//!
//! The manual does not say how a meter reacts to ratings in the wrong order. The twin refuses, with
//! exception 03H, a rating that breaks a rule with those before it, or that comes after a later one of
//! the same change. A change ends with any read of an input register, or after 10 s without a write.
//! It also refuses, with exception 02H, a preset to a circuit B that the channel's wiring does not have.

mod load;
mod ratings;

use std::time::Duration;
use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::bus::wire::Function;
use keiki_registers::{Entry, Point, Role, Span, Table};
pub use keiki_sim::{Bus, Twin};
use keiki_sim::{Memory, Refusal, Simulate};

use crate::rating::Step;
use crate::units::Count;
use crate::{
    Circuit, DisplayedOnTime, DisplayedPulseCount, EnergyPreset, Meter, ModelName, NeutralCurrent,
    OnTime, Pe1n, Pe6n00, Pe6n07, PulseCount, Reading, Reason, ResetAllEnergy, ResetAllMinMax,
    ResetMinMax, ShortEnergyPreset, Stat, Wld, branch, dec,
};

/// What a simulated meter has besides its registers. Reach it with [`Twin::edit`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// The meter stays silent when asked for a measurement, as one with a hardware fault does.
    pub hardware_fault: bool,
    /// Changing a channel's wiring also resets its currents to 5 A, as a real meter might.
    pub wiring_resets_currents: bool,
    /// What a PE6N does with a circuit B that the channel's wiring does not have.
    pub absent_circuit: AbsentCircuit,
    /// The last step written of the present change, and when.
    last_step: Option<(Step, Duration)>,
}

/// What a real PE6N might do when circuit B of a 3-wire channel is addressed, which its manual forbids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AbsentCircuit {
    /// It reads as not measured.
    #[default]
    NotMeasured,
    /// It reads as circuit A does, so that a sum of all circuits doubles.
    CopiesA,
    /// Reads and resets get exception 02H too.
    Refused,
}

trait Simulated: Meter + Simulate<State = State> {}

impl<M: Meter + Simulate<State = State>> Simulated for M {}

macro_rules! twins {
    ($($model:ty: $name:literal, $power_on:path, $write_setting:expr;)*) => {$(
        impl Simulate for $model {
            type State = State;

            fn power_on(memory: &mut Memory<Self>) {
                memory.set(ModelName, $name.parse::<crate::Text>().unwrap_or_default());
                $power_on(memory);
                load::copy_to_other_forms(memory);
            }

            fn read(memory: &mut Memory<Self>, span: Span) -> Result<Vec<u16>, Refusal> {
                read(memory, span)
            }

            fn write(memory: &mut Memory<Self>, function: Function, span: Span, words: &[u16]) -> Result<(), Refusal> {
                write(memory, function, span, words, $write_setting)
            }
        }
    )*};
}

twins! {
    Wld: "WLD-PA33R-222M-4A000", power_on_wld, |_, _, _| Err(Exception::IllegalAddress);
    Pe1n: "WMS-PE1N-00A000", ratings::power_on, ratings::write;
    Pe6n00: "WMS-PE6N-00A000", ratings::power_on, ratings::write;
    Pe6n07: "WMS-PE6N-00A007", ratings::power_on, ratings::write;
}

fn power_on_wld(memory: &mut Memory<Wld>) {
    load::connect(memory, Circuit::CH1A, Some(load::Supply::THREE_PHASE));
    load::count_some_energy(memory, Circuit::CH1A);
    for stat in Stat::ALL {
        memory.set(NeutralCurrent(stat), Reading::Invalid(Reason::NotMeasured));
    }
    memory.set(DisplayedPulseCount, Count::new(dec!(1250.000)));
    memory.set(PulseCount, Count::new(1250));
    memory.set(DisplayedOnTime, Count::new(42));
    memory.set(OnTime, Count::new(42));
}

fn read<M: Simulated>(memory: &mut Memory<M>, span: Span) -> Result<Vec<u16>, Refusal> {
    let entries = memory.check_read(span)?;
    if span.table() == Table::Input {
        memory.state.last_step = None;
        if memory.state.hardware_fault && entries.iter().any(|&entry| entry != ModelName.entry()) {
            return Err(Refusal::Silence);
        }
    }
    let mut words = memory.words(span);
    for entry in entries.into_iter().filter(|&entry| is_absent(memory, entry)) {
        match memory.state.absent_circuit {
            AbsentCircuit::NotMeasured => {}
            AbsentCircuit::CopiesA => {
                let (own, stride) = (entry.span(), entry.register().axes()[0].offset(1));
                let of_a = memory.words(Span::new(own.table(), own.start() - stride, own.count()));
                words[usize::from(own.start() - span.start())..][..of_a.len()]
                    .copy_from_slice(&of_a);
            }
            AbsentCircuit::Refused => return Err(Exception::IllegalAddress.into()),
        }
    }
    Ok(words)
}

fn is_absent<M: Simulated>(memory: &Memory<M>, entry: Entry) -> bool {
    branch::condition(entry)
        .is_some_and(|(wiring, codes)| !codes.contains(&memory.words(wiring.span())[0]))
}

type WriteSetting<M> = fn(&mut Memory<M>, Entry, u16) -> Result<(), Exception>;

fn write<M: Simulated>(
    memory: &mut Memory<M>,
    function: Function,
    span: Span,
    words: &[u16],
    write_setting: WriteSetting<M>,
) -> Result<(), Refusal> {
    // A 4-byte preset cannot be decoded without a stated scale, so its range is checked here.
    let short_presets =
        Span::new(Table::Holding, ShortEnergyPreset::<Pe1n>::REGISTER.first().start(), 0x90);
    let is_short = short_presets.contains(span);
    let entries = if is_short {
        memory.check_write_addresses(span)?
    } else {
        memory.check_write(span, words)?
    };
    let is_strict = memory.state.absent_circuit == AbsentCircuit::Refused;
    if entries.iter().any(|&it| is_absent(memory, it) && (is_strict || it.span().count() > 1)) {
        return Err(Exception::IllegalAddress.into());
    }
    for entry in entries {
        let words = &words[usize::from(entry.span().start() - span.start())..]
            [..entry.span().count().into()];
        match (entry.register().role(), words) {
            (Role::Setting, &[word]) => write_setting(memory, entry, word)?,
            (_, [_]) if function != Function::WriteRegister => {
                return Err(Exception::IllegalFunction.into());
            }
            (_, [_]) => command(memory, entry),
            _ => {
                let first =
                    if is_short { short_presets } else { EnergyPreset::<Pe1n>::REGISTER.first() };
                let counter = (entry.span().start() - first.start()) / entry.span().count();
                load::preset(memory, counter, words)?;
            }
        }
    }
    load::copy_to_other_forms(memory);
    Ok(())
}

fn command<M: Simulated>(memory: &mut Memory<M>, entry: Entry) {
    for circuit in Circuit::all() {
        if entry == ResetMinMax(circuit).entry() || entry == ResetAllMinMax.entry() {
            load::reset_min_max(memory, circuit);
        } else if entry == ResetAllEnergy.entry() {
            load::erase_energy(memory, circuit);
        }
    }
}
