//! Stating new ratings in the order of table 5.6. Each step offers only the next.

use keiki_registers::{Entry, Point};

use super::register::{has_rating, in_order};
use super::rule::{check_branches, check_current, check_voltage};
use super::state::{WORDS, slot};
use super::{
    ChannelsOnSystem2, CircuitsInUse, InputCurrent, InputCurrentOf, InputVoltage, InputVoltageOf,
    PrimaryCurrent, PrimaryCurrentOf, PrimaryVoltage, PrimaryVoltageOf, Ratings, RuleError, Step,
    Wiring, WiringOf,
};
use crate::{Channel, Channels, Circuits, Pe1n, Rated, SixChannel, System};

/// Ratings to give a meter. Whatever they do not state stays as the meter has it.
///
/// With `serde` they are a map of just what is stated:
///
/// ```json
/// {
///   "ch5.wiring": "3p3w", "ch5.in-use": "both", "ch5.system": "system1",
///   "ch5.input-current": "5a", "ch5.primary-current": "750a",
///   "ch6.in-use": "none",
///   "system1.input-voltage": "220v", "system1.primary-voltage": "6600v"
/// }
/// ```
///
/// `in-use` is `a`, `b`, `both` or `none`. A PE1N has neither it nor `system`. A map is refused if
/// it skips a step or breaks a step's rule. A code that the manual does not list is neither read nor
/// written, so to keep a meter's ratings just as they are, store its [`Ratings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use = "nothing is written until the ratings are reviewed and applied"]
pub struct NewRatings<M: Rated> {
    pub(super) values: Ratings<M>,
    /// The bits of each register that are stated.
    pub(super) stated: [u16; WORDS],
}

/// Which branches of a channel are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Branches {
    /// Only A.
    A,
    /// Only B.
    B,
    /// Both, as a 3-wire circuit needs.
    Both,
}

/// Ratings half stated for some channels. `Next` is the step that comes next.
#[derive(Clone, Copy, Debug)]
#[must_use = "the ratings are not complete until the primary current is stated"]
pub struct Draft<M: Rated, Next> {
    ratings: NewRatings<M>,
    channels: Channels,
    next: Next,
}

/// The wiring comes next.
#[derive(Clone, Copy, Debug)]
pub struct NeedsWiring(());
/// The branches in use come next.
#[derive(Clone, Copy, Debug)]
pub struct NeedsInUse(Wiring);
/// The voltage system comes next.
#[derive(Clone, Copy, Debug)]
pub struct NeedsSystem(Wiring);
/// The input voltage comes next.
#[derive(Clone, Copy, Debug)]
pub struct NeedsVoltage<M>(Wiring, System<M>);
/// The primary voltage comes next.
#[derive(Clone, Copy, Debug)]
pub struct NeedsPrimaryVoltage<M>(System<M>);
/// The input current comes next.
#[derive(Clone, Copy, Debug)]
pub struct NeedsCurrent(());
/// The primary current comes next.
#[derive(Clone, Copy, Debug)]
pub struct NeedsPrimaryCurrent(InputCurrent);

impl Ratings<Pe1n> {
    /// Starts stating all the ratings.
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let mut meter = Wms::<Pe1n>::new(sim::Twin::<Pe1n>::new(), UnitId::new(1)?);
    /// let new = Ratings::<Pe1n>::begin()
    ///     .wiring(Wiring::SinglePhase3Wire)
    ///     .voltage(InputVoltage::V110)?
    ///     .primary_voltage(PrimaryVoltage::V110)
    ///     .current(InputCurrent::A100)
    ///     .primary_current(PrimaryCurrent::A100)?;
    /// let change = meter.review_ratings(new).wait()?;
    /// assert_eq!(change.after().wiring(Channel::CH1), Wiring::SinglePhase3Wire);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn begin() -> Draft<Pe1n, NeedsWiring> {
        NewRatings::NONE.draft([Channel::CH1], NeedsWiring(()))
    }

    /// Starts at the current, for a change of CT that leaves the rest alone.
    ///
    /// [`review_ratings`](crate::Wms::review_ratings) has an example.
    pub fn begin_at_current() -> Draft<Pe1n, NeedsCurrent> {
        NewRatings::NONE.draft([Channel::CH1], NeedsCurrent(()))
    }
}

impl<M: SixChannel> Ratings<M> {
    /// Starts stating all the ratings of `channels`, which are to be alike.
    ///
    /// The [module](super) has an example. Code for any model begins with [`NewRatings::new`].
    pub fn begin(channels: impl IntoIterator<Item = Channel<M>>) -> Draft<M, NeedsWiring> {
        NewRatings::NONE.and(channels)
    }

    /// Starts at the current, for a change of CT that leaves the rest alone.
    ///
    /// [`review_ratings`](crate::Wms::review_ratings) has an example.
    pub fn begin_at_current(
        channels: impl IntoIterator<Item = Channel<M>>,
    ) -> Draft<M, NeedsCurrent> {
        NewRatings::NONE.and_at_current(channels)
    }

