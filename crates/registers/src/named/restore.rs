//! Giving a device the settings of a backup.

use std::collections::{HashMap, HashSet};
use std::format;
use std::string::String;
use std::vec::Vec;

use super::backup::read_settings;
use super::{Assignment, Backup, Change, ChangeError, Commission, Progress, Setting};
use crate::{Device, Entry, Error, Options, Transport, bus};

/// A write can reset other settings, and writing those can reset more.
const MOST_ROUNDS: usize = 5;

/// Whether a restore writes the unit's address, speed, parity and protocol, which can cut the link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LineSettings {
    /// They stay as they are.
    #[default]
    Keep,
    /// They are written last, once all else has been read back.
    Write,
}

/// One setting with two values.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    before: Setting,
    after: Setting,
}

impl Difference {
    /// What the device had when it was compared.
    pub const fn before(&self) -> &Setting {
        &self.before
    }

    /// What it is to have, or has now.
    pub const fn after(&self) -> &Setting {
        &self.after
    }

    fn differs(&self) -> bool {
        self.before != self.after
    }
}

/// A [`Backup`] that has been compared with a device, and that its rules allow. Nothing has been
/// written yet.
///
/// ```
/// use keiki_registers::named::{Backup, LineSettings};
/// use keiki_registers::{Device, UnitId, Wait};
/// use watanabe_wms::Pe1n;
/// # let bus = keiki_sim::Twin::<Pe1n>::new();
///
/// let file = b"version = 1\nmodel = 'wms-pe1n'\n[settings]\nlow-cut = 2.5";
/// let backup = Backup::<Pe1n>::parse("meter.toml", file)?;
/// let mut meter = Device::new(bus, UnitId::new(1)?);
///
/// let restore = backup.compare(&mut meter, LineSettings::Keep, &mut |_, _| {}).wait()?;
/// assert_eq!(restore.differences()[0].after().to_string(), "2.5 %");
/// assert!(restore.warnings()[0].contains("erases the energy"));
/// restore.apply(&mut meter, &mut |_, _| {}).wait()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is written until the restore is applied"]
pub struct Restore<'b, M> {
    backup: &'b Backup<M>,
    before: State,
    differences: Vec<Difference>,
    skipped: Vec<Difference>,
    /// The differences, or after an unsaved change every setting that can be written.
    writes: Vec<Difference>,
    follows_unsaved: bool,
    warnings: Vec<String>,
}

/// How a restore ended. Every setting of the backup has been read back, unless it is named here.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Restored {
    side_effects: Vec<Difference>,
    unconfirmed: Vec<Entry>,
}

impl Restored {
    /// Settings outside the backup that the device reset, and whose old values it no longer takes.
    pub fn side_effects(&self) -> &[Difference] {
        &self.side_effects
    }

    /// Line settings that the device accepted, after which it no longer answered on this link.
    pub fn unconfirmed(&self) -> &[Entry] {
        &self.unconfirmed
    }
}

/// All of a device's settings that could be read.
type State = HashMap<Entry, Setting>;

