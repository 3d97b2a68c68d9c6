//! The bus file that `scan --output` writes.

use std::path::{Path, PathBuf};

use keiki::registers::file;
use keiki::rtu::ListedPort;
use keiki::{BusEntry, BusFile, DeviceEntry, Line, LinkSpec, Route, UnitId};

use super::rows::Sighting;
use super::sweep::describe;
use crate::failure::{Failure, Result, note};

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
    pub(super) fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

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
    pub(super) fn write(
        &self,
        spec: &LinkSpec,
        sightings: &[Sighting],
        garbled: &[UnitId],
    ) -> Result {
        let Some(path) = &self.output else { return Ok(()) };
        let Some(line) = sightings.iter().find(|it| it.model.is_some()).map(|it| it.line) else {
            let path = path.display();
            return Err(Failure::run(format!("no unit was recognised, so {path} was not written")));
        };
        let (mut devices, mut left_out) = (Vec::new(), String::new());
        for sighting @ Sighting { unit, found, .. } in sightings {
            match sighting.model {
                Some(model) if sighting.line == line => {
                    let mut device = DeviceEntry::new(format!("unit-{unit}"), model, *unit);
                    (device.options, device.probe) =
                        (found.options(), found.probe_failure().is_some());
                    devices.push(device);
                }
                Some(model) => {
                    let at = describe(sighting.line);
                    left_out += &format!("\n# Unit {unit} ({model}) answers only at {at}.\n");
                }
                None => left_out += &format!("\n# Unit {unit} answers, but is not recognised.\n"),
            }
        }
        for unit in garbled {
            left_out +=
                &format!("\n# Unit {unit} gives no clear reply. Two units may have its address.\n");
        }
        devices.sort_by_key(|device| device.unit);
        // A scan's short time-out would only make a poll miss replies.
        let mut spec = spec.clone();
        spec.line = line.with_timeout(line.timeout().max(Line::default().timeout()));
        if let Route::Serial(path) = &mut spec.route {
            *path = lasting_name(path);
        }
        let listed = devices.len();
        let bus = BusFile::new(vec![BusEntry::new(spec, devices)]);
        self.check()?;
        file::write(path, &format!("{bus}{left_out}")).map_err(Failure::run)?;
        let path = path.display();
        note(format_args!("listed {listed} of them in {path}; next: keiki poll {path}"));
        Ok(())
    }
}

/// A name such as ttyUSB0 goes to whichever adapter is found first. One that is a link was chosen.
fn lasting_name(port: &Path) -> PathBuf {
    let ports = ListedPort::all().unwrap_or_default();
    let listed = ports.iter().find(|listed| listed.path() == port);
    listed.and_then(ListedPort::stable_path).unwrap_or(port).into()
}
