//! Sets up one channel of a WMS-PE6N for a three-phase 220 V feeder behind a 5 A CT. It says what
//! will be erased, and asks before it writes.
//!
//! `cargo run --example set_ratings -- 5 750a /dev/ttyUSB0`. With no port it sets a simulated meter.

use std::io::{BufRead, Write, stdin, stdout};
use std::path::Path;

use anyhow::{Context, Result};
use modbus_transport_rtu::{Line, Rtu};
use watanabe_wms::*;

const UNIT: UnitId = UnitId::of::<1>();

fn main() -> Result<()> {
    let mut args = std::env::args().skip(1);
    let mut next = || args.next().context("usage: set_ratings CHANNEL PRIMARY_CURRENT [PORT]");
    let channel = Channel::new(next()?.parse().context("the channel is not a number")?)?;
    let primary = next()?.parse().context("cannot use that primary current")?;
    let simulated = simulate(sim::Twin::new())?;
    let port = args.next().map_or_else(|| simulated.path().to_owned(), Into::into);
    set(&port, channel, primary, stdin().lock(), stdout())
}

fn set(
    port: &Path,
    channel: Channel<Pe6n07>,
    primary: PrimaryCurrent,
    answers: impl BufRead,
    mut out: impl Write,
) -> Result<()> {
    // Each step offers only the next, so a wrong order does not compile.
    let ratings = Ratings::<Pe6n07>::begin([channel])
        .wiring(Wiring::ThreePhase3Wire)
        .in_use(Branches::Both)?
        .system(System::ONE)
        .voltage(InputVoltage::V220)?
        .primary_voltage(PrimaryVoltage::V220)
        .current(InputCurrent::A5)
        .primary_current(primary)?;

    let mut meter = Wms::new(Rtu::open(port, Line::new(19_200))?, UNIT);
    let change = meter.review_ratings(ratings).wait()?;
    if change.before() == change.after() {
        return Ok(writeln!(out, "The meter has these ratings already.")?);
    }

    writeln!(
        out,
        "This erases the energy, minima and maxima of {}. Go on? [y/N]",
        change.erases()
    )?;
    if answers.lines().next().transpose()?.is_some_and(|answer| answer.trim() == "y") {
        meter.apply_ratings(&change).wait()?;
        Ok(writeln!(out, "Written and read back.")?)
    } else {
        Ok(writeln!(out, "Nothing was written.")?)
    }
}

fn simulate(twin: sim::Twin<Pe6n07>) -> Result<keiki_sim::PtyServer> {
    Ok(keiki_sim::SerialLine::new(sim::Bus::new().with(UNIT, twin)).serve_pty()?)
}

#[test]
fn writes_only_after_a_yes_and_only_once() {
    let twin = sim::Twin::new();
    let run = |answer: &str| {
        let (line, mut out) = (simulate(twin.clone()).unwrap(), Vec::new());
        set(line.path(), Channel::CH5, PrimaryCurrent::A750, answer.as_bytes(), &mut out).unwrap();
        String::from_utf8(out).unwrap()
    };
    let question = "This erases the energy, minima and maxima of CH5. Go on? [y/N]";

    assert_eq!(run(""), format!("{question}\nNothing was written.\n"));
    assert_eq!(twin.take_writes(), []);

    assert_eq!(run("y\n"), format!("{question}\nWritten and read back.\n"));
    assert_eq!(twin.words(bus::Table::Holding, 0x1012, 1), [0x19]);

    assert_eq!(run("y\n"), "The meter has these ratings already.\n");
}
