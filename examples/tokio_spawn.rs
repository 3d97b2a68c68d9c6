//! A power meter on Modbus TCP, in a tokio task of its own.
//!
//! `cargo run --example tokio_spawn -- HOST:502`. With no address it reads a simulated meter.

use modbus_transport_tcp::TokioTcp;
use watanabe_wms::*;

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let simulated = simulate()?;
    let address = std::env::args().nth(1).unwrap_or_else(|| simulated.address().to_string());
    println!("{}", tokio::spawn(volts(address)).await??);
    Ok(())
}

async fn volts(address: String) -> anyhow::Result<Reading<units::Volts>> {
    let mut meter = Wms::<Wld>::new(TokioTcp::connect(address).await?, UnitId::new(1)?);
    Ok(meter.read(Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present)).await?)
}

fn simulate() -> anyhow::Result<keiki_sim::TcpServer> {
    let bus = sim::Bus::new().with(UnitId::new(1)?, sim::Twin::<Wld>::new());
    Ok(keiki_sim::TcpServer::bind("127.0.0.1:0", bus)?)
}

#[tokio::test]
async fn reads_the_simulated_meter() {
    let server = simulate().unwrap();
    let volts = tokio::spawn(volts(server.address().to_string())).await.unwrap().unwrap();
    assert_eq!(volts.to_string(), "219.81 V");
}
