mod listing;
mod rows;
mod search;
mod sweep;

use std::collections::BTreeSet;
use std::time::Duration;

use keiki::named::{Candidate, Presence, Scanner};
use keiki::rtu::{Cause, LinkError};
use keiki::spelling::{narrow, parse_number, parse_units};
use keiki::{Line, Link, LinkSpec, Model, Route, UnitId};

use self::listing::Listing;
use self::rows::{Rows, Sighting};
use self::search::Search;
use self::sweep::{Sweep, describe};
use crate::failure::{Failure, Result, note};
use crate::link::{LinkArgs, one_each};
use crate::model_parser::ModelParser;
use crate::output::FormatArg;
use crate::progress::Bar;
use crate::stop::Stop;
use crate::trace::Tracer;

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

    /// Also look for the model of this device file. Give it once for each file
    #[arg(long = "model", value_name = "DEVICE.toml", value_parser = ModelParser, hide_possible_values = true)]
    models: Vec<Model>,

    /// Also try the usual baud rates, parities and stop bits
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

/// What a scan has come to so far.
struct Findings {
    rows: Rows,
    sightings: Vec<Sighting>,
    /// The addresses at which something answers, but never clearly.
    garbled: Vec<UnitId>,
}

impl Scan {
    pub(super) fn run(self) -> Result {
        let spec = self.link.spec();
        let units = self.units()?;
        self.listing.check()?;
        self.listing.path().map_or(Ok(()), |path| self.link.spare_recording(path))?;
        let timeout = self.link.timeout().unwrap_or(match spec.route {
            Route::Serial(_) | Route::Sim => SERIAL_TIMEOUT,
            _ => NETWORK_TIMEOUT,
        });
        let rows = Rows::new(self.format.format, self.sweep.is_some());
        let mut findings = Findings { rows, sightings: Vec::new(), garbled: Vec::new() };
        let stop = Stop::on_interrupt()?;
        match self.search(&spec, timeout, &units, &mut findings, &stop) {
            _ if stop.is_set() => note("stopped before the end, so there may be more units"),
            searched => searched?,
        }
        let Findings { sightings, mut garbled, .. } = findings;
        garbled.retain(|&unit| sightings.iter().all(|sighting| sighting.unit != unit));
        if sightings.is_empty() {
            return Err(match garbled.is_empty() || self.sweep.is_some() {
                _ if stop.is_set() => Failure::run("no unit had answered"),
                true => self.nothing_found(&spec, timeout),
                false => Failure::run("no unit answered clearly"),
            });
        }
        let (answered, tried) = (sightings.len(), units.len());
        let may_miss = answered < tried && self.link.timeout().is_none();
        let advice = if may_miss { format!("; {SLOW_UNITS}") } else { String::new() };
        note(format_args!("{answered} of {tried} units answered{advice}"));
        self.listing.write(&spec, &sightings, &garbled)
    }

    fn units(&self) -> Result<BTreeSet<UnitId>> {
        let mut units = BTreeSet::new();
        for piece in narrow(&self.units.join(",")).split(',') {
            // Modbus TCP also has units 0 and 255.
            let numbers = parse_number(piece).map(|one| one..=one).or_else(|_| parse_units(piece));
            for number in numbers.map_err(Failure::Usage)? {
                units.insert(self.link.unit(number)?);
            }
        }
        Ok(units)
    }

