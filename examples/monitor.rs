//! An energy monitor on tokio: three models on one link, each in a task that runs the same function.
//!
//! `cargo run --example monitor -- HOST:502`. With no address it reads simulated meters.

use std::time::Duration;

use modbus_transport_tcp::{TaskBus, TokioTcp};
use takemoto_xm110::{Xm, Xm110};
use tokio::sync::mpsc::{self, Receiver, Sender};
use watanabe_wms::{power::PowerMeter, units::WattHours, *};

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let mut lines = match std::env::args().nth(1) {
        Some(address) => start(TaskBus::new(TokioTcp::connect(address).await?)).await?,
        None => start(TaskBus::new(simulate())).await?,
    };
    while let Some(line) = lines.recv().await {
        println!("{line}");
    }
    Ok(())
}

async fn start(bus: TaskBus) -> anyhow::Result<Receiver<String>> {
    let mut lights = Wms::<Pe6n07>::new(bus.clone(), UnitId::new(1)?);
    let mut pump = Wms::<Wld>::new(bus.clone(), UnitId::new(2)?);
    let incomer = Xm::probed(bus, UnitId::new(3)?).await?;
    lights.verify_model().await?;
    pump.verify_model().await?;

    let (out, lines) = mpsc::channel(16);
    tokio::spawn(monitor("lights", lights, Circuit::CH1A, out.clone()));
    tokio::spawn(monitor("pump", pump, Circuit::CH1A, out.clone()));
    tokio::spawn(monitor("incomer", incomer, Xm110::FIRST_CIRCUIT, out));
    Ok(lines)
}

/// Once a second, reports a circuit's power and the energy that it has used since the start.
async fn monitor<M: PowerMeter>(
    name: &str,
    mut meter: impl Driver<Model = M>,
    circuit: M::Circuit,
    out: Sender<String>,
) {
    let points = (M::active_power(circuit), M::energy(circuit, Direction::Imported));
    // No circuit here gains more in a second, so a greater change is a reset or a preset.
    let mut used = TotalAccumulator::new(WattHours::new(1000));
    let mut clock = tokio::time::interval(Duration::from_secs(1));
    while !out.is_closed() {
        clock.tick().await;
        let line = match meter.device().read(points).await {
            Ok((power, energy)) => {
                used.update(energy);
                format!("{name:8}{power:>14.1}{:>10.3} kWh", used.sum().to_kilowatt_hours())
            }
            Err(error) => {
                used.miss();
                format!("{name:8}{error}")
            }
        };
        out.send(line).await.ok();
    }
}

fn simulate() -> sim::Bus {
    let bus = sim::Bus::new().with(UnitId::of::<1>(), sim::Twin::<Pe6n07>::new());
    let bus = bus.with(UnitId::of::<2>(), sim::Twin::<Wld>::new());
    bus.with(UnitId::of::<3>(), sim::Twin::<Xm110>::new())
}

#[tokio::test(start_paused = true)]
async fn every_meter_reports_and_a_reset_adds_nothing() {
    let pump = sim::Twin::<Wld>::new();
    let bus = TaskBus::new(simulate().with(UnitId::of::<2>(), pump.clone()));
    let mut lines = start(bus).await.unwrap();
    for (shown, used) in [(8870, "0.000"), (8900, "0.030"), (0, "0.030"), (5, "0.035")] {
        pump.set(Energy(Circuit::CH1A, Direction::Imported), Reading::Ok(WattHours::new(shown)));
        let round = [lines.recv().await, lines.recv().await, lines.recv().await];
        let mut round = round.map(Option::unwrap);
        round.sort();
        assert_eq!(round[0], "incomer      82250.0 W     0.000 kWh");
        assert_eq!(round[1], "lights       25318.0 W     0.000 kWh");
        assert_eq!(round[2], format!("pump         25318.0 W     {used} kWh"));
    }
}
