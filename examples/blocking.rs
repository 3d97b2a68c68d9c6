//! A power meter on a serial port, with no runtime.
//!
//! `cargo run --example blocking -- /dev/ttyUSB0`. With no port it reads a simulated meter.

use modbus_transport_rtu::{Line, Rtu};
use watanabe_wms::*;

fn main() -> anyhow::Result<()> {
    let simulated = simulate()?;
    let port = std::env::args().nth(1).map_or_else(|| simulated.path().to_owned(), Into::into);
    println!("{}", report(&port)?);
    Ok(())
}

fn report(port: &std::path::Path) -> anyhow::Result<String> {
    let mut bus = Rtu::open(port, Line::new(19_200))?;
    let mut meter = Wms::<Pe6n07>::new(&mut bus, UnitId::new(1)?);

    // A plan is made once, and can be run any number of times.
    let plan = meter.plan((
        Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present),
        Energy(Circuit::CH1A, Direction::Imported),
    ));
    let (volts, energy) = meter.run(&plan).wait()?;
    Ok(format!("{volts}, {energy} imported"))
}

fn simulate() -> anyhow::Result<keiki_sim::PtyServer> {
    let bus = sim::Bus::new().with(UnitId::new(1)?, sim::Twin::<Pe6n07>::new());
    Ok(keiki_sim::SerialLine::new(bus).serve_pty()?)
}

#[test]
fn reads_the_simulated_meter() {
    assert_eq!(report(simulate().unwrap().path()).unwrap(), "219.81 V, 8870 Wh imported");
}
