//! The loop of one bus.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use keiki_registers::UnitId;
use keiki_registers::bus::{self, Cause, Outcome};
use keiki_registers::named::{Findings, Surveyor};
use modbus_transport_rtu::Retry;

use super::back_off::BackOff;
use super::printer::Visit;
use super::reader::{Reader, Readers};
use super::schedule::Schedule;
use crate::bus_file::BusEntry;
use crate::failure::{Result, note};
use crate::link::{AnyLink, Route};
use crate::outage::{self, Outage};
use crate::stop::Stop;

/// A connection attempt that fails after this long is not made again in the same round.
const SLOW_CONNECT: Duration = Duration::from_secs(2);

pub(super) struct Bus {
    route: Route,
    link: AnyLink,
    outage: Outage,
    retries: u8,
    stations: Vec<Station>,
    schedule: Schedule,
}

/// A device, and what the poll has learnt of it.
struct Station {
    reader: Arc<Reader>,
    back_off: BackOff,
    surveyor: Surveyor,
    outage: Outage,
    /// Why it is backed off.
    silence: Option<bus::Error>,
}

impl Bus {
    /// Opens nothing yet.
    pub(super) fn new(entry: BusEntry, interval: Duration, readers: &mut Readers) -> Result<Self> {
        let BusEntry { link: spec, devices } = entry;
        let link = spec.open_lazy(|bus| {
            for device in &devices {
                device.model.simulate(bus, UnitId::from_byte(device.unit), device.options);
            }
        });
        let schedule =
            Schedule::new(devices.iter().map(|device| device.interval.unwrap_or(interval)));
        let stations = devices.into_iter().map(|device| {
            let reader = Arc::new(readers.reader(device, spec.request_cost())?);
            let (back_off, surveyor, outage) = Default::default();
            Ok(Station { reader, back_off, surveyor, outage, silence: None })
        });
        let stations = stations.collect::<Result<_>>()?;
        let outage = Outage::default();
        Ok(Self { route: spec.route, link, outage, retries: spec.retries, stations, schedule })
    }

    pub(super) fn run(
        mut self,
        cycles: Option<NonZeroU64>,
        rounds: &SyncSender<Vec<Visit>>,
        stop: &Stop,
    ) {
        let epoch = Instant::now();
        while !stop.wait_until(epoch + self.schedule.next_round()) {
            let start = epoch.elapsed();
            let (visits, was_answered) = self.round(start, epoch, stop);
            if visits.is_empty() || rounds.send(visits).is_err() {
                return;
            }
            let end = epoch.elapsed();
            let skipped = self.schedule.finish_round(start, end, was_answered);
            if cycles.is_some_and(|cycles| self.schedule.cycles() >= cycles.get()) {
                return;
            }
            if let Some(skipped) = skipped {
                note(format_args!(
                    "keiki: {}: {skipped} cycle{} skipped, and the last round took {} ms; lengthen the interval, read fewer points, or read the output faster",
                    self.route,
                    if skipped == 1 { "" } else { "s" },
                    (end - start).as_millis()
                ));
            }
        }
    }

    /// Visits the devices that are due at `start`, and says whether any of them answered.
    fn round(&mut self, start: Duration, epoch: Instant, stop: &Stop) -> (Vec<Visit>, bool) {
        let (mut visits, mut was_answered, mut unreachable) = (Vec::new(), false, None);
        for index in self.schedule.due(start).take_while(|_| !stop.is_set()) {
            let (station, now) = (&mut self.stations[index], epoch.elapsed());
            let results = if let Some(error) =
                station.silence.filter(|_| !station.back_off.allows(now))
            {
                Err(format!("backing off, since {error}"))
            } else if let Some(error) = unreachable {
                Err(format!("not tried, since {error}"))
            } else {
                let findings = station.visit(&mut self.link, self.retries);
                let end = epoch.elapsed();
                station.report(&findings, &self.route, &mut self.outage);
                match station.silence {
                    Some(_) => station.back_off.silent(now, end),
                    None => station.back_off.answered(),
                }
                was_answered |= station.silence.is_none();
                unreachable = station.silence.filter(|error| {
                    matches!((error.cause(), error.outcome()), (Cause::Link(_), Outcome::NotSent))
                        && end - now >= SLOW_CONNECT
                });
                Ok(findings.into_results())
            };
            visits.push(Visit { reader: station.reader.clone(), time: Timestamp::now(), results });
        }
        (visits, was_answered)
    }
}

impl Station {
    /// Reads the device, and notes whether it was silent.
    fn visit(&mut self, link: &mut AnyLink, retries: u8) -> Findings {
        let retries = if self.silence.is_some() { 0 } else { retries };
        let findings = self.reader.read(Retry::new(link, retries), &mut self.surveyor);
        self.silence = findings.silence();
        findings
    }

    /// Says on standard error what has changed.
    fn report(&mut self, findings: &Findings, route: &Route, link: &mut Outage) {
        let name = format_args!("{:?}", self.reader.device().name);
        outage::report((link, route), (&mut self.outage, name), findings.failure());
        if let Some(warning) = findings.warning() {
            note(format_args!("warning: {name} on {route}: {warning}"));
        }
    }
}
