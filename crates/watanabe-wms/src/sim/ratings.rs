//! How a simulated WMS takes its ratings.

use std::time::Duration;

use keiki_registers::bus::Exception;
use keiki_registers::{Entry, Point, Table};
use keiki_sim::Memory;

use super::Simulated;
use super::load::{self, Supply};
use crate::branch::has_circuit_b;
use crate::rating::{
    BLOCK, ChannelsOnSystem2, CircuitsInUse, InputCurrentOf, InputVoltageOf, PrimaryCurrentOf,
    PrimaryVoltageOf, Step, WiringOf, in_order,
};
use crate::{
    Channel, Channels, Circuit, Circuits, InputCurrent, InputVoltage, Miswiring, MiswiringOf,
    PrimaryCurrent, PrimaryVoltage, Rated, Ratings, System, Wiring,
};

/// A rating written this long after the last one begins a new change.
const CHANGE_ENDS: Duration = Duration::from_secs(10);

pub(super) fn power_on<M: Rated + Simulated>(memory: &mut Memory<M>) {
    for channel in Channel::all() {
        let (wiring, input, primary) = match channel.number() {
            1..=3 => (Wiring::ThreePhase3Wire, InputCurrent::A200, PrimaryCurrent::A200),
            4 => (Wiring::SinglePhase2Wire, InputCurrent::A50, PrimaryCurrent::A50),
            _ => (Wiring::SinglePhase2Wire, InputCurrent::A5, PrimaryCurrent::A5),
        };
        memory.set(WiringOf(channel), wiring);
        memory.set(InputCurrentOf(channel), input);
        memory.set(PrimaryCurrentOf(channel), primary);
    }
    let voltages =
        [(InputVoltage::V220, PrimaryVoltage::V220), (InputVoltage::V110, PrimaryVoltage::V110)];
    for (system, (input, primary)) in System::all().zip(voltages) {
        memory.set(InputVoltageOf(system), input);
        memory.set(PrimaryVoltageOf(system), primary);
    }
    if M::CHANNELS > 1 {
        store(memory, ChannelsOnSystem2.entry(), Channels::CH4.bits());
        store(memory, CircuitsInUse.entry(), 0x00FF);
    }
    restart(memory, Channels::all());
    for circuit in Circuit::all() {
        load::count_some_energy(memory, circuit);
    }
}

pub(super) fn write<M: Rated + Simulated>(
    memory: &mut Memory<M>,
    entry: Entry,
    word: u16,
) -> Result<(), Exception> {
    let (before, old) = (ratings(memory), memory.words(entry.span())[0]);
    store(memory, entry, word);
    let Some((step, _)) = in_order::<M>().find(|(_, rating)| *rating == entry) else {
        // The low cut, which has no place in the order.
        restart(memory, if old == word { Channels::empty() } else { Channels::CH1 });
        return Ok(());
    };

    let now = memory.now();
    let is_late =
        memory.state.last_step.is_some_and(|(last, at)| step < last && now - at < CHANGE_ENDS);
    if is_late || !keeps_rules(&ratings(memory), step, entry) {
        store(memory, entry, old);
        return Err(Exception::IllegalValue);
    }
    memory.state.last_step = Some((step, now));

    if let Some(WiringOf(channel)) =
        WiringOf::<M>::from_entry(entry).filter(|_| memory.state.wiring_resets_currents)
    {
        memory.set(InputCurrentOf(channel), InputCurrent::A5);
        memory.set(PrimaryCurrentOf(channel), PrimaryCurrent::A5);
    }
    restart(memory, before.channels_changed_by(&ratings(memory)));
    Ok(())
}

/// Whether the rating just written agrees with the steps before it. Its own step may be unfinished.
fn keeps_rules<M: Rated>(ratings: &Ratings<M>, step: Step, entry: Entry) -> bool {
    if let Some(PrimaryCurrentOf(channel)) = PrimaryCurrentOf::from_entry(entry) {
        return ratings.check_currents(channel).is_ok();
    }
    match (ratings.check_step(step), InputVoltageOf::<M>::from_entry(entry)) {
        (Err(crate::rating::RuleError::Needs110V { system, .. }), Some(written)) => {
            written.0.number() != system
        }
        (result, _) => result.is_ok(),
    }
}

/// Erases `channels` and loads them as their ratings say.
fn restart<M: Rated + Simulated>(memory: &mut Memory<M>, channels: Channels) {
    let ratings = ratings(memory);
    for circuit in Circuit::<M>::all().filter(|circuit| channels.contains(circuit.channel().into()))
    {
        let supply = supply(&ratings, circuit);
        load::connect(memory, circuit, supply);
        memory
            .set(MiswiringOf(circuit), supply.map_or(Miswiring::empty(), |_| Miswiring::IMPORTING));
    }
}

fn supply<M: Rated>(ratings: &Ratings<M>, circuit: Circuit<M>) -> Option<Supply> {
    let channel = circuit.channel();
    let wiring = ratings.wiring(channel).listed()?;
    let is_branch_a = circuit.number() % 2 == 1;
    let exists = is_branch_a || has_circuit_b(wiring.into());
    (exists && ratings.circuits_in_use().contains(Circuits::from(circuit))).then_some(Supply {
        wiring,
        volts: ratings.primary_voltage(ratings.system(channel)).listed()?.volts().to_f64(),
        amperes: ratings.primary_current(channel).listed()?.amperes().to_f64(),
    })
}

fn ratings<M: Rated + Simulated>(memory: &Memory<M>) -> Ratings<M> {
    Ratings::from_words(memory.words(BLOCK).try_into().unwrap_or_default())
}

fn store<M: Simulated>(memory: &mut Memory<M>, rating: Entry, word: u16) {
    memory.set_words(Table::Holding, rating.span().start(), &[word]);
}
