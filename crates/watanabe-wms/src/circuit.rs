//! Circuits, channels and voltage systems.

use core::fmt;

use keiki_registers::{Index, Labels, numbered};

use crate::{Meter, Rated, SixChannel};

numbered! {
    #![extras]
    /// What one set of measurements is of: branch A or B of a channel.
    ///
    /// Branch B is a circuit of its own only on single-phase 2-wire channels. Any other wiring is
    /// measured as branch A. The one circuit of a WLD or PE1N is [`Circuit::CH1A`].
    ///
    /// ```
    /// use watanabe_wms::*;
    ///
    /// assert_eq!("ch1a".parse(), Ok(Circuit::<Wld>::CH1A));
    /// assert_eq!("CH2-B".parse(), Ok(Circuit::<Pe6n07>::CH2B));
    /// // A bare 2 could mean CH2, or the second circuit, which is CH1-B.
    /// assert!("2".parse::<Circuit<Pe6n07>>().is_err());
    ///
    /// let points = Circuit::<Pe6n07>::ALL.iter().map(|&c| ActivePower(c, Stat::Present));
    /// assert_eq!(points.len(), 12);
    /// ```
    #[doc(alias = "分岐")]
    pub struct Circuit<M: Meter>: "circuit" = M::CIRCUITS, or "ch1a";

    /// A pair of current inputs, with one wiring and one CT rating.
    pub struct Channel<M: Rated>: "channel" = Labels::Numbered("ch", M::CHANNELS);

    /// A voltage input, which any number of channels share.
    #[doc(alias = "電圧系統")]
    pub struct System<M: Rated>: "voltage system" = Labels::Numbered("system", if M::CHANNELS > 1 { 2 } else { 1 });
}

macro_rules! constants {
    ($($index:ident<$bound:ident> { $($name:ident = $number:literal),* })*) => {$(
        impl<M: $bound> $index<M> {$(
            #[doc = concat!(stringify!($index), " number ", $number, ".")]
            pub const $name: Self = Self::of::<$number>();
        )*}
    )*};
}

constants! {
    Circuit<Meter> { CH1A = 1 }
    Circuit<SixChannel> {
        CH1B = 2, CH2A = 3, CH2B = 4, CH3A = 5, CH3B = 6, CH4A = 7, CH4B = 8, CH5A = 9, CH5B = 10, CH6A = 11, CH6B = 12
    }
    Channel<Rated> { CH1 = 1 }
    Channel<SixChannel> { CH2 = 2, CH3 = 3, CH4 = 4, CH5 = 5, CH6 = 6 }
    System<Rated> { ONE = 1 }
    System<SixChannel> { TWO = 2 }
}

impl<M: Rated> Circuit<M> {
    /// The channel that the circuit is a branch of.
    pub fn channel(self) -> Channel<M> {
        Channel::at(self.position() / 2).unwrap_or(Channel::CH1)
    }
}

bitflags::bitflags! {
    /// A set of circuits.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Circuits: u16 {
        /// CH1-A.
        const CH1A = 1 << 0;
        /// CH1-B.
        const CH1B = 1 << 1;
        /// CH2-A.
        const CH2A = 1 << 2;
        /// CH2-B.
        const CH2B = 1 << 3;
        /// CH3-A.
        const CH3A = 1 << 4;
        /// CH3-B.
        const CH3B = 1 << 5;
        /// CH4-A.
        const CH4A = 1 << 6;
        /// CH4-B.
        const CH4B = 1 << 7;
        /// CH5-A.
        const CH5A = 1 << 8;
        /// CH5-B.
        const CH5B = 1 << 9;
        /// CH6-A.
        const CH6A = 1 << 10;
        /// CH6-B.
        const CH6B = 1 << 11;
    }

    /// A set of channels. It displays as `CH1, CH3`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Channels: u16 {
        /// CH1.
        const CH1 = 1 << 0;
        /// CH2.
        const CH2 = 1 << 1;
        /// CH3.
        const CH3 = 1 << 2;
        /// CH4.
        const CH4 = 1 << 3;
        /// CH5.
        const CH5 = 1 << 4;
        /// CH6.
        const CH6 = 1 << 5;
    }
}

impl Circuits {
    /// Those of the set that the model `M` has, in order.
    ///
    /// A 3-wire channel uses both of its branches and has only circuit A, so take the circuits to read
    /// from [`Ratings::circuits`](crate::Ratings::circuits).
    ///
    /// ```
    /// use watanabe_wms::*;
    ///
    /// let set = Circuits::CH1A | Circuits::CH4B;
    /// assert!(set.on::<Pe6n07>().eq([Circuit::CH1A, Circuit::CH4B]));
    /// assert!(set.on::<Pe1n>().eq([Circuit::CH1A]));
    /// ```
    pub fn on<M: Meter>(self) -> impl Iterator<Item = Circuit<M>> + Clone {
        Circuit::all().filter(move |&circuit| self.contains(circuit.into()))
    }
}

impl<M: Meter> From<Circuit<M>> for Circuits {
    fn from(circuit: Circuit<M>) -> Self {
        Self::from_bits_retain(1 << circuit.position())
    }
}

/// Both branches of the channel.
impl<M: Rated> From<Channel<M>> for Circuits {
    fn from(channel: Channel<M>) -> Self {
        Self::from_bits_retain(0b11 << (2 * channel.position()))
    }
}

impl<M: Rated> From<Channel<M>> for Channels {
    fn from(channel: Channel<M>) -> Self {
        Self::from_bits_retain(1 << channel.position())
    }
}

impl fmt::Display for Channels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = self.iter_names().map(|(name, _)| name);
        f.write_str(names.next().unwrap_or("no channel"))?;
        names.try_for_each(|name| write!(f, ", {name}"))
    }
}
