mod listing;
mod sweep;

use std::collections::BTreeSet;
use std::time::Duration;

use keiki_registers::named::{Found, Presence, Scanner};
use keiki_registers::{Options, UnitId, Wait};
use keiki_sim::Bus;
use modbus_transport_rtu::{Line, LinkError, Rtu};

use self::listing::Listing;
use self::sweep::{Sweep, describe, parity_name};
use crate::failure::{Failure, Result, note};
use crate::link::{LinkArgs, LinkSpec, Route, parse_units};
use crate::models::Model;
use crate::output::{Cell, Format, FormatArg, Report};
use crate::progress::Bar;

const SERIAL_TIMEOUT: Duration = Duration::from_millis(100);
const NETWORK_TIMEOUT: Duration = Duration::from_millis(250);

const SLOW_UNITS: &str = "a unit that is set to answer late needs --timeout 1.5s";

/// Find the units that answer, and name their models. It never writes to a device
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki scan --serial /dev/ttyUSB0 --units 1-31 --output bus.toml"
)]
#[command(mut_arg("timeout", |timeout| timeout.help(format!(
    "How long a reply may take to begin; {SLOW_UNITS} [default: 100ms, over a network 250ms]"
))))]
#[command(mut_arg("retries", |retries| retries.help(
    "How often to repeat a request that fails, once there is a sign of a unit"
)))]
#[command(mut_arg("sim", |sim| sim.help("A simulated bus with one unit of each model")))]
pub(crate) struct Scan {
    /// The addresses to try, such as 1-247 or 1,4,10-12
    #[arg(long, alias = "unit", value_name = "LIST", default_value = "1-31")]
    units: Vec<String>,

    /// Also try the usual baud rates and parities
    #[arg(long, value_enum, value_name = "UNTIL", num_args = 0..=1, default_missing_value = "first")]
    #[arg(conflicts_with_all = ["tcp", "rtu_over_tcp", "sim"])]
    sweep: Option<Sweep>,

    #[command(flatten)]
    format: FormatArg,

    #[command(flatten)]
    listing: Listing,

    #[command(flatten)]
    link: LinkArgs,
}

/// A unit that answered, and the line settings at which it did.
struct Sighting {
    unit: UnitId,
    line: Line,
    found: Found,
}

impl Sighting {
    fn model(&self) -> Option<Model> {
        self.found.model()?.name().parse().ok()
    }
}

impl Scan {
    pub(super) fn run(self) -> Result {
        let spec = self.link.spec();
        let units = self.units(&spec)?;
        self.listing.check()?;
        let timeout = self.link.timeout().unwrap_or(match spec.route {
            Route::Serial(_) | Route::Sim => SERIAL_TIMEOUT,
            _ => NETWORK_TIMEOUT,
        });
        let columns = ["unit", "model", "baud", "parity", "description"].as_slice();
        let columns = match (self.format.format, self.sweep) {
            (Format::Table, _) => columns,
            (_, Some(_)) => &columns[..4],
            (_, None) => &columns[..2],
        };
        let mut report = Report::new(self.format.format, columns);

        let mut sightings = Vec::new();
        let searched = self.search(&spec, timeout, &units, &mut |sighting| {
            report.push(self.row(&sighting).into_iter().take(columns.len()));
            remark(&sighting);
            sightings.push(sighting);
            // A table needs all its rows to align them.
            if self.format.format == Format::Table { Ok(()) } else { Ok(report.flush()?) }
        });
        if !sightings.is_empty() {
            report.flush()?;
        }
        searched?;
        if sightings.is_empty() {
            return Err(self.nothing_found(&spec, timeout));
        }
        let (answered, tried) = (sightings.len(), units.len());
        let may_miss = answered < tried && self.link.timeout().is_none();
        let advice = if may_miss { format!("; {SLOW_UNITS}") } else { String::new() };
        note(format_args!("{answered} of {tried} units answered{advice}"));
        self.listing.write(&spec, &sightings)
    }

    fn units(&self, spec: &LinkSpec) -> Result<BTreeSet<UnitId>> {
        let mut units = BTreeSet::new();
        for piece in self.units.iter().flat_map(|list| list.split(',')) {
            // Modbus TCP also has units 0 and 255.
            let numbers = piece.trim().parse().map(|one| one..=one).or_else(|_| parse_units(piece));
            for number in numbers.map_err(Failure::Usage)? {
                units.insert(spec.unit(number).map_err(Failure::Usage)?);
            }
        }
        Ok(units)
    }

