//! A gateway on tokio, which takes its devices from a bus file and knows no model itself.
//!
//! `cargo run --example gateway -- bus.toml`. With no file it polls a simulated line.

use anyhow::Result;
use keiki::{BusFile, Poller, Round};

#[tokio::main]
async fn main() -> Result<()> {
    let file = match std::env::args().nth(1) {
        Some(path) => BusFile::load(path)?,
        None => simulated()?,
    };
    let mut rounds = Poller::new(file)?.into_stream();
    while let Some(round) = rounds.recv().await {
        lines(&round).iter().for_each(|line| println!("{line}"));
    }
    Ok(())
}

/// A failure is reported like a value, so one silent device stops no other.
fn lines(round: &Round) -> Vec<String> {
    let mut lines = Vec::new();
    for visit in round.visits() {
        let name = &visit.device().name;
        lines.extend(visit.warning().map(|warning| format!("{name}: {warning}")));
        lines.extend(visit.results().map(|(point, result)| match result {
            Ok(sample) => format!("{name} {point} = {sample}"),
            Err(error) => format!("{name} {point}: {error}"),
        }));
    }
    lines
}

fn simulated() -> Result<BusFile> {
    Ok(BusFile::parse("gateway.toml", include_bytes!("gateway.toml"))?)
}

#[tokio::test]
async fn every_device_reports() {
    let round = Poller::new(simulated().unwrap()).unwrap().into_stream().recv().await.unwrap();
    let expected = [
        "feeder ch1a.voltage.rs = 219.81 V",
        "feeder ch1a.energy.imported = 8870 Wh",
        "incomer voltage.rs = 415.2 V",
        "incomer energy.imported = 12345600 Wh",
        "tank universal1.value = 82.4724",
    ];
    assert_eq!(lines(&round), expected);
}
