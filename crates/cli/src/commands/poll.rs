mod broker;
mod destination;
mod system;

use std::num::NonZeroU64;
use std::path::PathBuf;

use keiki::bus::Observer;
use keiki::{BusFile, Event, Poller, Route};

use self::broker::Broker;
use self::destination::Output;
use crate::failure::{Failure, Result, note};
use crate::outage::Outages;
use crate::output::PollFormat;
use crate::stop::Stop;
use crate::trace::Tracer;

/// Read the devices of a bus file at a steady interval, until Ctrl-C
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  keiki poll bus.toml --output 'log/%Y-%m-%d.csv' --format excel

where bus.toml is:
  interval = \"1s\"

  [[bus]]
  serial = \"/dev/ttyUSB0\"    # or tcp = \"host:502\", rtu_over_tcp = \"host:4001\", sim = true
  baud = 19200

  [[bus.device]]
  name = \"main-feeder\"
  model = \"wld\"
  unit = 1
  points = [\"power.active\", \"energy.*\"]")]
pub(crate) struct Poll {
    /// The links, and the devices on each
    #[arg(value_name = "BUS.toml")]
    file: PathBuf,

    /// End when each bus has read its most frequent devices this many times
    #[arg(long, value_name = "N")]
    cycles: Option<NonZeroU64>,

    /// How to write the results [default: table, and for a file csv or json by its name]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<PollFormat>,

    /// Append to this file in place of printing. Fields such as %Y-%m-%d are the local time
    #[arg(long, short, value_name = "PATH")]
    output: Option<String>,

    /// Show every frame on standard error
    #[arg(long)]
    trace: bool,

    /// Keep every frame of the file's one bus in this new file
    #[arg(long, value_name = "FILE", value_parser = crate::link::new_file())]
    record: Option<PathBuf>,
}

impl Poll {
    pub(super) fn run(self) -> Result {
        let mut file = BusFile::load(&self.file).map_err(Failure::usage)?;
        match (&mut file.buses[..], &self.record) {
            (_, None) => {}
            ([bus], path) => bus.link.record.clone_from(path),
            _ => return Err(Failure::usage("--record takes one bus; give each the key record")),
        }
        let stop = Stop::on_interrupt()?;
        system::raise_open_file_limit();
        let mut output = Output::new(&file, self.output.as_deref(), self.format)?;
        let broker = Broker::new(&file)?;
        if file.align && file.interval.as_secs() >= 60 {
            note("keiki: align is on, so the first cycle waits for the clock");
        }

        let (mut numbers, is_alone) = (1_usize.., file.buses.len() == 1);
        let poller = Poller::observed(file, self.cycles, |link| {
            let mut tracer = Tracer::new(&link.route, self.trace);
            tracer
                .label
                .extend(numbers.next().filter(|_| !is_alone).map(|it| format!("bus {it} ")));
            observer(link.route.clone(), tracer)
        });
        let poller = poller.map_err(Failure::run)?;

        let (stopper, watched) = (poller.stopper(), stop.clone());
        if self.output.is_none() {
            std::thread::spawn(move || system::when_output_closes(|| watched.set()));
        }
        let publisher = broker.clone();
        let writing = move || {
            for round in poller {
                publisher.publish(&round);
                output.write(Some(&round))?;
            }
            Ok(output.write(None)?)
        };
        let outcome = stop.supervise(writing, || stopper.stop());
        broker.close();
        outcome
    }
}

/// Says on standard error what happens on one bus.
fn observer(route: Route, mut tracer: Tracer) -> impl FnMut(Event<'_>) + Send + use<> {
    let mut outages = Outages::new(&route);
    move |event| match event {
        Event::Traffic(traffic) => tracer.observe(traffic),
        Event::Visited(visit) if visit.excuse().is_none() => {
            let name = format!("{:?}", visit.device().name);
            outages.report(&name, visit.failure());
            if let Some(warning) = visit.warning() {
                note(format_args!("warning: {name} on {route}: {warning}"));
            }
        }
        Event::Overrun { skipped, round, .. } => note(format_args!(
            "keiki: {route}: {skipped} cycle{} skipped, and the last round took {} ms; lengthen the interval, read fewer points, or read the output faster",
            if skipped == 1 { "" } else { "s" },
            round.as_millis()
        )),
        _ => {}
    }
}
