//! A simulated meter, of any variant.
//!
//! It is on a three-phase 4-wire supply of 415 V and 50 Hz, with a load of about 120 A. Values stand
//! still until a test changes them. Set a scale before the values that it explains.
//!
//! ```
//! use takemoto_xm110::*;
//!
//! let twin = sim::Twin::<Xm110>::with_options(Options::NONE.with(WordOrder::LowFirst));
//! twin.set(EnergyScale, 0);
//! twin.set(Energy(Direction::Imported), units::WattHours::new(70_000_000));
//! assert_eq!(twin.words(bus::Table::Input, 4024, 2), [0x1170, 0x0001]);
//! ```
//!
//! The manual does not say how the meter turns a request away. The twin answers with the usual
//! exceptions, unless its [`State`] says otherwise.

use std::vec::Vec;

use keiki_registers::{Index, Span};
pub use keiki_sim::{Bus, Twin};
use keiki_sim::{Memory, Refusal, Simulate};

use crate::units::{Amperes, Hertz, Percent, Ratio, VarHours, Vars, Volts, WattHours, Watts};
use crate::*;

/// What a simulated meter has besides its registers. Reach it with [`Twin::edit`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// What it does with a read that its map does not allow.
    pub stray_reads: StrayReads,
}

/// What a real meter might do with a read that its map does not allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StrayReads {
    /// It answers with exception 02H.
    #[default]
    Refused,
    /// It does not answer.
    Ignored,
    /// It answers, with 0 for an unlisted address.
    Answered,
}

/// Switches a contact input.
pub fn set_contact(twin: &Twin<Xm110>, contact: Contact, on: bool) {
    twin.set(ContactState(contact), on);
}

impl Simulate for Xm110 {
    type State = State;

    fn power_on(memory: &mut Memory<Self>) {
        memory.set(CurrentScale, -1);
        memory.set(VoltageScale, -1);
        memory.set(PowerScale, -2);
        memory.set(EnergyScale, -1);
        connect_load(memory);
        count_energy(memory);
        analyse_harmonics(memory);
        memory.set(ContactState(Contact::Di1), true);
    }

    fn read(memory: &mut Memory<Self>, span: Span) -> Result<Vec<u16>, Refusal> {
        match (memory.check_read(span), memory.state.stray_reads) {
            (Ok(_), _) | (_, StrayReads::Answered) => Ok(memory.words(span)),
            (Err(exception), StrayReads::Refused) => Err(exception.into()),
            (Err(_), StrayReads::Ignored) => Err(Refusal::Silence),
        }
    }
}

/// In tenths of an ampere, for R, S, T and N.
const CURRENTS: [i64; 4] = [1204, 1187, 1219, 31];

/// In tenths of a volt, between the lines and then to the neutral.
const VOLTAGES: [i64; 6] = [4152, 4147, 4161, 2399, 2394, 2402];

fn tenths(count: i64) -> Decimal {
    Decimal::scaled(count, -1).unwrap_or_default()
}

fn connect_load(memory: &mut Memory<Xm110>) {
    for (conductor, current) in Conductor::ALL.into_iter().zip(CURRENTS) {
        memory.set(Current(conductor), Amperes::new(tenths(current)));
        memory.set(DemandCurrent(conductor), Amperes::new(tenths(current * 95 / 100)));
    }
    for (pair, voltage) in PhasePair::ALL.into_iter().zip(VOLTAGES) {
        memory.set(Voltage(pair), Volts::new(tenths(voltage)));
    }
    memory.set(ExtendedCurrent, Amperes::new(tenths(CURRENTS[0])));
    memory.set(ActivePower, Watts::new(82_250));
    memory.set(ReactivePower, Vars::new(27_030));
    memory.set(PowerFactor, Ratio::new(dec!(0.950)));
    memory.set(Frequency, Hertz::new(50));
    memory.set(DemandPower, Watts::new(78_140));
}

fn count_energy(memory: &mut Memory<Xm110>) {
    for (direction, energy) in Direction::ALL.into_iter().zip([12_345_600, 48_200]) {
        memory.set(Energy(direction), WattHours::new(energy));
    }
    for (quadrant, energy) in Quadrant::ALL.into_iter().zip([4_057_800, 91_500, 15_800, 2_300]) {
        memory.set(ReactiveEnergy(quadrant), VarHours::new(energy));
    }
}

/// A spectrum in tenths of a per cent of the fundamental, from the 3rd harmonic to the 15th.
struct Spectrum([i64; 7]);

impl Spectrum {
    const CURRENT: Self = Self([8, 62, 35, 4, 18, 11, 2]);
    const VOLTAGE: Self = Self([3, 21, 12, 1, 6, 4, 1]);

    fn distortion(&self) -> i64 {
        self.0.iter().map(|ratio| ratio * ratio).sum::<i64>().isqrt()
    }

    fn fundamental(&self, total: i64) -> i64 {
        (total * total * 1_000_000 / (1_000_000 + self.distortion().pow(2))).isqrt()
    }

    fn ratio(&self, order: Order) -> i64 {
        self.0[usize::from(order.position())]
    }

    fn harmonic(&self, total: i64, order: Order) -> i64 {
        (self.fundamental(total) * self.ratio(order) + 500) / 1000
    }
}

fn analyse_harmonics(memory: &mut Memory<Xm110>) {
    let (of_current, of_voltage) = (Spectrum::CURRENT, Spectrum::VOLTAGE);
    let amperes = |count| Amperes::new(tenths(count));
    let volts = |count| Volts::new(tenths(count));
    let percent = |count| Percent::new(tenths(count));
    for (index, phase) in Phase::ALL.into_iter().enumerate() {
        let (current, voltage) = (CURRENTS[index], VOLTAGES[3 + index]);
        memory.set(TotalCurrent(phase), amperes(current));
        memory.set(TotalVoltage(phase), volts(voltage));
        memory.set(FundamentalCurrent(phase), amperes(of_current.fundamental(current)));
        memory.set(FundamentalVoltage(phase), volts(of_voltage.fundamental(voltage)));
        memory.set(CurrentDistortion(phase), percent(of_current.distortion()));
        memory.set(VoltageDistortion(phase), percent(of_voltage.distortion()));
        for order in Order::ALL {
            memory.set(HarmonicCurrent(phase, order), amperes(of_current.harmonic(current, order)));
            memory.set(HarmonicVoltage(phase, order), volts(of_voltage.harmonic(voltage, order)));
            memory.set(HarmonicCurrentRatio(phase, order), percent(of_current.ratio(order)));
            memory.set(HarmonicVoltageRatio(phase, order), percent(of_voltage.ratio(order)));
        }
    }
}