    /// Takes `channels` out of use, and states nothing else.
    ///
    /// [`apply_ratings`](crate::Wms::apply_ratings) has an example.
    pub fn unused(channels: impl IntoIterator<Item = Channel<M>>) -> NewRatings<M> {
        NewRatings::NONE.and_unused(channels)
    }
}

impl<M: SixChannel> NewRatings<M> {
    /// Goes on to state the ratings of more channels. A voltage system keeps the last rating given it.
    pub fn and(self, channels: impl IntoIterator<Item = Channel<M>>) -> Draft<M, NeedsWiring> {
        self.draft(channels, NeedsWiring(()))
    }

    /// Also takes `channels` out of use.
    pub fn and_unused(self, channels: impl IntoIterator<Item = Channel<M>>) -> Self {
        let circuits: Circuits = channels.into_iter().map(Circuits::from).collect();
        self.with_bits(CircuitsInUse.entry(), circuits.bits(), 0)
    }
}

impl<M: Rated> NewRatings<M> {
    pub(crate) const NONE: Self =
        Self { values: Ratings::from_words([0; WORDS]), stated: [0; WORDS] };

    /// Nothing stated yet. Code that is generic over the model begins here.
    ///
    /// ```
    /// use watanabe_wms::rating::{NewRatings, RuleError};
    /// use watanabe_wms::*;
    ///
    /// fn feeder<M: Rated>(ct: PrimaryCurrent) -> Result<NewRatings<M>, RuleError> {
    ///     NewRatings::new()
    ///         .and_wired([Channel::CH1], Wiring::ThreePhase3Wire)
    ///         .in_use(Branches::Both)?
    ///         .system(System::ONE)
    ///         .voltage(InputVoltage::V220)?
    ///         .primary_voltage(PrimaryVoltage::V220)
    ///         .current(InputCurrent::A5)
    ///         .primary_current(ct)
    /// }
    ///
    /// let mut small = Wms::<Pe1n>::new(sim::Twin::<Pe1n>::new(), UnitId::new(1)?);
    /// let mut large = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(2)?);
    /// let ct = PrimaryCurrent::try_from(750)?;
    /// assert_eq!(small.review_ratings(feeder(ct)?).wait()?.erases(), Channels::CH1);
    /// assert_eq!(large.review_ratings(feeder(ct)?).wait()?.erases(), Channels::CH1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn new() -> Self {
        Self::NONE
    }

    /// Goes on to state all the ratings of `channels`, from their wiring on. The steps that follow
    /// are the same on every model.
    ///
    /// [`NewRatings::new`] has an example.
    pub fn and_wired(
        self,
        channels: impl IntoIterator<Item = Channel<M>>,
        wiring: Wiring,
    ) -> Draft<M, NeedsInUse> {
        self.draft(channels, NeedsWiring(())).wired(wiring, NeedsInUse(wiring))
    }

    /// Goes on to state only the currents of more channels.
    pub fn and_at_current(
        self,
        channels: impl IntoIterator<Item = Channel<M>>,
    ) -> Draft<M, NeedsCurrent> {
        self.draft(channels, NeedsCurrent(()))
    }

    /// States a whole register.
    pub(crate) fn with(self, rating: Entry, word: u16) -> Self {
        self.with_bits(rating, u16::MAX, word)
    }

    /// The ratings that a meter would have, given those it has now.
    pub(super) fn over(&self, present: &Ratings<M>) -> Ratings<M> {
        Ratings::from_words(core::array::from_fn(|i| {
            blend(present.words[i], self.stated[i], self.values.words[i])
        }))
    }

    /// A rating that the model lacks stays unstated.
    pub(super) fn with_bits(mut self, rating: Entry, mask: u16, bits: u16) -> Self {
        if has_rating::<M>(rating) {
            let slot = slot(rating);
            self.values.words[slot] = blend(self.values.words[slot], mask, bits);
            self.stated[slot] |= mask;
        }
        self
    }

    fn draft<Next>(
        self,
        channels: impl IntoIterator<Item = Channel<M>>,
        next: Next,
    ) -> Draft<M, Next> {
        Draft { ratings: self, channels: channels.into_iter().map(Channels::from).collect(), next }
    }
}

fn blend(old: u16, mask: u16, new: u16) -> u16 {
    old & !mask | new & mask
}

impl<M: Rated> Default for NewRatings<M> {
    fn default() -> Self {
        Self::new()
    }
}

/// States every rating, to make one meter like another.
impl<M: Rated> From<Ratings<M>> for NewRatings<M> {
    fn from(values: Ratings<M>) -> Self {
        in_order::<M>().fold(Self::NONE, |new, (step, rating)| {
            // Reserved bits are no ratings.
            let mask = match step {
                Step::InUse => Circuits::all().bits(),
                Step::System => Channels::all().bits(),
                _ => u16::MAX,
            };
            new.with_bits(rating, mask, values.word(rating))
        })
    }
}

