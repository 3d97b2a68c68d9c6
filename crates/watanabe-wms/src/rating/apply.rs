//! Reading, reviewing and writing a meter's ratings.

use core::fmt;

use keiki_registers::codec::Encode;
use keiki_registers::units::Percent;
use keiki_registers::{Device, Entry, Error, Guarded, Point, Register, Span, Transport};

use super::register::steps;
use super::state::{BLOCK, WORDS};
use super::{LowCut, NewRatings, Ratings, RuleError, Step};
use crate::{Channel, Channels, Pe1n, Rated, Wms};

/// Why ratings were not changed, or only in part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RatingError {
    /// The ratings would break a rule. Nothing was written.
    #[error(transparent)]
    Rule(#[from] RuleError),
    /// The meter could not be read, or is another model. Nothing was written.
    #[error(transparent)]
    NotStarted(#[from] Error),
    /// The steps before `step` are done. Applying the same change again finishes it.
    #[error(
        "the ratings are incomplete: the {step} step failed, and the change must be run again: {error}"
    )]
    #[non_exhaustive]
    Stopped {
        /// The step that failed.
        step: Step,
        /// How it failed.
        error: Error,
    },
}

/// New ratings that have been checked against a meter. Nothing has been written yet.
///
/// It displays as a line for each write and one for what is erased, for a person to agree to.
/// [`Wms::review_ratings`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use = "nothing is written until the change is applied"]
pub struct RatingChange<M: Rated> {
    before: Ratings<M>,
    after: Ratings<M>,
}

impl<M: Rated> RatingChange<M> {
    /// The channels that will lose their energy, minima and maxima.
    pub fn erases(&self) -> Channels {
        self.before.channels_changed_by(&self.after)
    }

    /// The ratings that will be written, in order.
    pub fn writes(&self) -> impl Iterator<Item = Entry> + use<M> {
        self.before.differences(self.after).map(|(_, rating)| rating)
    }

    /// The meter's ratings when it was reviewed.
    pub const fn before(&self) -> &Ratings<M> {
        &self.before
    }

    /// The ratings that it will have.
    pub const fn after(&self) -> &Ratings<M> {
        &self.after
    }

    pub(crate) async fn review<T: Transport>(
        device: &mut Device<M, T>,
        new: NewRatings<M>,
    ) -> Result<Self, RatingError> {
        let before = read(device).await?;
        let after = new.over(&before);
        after.check()?;
        // An unused channel may keep whatever it has, but is not given ratings that disagree.
        Channel::all()
            .filter(|&channel| before.currents(channel) != after.currents(channel))
            .try_for_each(|channel| after.check_currents(channel))?;
        Ok(Self { before, after })
    }

    pub(crate) async fn apply<T: Transport>(
        &self,
        device: &mut Device<M, T>,
    ) -> Result<(), RatingError> {
        for (step, register) in steps::<M>() {
            self.write_step(device, register)
                .await
                .map_err(|error| RatingError::Stopped { step, error })?;
        }
        let stopped = |error| RatingError::Stopped { step: Step::ReadBack, error };
        match read(device).await.map_err(stopped)?.differences(self.after).next() {
            Some((_, point)) => Err(stopped(Error::NotKept { point })),
            None => Ok(()),
        }
    }

    /// The registers are read just before they are written, since the manual does not say whether an
    /// earlier step resets them, or whether writing an equal value erases energy.
    async fn write_step<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        register: &'static Register,
    ) -> Result<(), Error> {
        let mut present = self.after;
        read_into(device, register, &mut present).await?;
        for rating in register.entries() {
            if present.word(rating) != self.after.word(rating) {
                write_confirmed(device, rating, self.after.word(rating)).await?;
            }
        }
        Ok(())
    }
}

impl<M: Rated> fmt::Display for RatingChange<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (step, rating) in self.before.differences(self.after) {
            let (before, after) = (self.before.value(step, rating), self.after.value(step, rating));
            writeln!(f, "{rating}: {before} -> {after}")?;
        }
        match self.erases() {
            _ if self.writes().next().is_none() => f.write_str("no rating changes"),
            erased => write!(f, "erases the energy, minima and maxima of {erased}"),
        }
    }
}

/// Waits twice the usual time for the register to show `word`, since the next step builds on it.
async fn write_confirmed<M: Rated, T: Transport>(
    device: &mut Device<M, T>,
    point: Entry,
    word: u16,
) -> Result<(), Error> {
    let span = point.span();
    device.write_words(span, &[word]).await?;
    for _ in 0..2 {
        if device.read_until(span, &mut [0], |shown| shown == [word]).await? {
            return Ok(());
        }
    }
    Err(Error::NotKept { point })
}

