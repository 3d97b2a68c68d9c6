//! Measurements that agree with each other, for a steady load.

use keiki_registers::bus::Exception;
use keiki_registers::codec::Integer;
use keiki_registers::units::{Quantity, VarHours, WattHours};
use keiki_registers::{Decimal, Entry, Index, Point, Reading, Reason, Span, Table};
use keiki_sim::Memory;

use super::Simulated;
use crate::{
    ActivePower, BlockActivePower, BlockEnergy, Circuit, Current, Direction, Energy, Frequency,
    Pe6n07, Phase, PhasePair, PowerFactor, Quadrant, RatedPower, ReactiveEnergy, ReactivePower,
    ShortActivePower, ShortEnergy, ShortReactiveEnergy, ShortReactivePower, Stat, Voltage, Wiring,
};

const POWER_FACTOR: f64 = 0.95;

/// What a circuit is rated for.
#[derive(Clone, Copy)]
pub(super) struct Supply {
    pub(super) wiring: Wiring,
    pub(super) volts: f64,
    pub(super) amperes: f64,
}

impl Supply {
    pub(super) const THREE_PHASE: Self =
        Self { wiring: Wiring::ThreePhase3Wire, volts: 220.0, amperes: 200.0 };
}

/// Gives a circuit a balanced load and no energy, or with `None` takes it out of use.
pub(super) fn connect<M: Simulated>(
    memory: &mut Memory<M>,
    circuit: Circuit<M>,
    supply: Option<Supply>,
) {
    // What each conductor carries, and each pair has, as multiples of the line current and voltage.
    let (currents, voltages, phases) = match supply.map(|supply| supply.wiring.system_wiring()) {
        None => ([None; 3], [None; 3], 0.0),
        _ if supply.is_some_and(|supply| supply.wiring == Wiring::SinglePhase2Branch) => ONE_LINE,
        Some(Wiring::ThreePhase3Wire) => ([Some(1.0); 3], [Some(1.0); 3], 3_f64.sqrt()),
        Some(Wiring::SinglePhase3Wire) => {
            ([Some(1.0), Some(0.0), Some(1.0)], [Some(1.0), Some(1.0), Some(2.0)], 2.0)
        }
        Some(_) => ONE_LINE,
    };
    for (stat, swing) in Stat::ALL.into_iter().zip([0.0, -1.0, 1.0]) {
        let share = 0.36 - 0.01 * f64::from(circuit.number());
        let volts = supply.map(|supply| supply.volts * (219.81 / 220.0) * (1.0 + 0.01 * swing));
        let amperes = supply.map(|supply| supply.amperes * share * (1.0 + 0.2 * swing));
        let apparent = volts.zip(amperes).map(|(volts, amperes)| volts * amperes * phases);
        let factor = POWER_FACTOR + 0.02 * swing;
        for (phase, part) in Phase::ALL.into_iter().zip(currents) {
            memory.set(
                Current(circuit, phase, stat),
                reading(amperes.zip(part).map(|(a, b)| a * b), 2),
            );
        }
        for (pair, part) in PhasePair::ALL.into_iter().zip(voltages) {
            memory
                .set(Voltage(circuit, pair, stat), reading(volts.zip(part).map(|(a, b)| a * b), 2));
        }
        memory.set(ActivePower(circuit, stat), reading(apparent.map(|va| va * factor), 2));
        let reactive = apparent.map(|va| va * (1.0 - POWER_FACTOR * POWER_FACTOR).sqrt());
        memory.set(ReactivePower(circuit, stat), reading(reactive, 2));
        memory.set(PowerFactor(circuit, stat), reading(supply.map(|_| factor), 3));
        memory.set(Frequency(circuit, stat), reading(supply.map(|_| 50.0 + 0.05 * swing), 2));
    }
    for energy in energies(circuit) {
        put(memory, energy.span(), if supply.is_some() { 0 } else { i64::MIN });
    }
}

type Shape = ([Option<f64>; 3], [Option<f64>; 3], f64);

const ONE_LINE: Shape = ([Some(1.0), None, None], [Some(1.0), None, None], 1.0);

fn reading<Q: Quantity>(number: Option<f64>, places: i8) -> Reading<Q> {
    let exact = number.and_then(|number| {
        Decimal::scaled((number * 10_f64.powi(places.into())).round() as i64, -places)
    });
    exact.map_or(Reading::Invalid(Reason::NotMeasured), |exact| Reading::Ok(Q::from_decimal(exact)))
}

/// Gives a circuit in use some history. The first three channels have the manual's examples.
pub(super) fn count_some_energy<M: Simulated>(memory: &mut Memory<M>, circuit: Circuit<M>) {
    if memory.get(Energy(circuit, Direction::Imported)).is_ok() {
        let imported =
            [8870, 3860, 4640].get(usize::from(circuit.number() / 2)).copied().unwrap_or(1200);
        memory.set(Energy(circuit, Direction::Imported), WattHours::new(imported));
        memory
            .set(ReactiveEnergy(circuit, Quadrant::ImportedLag), VarHours::new(imported / 30 * 10));
    }
}

