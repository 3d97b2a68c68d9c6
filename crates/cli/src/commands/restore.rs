use std::io::{self, IsTerminal};
use std::path::PathBuf;

use keiki::named::{Backup, ChangeError, Difference, LineSettings, Restored, Setting};
use keiki::registers::file;
use keiki::{Model, Reading, Wait};

use super::backup::settings;
use super::write::{UNTRIED, tell_of_move};
use crate::confirm::{Consent, end_dry_run, warn};
use crate::failure::{Failure, Result, note};
use crate::model_parser::ModelParser;
use crate::output::{Cell, Format, FormatArg, Report};
use crate::progress::Bar;
use crate::target::Target;

/// Give a device the settings in a backup file, writing only those that differ
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki restore wms-pe6n-07 feeder.toml --serial /dev/ttyUSB0 --unit 3 --dry-run"
)]
pub(crate) struct Restore {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

    /// A file from `keiki backup`, or any part of one
    file: PathBuf,

    /// Also write the unit's address, baud rate, parity and protocol, which can cut the link
    #[arg(long)]
    line_settings: bool,

    #[command(flatten)]
    consent: Consent,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    target: Target,
}

impl Restore {
    pub(super) fn run(self) -> Result {
        let file = file::read(&self.file).map_err(Failure::usage)?;
        let backup = Backup::of(self.model, &file).map_err(Failure::usage)?;
        warn(backup.remarks());
        let line = if self.line_settings { LineSettings::Write } else { LineSettings::Keep };
        let mut device = self.target.open(self.model)?;
        let bar = || Bar::new(self.target.link.trace);

        let comparing = bar();
        let mut progress = move |done, total| comparing.show("comparing", done, total);
        let restore = backup.compare(&mut device, line, &mut progress).wait()?;
        drop(progress);
        self.show(restore.differences())?;
        for skipped in restore.skipped() {
            let (point, before, after) =
                (skipped.after().entry(), skipped.before(), skipped.after());
            note(format_args!(
                "skipped {point}: the device has {before} and the file {after}; --line-settings writes it"
            ));
        }
        if let [first, ..] = restore.left_out() {
            let count = settings(restore.left_out().len());
            note(format_args!("left out {count} that the options say it lacks, from {first} on"));
        }
        if restore.follows_unsaved_change() {
            note("an earlier change was left unsaved, so settings that look equal are written too");
        }
        let (count, new) = (restore.count(), restore.differences().iter().map(Difference::after));
        let new_address = restore.new_address();
        // On a terminal, the differences are there above the question.
        let unseen = new.filter(|_| !io::stdout().is_terminal());
        let unseen = unseen.map(|setting| format!("{} = {setting}", setting.entry()));
        if count == 0 {
            note(match backup.settings() {
                [] => "nothing to write: the file has no settings",
                _ => "nothing to write: the device has these settings already",
            });
        } else if self.consent.obtain_for(unseen, restore.warnings())? {
            let restored =
                restore.apply(&mut device, &mut bar().follow("writing and reading back")).wait();
            conclude(&restored.map_err(stopped)?, count);
            tell_of_move(&self.target, new_address);
        } else {
            end_dry_run(UNTRIED);
        }
        Ok(())
    }

    fn show(&self, differences: &[Difference]) -> Result {
        if differences.is_empty() && self.output.format == Format::Table {
            return Ok(());
        }
        let mut report =
            Report::new(self.output.format, &["unit", "point", "old", "new", "symbol"]);
        for (before, after) in differences.iter().map(|it| (it.before(), it.after())) {
            let mut samples = [after, before].into_iter().filter_map(Setting::sample);
            let symbol = samples.find_map(|it| Some(it.symbol()).filter(|it| !it.is_empty()));
            report.push([
                Cell::number(self.target.unit),
                Cell::text(after.entry()),
                value(before),
                value(after),
                Cell::text(symbol.unwrap_or_default()),
            ]);
        }
        match report.flush().map_err(Failure::from) {
            // Exit status 0 must mean that the device was restored, whoever stopped reading.
            Err(Failure::OutputClosed) => Ok(()),
            printed => printed,
        }
    }
}

fn value(setting: &Setting) -> Cell {
    match setting.sample().as_ref().map(|sample| sample.reading()) {
        Some(Reading::Ok(value)) => value.into(),
        _ => Cell::text(setting),
    }
}

fn stopped(error: ChangeError) -> Failure {
    let moved_to = error.unfinished().and_then(|unfinished| unfinished.new_address());
    let place = moved_to.map(|unit| format!(" with --unit {unit}")).unwrap_or_default();
    match Failure::from(error) {
        Failure::Run(why) => Failure::Run(format!(
            "{why}\nthe restore is not finished; see to the cause, and run it again{place}"
        )),
        other => other,
    }
}

fn conclude(restored: &Restored, count: usize) {
    for put in restored.put_back() {
        let (point, reset, old) = (put.after().entry(), put.before(), put.after());
        note(format_args!(
            "put back {point} = {old}, which is not in the file and had become {reset}"
        ));
    }
    for effect in restored.side_effects() {
        let (point, before, after) = (effect.after().entry(), effect.before(), effect.after());
        note(format_args!(
            "warning: {point} is not in the file, but the device changed it from {before} to {after}"
        ));
    }
    for point in restored.unconfirmed() {
        note(format_args!(
            "warning: the device accepted {point}, and no longer answers on this link to confirm it"
        ));
    }
    let read_back = if restored.unconfirmed().is_empty() { "and read back " } else { "" };
    note(format_args!("wrote {read_back}{}", settings(count)));
}
