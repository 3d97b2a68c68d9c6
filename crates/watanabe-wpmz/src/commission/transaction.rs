//! One unlock and save that changes what was asked, and nothing else.
//!
//! The manual says neither whether reads show unsaved values, nor whether an unlock drops those of an
//! abandoned change. So:
//!
//! - Every value given is written, whatever it reads as, and old values are read after the unlock.
//! - A change that fails writes the old values over its own, if the link allows. It does not save.
//! - Unless the meter was surely locked, every setting is read before and after, and one that the save
//!   changed unasked is set back.

use std::boxed::Box;
use std::format;
use std::vec::Vec;

use keiki_registers::named::Progress;
use keiki_registers::{Coded, Device, Entry, Error, Point, Role, Transport};

use super::image::{Image, Run, Tick};
use crate::change::{Session, is_refusal};
use crate::control::read_mode;
use crate::variant::lacks;
use crate::{AbandonedChanges, Activity, Meter, Mode, PresentActivity, SettingError, wpmz3};

/// Why a transaction failed, and whether the meter has saved its values, if that is known.
pub(super) struct Failure {
    pub(super) cause: Box<dyn std::error::Error + Send + Sync>,
    pub(super) is_saved: Option<bool>,
}

/// What a transaction saved.
pub(super) enum Saved {
    Values,
    /// The meter had another mode, so the new one was saved alone, or that failed.
    Mode(Result<(), Failure>),
}

/// Saves `values`, unless the meter's mode is not `mode`. It then saves only that.
pub(super) async fn run<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    mode: Option<Mode>,
    values: &Image,
    progress: Progress<'_>,
) -> Result<Saved, Failure> {
    let options = device.options();
    let is_dropped = options.get() == Some(AbandonedChanges::Dropped);
    let was_running = is_dropped
        || device.read(PresentActivity).await.map_err(SettingError::from)? == Activity::Running;
    progress(0, values.len());
    let mut session = Session::begin(device, &mut |_| progress(0, values.len())).await?;
    // A meter that shows this unlock would have shown an earlier one.
    let watch_all = !(is_dropped || (was_running && session.shows_unlock));
    let watched = |entry: Entry| {
        let is_setting = matches!(entry.register().role(), Role::Setting | Role::Line);
        values.has(entry) || (watch_all && is_setting && !lacks(entry, options))
    };
    let (mut done, total) = (0, 2 * M::MAP.entries().filter(|&entry| watched(entry)).count());
    let tick = &mut |more| {
        done += more;
        progress(done, total.max(done));
    };

    if let Some(mode) = mode {
        let point = wpmz3::MeasuringMode.entry();
        let new = Image::from_iter([(point, mode.code().into())]);
        let old = read_old(&mut session, |entry| entry == point, tick).await?;
        if old.get(point) != new.get(point) {
            return Ok(Saved::Mode(save_mode(session, mode, &old, &new, tick).await));
        }
    }
    let before = read_old(&mut session, watched, tick).await?;
    commit(&mut session, &before, values, tick).await?;

    let others: Image = before.iter().filter(|&(entry, _)| !values.has(entry)).collect();
    let restored = set_back(device, values, &others, tick).await;
    restored.map(|()| Saved::Values).map_err(|failure| Failure { is_saved: Some(true), ..failure })
}

/// Saves line settings. Nothing else is read back, since the meter may no longer be listening.
pub(super) async fn run_for_line<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    values: &Image,
    progress: Progress<'_>,
) -> Result<(), Failure> {
    let mut done = 0;
    let tick = &mut |more| {
        done += more;
        progress(done, done.max(2 * values.len()));
    };
    let mut session = Session::begin(device, &mut |_| tick(0)).await?;
    let before = read_old(&mut session, |entry| values.has(entry), tick).await?;
    commit(&mut session, &before, values, tick).await
}

async fn save_mode<M: Meter, T: Transport>(
    mut session: Session<'_, M, T>,
    mode: Mode,
    old: &Image,
    new: &Image,
    tick: Tick<'_>,
) -> Result<(), Failure> {
    commit(&mut session, old, new, tick).await?;
    new.await_first(session.device).await.map_err(SettingError::Unverified)?;
    match read_mode(session.device).await.map_err(SettingError::Unverified)? {
        Coded::Listed(shown) if shown == mode => Ok(()),
        shown => Err(Failure {
            cause: format!("the meter accepted the save, but mode is {shown}, not {mode}").into(),
            is_saved: Some(false),
        }),
    }
}

