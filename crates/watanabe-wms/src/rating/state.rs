use core::fmt;
use core::marker::PhantomData;

use keiki_registers::{Choice, Coded, Entry, FlagSet, Point, Span, Table, Value};

use super::register::in_order;
use super::{
    ChannelsOnSystem2, CircuitsInUse, InputCurrent, InputCurrentOf, InputVoltage, InputVoltageOf,
    PrimaryCurrent, PrimaryCurrentOf, PrimaryVoltage, PrimaryVoltageOf, Step, Wiring, WiringOf,
};
use crate::{Channel, Channels, Circuits, Rated, System};

/// The rating registers of a PE6N. A PE1N has five of them.
pub(crate) const BLOCK: Span = Span::new(Table::Holding, 0x1000, WORDS as u16);
pub(super) const WORDS: usize = 24;

/// Where a rating is within [`BLOCK`].
pub(super) fn slot(rating: Entry) -> usize {
    usize::from(rating.span().start() - BLOCK.start())
}

/// All the ratings of a meter.
///
/// With `serde` they are a map from point names to values, such as `"ch1.wiring": "3p3w"`. A map that
/// lacks a rating, or has one that the model does not, is refused.
///
/// [`read_ratings`](crate::Wms::read_ratings) has an example.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ratings<M> {
    pub(super) words: [u16; WORDS],
    model: PhantomData<M>,
}

impl<M: Rated> Ratings<M> {
    pub(crate) const fn from_words(words: [u16; WORDS]) -> Self {
        Self { words, model: PhantomData }
    }

    /// A channel's wiring.
    pub fn wiring(&self, channel: Channel<M>) -> Coded<Wiring> {
        self.coded(WiringOf(channel))
    }

    /// The circuits that are measured. On a PE1N that is always both branches of CH1.
    pub fn circuits_in_use(&self) -> Circuits {
        if M::CHANNELS == 1 {
            Channel::<M>::CH1.into()
        } else {
            Circuits::from_bits_retain(self.word(CircuitsInUse.entry()))
        }
    }

    /// Whether either branch of a channel is measured.
    pub fn is_in_use(&self, channel: Channel<M>) -> bool {
        !self.branches(channel).is_empty()
    }

    /// The voltage system that a channel uses.
    pub fn system(&self, channel: Channel<M>) -> System<M> {
        let on_second = Channels::from_bits_retain(self.word(ChannelsOnSystem2.entry()))
            .contains(channel.into());
        System::new(1 + u8::from(on_second)).unwrap_or(System::ONE)
    }

    /// A voltage system's input rating.
    pub fn input_voltage(&self, system: System<M>) -> Coded<InputVoltage> {
        self.coded(InputVoltageOf(system))
    }

    /// A voltage system's rated primary voltage.
    pub fn primary_voltage(&self, system: System<M>) -> Coded<PrimaryVoltage> {
        self.coded(PrimaryVoltageOf(system))
    }

    /// A channel's current input rating.
    pub fn input_current(&self, channel: Channel<M>) -> Coded<InputCurrent> {
        self.coded(InputCurrentOf(channel))
    }

    /// A channel's rated primary current.
    pub fn primary_current(&self, channel: Channel<M>) -> Coded<PrimaryCurrent> {
        self.coded(PrimaryCurrentOf(channel))
    }

    /// The channels whose own ratings differ in `other`, or that are in use on a voltage system whose do.
    pub(crate) fn channels_changed_by(&self, other: &Self) -> Channels {
        let own = |ratings: &Self, channel| {
            (
                ratings.wiring(channel),
                ratings.branches(channel),
                ratings.system(channel),
                ratings.currents(channel),
            )
        };
        let voltages = |ratings: &Self, channel| {
            let system = ratings.system(channel);
            ratings
                .is_in_use(channel)
                .then(|| (ratings.input_voltage(system), ratings.primary_voltage(system)))
        };
        Channel::<M>::all()
            .filter(|&channel| {
                own(self, channel) != own(other, channel)
                    || voltages(self, channel) != voltages(other, channel)
            })
            .map(Channels::from)
            .collect()
    }

    /// The ratings that differ in `other`, in the order of writing.
    pub(super) fn differences(self, other: Self) -> impl Iterator<Item = (Step, Entry)> {
        in_order::<M>().filter(move |&(_, rating)| self.word(rating) != other.word(rating))
    }

    /// A rating of `step`, as reading it by name shows it.
    pub(super) fn value(&self, step: Step, rating: Entry) -> Value {
        let word = self.word(rating);
        match step {
            Step::Wiring => Coded::<Wiring>::from_code(word).into(),
            Step::InUse => Value::Flags(FlagSet::new(Circuits::from_bits_retain(word))),
            Step::System => Value::Flags(FlagSet::new(Channels::from_bits_retain(word))),
            Step::Voltage => Coded::<InputVoltage>::from_code(word).into(),
            Step::PrimaryVoltage => Coded::<PrimaryVoltage>::from_code(word).into(),
            Step::Current => Coded::<InputCurrent>::from_code(word).into(),
            Step::PrimaryCurrent => Coded::<PrimaryCurrent>::from_code(word).into(),
            Step::ReadBack => unreachable!("the read-back has no register"),
        }
    }

    pub(super) fn branches(&self, channel: Channel<M>) -> Circuits {
        self.circuits_in_use() & channel.into()
    }

    pub(super) fn currents(
        &self,
        channel: Channel<M>,
    ) -> (Coded<InputCurrent>, Coded<PrimaryCurrent>) {
        (self.input_current(channel), self.primary_current(channel))
    }

    pub(super) fn word(&self, rating: Entry) -> u16 {
        self.words[slot(rating)]
    }

    fn coded<C: Choice>(&self, rating: impl Point) -> Coded<C> {
        Coded::from_code(self.word(rating.entry()))
    }
}

impl<M: Rated> fmt::Debug for Ratings<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(in_order::<M>().map(|(_, rating)| (rating, self.word(rating))))
            .finish()
    }
}