impl<M: Commission> Backup<M> {
    /// Checks that the unit is an `M`, finds what differs, and checks that against the device's
    /// rules. It only reads.
    pub async fn compare<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        line: LineSettings,
        progress: Progress<'_>,
    ) -> Result<Restore<'_, M>, ChangeError> {
        let mut device = device.hold();
        device.set_options(self.options_with(device.options())?);
        device.verify_model().await?;
        let before = self.state_of(&mut device, progress).await?;
        let follows_unsaved = M::may_show_unsaved(&mut device).await?;

        let is_in_scope = |pair: &Difference| line == LineSettings::Write || !pair.after.is_line();
        let (differences, skipped): (Vec<_>, _) =
            differences(self.settings(), &before).into_iter().partition(is_in_scope);
        let is_due = |pair: &Difference| {
            pair.differs() || (follows_unsaved && pair.after.assignment().is_some())
        };
        let writes: Vec<_> =
            pairs(self.settings(), &before).filter(is_in_scope).filter(is_due).collect();
        let mut warnings = Vec::new();
        if !writes.is_empty() {
            warnings = change::<M>(&writes)?.review(&mut device).await?.warnings().to_vec();
        }
        Ok(Restore {
            backup: self,
            before,
            differences,
            skipped,
            writes,
            follows_unsaved,
            warnings,
        })
    }

    /// What the backup states about the device, with what else is `stated`.
    fn options_with(&self, stated: Options) -> Result<Options, ChangeError> {
        M::MAP.options().iter().try_fold(stated, |options, option| {
            match (self.options().choice(option), stated.choice(option)) {
                (Some(saved), Some(given)) if saved != given => Err(ChangeError::Invalid(format!(
                    "the backup is of a device with {}={}, not {}",
                    option.name(),
                    saved.name(),
                    given.name()
                ))),
                (Some(saved), _) => Ok(options.with_choice(option, saved)),
                (None, _) => Ok(options),
            }
        })
    }

    /// Settings outside the backup are read too, in case a write resets them.
    async fn state_of<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<State, Error> {
        let named: HashSet<_> = self.settings().iter().map(Setting::entry).collect();
        let is_refusal = |error: &Error| {
            error.bus().is_some_and(|error| error.outcome() == bus::Outcome::Refused)
        };
        let results = read_settings(device, self.options(), progress).await.into_iter();
        results
            .filter(|(entry, result)| {
                named.contains(entry) || !result.as_ref().is_err_and(is_refusal)
            })
            .map(|(entry, result)| Ok((entry, result?)))
            .collect()
    }
}

impl<M: Commission> Restore<'_, M> {
    /// How many settings will be written. With none, there is no need to apply it.
    pub fn count(&self) -> usize {
        self.writes.len()
    }

    /// Whether the device may be showing values that an interrupted change never saved. Every setting
    /// of the backup is then written, not only those that differ.
    pub const fn follows_unsaved_change(&self) -> bool {
        self.follows_unsaved
    }

    /// What will change.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }

    /// The line settings that differ, and will be kept.
    pub fn skipped(&self) -> &[Difference] {
        &self.skipped
    }

    /// Each thing that the restore would erase, cut or restart, for a person to agree to.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes what differs through the device's own procedure, and reads everything back, keeping a
    /// shared bus throughout. Settings that the procedure resets are written again, whether or not
    /// they are in the backup. `progress` starts anew for each pass of writing or reading.
    ///
    /// After a failure, compare and apply again to finish.
    pub async fn apply<T: Transport>(
        self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Restored, ChangeError> {
        let mut held = device.hold();
        held.set_options(self.backup.options_with(held.options())?);
        let result = self.run(&mut held, progress).await;
        // The held device is a copy, and a response delay written through it must outlast it.
        let delay = held.client().response_delay();
        drop(held);
        device.client().set_response_delay(delay);
        result
    }

    async fn run<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Restored, ChangeError> {
        let (line, first): (Vec<_>, Vec<_>) =
            self.writes.iter().cloned().partition(|difference| difference.after.is_line());
        let mut restored = Restored::default();
        if !first.is_empty() {
            write(device, &first, progress).await?;
            restored.side_effects = self.settle(device, progress).await.map_err(part_way)?;
        }
        if !line.is_empty() {
            restored.unconfirmed =
                self.move_line(device, &line, progress).await.map_err(part_way)?;
        }
        Ok(restored)
    }

    /// Reads back and writes again until the backup's settings hold, and returns the side effects.
    async fn settle<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Vec<Difference>, ChangeError> {
        let wanted = || self.backup.settings().iter().filter(|setting| !setting.is_line());
        let named: HashSet<_> = wanted().map(Setting::entry).collect();
        // Values that were never saved are not worth putting back.
        let mut others: Vec<_> = self.before.values().filter(|_| !self.follows_unsaved).collect();
        others.retain(|setting| !setting.is_line() && !named.contains(&setting.entry()));
        others.sort_by_key(|setting| setting.entry().span());

        let (mut rounds, mut has_put_back) = (1, false);
        loop {
            let now = self.backup.state_of(device, progress).await?;
            let mut next = differences(wanted(), &now);
            if let Some(first) = next.first().filter(|_| rounds >= MOST_ROUNDS) {
                return Err(Error::NotKept { point: first.after.entry() }.into());
            }
            if next.is_empty() {
                let reset = differences(others.iter().copied(), &now);
                if !std::mem::replace(&mut has_put_back, true) {
                    next = allowed(device, &reset).await?;
                }
                if next.is_empty() {
                    let turn =
                        |Difference { before, after }| Difference { before: after, after: before };
                    return Ok(reset.into_iter().map(turn).collect());
                }
            }
            write(device, &next, progress).await?;
            rounds += 1;
        }
    }

    /// Writes line settings, and returns those that cannot be read back.
    async fn move_line<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        line: &[Difference],
        progress: Progress<'_>,
    ) -> Result<Vec<Entry>, ChangeError> {
        write(device, line, progress).await?;
        let wanted = line.iter().map(Difference::after);
        match self.backup.state_of(device, progress).await {
            Ok(now) => match differences(wanted, &now).first() {
                Some(first) => Err(Error::NotKept { point: first.after.entry() }.into()),
                None => Ok(Vec::new()),
            },
            Err(_) => Ok(wanted.map(Setting::entry).collect()),
        }
    }
}