/// Gives `others` their values again if the save of `values` took leftovers along.
async fn set_back<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    values: &Image,
    others: &Image,
    tick: Tick<'_>,
) -> Result<(), Failure> {
    if others.is_empty() {
        return Ok(());
    }
    // Leftovers show no sooner than the values that were saved with them.
    values.await_first(device).await.map_err(SettingError::Unverified)?;
    let wrong = differences(device, others, tick).await?;
    let Some((first, _)) = wrong.iter().next() else { return Ok(()) };
    let failed = |cause: std::string::String| Failure { cause: cause.into(), is_saved: None };
    if wrong.has(wpmz3::MeasuringMode.entry()) {
        return Err(failed(
            "the save also changed the measuring mode, which an abandoned change must have left \
             behind; check `mode`, then write the settings again"
                .into(),
        ));
    }
    let repair = async {
        let mut session = Session::begin(&mut *device, &mut |_| tick(0)).await?;
        commit(&mut session, &Image::default(), &wrong, tick).await
    };
    repair.await.map_err(|Failure { cause, .. }| {
        let count = wrong.len();
        failed(format!(
            "the save left {count} other settings wrong, from {first} on, and correcting them failed: {cause}"
        ))
    })?;
    wrong.await_first(device).await.map_err(SettingError::Unverified)?;
    match differences(device, &wrong, tick).await?.iter().next() {
        Some((point, _)) => Err(SettingError::Unverified(Error::NotKept { point }).into()),
        None => Ok(()),
    }
}

async fn read_old<M: Meter, T: Transport>(
    session: &mut Session<'_, M, T>,
    wanted: impl FnMut(Entry) -> bool,
    tick: Tick<'_>,
) -> Result<Image, SettingError> {
    Image::read(session.device, wanted, tick).await.map_err(SettingError::Abandoned)
}

/// Saves `values`. If they were surely not saved, it writes what `before` has of them over them.
async fn commit<M: Meter, T: Transport>(
    session: &mut Session<'_, M, T>,
    before: &Image,
    values: &Image,
    tick: Tick<'_>,
) -> Result<(), Failure> {
    let cuts_link = values.iter().any(|(entry, _)| entry.register().role() == Role::Line);
    let mut runs = values.runs();
    let (error, refused) = loop {
        let watcher =
            &mut |index: Option<usize>| tick(index.map_or(0, |at| runs[at].settings.len()));
        let Err((error, at)) = session.commit(&Run::writes(&runs), cuts_link, watcher).await else {
            return Ok(());
        };
        let at = at.filter(|_| matches!(error, SettingError::Abandoned(it) if is_refusal(it)));
        // A request of several settings is refused as a whole, so they go singly to find the one.
        match at.filter(|&at| runs[at].settings.len() > 1) {
            Some(at) if session.unlock(Default::default(), &mut |_| tick(0)).await.is_ok() => {
                let singles = runs[at].split();
                runs.splice(at..=at, singles);
            }
            Some(_) => break (error, None),
            None => break (error, at.map(|at| runs[at].settings[0])),
        }
    };
    // An earlier change may have left the values that break the rule, and would block every save.
    let blamed = match error {
        SettingError::Refused(rule) => rule.settings(Mode::Normal),
        SettingError::Abandoned(_) => Vec::new(),
        _ => return Err(error.into()),
    };
    let is_touched =
        |entry| (values.has(entry) && Some(entry) != refused) || blamed.contains(&entry);
    let old: Image = before.iter().filter(|&(entry, _)| is_touched(entry)).collect();
    if !old.is_empty() {
        // The first failure is the one to report, and already says that the meter may be unlocked.
        let _ = session.overwrite(&Run::writes(&old.runs())).await;
    }
    Err(match (error, refused) {
        (SettingError::Abandoned(Error::Bus(error)), Some(point)) => {
            let error = error.with_advice(WAY_OUT);
            let cause = format!("the meter refused {point}, so nothing was saved with it: {error}");
            Failure { cause: cause.into(), is_saved: Some(false) }
        }
        _ => error.into(),
    })
}

const WAY_OUT: &str = "this meter may lack that setting or value, so give another value or leave the \
    setting out; the meter may show that it is being set until the next change is saved";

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

impl From<SettingError> for Failure {
    fn from(error: SettingError) -> Self {
        let is_saved = match error {
            SettingError::Unconfirmed(_) | SettingError::LineUnconfirmed(_) => None,
            SettingError::Unverified(_) => Some(true),
            _ => Some(false),
        };
        Self { cause: error.into(), is_saved }
    }
}
