//! Polling: a thread for each bus, which only talks to its line, and one that prints.

mod back_off;
mod bus;
mod printer;
mod reader;
mod schedule;
mod system;

use std::num::NonZeroU64;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crate::bus_file::BusFile;
use crate::failure::{Failure, Result};
use crate::output::SampleFormat;
use crate::stop::{GRACE, Stop};

use bus::Bus;
use reader::Readers;

/// Buses begin at most this far apart, so that a thousand do not all want the processor at once.
const STAGGER: Duration = Duration::from_millis(1);

/// Small, so that a thousand fit the address space of a 32-bit gateway.
const STACK_SIZE: usize = 512 << 10;

pub(crate) fn run(file: BusFile, cycles: Option<NonZeroU64>, format: SampleFormat) -> Result {
    let mut readers = Readers::default();
    let buses = file.buses.into_iter().map(|bus| Bus::new(bus, file.interval, &mut readers));
    let buses = buses.collect::<Result<Vec<_>>>()?;

    let stop = Stop::on_interrupt()?;
    system::raise_open_file_limit();
    let watched = stop.clone();
    spawn(None, move || system::when_output_closes(|| watched.set()))?;

    // The queue is bounded, so a slow reader of the output slows the poll and costs no memory.
    let (rounds, queue) = mpsc::sync_channel(buses.len().clamp(4, 256));
    let (finished, outcome) = mpsc::channel();
    let printed = stop.clone();
    spawn(None, move || {
        let _ = finished.send(printer::print(queue, format));
        printed.set();
    })?;

    let count = u32::try_from(buses.len()).unwrap_or(u32::MAX);
    let (start, step) = (Instant::now(), STAGGER.min(file.interval / count));
    for (index, bus) in (0..).zip(buses) {
        let (rounds, stop) = (rounds.clone(), stop.clone());
        let name = (count > 1).then(|| format!("bus {}", index + 1));
        spawn(name, move || {
            stop.wait_until(start + step * index);
            bus.run(cycles, &rounds, &stop);
        })?;
    }
    drop(rounds);

    stop.wait();
    // A thread that is still waiting for a device, or for the output's reader, ends with the process.
    Ok(outcome.recv_timeout(GRACE).unwrap_or(Ok(()))?)
}

fn spawn(name: Option<String>, work: impl FnOnce() + Send + 'static) -> Result {
    let builder = name.into_iter().fold(thread::Builder::new(), thread::Builder::name);
    builder.stack_size(STACK_SIZE).spawn(work).map(drop).map_err(|error| {
        Failure::run(format!(
            "cannot start a thread for each bus: {error}; raise the limit on tasks"
        ))
    })
}
