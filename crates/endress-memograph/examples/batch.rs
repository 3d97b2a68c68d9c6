//! Runs a whole batch on a simulated recorder over Modbus TCP: limits, details, start, measured
//! values, an event, stop.
//!
//!     cargo run -p endress-memograph --example batch

use std::error::Error;
use std::io::{Write, stdout};

use endress_memograph::batch::{BatchDetails, Preset, User};
use endress_memograph::limit::{ChangeReason, LimitChange};
use endress_memograph::sim::{Bus, Twin};
use endress_memograph::*;
use keiki_sim::TcpServer;
use modbus_transport_tcp::Tcp;

fn main() -> Result<(), Box<dyn Error>> {
    simulate(&mut stdout())
}

fn simulate(out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let (twin, unit) = (Twin::<MemographM>::new(), UnitId::new(1)?);
    twin.edit(|memory| memory.state.users.push(("OP7".into(), "Night shift".into())));
    let server = TcpServer::bind("127.0.0.1:0", Bus::new().with(unit, twin.clone()))?;

    // For a real recorder, only the address differs.
    let mut recorder = Memograph::new(Tcp::connect(server.address())?, unit)
        .with_request_cost(RequestCost::NETWORK);
    run_batch(&mut recorder, out)?;

    for event in twin.edit(|memory| memory.state.events.clone()) {
        writeln!(out, "event list: {event}")?;
    }
    Ok(())
}

fn run_batch(recorder: &mut Memograph<Tcp>, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let (batch, temperature) = (Batch::of::<2>(), Universal::of::<6>());

    // Everything is checked against its field before the first request.
    let user = User::new("OP7", "Night shift")?;
    let too_hot = LimitChange::new(Limit::of::<7>()).with_value(78.5)?;
    let reason = ChangeReason::new("Recipe: pale ale")?;
    let details = BatchDetails::new()
        .with_identifier("Kettle 2")?
        .with_name("Pale ale")?
        .with_number("0417")?
        .with_preset(Preset::new(1200)?);

    recorder.verify_model().wait()?;
    recorder.change_limits(&[too_hot], Some(&reason)).wait()?;
    recorder.describe_batch(batch, &details).wait()?;
    let status = recorder.start_batch(batch, Some(&user)).wait()?;
    writeln!(out, "{batch} is {}", status.state(batch))?;

    let plan = recorder.plan((UniversalValue(temperature), DigitalTotal(Digital::of::<6>())));
    for reading in [Reading::Ok(64.5), Reading::Uncertain(71.0), Reading::Ok(76.25)] {
        recorder.write(UniversalValue(temperature), reading).wait()?;
        let (recorded, total) = recorder.run(&plan).wait()?;
        writeln!(out, "temperature {recorded}, total {total}")?;
    }
    recorder.log_event("Hops added").wait()?;

    let status = recorder.stop_batch(batch, Some(&user)).wait()?;
    writeln!(out, "{batch} is {}", status.state(batch))?;
    Ok(())
}

#[test]
fn a_whole_batch_runs_over_tcp() {
    let mut out = Vec::new();
    simulate(&mut out).unwrap();
    assert_eq!(
        String::from_utf8(out).unwrap().lines().collect::<Vec<_>>(),
        [
            "batch2 is running",
            "temperature 64.5, total 6.3",
            "temperature 71 (uncertain), total 6.3",
            "temperature 76.25, total 6.3",
            "batch2 is stopped",
            "event list: Recipe: pale ale",
            "event list: Batch 2 started",
            "event list: Remote (OP7)",
            "event list: Hops added",
            "event list: Batch 2 ended",
            "event list: Remote (OP7)",
        ]
    );
}
