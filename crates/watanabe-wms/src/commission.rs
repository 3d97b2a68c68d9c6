//! Writing by name: ratings go through their procedure, and everything else follows them.

use std::format;
use std::string::String;
use std::vec::Vec;

use keiki_registers::named::checklist::Checklist;
use keiki_registers::named::{Assignment, ChangeError, Commission, Progress, warnings_by_role};
use keiki_registers::{Device, Guarded, Transport, Way};

use crate::branch::check_exists;
use crate::checklist::CHECKLIST;
use crate::rating::{LowCut, NewRatings, RatingChange, RatingError, in_order, write_low_cut};
use crate::{Channels, Pe1n, Pe6n00, Pe6n07, Rated, Wld};

impl Commission for Wld {
    const CHECKLIST: &'static Checklist = &CHECKLIST;
}

macro_rules! with_ratings {
    ($($model:ty),*) => {$(
        impl Commission for $model {
            const CHECKLIST: &'static Checklist = &CHECKLIST;

            async fn review<T: Transport>(device: &mut Device<Self, T>, values: &[Assignment]) -> Result<Vec<String>, ChangeError> {
                review(device, values).await
            }

            async fn apply<T: Transport>(
                device: &mut Device<Self, T>,
                values: &[Assignment],
                progress: Progress<'_>,
            ) -> Result<(), ChangeError> {
                apply(device, values, progress).await
            }
        }
    )*};
}

with_ratings!(Pe1n, Pe6n00, Pe6n07);

async fn review<M: Rated, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<String>, ChangeError> {
    let change = rating_change(device, values).await?;
    for point in values.iter().map(Assignment::entry) {
        check_exists(device, point, change.as_ref().map(RatingChange::after)).await?;
    }
    let mut erased = change.map_or(Channels::empty(), |change| change.erases());
    if let Some((point, low_cut)) = values.iter().find_map(Assignment::get::<LowCut>) {
        let differs = device.read(Guarded(point)).await? != low_cut;
        erased |= if differs { Channels::CH1 } else { Channels::empty() };
    }
    let erasing = (!erased.is_empty())
        .then(|| format!("the change erases the energy, minima and maxima of {erased}"));
    Ok(erasing.into_iter().chain(warnings_by_role(values)).collect())
}

async fn apply<M: Rated, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
    progress: Progress<'_>,
) -> Result<(), ChangeError> {
    if let Some(change) = rating_change(device, values).await? {
        change.apply(device).await?;
    }
    if let Some((_, low_cut)) = values.iter().find_map(Assignment::get::<LowCut>) {
        write_low_cut(device, low_cut).await?;
    }
    // Presets come after the ratings, which would erase them.
    let is_plain = |value: &&Assignment| value.entry().register().access().write == Way::Plain;
    let plain: Vec<_> = values.iter().filter(is_plain).cloned().collect();
    let done = values.len() - plain.len();
    Ok(device.write_assignments(&plain, &mut |more, _| progress(done + more, values.len())).await?)
}

async fn rating_change<M: Rated, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Option<RatingChange<M>>, RatingError> {
    let ratings =
        values.iter().filter(|value| in_order::<M>().any(|(_, rating)| rating == value.entry()));
    let new =
        ratings.fold(NewRatings::NONE, |new, value| new.with(value.entry(), value.words()[0]));
    if new == NewRatings::NONE {
        Ok(None)
    } else {
        RatingChange::review(device, new).await.map(Some)
    }
}

impl From<RatingError> for ChangeError {
    fn from(error: RatingError) -> Self {
        match error {
            RatingError::Rule(rule) => Self::invalid(rule),
            RatingError::NotStarted(error) => error.into(),
            stopped => Self::failed(stopped),
        }
    }
}