pub(super) fn erase_energy<M: Simulated>(memory: &mut Memory<M>, circuit: Circuit<M>) {
    for energy in energies(circuit) {
        set_energy(memory, energy, 0);
    }
}

/// Sets an energy, counted through all six of each circuit, from 8 bytes or from 4.
pub(super) fn preset<M: Simulated>(
    memory: &mut Memory<M>,
    counter: u16,
    words: &[u16],
) -> Result<(), Exception> {
    let counts = words.iter().fold(0, |counts, &word| counts << 16 | i64::from(word));
    let watt_hours = match words.len() {
        2 if counts > 999_999_999 => return Err(Exception::IllegalValue),
        2 => counts * short_steps(memory, (counter / 6) as u8).1,
        _ => counts,
    };
    let energy = Circuit::<M>::all()
        .flat_map(energies)
        .nth(counter.into())
        .ok_or(Exception::IllegalAddress)?;
    set_energy(memory, energy, watt_hours);
    Ok(())
}

pub(super) fn reset_min_max<M: Simulated>(memory: &mut Memory<M>, circuit: Circuit<M>) {
    let measurements = |stat| {
        let currents = Phase::ALL.map(|phase| Current(circuit, phase, stat).entry());
        let voltages = PhasePair::ALL.map(|pair| Voltage(circuit, pair, stat).entry());
        let powers = [ActivePower(circuit, stat).entry(), ReactivePower(circuit, stat).entry()];
        let rest = [PowerFactor(circuit, stat).entry(), Frequency(circuit, stat).entry()];
        currents.into_iter().chain(voltages).chain(powers).chain(rest)
    };
    for stat in [Stat::Min, Stat::Max] {
        for (present, extreme) in measurements(Stat::Present).zip(measurements(stat)) {
            memory.set_words(Table::Input, extreme.span().start(), &memory.words(present.span()));
        }
    }
}

/// Brings the WLD's block and the 4-byte forms in line with the 8-byte values. Only the addresses
/// that a model's map lists can be read, so every model can keep both.
pub(super) fn copy_to_other_forms<M: Simulated>(memory: &mut Memory<M>) {
    let first = Circuit::<M>::CH1A;
    let powers =
        Stat::ALL.map(|stat| (ActivePower(first, stat).entry(), BlockActivePower(stat).entry()));
    let totals = Direction::ALL
        .map(|direction| (Energy(first, direction).entry(), BlockEnergy(direction).entry()));
    for (from, to) in powers.into_iter().chain(totals) {
        put(memory, to.span(), take(memory, from));
    }
    for circuit in Circuit::<Pe6n07>::all().take(Circuit::<M>::COUNT.into()) {
        let (power_step, energy_step) = short_steps(memory, circuit.position());
        let mut copy = |from: Entry, to: Entry, step: i64| {
            let short = match take(memory, from) {
                i64::MIN => i32::MIN.into(),
                long => long / step % 1_000_000_000,
            };
            put(memory, to.span(), short);
        };
        for stat in Stat::ALL {
            copy(
                ActivePower(circuit, stat).entry(),
                ShortActivePower(circuit, stat).entry(),
                power_step,
            );
            copy(
                ReactivePower(circuit, stat).entry(),
                ShortReactivePower(circuit, stat).entry(),
                power_step,
            );
        }
        let active = Direction::ALL.map(|direction| ShortEnergy(circuit, direction).entry());
        let reactive = Quadrant::ALL.map(|quadrant| ShortReactiveEnergy(circuit, quadrant).entry());
        for (from, to) in energies(circuit).zip(active.into_iter().chain(reactive)) {
            copy(from, to, energy_step);
        }
    }
}

/// How many counts of an 8-byte power, and energy, make one count of its 4-byte form, for the circuit
/// at `position`.
fn short_steps<M: Simulated>(memory: &Memory<M>, position: u8) -> (i64, i64) {
    match RatedPower::of(position, memory.options()) {
        Some(RatedPower::High) => (1000, 1000),
        _ => (1, 10),
    }
}

fn energies<M: crate::Meter>(circuit: Circuit<M>) -> impl Iterator<Item = Entry> {
    let active = Direction::ALL.map(|direction| Energy(circuit, direction).entry());
    active
        .into_iter()
        .chain(Quadrant::ALL.map(|quadrant| ReactiveEnergy(circuit, quadrant).entry()))
}

/// A circuit that is not in use goes on saying so.
fn set_energy<M: Simulated>(memory: &mut Memory<M>, energy: Entry, counts: i64) {
    if take(memory, energy) != i64::MIN {
        put(memory, energy.span(), counts);
    }
}

fn take<M: Simulated>(memory: &Memory<M>, from: Entry) -> i64 {
    i64::from_words(memory.words(from.span()).try_into().unwrap_or_default())
}

fn put<M: Simulated>(memory: &mut Memory<M>, to: Span, counts: i64) {
    memory.set_words(to.table(), to.start(), &counts.to_words()[4 - usize::from(to.count())..]);
}
