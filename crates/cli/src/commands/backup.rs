use std::io::{self, Write};
use std::path::PathBuf;

use keiki_registers::{Wait, named};

use crate::failure::{Failure, Result, note};
use crate::models::{ForModel, Model, Supported};
use crate::progress::Bar;
use crate::target::Target;

/// Save every setting of a device in a file that can be read, edited and kept in git
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki backup wms-pe6n-07 feeder.toml --serial /dev/ttyUSB0 --unit 3"
)]
pub(crate) struct Backup {
    pub(super) model: Model,

    /// Where to save them, or - for standard output. An older file is replaced only by a whole new one
    file: PathBuf,

    #[command(flatten)]
    target: Target,
}

impl ForModel for Backup {
    type Output = Result;

    fn run<M: Supported>(self) -> Result {
        let (mut device, bar) = (self.target.open::<M>()?, Bar::new(self.target.spec().trace));
        let mut progress = |done, total| bar.show("reading", done, total);
        let backup = named::Backup::read(&mut device, &mut progress).wait()?;
        drop(bar);

        if M::may_show_unsaved(&mut device).wait()? {
            note(
                "warning: a change to the device was left unsaved, and the backup may hold its values",
            );
        }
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
}

pub(super) fn settings(count: usize) -> String {
    format!("{count} setting{}", if count == 1 { "" } else { "s" })
}