async fn read<M: Rated, T: Transport>(device: &mut Device<M, T>) -> Result<Ratings<M>, Error> {
    let mut ratings = Ratings::from_words([0; WORDS]);
    if M::CHANNELS > 1 {
        device.read_words(BLOCK, &mut ratings.words).await?;
    } else {
        // Between a PE1N's ratings lie the addresses of channels that it does not have.
        for register in super::register::of_every_wms::<M>() {
            read_into(device, register, &mut ratings).await?;
        }
    }
    Ok(ratings)
}

/// Reads one rating of every channel or system.
async fn read_into<M: Rated, T: Transport>(
    device: &mut Device<M, T>,
    register: &'static Register,
    ratings: &mut Ratings<M>,
) -> Result<(), Error> {
    let count = register.axes().first().map_or(1, |axis| axis.labels().count());
    let span = Span::new(BLOCK.table(), register.first().start(), count.into());
    device
        .read_words(
            span,
            &mut ratings.words[usize::from(span.start() - BLOCK.start())..][..count.into()],
        )
        .await
}

impl<M: Rated, T: Transport> Wms<M, T> {
    /// Reads all the ratings.
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    /// let ratings = meter.read_ratings().wait()?;
    /// assert_eq!(ratings.wiring(Channel::CH1), Wiring::ThreePhase3Wire);
    /// assert_eq!(ratings.input_voltage(ratings.system(Channel::CH4)), InputVoltage::V110);
    /// assert!(ratings.circuits_in_use().contains(Circuits::CH4B));
    /// assert!(!ratings.is_in_use(Channel::CH5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_ratings(&mut self) -> Result<Ratings<M>, Error> {
        read(&mut self.device.hold()).await
    }

    /// Checks the model, lays `new` over the meter's ratings, and checks every rule. It only reads.
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    /// let new = Ratings::<Pe6n07>::begin_at_current([Channel::CH2])
    ///     .current(InputCurrent::A5)
    ///     .primary_current(PrimaryCurrent::A750)?;
    /// let change = meter.review_ratings(new).wait()?;
    /// assert_eq!(
    ///     change.to_string(),
    ///     "ch2.input-current: 200a -> 5a\n\
    ///      ch2.primary-current: 200a -> 750a\n\
    ///      erases the energy, minima and maxima of CH2"
    /// );
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn review_ratings(
        &mut self,
        new: impl Into<NewRatings<M>>,
    ) -> Result<RatingChange<M>, RatingError> {
        let mut device = self.device.hold();
        device.verify_model().await?;
        RatingChange::review(&mut device, new.into()).await
    }

    /// Writes the ratings that differ, in the manual's order, and reads them back, allowing each 2 s
    /// to show. It keeps a shared bus throughout. After a failure, run it again with the same `change`.
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    /// let change = meter.review_ratings(Ratings::<Pe6n07>::unused([Channel::CH3])).wait()?;
    /// meter.apply_ratings(&change).wait()?;
    ///
    /// let power = meter.read(ActivePower(Circuit::CH3A, Stat::Present)).wait()?;
    /// assert_eq!(power, Reading::Invalid(Reason::NotMeasured));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn apply_ratings(&mut self, change: &RatingChange<M>) -> Result<(), RatingError> {
        let mut device = self.device.hold();
        device.verify_model().await?;
        change.apply(&mut device).await
    }
}

impl<T: Transport> Wms<Pe1n, T> {
    /// Sets the [`LowCut`], from 0 to 5.0%. A change erases the energy, minima and maxima, so nothing
    /// is written if the meter has that value already.
    ///
    /// ```
    /// use watanabe_wms::{units::Percent, *};
    /// # let mut meter = Wms::<Pe1n>::new(sim::Twin::<Pe1n>::new(), UnitId::new(1)?);
    ///
    /// meter.set_low_cut(Percent::new(dec!(2.5))).wait()?;
    /// assert_eq!(meter.read(rating::LowCut).wait()?.to_string(), "2.5 %");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn set_low_cut(&mut self, low_cut: Percent) -> Result<(), Error> {
        write_low_cut(&mut self.device.hold(), low_cut).await
    }
}

pub(crate) async fn write_low_cut<M: Rated, T: Transport>(
    device: &mut Device<M, T>,
    low_cut: Percent,
) -> Result<(), Error> {
    let rejected = |problem| Error::Rejected { point: LowCut.entry(), problem };
    let [word] = LowCut::CODEC.encode(low_cut, device.options().into()).map_err(rejected)?;
    if device.read(Guarded(LowCut)).await? != low_cut {
        write_confirmed(device, LowCut.entry(), word).await?;
    }
    Ok(())
}