    fn search(
        &self,
        spec: &LinkSpec,
        timeout: Duration,
        units: &BTreeSet<UnitId>,
        findings: &mut Findings,
        stop: &Stop,
    ) -> Result {
        let mut models = Vec::from_iter(Model::all());
        for model in &self.models {
            models.extend((!models.contains(model)).then_some(*model));
        }
        let models = &*models.leak();
        let scanner = Scanner::new(models.iter().map(Candidate::new)).with_retries(spec.retries);
        let given = spec.line.with_timeout(timeout);
        let lines =
            if self.sweep.is_some() { self.usable_lines(spec, given)? } else { vec![given] };
        let (bar, mut missing) = (Bar::new(self.link.trace), units.clone());
        for line in lines {
            let tracer = Tracer::new(&spec.route, self.link.trace);
            let twins = |bus: &_| one_each(bus, models.iter().copied());
            let link = (self.link.open_as(at_line(spec, line), tracer.clone(), twins)?, tracer);
            let at = self.sweep.map(|_| format!(" at {}", describe(line))).unwrap_or_default();
            let (total, mut search) =
                (missing.len(), Search::new(&scanner, &spec.route, link, missing.clone(), stop));
            while let Some((unit, left)) = search.next_unit() {
                let activity =
                    format!("{} found; trying unit {unit}{at}", findings.sightings.len());
                bar.show(&activity, total - left, total);
                match search.step()? {
                    Presence::Absent => {}
                    Presence::Garbled(error) => {
                        let is_damage =
                            matches!(error.cause(), Cause::Crc | Cause::CutShort | Cause::Noise);
                        let also = if is_damage {
                            ", and that no two units share the address"
                        } else {
                            ""
                        };
                        bar.suspend(|| note(format_args!("unit {unit}{at}: {error}{also}")));
                        if !findings.garbled.contains(&unit) {
                            findings.garbled.push(unit);
                        }
                    }
                    Presence::Answers(found) => {
                        missing.remove(&unit);
                        let is_it = |model: &Model| {
                            found.model().is_some_and(|map| std::ptr::eq(map, model.map()))
                        };
                        let sighting = Sighting {
                            unit,
                            line,
                            model: models.iter().copied().find(is_it),
                            found,
                        };
                        let printed = bar.suspend(|| findings.rows.print(&sighting));
                        findings.sightings.push(sighting);
                        match printed.map_err(Failure::from) {
                            // The file is still wanted when the rows are not.
                            Err(Failure::OutputClosed) if self.listing.path().is_some() => {}
                            printed => printed?,
                        }
                    }
                }
            }
            search.finish()?;
            if missing.is_empty() || (self.sweep == Some(Sweep::First) && missing != *units) {
                break;
            }
        }
        Ok(())
    }

    /// The settings of a sweep, less those that the port refuses.
    fn usable_lines(&self, spec: &LinkSpec, given: Line) -> Result<Vec<Line>> {
        let (mut usable, mut refused, mut last_refusal) = (Vec::new(), Vec::new(), None);
        for line in sweep::lines(given) {
            match Link::open(&at_line(spec, line)) {
                Ok(_) => usable.push(line),
                Err(error) if matches!(error.link_error(), Some(LinkError::Other(_))) => {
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

    fn nothing_found(&self, spec: &LinkSpec, timeout: Duration) -> Failure {
        let advice = match spec.route {
            Route::Serial(_) if self.sweep.is_none() => {
                "check the wiring, and try --sweep for other baud rates, parities and stop bits"
            }
            Route::Serial(_) => {
                "check the wiring, or add --stop-bits 2 for a unit that needs them with parity"
            }
            Route::Tcp(_) => {
                "try --units 0,255, a --timeout longer than a gateway's own, or --rtu-over-tcp for a serial device server"
            }
            Route::RtuOverTcp(_) => {
                "check the server's serial settings, or try a --timeout longer than its own, or --tcp"
            }
            _ => "check the wiring",
        };
        Failure::run(format_args!(
            "no unit answered within {} ms; {advice}\n--units 1-247 tries every address, and {SLOW_UNITS}",
            timeout.as_millis()
        ))
    }
}

/// The scanner repeats requests itself, and only once there is a sign of a unit.
fn at_line(spec: &LinkSpec, line: Line) -> LinkSpec {
    let mut spec = spec.clone();
    (spec.line, spec.retries) = (line, 0);
    spec
}
