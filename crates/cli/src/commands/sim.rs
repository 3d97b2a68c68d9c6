use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use keiki::sim::{Bus, FaultRate, Faults, SerialLine, TcpServer};
use keiki::spelling::{duration, narrow, parse_address, parse_baud, parse_number};
use keiki::{Line, Model, Recording, UnitId};

use crate::failure::{Failure, Result, note};
use crate::placement::{Placement, is_for, named_units, options_for, parse_placement};
use crate::stop::Stop;
use crate::target::parse_pair;

/// Serve simulated devices until Ctrl-C. The first line of output is the address or terminal
#[derive(clap::Args)]
#[command(after_help = EXAMPLE, after_long_help = long_help())]
#[command(group(clap::ArgGroup::new("where").required(true).args(["tcp", "rtu_over_tcp", "pty"])))]
pub(crate) struct Sim {
    /// A model, and its unit or a range such as 1-31 [default: the first free unit]
    #[arg(value_name = "MODEL[@UNIT]", required_unless_present = "replay", value_parser = parse_placement)]
    devices: Vec<Placement>,

    /// Serve the units of a recording or trace, in place of simulated ones
    #[arg(long, value_name = "FILE", conflicts_with_all = ["devices", "options", "quirks"])]
    replay: Option<PathBuf>,

    /// Serve Modbus TCP. With port 0 the system picks one
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address, conflicts_with_all = ["baud", "turnaround"])]
    tcp: Option<String>,

    /// Serve RTU frames over TCP
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    rtu_over_tcp: Option<String>,

    /// Serve RTU on a new pseudo-terminal
    #[arg(long)]
    pty: bool,

    /// Make bytes take as long as they would at this speed [default: no time]
    #[arg(long, value_name = "N", value_parser = parse_baud)]
    baud: Option<u32>,

    /// The time from a request's last byte to its reply's first
    #[arg(long, value_name = "TIME", value_parser = duration::parse)]
    turnaround: Option<Duration>,

    /// Chooses a variant, for each model that has the option
    #[arg(long = "option", value_name = "NAME=VALUE", value_parser = parse_pair)]
    options: Vec<(String, String)>,

    /// A fault, and how often it strikes. `--help` lists them
    #[arg(long = "fault", value_name = "NAME[=RATE]")]
    faults: Vec<FaultRate>,

    /// A way in which the devices differ from perfect ones, for each model that has it. `--help` lists them
    #[arg(long = "quirk", value_name = "NAME[=NUMBER]")]
    quirks: Vec<String>,

    /// Decides which requests the faults strike
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = parse_number::<u64>)]
    seed: u64,
}

const EXAMPLE: &str = "Examples:\n  keiki sim wms-pe6n-07 wld@2-4 --pty --fault late-reply=0.1\n  keiki sim --replay meter.rec --tcp 127.0.0.1:5020";

fn long_help() -> String {
    let faults = keiki::sim::Fault::ALL
        .iter()
        .map(|fault| format!("  {:24}{}\n", fault.name(), fault.description()));
    let mut quirks = Vec::new();
    for quirk in Model::all().flat_map(Model::quirks) {
        if !quirks.contains(&quirk) {
            quirks.push(quirk);
        }
    }
    let quirks = quirks.iter().map(|(name, does)| format!("  {name:24}{does}\n"));
    format!(
        "Faults:\n{}\nQuirks:\n{}\n{EXAMPLE}",
        faults.collect::<String>(),
        quirks.collect::<String>()
    )
}

impl Sim {
    pub(super) fn run(self) -> Result {
        let (bus, faults) = (self.bus()?, self.faults()?);
        let stop = Stop::on_interrupt()?;
        let announce = |place: &dyn Display| {
            writeln!(io::stdout(), "{place}").and_then(|()| io::stdout().flush())?;
            note("serving; stop with Ctrl-C");
            stop.wait();
            Ok(())
        };
        let cannot_serve =
            |place: &str, error| Failure::run(format!("cannot serve on {place}: {error}"));

        if let Some(address) = &self.tcp {
            let server = TcpServer::bind_with_faults(address, bus, &faults)
                .map_err(|error| cannot_serve(address, error))?;
            return announce(&server.address());
        }
        let line = SerialLine::new(bus).with_faults(&faults);
        let line = self.baud.into_iter().fold(line, |line, baud| line.paced(Line::new(baud)));
        let line = self.turnaround.into_iter().fold(line, SerialLine::with_turnaround);
        match &self.rtu_over_tcp {
            Some(address) => announce(
                &line.serve_tcp(address).map_err(|error| cannot_serve(address, error))?.address(),
            ),
            #[cfg(windows)]
            None => Err(Failure::usage("Windows has no pseudo-terminals; use --rtu-over-tcp")),
            #[cfg(unix)]
            None => announce(
                &line
                    .serve_pty()
                    .map_err(|error| cannot_serve("a pseudo-terminal", error))?
                    .path()
                    .display(),
            ),
        }
    }

    fn bus(&self) -> Result<Bus> {
        if let Some(path) = &self.replay {
            let bus = Recording::load(path).and_then(|it| it.replay(|why| note(why)));
            return bus.map_err(Failure::usage);
        }
        let taken = named_units(&self.devices)?;
        let bus = Bus::new();
        let mut free = (1..=247).filter(|unit| !taken.contains(unit));
        for Placement(model, units) in &self.devices {
            let options = options_for(*model, &self.devices, &self.options)?;
            let quirks = self.quirks.iter().map(|quirk| narrow(quirk));
            let quirks: Vec<_> =
                quirks.filter(|quirk| is_for(*model, &self.devices, quirk, has_quirk)).collect();
            let units = units.clone().or_else(|| free.next().map(|unit| unit..=unit));
            for unit in units.ok_or_else(|| Failure::usage("a bus has room for 247 devices"))? {
                model
                    .simulate(&bus, UnitId::from_byte(unit), options, &quirks)
                    .map_err(Failure::usage)?;
            }
        }
        Ok(bus)
    }

    fn faults(&self) -> Result<Faults> {
        let faults = Faults::new(self.seed);
        for &setting in &self.faults {
            let fault = setting.fault();
            let (applies, link) = match (&self.tcp, &self.rtu_over_tcp) {
                (Some(_), _) => (fault.applies_to_tcp(), "Modbus TCP"),
                (_, Some(_)) => (fault.applies_to_rtu_over_tcp(), "RTU"),
                _ => (fault.applies_to_rtu(), "RTU on a terminal"),
            };
            if !applies {
                return Err(Failure::usage(format!("the fault {fault} cannot happen on {link}")));
            }
            faults.set(setting);
        }
        Ok(faults)
    }
}

fn has_quirk(model: Model, quirk: &str) -> bool {
    model.quirks().iter().any(|&(name, _)| quirk.split('=').next() == Some(name))
}
