//! Writing by name: the mode alone, then the settings, then the controls, and the line last.

mod image;
mod logs;
mod review;
mod transaction;

use std::string::String;
use std::vec::Vec;

use keiki_registers::named::checklist::Checklist;
use keiki_registers::named::{Assignment, ChangeError, Commission, Progress};
use keiki_registers::{Device, Entry, Error, Point, Role, Transport};

use self::image::Image;
#[cfg(feature = "sim")]
pub(crate) use self::image::{number, words};
#[cfg(feature = "sim")]
pub(crate) use self::review::misfit;
use self::transaction::{Failure, Saved};
use crate::checklist::CHECKLIST;
use crate::{Activity, Meter, Mode, PresentActivity, SettingError, Wpmz1, Wpmz3, wpmz3};

macro_rules! commission {
    ($($model:ty),*) => {$(
        impl Commission for $model {
            const CHECKLIST: &'static Checklist = &CHECKLIST;

            async fn review<T: Transport>(device: &mut Device<Self, T>, values: &[Assignment]) -> Result<Vec<String>, ChangeError> {
                review::review(device, values).await
            }

            async fn apply<T: Transport>(
                device: &mut Device<Self, T>,
                values: &[Assignment],
                progress: Progress<'_>,
            ) -> Result<(), ChangeError> {
                apply(device, values, progress).await
            }

            async fn may_show_unsaved<T: Transport>(device: &mut Device<Self, T>) -> Result<bool, Error> {
                seems_unlocked(device).await
            }

            // Every output is a switch or a choice that stays as it is set.
            fn shown_by(point: Entry) -> Option<Entry> {
                matches!(point.register().role(), Role::Setting | Role::Line | Role::Output).then_some(point)
            }
        }
    )*};
}

commission!(Wpmz1, Wpmz3);

/// A meter is silent while its menu is open, so one that answers "being set" was unlocked over the line.
async fn seems_unlocked<M: Meter, T: Transport>(device: &mut Device<M, T>) -> Result<bool, Error> {
    Ok(device.read(PresentActivity).await? == Activity::Setting)
}

/// A change's values, sorted into the stages that write them.
#[derive(Default)]
struct Stages {
    mode: Option<Mode>,
    settings: Image,
    controls: Vec<Assignment>,
    line: Image,
}

impl Stages {
    fn new(values: &[Assignment]) -> Self {
        let mut stages = Self::default();
        for value in values {
            let entry = value.entry();
            match entry.register().role() {
                _ if entry == wpmz3::MeasuringMode.entry() => {
                    stages.mode =
                        value.get::<wpmz3::MeasuringMode>().and_then(|(_, mode)| mode.listed());
                }
                Role::Setting => stages.settings.set(entry, image::number(value.words())),
                Role::Line => stages.line.set(entry, image::number(value.words())),
                _ => stages.controls.push(value.clone()),
            }
        }
        stages
    }
}

async fn apply<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
    progress: Progress<'_>,
) -> Result<(), ChangeError> {
    let Stages { mode, settings, controls, line } = Stages::new(values);
    if mode.is_some() || !settings.is_empty() {
        save_settings(device, mode, &settings, progress).await?;
    }
    if !controls.is_empty() {
        device.write_in_order(&controls, progress).await?;
    }
    if !line.is_empty() {
        let saved = transaction::run_for_line(device, &line, progress).await;
        saved.map_err(|failure| account(None, line.points(), failure))?;
    }
    Ok(())
}

async fn save_settings<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    mode: Option<Mode>,
    settings: &Image,
    progress: Progress<'_>,
) -> Result<(), ChangeError> {
    let point = mode.map(|_| wpmz3::MeasuringMode.entry());
    let saved = transaction::run(device, mode, settings, progress).await;
    let saved = saved.map_err(|failure| account(None, settings.points().chain(point), failure))?;
    let (Saved::Mode(saved), Some(mode)) = (saved, mode) else { return Ok(()) };
    saved.map_err(|failure| account(None, point, failure))?;
    if !settings.is_empty() {
        // The new mode has reset some settings, so the rules are checked against what is there now.
        let checked = review::check_rules(device, settings, mode).await;
        checked.map_err(|error| ChangeError::failed_after(point, None, error))?;
        let saved = transaction::run(device, None, settings, progress).await;
        saved.map_err(|failure| account(point, settings.points(), failure))?;
    }
    Ok(())
}

/// The `failure` of a transaction of `points`, after one that saved `earlier`.
fn account(
    earlier: Option<Entry>,
    points: impl IntoIterator<Item = Entry>,
    Failure { cause, is_saved }: Failure,
) -> ChangeError {
    match is_saved {
        Some(true) => ChangeError::failed_after(points.into_iter().chain(earlier), None, cause),
        Some(false) => ChangeError::failed_after(earlier, None, cause),
        None => ChangeError::failed_after(earlier, points, cause),
    }
}

impl From<SettingError> for ChangeError {
    fn from(error: SettingError) -> Self {
        match error {
            SettingError::NotStarted(error) => error.into(),
            later => Self::failed(later),
        }
    }
}
