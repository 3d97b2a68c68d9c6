mod system;

use std::io;
use std::num::NonZeroU64;
use std::path::PathBuf;

use keiki::bus::Observer;
use keiki::{BusFile, Event, Poller, Round, Route};

use crate::failure::{Failure, Result, note};
use crate::outage::Outages;
use crate::output::{Origin, SampleFormat, Samples};
use crate::stop::Stop;
use crate::trace::Tracer;

/// Read the devices of a bus file at a steady interval, until Ctrl-C
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  keiki poll bus.toml --format csv > log.csv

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

    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: SampleFormat,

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

        let (mut numbers, is_alone) = (1_usize.., file.buses.len() == 1);
        let poller = Poller::observed(file, self.cycles, |link| {
            let mut tracer = Tracer::new(&link.route, self.trace);
            tracer
                .label
                .extend(numbers.next().filter(|_| !is_alone).map(|it| format!("bus {it} ")));
            observer(link.route.clone(), tracer)
        });
        let mut poller = poller.map_err(Failure::run)?;

        let (stopper, watched) = (poller.stopper(), stop.clone());
        std::thread::spawn(move || system::when_output_closes(|| watched.set()));
        let mut samples = Samples::new(self.format, true);
        let printing = move || Ok(poller.try_for_each(|round| print(&round, &mut samples))?);
        stop.supervise(printing, || stopper.stop())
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

fn print(round: &Round, samples: &mut Samples) -> io::Result<()> {
    for visit in round.visits() {
        let device = visit.device();
        let origin = Origin {
            time: visit.time().try_into().map_err(io::Error::other)?,
            device: Some(&device.name),
            model: device.model.name(),
            unit: device.unit.get(),
        };
        for (point, result) in visit.results() {
            match (result, visit.excuse()) {
                (Err(error), Some(excuse)) => {
                    samples.push(origin, point, Err(format_args!("{excuse}, since {error}")))
                }
                _ => samples.push(origin, point, result),
            }
        }
    }
    samples.flush()
}
