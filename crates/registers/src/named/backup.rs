//! A device's settings, and the file that holds them.

mod occupant;
mod parse;
mod print;
pub(super) mod refusal;
mod setting;

use std::collections::HashSet;
use std::fmt;
use std::path::Path;
use std::string::{String, ToString};
use std::vec::Vec;

pub use self::occupant::BackupOccupant;
pub use self::parse::BackupErrors;
pub use self::setting::Setting;
use modbus_core_traits::Transport;

use super::commission::Progress;
use super::procedures::AnyCommission;
use super::survey::Survey;
use crate::declaration::{Context, Entry, Error, Options, Role, Way};
use crate::device::is_refusal;
use crate::device::{AnyModel, Device, Model};
use crate::file::{self, FileError};

/// The version of the file format that is written, and the newest that is read.
const VERSION: u32 = 1;

const UNSAVED: &str = "a change to the device was left unsaved, and the backup may hold its values";

/// Some or all settings of a model `M`. It displays as its file, which is the same for equal settings.
///
/// ```
/// use keiki_registers::named::Backup;
/// use keiki_registers::{Device, UnitId, Wait};
/// use watanabe_wms::Pe1n;
/// # let bus = keiki_sim::Twin::<Pe1n>::new();
///
/// let mut meter = Device::<Pe1n, _>::new(bus, UnitId::new(1)?);
/// let backup = Backup::read(&mut meter, &mut |_, _| {}).wait()?;
/// assert!(backup.to_string().contains(r#""ch1.primary-current" = "200a""#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// [`Backup::compare`] begins a restore.
#[derive(Clone, Debug)]
#[must_use]
pub struct Backup<M> {
    options: Options,
    /// In the order of their addresses.
    settings: Vec<Setting>,
    refused: Vec<String>,
    remarks: Vec<String>,
    pub(super) model: M,
}

impl<M: Model> Backup<M> {
    /// Reads a file, and checks all of it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, BackupErrors> {
        Self::of(M::default(), &file::read(path)?)
    }

    /// As [`Backup::open`], for a file's bytes. `path` only names it in errors.
    ///
    /// [`Restore`](super::Restore) has an example.
    pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, BackupErrors> {
        Self::of(M::default(), &file::parse(path, bytes)?)
    }
}

impl<M: AnyModel> Backup<M> {
    /// Checks a file that has been [read](file::read), for a model that is given as a value.
    pub fn of(model: M, file: &file::Table) -> Result<Self, BackupErrors> {
        let mut remarks = Vec::new();
        let (options, settings) = parse::contents(model.register_map(), file, &mut remarks)?;
        Ok(Self { remarks, ..Self::new(model, options, settings) })
    }

    /// Checks that the unit is an `M`, and reads every setting, keeping a shared bus throughout.
    ///
    /// It fails if the device refuses any. [`Backup::read_available`] goes on without those.
    pub async fn read<T: Transport>(
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Self, Error> {
        let (options, mut device) = (device.options(), device.hold());
        device.verify_model().await?;
        let settings = read_settings(&mut device, options, |_| true, progress).await;
        let settings = settings.into_iter().map(|(_, setting)| setting);
        Ok(Self::new(device.model(), options, settings.collect::<Result<_, _>>()?))
    }

    /// Writes the file whole or not at all. [`BackupOccupant`] says what that would replace.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        file::write(path, &self.to_string())
    }

    /// The settings, line settings included.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// What was stated about the device when it was backed up.
    pub const fn options(&self) -> Options {
        self.options
    }

    /// Each block of settings that the device refused to show, in words. The file names them too.
    pub fn refused(&self) -> &[String] {
        &self.refused
    }

    /// What may surprise: the [remarks](super::Assignment::remark) on the values of a file, each with its
    /// line, or that the device was showing values that it had not saved.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    fn new(model: M, options: Options, mut settings: Vec<Setting>) -> Self {
        settings.sort_by_key(|setting| setting.entry().span());
        Self { options, settings, refused: Vec::new(), remarks: Vec::new(), model }
    }
}

impl<M: AnyCommission> Backup<M> {
    /// As [`Backup::read`], without the settings that the device's options say it
    /// [lacks](crate::Map::lacks), and those that it [refuses](Backup::refused) to show. It fails if the
    /// device refuses them all.
    pub async fn read_available<T: Transport>(
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Self, Error> {
        let (options, mut device) = (device.options(), device.hold());
        device.verify_model().await?;
        let map = device.map();
        let is_wanted = |entry| !map.lacks(entry, options);
        let results = read_settings(&mut device, options, is_wanted, progress).await;
        let all: Vec<_> = results.iter().map(|(entry, _)| *entry).collect();
        let is_any_shown = results.iter().any(|(_, result)| result.is_ok());
        let shown = results.into_iter().map(|(_, result)| result);
        let shown =
            shown.filter(|result| !(is_any_shown && result.as_ref().is_err_and(is_refusal)));
        let backup = Self::new(device.model(), options, shown.collect::<Result<_, _>>()?);
        let kept: HashSet<_> = backup.settings.iter().map(Setting::entry).collect();
        let refused = refusal::blocks(map, &all, |it| !kept.contains(it), options);
        let remarks =
            Vec::from_iter(M::run_unsaved_check(&mut device).await?.then(|| UNSAVED.into()));
        Ok(Self { refused, remarks, ..backup })
    }
}

/// Equal settings make equal backups, however they were come by.
impl<M: PartialEq> PartialEq for Backup<M> {
    fn eq(&self, other: &Self) -> bool {
        self.model == other.model
            && self.options == other.options
            && self.settings == other.settings
    }
}

impl<M: AnyModel> fmt::Display for Backup<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::backup(f, self.model.register_map(), self.options, &self.settings, &self.refused)
    }
}

/// Whether a backup takes the point.
fn is_setting(entry: Entry) -> bool {
    let (role, access) = (entry.register().role(), entry.register().access());
    matches!(role, Role::Setting | Role::Line)
        && access.read == Way::Plain
        && access.write != Way::No
}

/// Reads the `wanted` settings once, to be understood as `options` say. They are in the order of
/// their addresses.
pub(super) async fn read_settings<M: AnyModel, T: Transport>(
    device: &mut Device<M, T>,
    options: Options,
    wanted: impl Fn(Entry) -> bool,
    progress: Progress<'_>,
) -> Vec<(Entry, Result<Setting, Error>)> {
    let survey =
        Survey::filtered(device.model(), |it| is_setting(it) && wanted(it), device.request_cost());
    let mut pass = survey.pass(device, None, progress).await;
    let setting = |(index, &entry)| {
        let read = pass.registers(index);
        let of = |context: Context| Context::new(context.words(), options);
        (entry, read.map(|(words, context)| Setting::new(entry, words.to_vec(), of(context))))
    };
    let mut settings: Vec<_> = survey.entries().iter().enumerate().map(setting).collect();
    settings.sort_by_key(|(entry, _)| entry.span());
    settings
}
