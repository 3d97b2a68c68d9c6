//! Giving a device the settings of a backup.

mod apply;
mod difference;

use std::collections::HashSet;
use std::format;
use std::string::String;
use std::vec::Vec;

pub use self::apply::Restored;
pub use self::difference::Difference;
use modbus_core_traits::{Transport, UnitId};

use self::difference::{State, change, differences, pairs};
use super::backup::{Backup, Setting, read_settings, refusal};
use super::change::{address, scale};
use super::commission::Progress;
use super::error::ChangeError;
use super::procedures::AnyCommission;
use crate::declaration::{Entry, Options};
use crate::device::Device;
use crate::device::is_refusal;

/// Whether a restore writes the unit's address, speed, parity and protocol, which can cut the link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LineSettings {
    /// They stay as they are.
    #[default]
    Keep,
    /// They are written last, once all else has been read back.
    Write,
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
    line: LineSettings,
    before: State,
    differences: Vec<Difference>,
    skipped: Vec<Difference>,
    /// The differences and the values whose scale they change, or after an unsaved change every setting
    /// that can be written.
    writes: Vec<Difference>,
    follows_unsaved: bool,
    left_out: Vec<Entry>,
    warnings: Vec<String>,
}

impl<M: AnyCommission> Backup<M> {
    /// Checks that the unit is an `M`, finds what differs, and checks that against the device's
    /// rules. It only reads. A new unit address is asked too, and has a warning if something answers.
    ///
    /// [`Restore`] has an example.
    pub async fn compare<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        line: LineSettings,
        progress: Progress<'_>,
    ) -> Result<Restore<'_, M>, ChangeError> {
        device.accept(self.model)?;
        let mut device = device.hold();
        device.set_options(self.options_with(device.options())?);
        let mut restore = self.find_differences(&mut device, line, progress).await?;
        if !restore.writes.is_empty() {
            let change = change(self.model, &restore.writes)?;
            restore.warnings = scale::review(&mut device, change.values()).await?;
            restore.warnings.extend(address::clashes(&mut device, change.values()).await);
        }
        Ok(restore)
    }

    /// A comparison that has not been reviewed.
    async fn find_differences<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        line: LineSettings,
        progress: Progress<'_>,
    ) -> Result<Restore<'_, M>, ChangeError> {
        device.verify_model().await?;
        let before = self.state_of(device, progress).await?;
        let follows_unsaved = M::run_unsaved_check(device).await?;

        let is_in_scope = |pair: &Difference| line == LineSettings::Write || !pair.after.is_line();
        let (differences, skipped): (Vec<_>, _) =
            differences(self.settings(), &before).into_iter().partition(is_in_scope);
        let is_rescaled = |setting: &Setting| {
            let value = setting.entry().context().and_then(|_| setting.assignment());
            let changed = differences.iter().map(|it| it.after.entry());
            value.is_some_and(|value| scale::is_moved_by(&value, changed))
        };
        let is_due = |pair: &Difference| {
            pair.differs()
                || (follows_unsaved && pair.after.assignment().is_some())
                || is_rescaled(&pair.after)
        };
        let writes: Vec<_> =
            pairs(self.settings(), &before).filter(is_in_scope).filter(is_due).collect();
        let named = self.settings().iter().map(Setting::entry);
        Ok(Restore {
            backup: self,
            line,
            left_out: named.filter(|point| !before.contains_key(point)).collect(),
            before,
            differences,
            skipped,
            writes,
            follows_unsaved,
            warnings: Vec::new(),
        })
    }

    /// What the backup states about the device, with what else is `stated`.
    fn options_with(&self, stated: Options) -> Result<Options, ChangeError> {
        self.model.register_map().options().iter().try_fold(stated, |options, option| {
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
    ) -> Result<State, ChangeError> {
        let stated = device.options();
        let is_wanted = |point| !self.model.register_map().lacks(point, stated);
        let (mut state, mut refused) = (State::new(), HashSet::new());
        for (point, result) in read_settings(device, self.options(), is_wanted, progress).await {
            match result {
                Err(error) if is_refusal(&error) => drop(refused.insert(point)),
                result => drop(state.insert(point, result?)),
            }
        }
        let named: Vec<_> = self.settings().iter().map(Setting::entry).collect();
        match &refusal::blocks(device.map(), &named, |point| refused.contains(point), stated)[..] {
            [] => Ok(state),
            blocks => Err(ChangeError::failed(format!(
                "{}\ntake what it refuses out of the file, or state the option that leaves it out",
                blocks.join("\n")
            ))),
        }
    }
}

impl<M: AnyCommission> Restore<'_, M> {
    /// How many settings will be written, with any that must follow a new scale. With none, there is no need to apply it.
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

    /// The settings of the backup that the device's options say it [lacks](crate::Map::lacks).
    pub fn left_out(&self) -> &[Entry] {
        &self.left_out
    }

    /// The unit address that the restore gives the device, if any.
    pub fn new_address(&self) -> Option<UnitId> {
        let mut values = self.differences.iter().filter_map(|it| it.after.assignment());
        values.find_map(|value| (self.backup.model.point_rules().new_address)(&value))
    }

    /// Each thing that the restore would erase, cut or restart, for a person to agree to.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