impl<M: Rated, Now> Draft<M, Now> {
    fn channels(&self) -> impl Iterator<Item = Channel<M>> + use<M, Now> {
        let channels = self.channels;
        Channel::all().filter(move |&channel| channels.contains(channel.into()))
    }

    /// The ratings with `code` in each channel's `rating`.
    fn with_each<P: Point>(&self, rating: fn(Channel<M>) -> P, code: u16) -> NewRatings<M> {
        self.channels()
            .fold(self.ratings, |ratings, channel| ratings.with(rating(channel).entry(), code))
    }

    fn then<Next>(&self, ratings: NewRatings<M>, next: Next) -> Draft<M, Next> {
        Draft { ratings, channels: self.channels, next }
    }
}

impl<M: Rated> Draft<M, NeedsWiring> {
    fn wired<Next>(self, wiring: Wiring, next: Next) -> Draft<M, Next> {
        self.then(self.with_each(WiringOf, wiring.code()), next)
    }
}

impl Draft<Pe1n, NeedsWiring> {
    /// States the wiring.
    pub fn wiring(self, wiring: Wiring) -> Draft<Pe1n, NeedsVoltage<Pe1n>> {
        self.wired(wiring, NeedsVoltage(wiring, System::ONE))
    }
}

impl<M: SixChannel> Draft<M, NeedsWiring> {
    /// States the wiring.
    pub fn wiring(self, wiring: Wiring) -> Draft<M, NeedsInUse> {
        self.wired(wiring, NeedsInUse(wiring))
    }
}

impl<M: Rated> Draft<M, NeedsInUse> {
    /// States the branches that are measured. A 3-wire circuit needs both. A PE1N has no such
    /// setting and always measures its one circuit, so it refuses B alone.
    pub fn in_use(self, branches: Branches) -> Result<Draft<M, NeedsSystem>, RuleError> {
        let NeedsInUse(wiring) = self.next;
        if M::CHANNELS == 1 && branches == Branches::B {
            return Err(RuleError::NoCircuitB);
        }
        self.channels().try_for_each(|channel| {
            check_branches(channel.number(), wiring, branches == Branches::Both)
        })?;
        let circuits: Circuits = self.channels().map(Circuits::from).collect();
        let in_use = match branches {
            Branches::A => 0x5555,
            Branches::B => 0xAAAA,
            Branches::Both => 0xFFFF,
        };
        Ok(self.then(
            self.ratings.with_bits(CircuitsInUse.entry(), circuits.bits(), in_use),
            NeedsSystem(wiring),
        ))
    }
}

impl<M: Rated> Draft<M, NeedsSystem> {
    /// States the voltage system.
    pub fn system(self, system: System<M>) -> Draft<M, NeedsVoltage<M>> {
        let on_second = if system == System::ONE { 0 } else { u16::MAX };
        let ratings =
            self.ratings.with_bits(ChannelsOnSystem2.entry(), self.channels.bits(), on_second);
        self.then(ratings, NeedsVoltage(self.next.0, system))
    }
}

impl<M: Rated> Draft<M, NeedsVoltage<M>> {
    /// States the voltage system's input rating, which holds for every channel on it. A single-phase
    /// 3-wire system must be rated 110 V.
    pub fn voltage(
        self,
        voltage: InputVoltage,
    ) -> Result<Draft<M, NeedsPrimaryVoltage<M>>, RuleError> {
        let NeedsVoltage(wiring, system) = self.next;
        self.channels().try_for_each(|channel| {
            check_voltage(channel.number(), wiring, system.number(), voltage)
        })?;
        Ok(self.then(
            self.ratings.with(InputVoltageOf(system).entry(), voltage.code()),
            NeedsPrimaryVoltage(system),
        ))
    }
}

impl<M: Rated> Draft<M, NeedsPrimaryVoltage<M>> {
    /// States the voltage system's primary voltage, which holds for every channel on it.
    pub fn primary_voltage(self, voltage: PrimaryVoltage) -> Draft<M, NeedsCurrent> {
        self.then(
            self.ratings.with(PrimaryVoltageOf(self.next.0).entry(), voltage.code()),
            NeedsCurrent(()),
        )
    }
}

impl<M: Rated> Draft<M, NeedsCurrent> {
    /// States the current input rating.
    pub fn current(self, current: InputCurrent) -> Draft<M, NeedsPrimaryCurrent> {
        self.then(self.with_each(InputCurrentOf, current.code()), NeedsPrimaryCurrent(current))
    }
}

impl<M: Rated> Draft<M, NeedsPrimaryCurrent> {
    /// States the primary current, which must equal the input rating unless that is 5 A.
    pub fn primary_current(self, current: PrimaryCurrent) -> Result<NewRatings<M>, RuleError> {
        self.channels()
            .try_for_each(|channel| check_current(channel.number(), self.next.0, current))?;
        Ok(self.with_each(PrimaryCurrentOf, current.code()))
    }
}