    fn search(
        &self,
        spec: &LinkSpec,
        timeout: Duration,
        units: &BTreeSet<UnitId>,
        sighted: &mut dyn FnMut(Sighting) -> Result,
    ) -> Result {
        let scanner = Scanner::new(Model::all().map(Model::candidate)).with_retries(spec.retries);
        let given = spec.line.with_timeout(timeout);
        let lines =
            if self.sweep.is_some() { self.usable_lines(spec, given)? } else { vec![given] };
        let (bar, mut missing) = (Bar::new(spec.trace), units.clone());
        for line in lines {
            let spec = LinkSpec { line, retries: 0, ..spec.clone() };
            let mut link = spec.open(simulate_every_model)?;
            let at = self.sweep.map(|_| format!(" at {}", describe(line))).unwrap_or_default();
            let to_try = missing.clone();
            for (done, &unit) in to_try.iter().enumerate() {
                let activity =
                    format!("{} found; trying unit {unit}{at}", units.len() - missing.len());
                bar.show(&activity, done, to_try.len());
                match scanner.examine(&mut link, unit).wait().map_err(Failure::run)? {
                    Presence::Absent => {}
                    Presence::Garbled(error) => bar.suspend(|| {
                        note(format_args!(
                            "unit {unit}{at}: {error}, and that no two units share the address"
                        ));
                    }),
                    Presence::Answers(found) => {
                        missing.remove(&unit);
                        bar.suspend(|| sighted(Sighting { unit, line, found }))?;
                    }
                }
            }
            if missing.is_empty() || (self.sweep == Some(Sweep::First) && missing != *units) {
                break;
            }
        }
        Ok(())
    }

    /// The settings of a sweep, less those that the port refuses.
    fn usable_lines(&self, spec: &LinkSpec, given: Line) -> Result<Vec<Line>> {
        let Route::Serial(path) = &spec.route else { return Ok(vec![given]) };
        let (mut usable, mut refused, mut last_refusal) = (Vec::new(), Vec::new(), None);
        for line in sweep::lines(given) {
            match Rtu::open(path, line) {
                Ok(_) => usable.push(line),
                Err(error) if matches!(error.cause(), LinkError::Other(_)) => {
                    refused.push(line);
                    last_refusal = Some(error);
                }
                Err(error) => return Err(Failure::run(error)),
            }
        }
        match last_refusal {
            Some(error) if usable.is_empty() => return Err(Failure::run(error)),
            Some(_) => note(format_args!(
                "skipping what the port refuses: {}",
                sweep::summarise(&refused, &usable)
            )),
            None => {}
        }
        Ok(usable)
    }

    fn row(&self, Sighting { unit, line, found }: &Sighting) -> [Cell; 5] {
        let line = self.sweep.map(|_| line);
        [
            Cell::number(unit.get()),
            match (found.model(), self.format.format) {
                (Some(map), _) => Cell::text(map.name()),
                (None, Format::Table) => Cell::text("not recognised"),
                (None, _) => Cell::Null,
            },
            line.map(|line| Cell::number(line.baud())).into(),
            line.map(|line| Cell::text(parity_name(line.parity()))).into(),
            found.model().map(|map| Cell::text(map.description())).into(),
        ]
    }

    fn nothing_found(&self, spec: &LinkSpec, timeout: Duration) -> Failure {
        let advice = match spec.route {
            Route::Serial(_) if self.sweep.is_none() => {
                "check the wiring, and try --sweep for other baud rates and parities"
            }
            Route::Serial(_) | Route::Sim => "check the wiring",
            Route::Tcp(_) => "try --units 0,255, or --rtu-over-tcp for a serial device server",
            Route::RtuOverTcp(_) => "check the server's serial settings, or try --tcp",
        };
        Failure::run(format_args!(
            "no unit answered within {} ms; {advice}\n--units 1-247 tries every address, and {SLOW_UNITS}",
            timeout.as_millis()
        ))
    }
}

/// Says on standard error what a row has no room for.
fn remark(Sighting { unit, found, .. }: &Sighting) {
    if let Some(failure) = found.probe_failure() {
        note(format_args!("unit {unit}: not all of its options are known: {failure}"));
    }
    let options = found.model().into_iter().flat_map(|map| map.options()).filter_map(|option| {
        Some(format!(" --option {}={}", option.name(), found.options().choice(option)?.name()))
    });
    let options: String = options.collect();
    if !options.is_empty() {
        note(format_args!("unit {unit} takes{options}"));
    }
    let possible: Vec<_> = found.possible().iter().map(|map| map.name()).collect();
    match found.name() {
        _ if !possible.is_empty() => {
            note(format_args!(
                "unit {unit} is not recognised; it could be: {}",
                possible.join(", ")
            ));
        }
        Some(name) => note(format_args!("unit {unit} is not recognised; it calls itself {name:?}")),
        None => {}
    }
}

/// Unit N is the Nth model that `keiki models` lists.
fn simulate_every_model(bus: &Bus) {
    for (unit, model) in (1..).zip(Model::all()) {
        model.simulate(bus, UnitId::from_byte(unit), Options::NONE);
    }
}
