//! Four makers' devices on one RS-485 line, each polled by a tokio task of its own.
//!
//! `cargo run --example gateway -- /dev/ttyUSB0`. With no port it polls a simulated line.
//!
//! Two drivers may each have a `Voltage` or a `Channel`, so each task imports its own driver.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use modbus_transport_rtu::{Line, Retry, TaskBus, TokioRtu, UnitId};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{MissedTickBehavior, interval};

const FEEDER: UnitId = UnitId::of::<1>();
const GAS: UnitId = UnitId::of::<2>();
const INCOMER: UnitId = UnitId::of::<3>();
const TANK: UnitId = UnitId::of::<4>();

#[tokio::main]
async fn main() -> Result<()> {
    let simulated = simulate(twins())?;
    let port = std::env::args().nth(1).map_or_else(|| simulated.path().to_owned(), Into::into);
    let (_tasks, mut reports) = start(&port);
    while let Some((device, text)) = reports.recv().await {
        println!("{device}: {text}");
    }
    Ok(())
}

/// A device's name, and its values or what went wrong.
type Report = (&'static str, String);

/// Polls until the tasks are dropped. The port may be plugged in later.
fn start(port: &Path) -> (JoinSet<()>, mpsc::Receiver<Report>) {
    let bus = TaskBus::new(TokioRtu::open_lazy(port, Line::new(19_200)));
    let link = || Retry::new(bus.clone(), 1);
    let (reports, inbox) = mpsc::channel(16);
    let mut tasks = JoinSet::new();
    tasks.spawn(poll(
        "feeder",
        watanabe_wms::Wms::<watanabe_wms::Pe6n07>::new(link(), FEEDER),
        reports.clone(),
    ));
    tasks.spawn(poll("gas", toho_wsz::Wsz::new(link(), GAS), reports.clone()));
    let incomer = Incomer { meter: takemoto_xm110::Xm::new(link(), INCOMER), is_probed: false };
    tasks.spawn(poll("incomer", incomer, reports.clone()));
    tasks.spawn(poll("tank", endress_memograph::Memograph::new(link(), TANK), reports));
    (tasks, inbox)
}

type Link = Retry<TaskBus>;

trait Polled {
    fn values(&mut self) -> impl Future<Output = Result<String>> + Send;
}

/// A failure is reported like a value, so one silent device stops no other.
async fn poll(name: &'static str, mut device: impl Polled, reports: mpsc::Sender<Report>) {
    let mut ticks = interval(Duration::from_secs(1));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
    loop {
        ticks.tick().await;
        let text = device.values().await.unwrap_or_else(|error| format!("{error:#}"));
        if reports.send((name, text)).await.is_err() {
            return;
        }
    }
}

impl Polled for watanabe_wms::Wms<watanabe_wms::Pe6n07, Link> {
    async fn values(&mut self) -> Result<String> {
        use watanabe_wms::*;
        let volts = Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present);
        let energy = Energy(Circuit::CH1A, Direction::Imported);
        let (volts, energy) = self.read((volts, energy)).await?;
        Ok(format!("{volts}, {energy}"))
    }
}

impl Polled for toho_wsz::Wsz<Link> {
    async fn values(&mut self) -> Result<String> {
        use toho_wsz::*;
        Ok(self.read(Measurement(Channel::CH1)).await?.to_string())
    }
}

/// An XM-110 gives no value to trust until it has been probed, which may take several tries.
struct Incomer {
    meter: takemoto_xm110::Xm<Link>,
    is_probed: bool,
}

impl Polled for Incomer {
    async fn values(&mut self) -> Result<String> {
        use takemoto_xm110::*;
        if !self.is_probed {
            let variant = self.meter.probe().await?.variant()?;
            self.meter.set_variant(variant);
            self.is_probed = true;
        }
        let points = (Voltage(PhasePair::Rs), Energy(Direction::Imported));
        let (volts, energy) = self.meter.read(points).await?;
        Ok(format!("{volts}, {energy}"))
    }
}

impl Polled for endress_memograph::Memograph<Link> {
    async fn values(&mut self) -> Result<String> {
        use endress_memograph::*;
        Ok(self.read(UniversalValue(Universal::of::<1>())).await?.to_string())
    }
}

fn twins() -> keiki_sim::Bus {
    use keiki_sim::{Bus, Twin};
    let converter = Twin::<toho_wsz::Z5038>::new();
    toho_wsz::sim::select(&converter, toho_wsz::InputType::Current4To20);
    Bus::new()
        .with(FEEDER, Twin::<watanabe_wms::Pe6n07>::new())
        .with(GAS, converter)
        .with(INCOMER, Twin::<takemoto_xm110::Xm110>::new())
        .with(TANK, Twin::<endress_memograph::MemographM>::new())
}

fn simulate(devices: keiki_sim::Bus) -> Result<keiki_sim::PtyServer> {
    Ok(keiki_sim::SerialLine::new(devices).serve_pty()?)
}

#[cfg(test)]
async fn first_reports(devices: keiki_sim::Bus) -> Vec<String> {
    let line = simulate(devices).unwrap();
    let (_tasks, mut reports) = start(line.path());
    let mut first = std::collections::BTreeMap::new();
    while first.len() < 4 {
        let (device, text) = reports.recv().await.unwrap();
        first.entry(device).or_insert(text);
    }
    first.into_values().collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn every_device_reports() {
    let expected = ["219.81 V, 8870 Wh", "12.000 mA", "415.2 V, 12345600 Wh", "82.4724"];
    assert_eq!(first_reports(twins()).await, expected);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_silent_device_stops_no_other() {
    let devices = twins();
    devices.detach(GAS);
    let reports = first_reports(devices).await;
    assert_eq!(reports[1].matches("unit 2 did not answer").count(), 1, "{}", reports[1]);
    assert_eq!([&reports[0], &reports[3]], ["219.81 V, 8870 Wh", "82.4724"]);
}
