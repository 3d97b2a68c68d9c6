//! The rating registers, and the order in which they are written. Manual SI-0611-05, tables 5.6 and 5.8.

use core::fmt;

use keiki_registers::codec::{Bitset, Number, OneOf};
use keiki_registers::units::Percent;
use keiki_registers::{Entry, Point, Register, dec, registers};

use super::{InputCurrent, InputVoltage, PrimaryCurrent, PrimaryVoltage, Wiring};
use crate::{Channel, Channels, Circuits, Pe1n, Rated, SixChannel, System};

registers! {
    macro rows<M: Rated>;

    /// A channel's wiring. Table 5.8.
    WiringOf<M>(Channel<M>: 1) "{0}.wiring"
        Holding 0x1000 [r(w)] Setting: OneOf<Wiring> {};

    /// A voltage system's input rating. Table 5.8.
    InputVoltageOf<M>(System<M>: 1) "{0}.input-voltage"
        Holding 0x1006 [r(w)] Setting: OneOf<InputVoltage> {};

    /// A channel's current input rating. Table 5.8.
    InputCurrentOf<M>(Channel<M>: 1) "{0}.input-current"
        Holding 0x1008 [r(w)] Setting: OneOf<InputCurrent> {};

    /// A channel's rated primary current. Tables 5.8 and 5.9.
    PrimaryCurrentOf<M>(Channel<M>: 1) "{0}.primary-current"
        Holding 0x100E [r(w)] Setting: OneOf<PrimaryCurrent> {};

    /// A voltage system's rated primary voltage. Tables 5.8 and 5.10.
    PrimaryVoltageOf<M>(System<M>: 1) "{0}.primary-voltage"
        Holding 0x1014 [r(w)] Setting: OneOf<PrimaryVoltage> {};
}

/// The rows above.
pub(super) const fn of_every_wms<M: Rated>() -> [&'static Register; 5] {
    [
        WiringOf::<M>::REGISTER,
        InputVoltageOf::<M>::REGISTER,
        InputCurrentOf::<M>::REGISTER,
        PrimaryCurrentOf::<M>::REGISTER,
        PrimaryVoltageOf::<M>::REGISTER,
    ]
}

registers! {
    macro pe6n_rows<M: SixChannel>;

    /// The channels that use voltage system 2. The others use system 1. Table 5.8.
    #[doc(alias = "CH電圧系統")]
    ChannelsOnSystem2 "system2.channels"
        Holding 0x1016 [r(w)] Setting: Bitset<Channels> {};

    /// The circuits that are measured. Table 5.8.
    #[doc(alias = "CH使用状況")]
    CircuitsInUse "circuits-in-use"
        Holding 0x1017 [r(w)] Setting: Bitset<Circuits> {};
}

registers! {
    macro pe1n_rows for Pe1n;

    /// The power low cut. Changing it erases the energy, as a rating does. Table 5.8.
    #[doc(alias = "電力ローカット")]
    LowCut "low-cut"
        Holding 0x1020 [r(w)] Setting: Number<u16, Percent> { scale: dec!(0.1), range: 0..=50 };
}

/// One step of changing the ratings. They are ordered as table 5.6 orders them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Writing the wirings.
    Wiring,
    /// Writing the circuits in use, on a PE6N.
    InUse,
    /// Writing the channels' voltage systems, on a PE6N.
    System,
    /// Writing the voltage input ratings.
    Voltage,
    /// Writing the primary voltages.
    PrimaryVoltage,
    /// Writing the current input ratings.
    Current,
    /// Writing the primary currents.
    PrimaryCurrent,
    /// Reading everything back.
    ReadBack,
}

/// Each step that the model `M` has, with the registers that it writes.
pub(crate) fn steps<M: Rated>() -> impl Iterator<Item = (Step, &'static Register)> {
    let all = [
        (Step::Wiring, WiringOf::<M>::REGISTER),
        (Step::InUse, CircuitsInUse::REGISTER),
        (Step::System, ChannelsOnSystem2::REGISTER),
        (Step::Voltage, InputVoltageOf::<M>::REGISTER),
        (Step::PrimaryVoltage, PrimaryVoltageOf::<M>::REGISTER),
        (Step::Current, InputCurrentOf::<M>::REGISTER),
        (Step::PrimaryCurrent, PrimaryCurrentOf::<M>::REGISTER),
    ];
    all.into_iter()
        .filter(|(step, _)| M::CHANNELS > 1 || !matches!(step, Step::InUse | Step::System))
}

/// Every rating of the model `M`, in the order of writing.
pub(crate) fn in_order<M: Rated>() -> impl Iterator<Item = (Step, Entry)> {
    steps::<M>().flat_map(|(step, register)| register.entries().map(move |entry| (step, entry)))
}

/// Whether `entry` is one of the ratings of the model `M`.
pub(super) fn has_rating<M: Rated>(entry: Entry) -> bool {
    in_order::<M>().any(|(_, rating)| rating == entry)
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Wiring => "wiring",
            Self::InUse => "circuits in use",
            Self::System => "voltage system",
            Self::Voltage => "input voltage",
            Self::PrimaryVoltage => "primary voltage",
            Self::Current => "input current",
            Self::PrimaryCurrent => "primary current",
            Self::ReadBack => "read-back",
        })
    }
}
