//! Circuit B, which only some wirings have. Manual SI-0611-05, the notes of tables 5.11 and 5.17 to 5.24.
//!
//! The manual says not to address it on any other channel, and not what the meter then does.

use keiki_registers::{
    Coded, Device, Entry, Error, Index, Input, Point, Selection, Transport, ValueError, Writable,
};

use crate::rating::WiringOf;
use crate::{Channel, Circuit, Pe6n00, Rated, Ratings, SixChannel, Wiring, Wms};

/// The wirings whose branch B is a circuit of its own.
const TWO_CIRCUITS: &[u16] = &[Wiring::SinglePhase2Wire.code(), Wiring::SinglePhase2Branch.code()];

const NO_CIRCUIT_B: ValueError = ValueError::Other(
    "its channel is not wired as 1p2w or 1p2w-2-branch, so it has no circuit B; use circuit A",
);

/// The circuit B of a PE6N that `entry` belongs to, if any.
fn circuit_b<M: Rated>(entry: Entry) -> Option<Circuit<M>> {
    let first = entry.register().axes().first()?;
    let circuit: Circuit<M> = entry.index(0).filter(|_| first.labels() == Circuit::<M>::LABELS)?;
    (circuit.position() % 2 == 1).then_some(circuit)
}

pub(crate) fn has_circuit_b(wiring: Coded<Wiring>) -> bool {
    TWO_CIRCUITS.contains(&wiring.code())
}

/// For [`Map::with_conditions`](keiki_registers::Map::with_conditions). Both types have the same wirings.
pub(crate) fn condition(entry: Entry) -> Option<(Entry, &'static [u16])> {
    circuit_b::<Pe6n00>(entry).map(|circuit| (WiringOf(circuit.channel()).entry(), TWO_CIRCUITS))
}

/// Refuses a write to a circuit B that is not there, by `ratings` or else by the meter's wiring.
pub(crate) async fn check_exists<M: Rated, T: Transport>(
    device: &mut Device<M, T>,
    point: Entry,
    ratings: Option<&Ratings<M>>,
) -> Result<(), Error> {
    let Some(channel) = circuit_b::<M>(point).map(Circuit::channel) else { return Ok(()) };
    let wiring = match ratings {
        Some(ratings) => ratings.wiring(channel),
        None => device.read(WiringOf(channel)).await?,
    };
    has_circuit_b(wiring).then_some(()).ok_or(Error::Rejected { point, problem: NO_CIRCUIT_B })
}

/// Whether a channel that is wired so has `circuit`.
fn exists<M: Rated>(circuit: Circuit<M>, wiring: Coded<Wiring>) -> bool {
    circuit.number() % 2 == 1 || has_circuit_b(wiring)
}

impl<M: Rated> Ratings<M> {
    /// The circuits to read: those in use, less each circuit B that its channel's wiring does not
    /// have. A sum over them counts nothing twice.
    ///
    /// ```
    /// use watanabe_wms::*;
    ///
    /// let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    /// for circuit in meter.read_ratings().wait()?.circuits() {
    ///     println!("{circuit}: {:.1}", meter.read(ActivePower(circuit, Stat::Present)).wait()?);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn circuits(&self) -> impl Iterator<Item = Circuit<M>> + Clone + use<M> {
        let ratings = *self;
        let in_use = self.circuits_in_use().on::<M>();
        in_use.filter(move |&circuit| exists(circuit, ratings.wiring(circuit.channel())))
    }
}

impl<M: SixChannel, T: Transport> Wms<M, T> {
    /// Reads the wirings, and then `points` of each circuit from CH1-A to CH6-B. A circuit B that its
    /// channel's wiring does not have is `None`, and is not addressed, so a sum counts nothing twice.
    ///
    /// ```
    /// use watanabe_wms::*;
    ///
    /// // CH1 is three-phase 3-wire, and CH4 two single-phase circuits.
    /// let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    /// let energies = meter.read_circuits(|circuit| Energy(circuit, Direction::Imported)).wait()?;
    /// assert!(energies[1].is_none());
    /// assert_eq!(energies[7].unwrap().to_string(), "1200 Wh");
    ///
    /// // They are in the order of `Circuit::ALL`.
    /// for (circuit, energy) in Circuit::<Pe6n07>::ALL.iter().zip(energies) {
    ///     if let Some(energy) = energy {
    ///         println!("{circuit}: {energy}");
    ///     }
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_circuits<S: Selection<M>>(
        &mut self,
        points: impl Fn(Circuit<M>) -> S,
    ) -> Result<[Option<S::Output>; 12], Error> {
        let wirings =
            [Channel::CH1, Channel::CH2, Channel::CH3, Channel::CH4, Channel::CH5, Channel::CH6]
                .map(WiringOf::<M>);
        let wirings = self.read(wirings).await?;
        let mut values = [const { None }; 12];
        for (circuit, value) in Circuit::<M>::all().zip(&mut values) {
            let wiring = wirings[usize::from(circuit.channel().position())];
            if exists(circuit, wiring) {
                *value = Some(self.read(points(circuit)).await?);
            }
        }
        Ok(values)
    }

    /// As [`write`](Self::write), for a preset or a reset. For a circuit B it first reads the channel's
    /// wiring, and fails with [`Error::Rejected`] if that has no such circuit.
    ///
    /// ```
    /// use watanabe_wms::{units::WattHours, *};
    /// # let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    ///
    /// meter.preset(EnergyPreset(Circuit::CH4B, Direction::Imported), WattHours::new(5000)).wait()?;
    /// assert_eq!(meter.read(Energy(Circuit::CH4B, Direction::Imported)).wait()?.to_string(), "5000 Wh");
    ///
    /// // CH1 is three-phase 3-wire.
    /// let refused = meter.preset(ResetMinMax(Circuit::CH1B), ()).wait();
    /// assert!(matches!(refused, Err(Error::Rejected { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn preset<P: Writable<M>>(&mut self, point: P, value: Input<P>) -> Result<(), Error> {
        let mut device = self.device.hold();
        check_exists(&mut device, point.entry(), None).await?;
        device.write(point, value).await
    }
}