/// Each `wanted` setting with what the device has `now`.
fn pairs<'s>(
    wanted: impl IntoIterator<Item = &'s Setting>,
    now: &State,
) -> impl Iterator<Item = Difference> {
    wanted.into_iter().filter_map(|wanted| {
        Some(Difference { before: now.get(&wanted.entry())?.clone(), after: wanted.clone() })
    })
}

fn differences<'s>(wanted: impl IntoIterator<Item = &'s Setting>, now: &State) -> Vec<Difference> {
    pairs(wanted, now).filter(Difference::differs).collect()
}

fn change<M: Commission>(differences: &[Difference]) -> Result<Change<M>, ChangeError> {
    let mut refusals = Vec::new();
    let assignment = |Difference { before, after }: &Difference| -> Option<Assignment> {
        after.assignment().or_else(|| {
            refusals.push(format!(
                "{} is {before} on the device, and the backup's value ({after}) is not one that the \
                 manual allows; give it a valid value, or remove it from the file",
                after.entry()
            ));
            None
        })
    };
    let values = differences.iter().filter_map(assignment).collect();
    if refusals.is_empty() {
        Ok(Change::new(values)?)
    } else {
        Err(ChangeError::Invalid(refusals.join("\n")))
    }
}

async fn write<M: Commission, T: Transport>(
    device: &mut Device<M, T>,
    differences: &[Difference],
    progress: Progress<'_>,
) -> Result<(), ChangeError> {
    change(differences)?.review(device).await?.apply(device, progress).await
}

/// All of `differences` if the device's rules allow them together, or else each that can be added.
async fn allowed<M: Commission, T: Transport>(
    device: &mut Device<M, T>,
    differences: &[Difference],
) -> Result<Vec<Difference>, ChangeError> {
    let (mut kept, mut pieces) = (Vec::new(), Vec::from([differences]));
    while let Some(piece) = pieces.pop().filter(|piece| !piece.is_empty()) {
        let trial = [&kept, piece].concat();
        let verdict = match change::<M>(&trial) {
            Ok(change) => change.review(device).await.map(drop),
            Err(error) => Err(error),
        };
        match (verdict, piece.split_at(piece.len() / 2)) {
            (Ok(()), _) => kept = trial,
            (Err(ChangeError::Invalid(_)), ([], _)) => {}
            (Err(ChangeError::Invalid(_)), (first, second)) => pieces.extend([second, first]),
            (Err(failed), _) => return Err(failed),
        }
    }
    Ok(kept)
}

/// [`ChangeError::Invalid`] promises that nothing was written, which may no longer be true.
fn part_way(error: ChangeError) -> ChangeError {
    match error {
        ChangeError::Invalid(reason) => ChangeError::failed(reason),
        failed => failed,
    }
}
