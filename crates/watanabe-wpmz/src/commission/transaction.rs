//! One unlock and save that changes what was asked, and nothing else.
//!
//! The manual says neither whether reads show unsaved values, nor whether an unlock drops those of an
//! abandoned change. So:
//!
//! - Every value given is written, whatever it reads as, and old values are read after the unlock.
//! - A change that fails writes the old values over its own, if the link allows. It does not save.
//! - Unless the meter was surely locked, every setting is read before and after, and one that the save
//!   changed unasked is set back.

use std::format;
use std::vec::Vec;

use keiki_registers::named::{ChangeError, Progress};
use keiki_registers::{Device, Entry, Error, Point, Role, Transport};

use super::image::{Image, Tick};
use super::seems_unlocked;
use crate::{
    AbandonedChanges, Activity, Meter, Mode, PresentActivity, SettingError, Unlocked, wpmz3,
};

/// Saves `values` and returns `true`, unless the meter's mode is not `mode`. It then saves only that.
pub(super) async fn run<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    mode: Option<Mode>,
    values: &Image,
    progress: Progress<'_>,
) -> Result<bool, ChangeError> {
    let (mut change, watch_all) = begin(device).await?;
    let watched = |entry: Entry| {
        let is_setting = matches!(entry.register().role(), Role::Setting | Role::Line);
        values.has(entry) || (watch_all && is_setting)
    };
    let total = values.len() + 2 * M::MAP.entries().filter(|&entry| watched(entry)).count();
    let mut done = 0;
    let tick = &mut |more| {
        done += more;
        progress(done, total);
    };

    if let Some(mode) = mode {
        let point = wpmz3::MeasuringMode.entry();
        let new = Image::from_iter([(point, mode.code().into())]);
        let old = read_old(&mut change, |entry| entry == point, &mut |_| {}).await?;
        if old.get(point) != new.get(point) {
            let result = commit(change, &new, &mut |_| {}).await;
            return Ok(put_back_on_failure(device, result, &old, &new).await.map(|()| false)?);
        }
    }
    let before = read_old(&mut change, watched, tick).await?;
    let result = commit(change, values, tick).await;
    put_back_on_failure(device, result, &before, values).await?;

    let expected: Image = before.iter().chain(values.iter()).collect();
    let wrong = differences(device, &expected, tick).await?;
    if wrong.has(wpmz3::MeasuringMode.entry()) {
        return Err(ChangeError::failed(
            "the save also changed the measuring mode, which an abandoned change must have left behind; check `mode`, then write the settings again",
        ));
    }
    if let Some((first, _)) = wrong.iter().next() {
        let repair = async { commit(Unlocked::begin(device).await?, &wrong, &mut |_| {}).await };
        repair.await.map_err(|error| {
            let count = wrong.len();
            ChangeError::failed(format!(
                "the change was saved, but left {count} of the settings wrong, from {first} on, and correcting them failed: {error}"
            ))
        })?;
        if let Some((point, _)) = differences(device, &wrong, &mut |_| {}).await?.iter().next() {
            return Err(SettingError::Unverified(Error::NotKept { point }).into());
        }
    }
    Ok(true)
}

/// Unlocks, and says whether an abandoned change may have left values behind.
async fn begin<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<(Unlocked<'_, M, T>, bool), SettingError> {
    if device.options().get() == Some(AbandonedChanges::Dropped) {
        return Ok((Unlocked::begin(device).await?, false));
    }
    let was_running = device.read(PresentActivity).await? == Activity::Running;
    let mut change = Unlocked::begin(device).await?;
    // A meter that shows this unlock would have shown an earlier one.
    let shows_it = seems_unlocked(change.device()).await.map_err(SettingError::Abandoned)?;
    Ok((change, !(was_running && shows_it)))
}

/// Saves line settings. Nothing is read back, since the meter may no longer be listening.
pub(super) async fn run_for_line<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    values: &Image,
) -> Result<(), SettingError> {
    let mut change = Unlocked::begin(device).await?;
    let before = read_old(&mut change, |entry| values.has(entry), &mut |_| {}).await?;
    let result = commit(change, values, &mut |_| {}).await;
    put_back_on_failure(device, result, &before, values).await
}

async fn read_old<M: Meter, T: Transport>(
    change: &mut Unlocked<'_, M, T>,
    wanted: impl FnMut(Entry) -> bool,
    tick: Tick<'_>,
) -> Result<Image, SettingError> {
    Image::read(change.device(), wanted, tick).await.map_err(SettingError::Abandoned)
}

async fn commit<M: Meter, T: Transport>(
    change: Unlocked<'_, M, T>,
    values: &Image,
    tick: Tick<'_>,
) -> Result<(), SettingError> {
    write(change, values, tick).await?.save().await
}

async fn write<'m, M: Meter, T: Transport>(
    mut change: Unlocked<'m, M, T>,
    values: &Image,
    tick: Tick<'_>,
) -> Result<Unlocked<'m, M, T>, SettingError> {
    for run in values.runs() {
        change = change.write_words(run.span(), &run.words, run.role).await?;
        tick(run.settings);
    }
    Ok(change)
}

/// Writes what `before` has of `values` over a change that was surely not saved.
async fn put_back_on_failure<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    result: Result<(), SettingError>,
    before: &Image,
    values: &Image,
) -> Result<(), SettingError> {
    // An earlier change may have left the values that break the rule, and would block every save.
    let blamed = match result {
        Err(SettingError::Refused(rule)) => rule.settings(Mode::Normal),
        Err(SettingError::Abandoned(_)) => Vec::new(),
        _ => return result,
    };
    let old: Image =
        before.iter().filter(|(entry, _)| values.has(*entry) || blamed.contains(entry)).collect();
    if !old.is_empty()
        && let Ok(change) = Unlocked::begin(device).await
    {
        // The caller reports the first failure, which already says that the meter may be unlocked.
        let _ = write(change, &old, &mut |_| {}).await;
    }
    result
}

/// The part of `expected` that the meter reads back otherwise.
async fn differences<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    expected: &Image,
    tick: Tick<'_>,
) -> Result<Image, SettingError> {
    let found = Image::read(device, |entry| expected.has(entry), tick).await;
    let found = found.map_err(SettingError::Unverified)?;
    Ok(expected.iter().filter(|&(entry, number)| found.get(entry) != Some(number)).collect())
}
