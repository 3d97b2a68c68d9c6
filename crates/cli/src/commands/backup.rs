use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use keiki::named::{self, BackupOccupant, Setting};
use keiki::registers::file;
use keiki::{Model, Wait};

use crate::confirm::{ask, warn};
use crate::failure::{Failure, Result, note};
use crate::model_parser::ModelParser;
use crate::progress::Bar;
use crate::target::Target;

/// Save every setting of a device in a file that can be read, edited and kept in git
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki backup wms-pe6n-07 feeder.toml --serial /dev/ttyUSB0 --unit 3"
)]
pub(crate) struct Backup {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

    /// Where to save them, or - for standard output. An older file is replaced only by a whole new one
    file: PathBuf,

    /// Replace a file that is not a backup, another model's, or one with settings that are now refused
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    target: Target,
}

impl Backup {
    pub(super) fn run(self) -> Result {
        self.target.link.spare_recording(&self.file)?;
        let is_guarded = !self.force && self.file.as_os_str() != "-";
        if is_guarded {
            self.check_file()?;
        }
        let (mut device, bar) = (self.target.open(self.model)?, Bar::new(self.target.link.trace));
        let mut progress = |done, total| bar.show("reading", done, total);
        let backup = named::Backup::read_available(&mut device, &mut progress).wait()?;
        drop(bar);

        warn(
            backup
                .refused()
                .iter()
                .map(|block| format!("{block}; the backup goes on without that")),
        );
        if is_guarded && !backup.refused().is_empty() {
            self.check_loss(&backup)?;
        }
        warn(backup.remarks());
        for setting in backup.settings().iter().filter(|setting| setting.assignment().is_none()) {
            note(format_args!(
                "warning: {} is {setting}, which the manual does not allow; it is kept as raw registers",
                setting.entry()
            ));
        }
        if self.file.as_os_str() == "-" {
            return Ok(io::stdout().write_all(backup.to_string().as_bytes())?);
        }
        backup.save(&self.file).map_err(Failure::run)?;
        let (model, file) = (self.model, self.file.display());
        match backup.settings().len() {
            0 => note(format_args!(
                "{model} has no settings that Modbus can read and write, so {file} holds only its model"
            )),
            count => note(format_args!("saved {} in {file}", settings(count))),
        }
        Ok(())
    }

    fn check_file(&self) -> Result {
        let (model, file) = (self.model, self.file.display());
        match BackupOccupant::at(&self.file, model.map()) {
            BackupOccupant::Nothing | BackupOccupant::SameModel => Ok(()),
            BackupOccupant::OtherModel(other) => {
                warn([format_args!(
                    "{file} is a backup of {other:?}, and one of {model} replaces it"
                )]);
                let is_agreed = ask().unwrap_or(true);
                is_agreed.then_some(()).ok_or(Failure::usage("cancelled; nothing was written"))
            }
            _ => Err(Failure::usage(format_args!(
                "{file} is not a backup, so it was left alone; name another file, or add --force to replace it"
            ))),
        }
    }

    /// A backup with gaps does not replace one that has those settings.
    fn check_loss(&self, new: &named::Backup<Model>) -> Result {
        let is_backup =
            BackupOccupant::at(&self.file, self.model.map()) == BackupOccupant::SameModel;
        let old = is_backup
            .then(|| named::Backup::of(self.model, &file::read(&self.file).ok()?).ok())
            .flatten();
        let kept: HashSet<_> = new.settings().iter().map(Setting::entry).collect();
        let mut old = old.iter().flat_map(|old| old.settings()).map(Setting::entry);
        match old.find(|point| !kept.contains(point)) {
            None => Ok(()),
            Some(lost) => Err(Failure::run(format_args!(
                "{} has settings that would be lost, from {lost} on, so it was left alone; name \
                 another file, or add --force to replace it",
                self.file.display()
            ))),
        }
    }
}

pub(super) fn settings(count: usize) -> String {
    format!("{count} setting{}", if count == 1 { "" } else { "s" })
}
