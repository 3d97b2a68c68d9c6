//! Writing by name: the mode alone, then the settings, then the controls, and the line last.

mod image;
mod review;
mod transaction;

use std::format;
use std::string::String;
use std::vec::Vec;

use keiki_registers::named::{Assignment, ChangeError, Commission, Progress};
use keiki_registers::{Device, Error, Point, Role, Transport};

use self::image::Image;
#[cfg(feature = "sim")]
pub(crate) use self::image::{number, words};
#[cfg(feature = "sim")]
pub(crate) use self::review::misfit;
use crate::change::verify_mode;
use crate::{Activity, Meter, Mode, PresentActivity, SettingError, Wpmz1, Wpmz3, wpmz3};

macro_rules! commission {
    ($($model:ty),*) => {$(
        impl Commission for $model {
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
    let mut saved = None;
    let result = run(device, &Stages::new(values), &mut saved, progress).await;
    result.map_err(|error| match saved {
        Some(what) => ChangeError::failed(format!("{what} saved, but then: {error}")),
        None => error,
    })
}

/// Keeps in `saved` what a failure would leave in place.
async fn run<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    stages: &Stages,
    saved: &mut Option<&'static str>,
    progress: Progress<'_>,
) -> Result<(), ChangeError> {
    let mut is_done = false;
    if stages.mode.is_some() || !stages.settings.is_empty() {
        is_done = transaction::run(device, stages.mode, &stages.settings, progress).await?;
    }
    if let Some(mode) = stages.mode.filter(|_| !is_done) {
        verify_mode(device, mode).await?;
        *saved = Some("the measuring mode was");
        if !stages.settings.is_empty() {
            // The new mode has reset some settings, so the rules are checked against what is there now.
            review::check_rules(device, &stages.settings, mode).await?;
            transaction::run(device, None, &stages.settings, progress).await?;
        }
    }
    if !stages.settings.is_empty() {
        *saved = Some("the other settings were");
    }
    if !stages.controls.is_empty() {
        device.write_assignments(&stages.controls, progress).await?;
    }
    if !stages.line.is_empty() {
        transaction::run_for_line(device, &stages.line).await?;
    }
    Ok(())
}

impl From<SettingError> for ChangeError {
    fn from(error: SettingError) -> Self {
        match error {
            SettingError::NotStarted(error) => error.into(),
            later => Self::failed(later),
        }
    }
}
