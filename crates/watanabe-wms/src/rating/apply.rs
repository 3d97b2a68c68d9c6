//! Reading, reviewing and writing a meter's ratings.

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
        self.before.differences(self.after)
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
            Some(point) => Err(stopped(Error::NotKept { point })),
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
    pub async fn read_ratings(&mut self) -> Result<Ratings<M>, Error> {
        read(&mut self.device.hold()).await
    }

    /// Checks the model, lays `new` over the meter's ratings, and checks every rule. It only reads.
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
    pub async fn apply_ratings(&mut self, change: &RatingChange<M>) -> Result<(), RatingError> {
        let mut device = self.device.hold();
        device.verify_model().await?;
        change.apply(&mut device).await
    }
}

impl<T: Transport> Wms<Pe1n, T> {
    /// Sets the [`LowCut`], from 0 to 5.0%. A change erases the energy, minima and maxima, so nothing
    /// is written if the meter has that value already.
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
