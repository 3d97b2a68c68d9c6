//! The bus file that `scan --output` writes.

use std::path::PathBuf;

use keiki_registers::file;
use modbus_transport_rtu::Line;

use super::Sighting;
use super::sweep::describe;
use crate::bus_file::{BusFile, DeviceEntry};
use crate::failure::{Failure, Result, note};
use crate::link::LinkSpec;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Listing {
    /// Also write a bus file for `keiki poll`
    #[arg(long, short, value_name = "BUS.toml")]
    output: Option<PathBuf>,

    /// Replace that file if it exists
    #[arg(long, requires = "output")]
    force: bool,
}

impl Listing {
    /// Finds what would keep the file from being written, so that no long scan is wasted.
    pub(super) fn check(&self) -> Result {
        let Some(path) = &self.output else { return Ok(()) };
        let folder = path.parent().filter(|folder| *folder != "");
        let problem = if path.is_dir() {
            "is a folder; name a file"
        } else if path.is_file() && !self.force {
            "exists; name another file, or add --force to replace it"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "is in a folder that does not exist"
        } else {
            return Ok(());
        };
        Err(Failure::usage(format!("{} {problem}", path.display())))
    }

    /// Lists the recognised units at the first line setting that has any, and the rest as comments.
    pub(super) fn write(&self, spec: &LinkSpec, sightings: &[Sighting]) -> Result {
        let Some(path) = &self.output else { return Ok(()) };
        let Some(line) = sightings.iter().find(|it| it.model().is_some()).map(|it| it.line) else {
            let path = path.display();
            return Err(Failure::run(format!("no unit was recognised, so {path} was not written")));
        };
        let (mut devices, mut left_out) = (Vec::new(), String::new());
        for sighting @ Sighting { unit, found, .. } in sightings {
            match sighting.model() {
                Some(model) if sighting.line == line => devices.push(DeviceEntry {
                    options: found.options(),
                    probe: found.probe_failure().is_some(),
                    ..DeviceEntry::new(format!("unit-{unit}"), model, unit.get())
                }),
                Some(model) => {
                    let at = describe(sighting.line);
                    left_out += &format!("\n# Unit {unit} ({model}) answers only at {at}.\n");
                }
                None => left_out += &format!("\n# Unit {unit} answers, but is not recognised.\n"),
            }
        }
        // A scan's short time-out would only make a poll miss replies.
        let line = line.with_timeout(line.timeout().max(Line::default().timeout()));
        let listed = devices.len();
        let bus = BusFile::of_bus(LinkSpec { line, ..spec.clone() }, devices);
        self.check()?;
        file::write(path, &format!("{bus}{left_out}")).map_err(Failure::run)?;
        let path = path.display();
        note(format_args!("listed {listed} of them in {path}; next: keiki poll {path}"));
        Ok(())
    }
}
