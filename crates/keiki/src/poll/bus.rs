//! The loop of one bus.

use std::collections::hash_map::{Entry, HashMap};
use std::num::NonZeroU64;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use keiki_registers::bus::{self, Cause, Outcome, Traffic};
use keiki_registers::named::{Findings, Survey, Surveyor};
use keiki_registers::{RequestCost, Wait};

use super::back_off::BackOff;
use super::clock::{Clock, Cycle};
use super::queue::Lane;
use super::round::{Event, Visit};
use super::schedule::Schedule;
use crate::bus_file::{BusEntry, DeviceEntry};
use crate::error::SetupError;
use crate::link::Link;
use crate::model::Model;

/// A connection attempt that fails after this long is not made again in the same round.
const SLOW_CONNECT: Duration = Duration::from_secs(2);

/// While it waits for a cycle on the clock, a bus looks this often whether the clock has been set.
const GLANCE: Duration = Duration::from_secs(1);

/// Devices with the same model, points and line speed share one plan.
pub(super) type Plans = HashMap<(Model, Vec<String>, RequestCost), Arc<Survey<Model>>>;

type Observer = Box<dyn FnMut(Event<'_>) + Send>;

pub(super) struct Bus {
    link: Link,
    retries: u8,
    stations: Vec<Station>,
    schedule: Schedule,
    observer: Arc<Mutex<Observer>>,
}

/// A device, and what the poll has learnt of it.
struct Station {
    device: Arc<DeviceEntry>,
    survey: Arc<Survey<Model>>,
    back_off: BackOff,
    surveyor: Surveyor,
    /// Why it is backed off.
    silence: Option<bus::Error>,
}

impl Bus {
    /// Opens nothing yet.
    pub(super) fn new(
        BusEntry { link: spec, devices }: BusEntry,
        interval: Duration,
        plans: &mut Plans,
        observer: Observer,
    ) -> Result<Self, SetupError> {
        let observer = Arc::new(Mutex::new(observer));
        let shared = observer.clone();
        let link = Link::open_lazy(&spec)?
            .with_observer(move |it: Traffic<'_>| tell(&shared, Event::Traffic(it)));
        let schedule =
            Schedule::new(devices.iter().map(|device| device.interval.unwrap_or(interval)));
        let station = |device: DeviceEntry| {
            #[cfg(feature = "sim")]
            if let Some(bus) = link.simulated() {
                device.model.simulate(bus, device.unit, device.options, &[])?;
            }
            let (model, cost) = (device.model, spec.request_cost());
            let survey = match plans.entry((model, device.points.clone(), cost)) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(new) => {
                    let survey = Survey::of(model, &device.points, cost);
                    new.insert(Arc::new(survey.map_err(|it| SetupError::new(it, None))?)).clone()
                }
            };
            let (back_off, surveyor, silence) = Default::default();
            Ok(Station { device: Arc::new(device), survey, back_off, surveyor, silence })
        };
        let stations = devices.into_iter().map(station).collect::<Result<_, _>>()?;
        Ok(Self { link, retries: spec.retries, stations, schedule, observer })
    }

    /// Everything happens `lag` later than on the first bus.
    pub(super) fn run(
        mut self,
        clock: &Clock,
        lag: Duration,
        cycles: Option<NonZeroU64>,
        lane: &Lane,
    ) {
        lane.wait_until(clock.start + lag);
        let epoch = if clock.is_followed { clock.start + lag } else { Instant::now() };
        while let Some((start, cycle)) = self.wait(clock, epoch, lane) {
            let Some(was_answered) = self.round(start, cycle, epoch, lane) else { return };
            lane.finish_round();
            let end = epoch.elapsed();
            let skipped = self.schedule.finish_round(start, end, was_answered);
            if cycles.is_some_and(|cycles| self.schedule.cycles() >= cycles.get()) {
                return;
            }
            if let Some(skipped) = skipped {
                tell(&self.observer, Event::Overrun { skipped, round: end - start });
            }
        }
    }

    /// Waits for the next round, and gives its start and its cycle, unless there is to be none.
    fn wait(&mut self, clock: &Clock, epoch: Instant, lane: &Lane) -> Option<(Duration, Cycle)> {
        let mut wake = Duration::ZERO;
        while !self.stations.is_empty() && lane.wait_until(epoch + wake) {
            let (now, setting) = (epoch.elapsed(), clock.setting());
            self.schedule.follow(setting.phase, now);
            wake = self.schedule.next_round();
            if wake <= now {
                return Some((now, setting.cycle(self.schedule.cycle(now))));
            } else if clock.is_followed {
                wake = wake.min(now + GLANCE);
            }
        }
        None
    }

    /// Visits the devices that are due at `start`, and says whether any answered, unless it is stopped.
    fn round(
        &mut self,
        start: Duration,
        cycle: Cycle,
        epoch: Instant,
        lane: &Lane,
    ) -> Option<bool> {
        let (mut was_answered, mut unreachable) = (false, None::<bus::Error>);
        for index in self.schedule.due(start) {
            let (station, now) = (&mut self.stations[index], epoch.elapsed());
            let findings = if let Some(error) =
                station.silence.filter(|_| !station.back_off.allows(now))
            {
                Err(("backing off", error.into()))
            } else if let Some(error) = unreachable {
                Err(("not tried", error.into()))
            } else {
                let findings = station.visit(&mut self.link, self.retries);
                let end = epoch.elapsed();
                match station.silence {
                    Some(_) => station.back_off.silent(now, end),
                    None => station.back_off.answered(),
                }
                was_answered |= station.silence.is_none();
                unreachable = station.silence.filter(|error| {
                    matches!((error.cause(), error.outcome()), (Cause::Link(_), Outcome::NotSent))
                        && end - now >= SLOW_CONNECT
                });
                Ok(findings)
            };
            let (device, survey) = (station.device.clone(), station.survey.clone());
            let visit = Visit { device, survey, time: SystemTime::now(), cycle, findings };
            tell(&self.observer, Event::Visited(&visit));
            lane.add(visit).then_some(())?;
        }
        Some(was_answered)
    }
}

impl Station {
    /// Reads the device, and notes whether it was silent.
    fn visit(&mut self, link: &mut Link, retries: u8) -> Findings {
        link.retries = if self.silence.is_some() { 0 } else { retries };
        // The link remembers which units it has fenced, so a device made for one visit costs nothing.
        let mut device = self.device.open(link);
        let findings = self.surveyor.read(&self.survey, &mut device, Model::scanner()).wait();
        self.silence = findings.silence();
        findings
    }
}

fn tell(observer: &Mutex<Observer>, event: Event<'_>) {
    observer.lock().unwrap_or_else(PoisonError::into_inner)(event);
}
