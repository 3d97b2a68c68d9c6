//! The link that a command line describes.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};
use keiki::sim::Bus;
use keiki::spelling::duration::{self, parse_rts_delay};
use keiki::spelling::{parse_address, parse_baud, parse_number, parse_parity, parse_stop_bits};
use keiki::{
    Line, Link, LinkSpec, Listener, Model, Options, Parity, Route, SetupError, StopBits, UnitId,
};

use crate::failure::{Failure, Result};
use crate::trace::Tracer;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Link")]
#[command(group(clap::ArgGroup::new("link").required(true).args(["serial", "tcp", "rtu_over_tcp", "sim"])))]
pub(crate) struct LinkArgs {
    /// Modbus RTU on this serial port
    #[arg(long, value_name = "PATH")]
    serial: Option<PathBuf>,

    /// Modbus TCP. The port is 502 if none is given
    #[arg(long, value_name = "HOST:PORT", value_parser = parse_address)]
    #[arg(conflicts_with_all = ["baud", "parity", "stop_bits", "echo", "rs485"])]
    tcp: Option<String>,

    /// RTU frames over a TCP stream, as a serial device server passes them
    #[arg(long, value_name = "HOST:PORT", value_parser = parse_address)]
    rtu_over_tcp: Option<String>,

    /// A simulated device in this process, through the real framing
    #[arg(long)]
    sim: bool,

    /// Bits per second
    #[arg(long, value_name = "N", default_value_t = LinkSpec::new(Route::Sim).line.baud(), value_parser = parse_baud)]
    baud: u32,

    /// none, even or odd, or N, E or O
    #[arg(long, default_value = "none", value_parser = parse_parity)]
    parity: Parity,

    /// 1 or 2
    #[arg(long, value_name = "N", default_value = "1", value_parser = parse_stop_bits)]
    stop_bits: StopBits,

    /// The adapter hands back all that is sent
    #[arg(long)]
    echo: bool,

    /// Have the kernel switch the line driver, as on-board UARTs need
    #[arg(long, requires = "serial")]
    rs485: bool,

    /// The board's driver is enabled by RTS low
    #[arg(long, requires = "rs485", hide_short_help = true)]
    rs485_active_low: bool,

    /// Switch the board's terminating resistor on
    #[arg(long, requires = "rs485", hide_short_help = true)]
    rs485_termination: bool,

    /// From enabling the driver to the first bit, such as 1ms
    #[arg(long, requires = "rs485", hide_short_help = true, value_name = "TIME", value_parser = parse_rts_delay)]
    rs485_delay_before: Option<Duration>,

    /// From the last bit to disabling the driver
    #[arg(long, requires = "rs485", hide_short_help = true, value_name = "TIME", value_parser = parse_rts_delay)]
    rs485_delay_after: Option<Duration>,

    /// A wait after connecting, for a network peer that is deaf at first
    #[arg(long, value_name = "TIME", value_parser = duration::parse_pause, conflicts_with_all = ["serial", "sim"])]
    connect_pause: Option<Duration>,

    /// How long a reply may take to begin, such as 300ms [default: 1.5s]
    #[arg(long, value_name = "TIME", value_parser = duration::parse_timeout)]
    timeout: Option<Duration>,

    /// How often to repeat a read that fails. A write that may have arrived is never repeated
    #[arg(long, value_name = "N", default_value_t = LinkSpec::new(Route::Sim).retries, value_parser = parse_number::<u8>)]
    retries: u8,

    /// Show every frame on standard error
    #[arg(long)]
    pub(crate) trace: bool,

    /// Keep every frame in this new file, for `decode --file` and `sim --replay`
    #[arg(long, value_name = "FILE", value_parser = new_file())]
    record: Option<PathBuf>,
}

impl LinkArgs {
    /// The time-out, if one was given.
    pub(crate) fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    pub(crate) fn spec(&self) -> LinkSpec {
        let line = Line::new(self.baud).with_parity(self.parity).with_stop_bits(self.stop_bits);
        let line = line.with_echo(self.echo).with_kernel_rs485(self.rs485 && self.serial.is_some());
        let route = (self.serial.clone().map(Route::Serial))
            .or_else(|| self.tcp.clone().map(Route::Tcp))
            .or_else(|| self.rtu_over_tcp.clone().map(Route::RtuOverTcp))
            .unwrap_or(Route::Sim);
        let mut spec = LinkSpec::new(route);
        spec.line = self.timeout.map_or(line, |timeout| line.with_timeout(timeout));
        if line.kernel_rs485() {
            spec.wiring.active_low = self.rs485_active_low;
            spec.wiring.termination = self.rs485_termination;
            spec.wiring.delay_before = self.rs485_delay_before.unwrap_or_default();
            spec.wiring.delay_after = self.rs485_delay_after.unwrap_or_default();
        }
        (spec.connect_pause, spec.retries) = (self.connect_pause.unwrap_or_default(), self.retries);
        spec
    }

    /// `number` as the address of one device on this link.
    pub(crate) fn unit(&self, number: u8) -> Result<UnitId> {
        match number {
            _ if self.tcp.is_some() => Ok(UnitId::from_byte(number)),
            0 => Err(Failure::usage(
                "unit 0 is the broadcast address of a serial line, which takes writes but cannot be read",
            )),
            _ => UnitId::new(number).map_err(Failure::usage),
        }
    }

    pub(crate) fn is_broadcast(&self, number: u8) -> bool {
        number == 0 && self.tcp.is_none()
    }

    /// Opens the link now. `simulate` puts the devices on a simulated one.
    pub(crate) fn open(&self, simulate: impl FnOnce(&Bus) -> Simulated) -> Result<Link> {
        let spec = self.spec();
        self.open_as(spec.clone(), Tracer::new(&spec.route, self.trace), simulate)
    }

    /// As [`LinkArgs::open`], with other settings. Each link adds to the one recording.
    pub(crate) fn open_as(
        &self,
        spec: LinkSpec,
        tracer: Tracer,
        simulate: impl FnOnce(&Bus) -> Simulated,
    ) -> Result<Link> {
        let link = Link::open(&self.recorded(spec)).map_err(cannot_open)?.with_observer(tracer);
        link.simulated().map(simulate).transpose().map_err(Failure::usage)?;
        Ok(link)
    }

    pub(crate) fn listen(&self) -> Result<Listener> {
        Listener::open(&self.recorded(self.spec())).map_err(cannot_open)
    }

    /// Refuses to let the command's own `file` replace the recording.
    pub(crate) fn spare_recording(&self, file: &Path) -> Result {
        // Neither need exist yet.
        let place = |path: &Path| {
            let path = path.canonicalize().or_else(|_| std::path::absolute(path)).ok()?;
            Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
        };
        match self.record.as_deref().and_then(place) {
            Some(recording) if place(file).is_some_and(|file| file == recording) => {
                Err(Failure::usage(format_args!(
                    "{} is also given to --record; name two files",
                    file.display()
                )))
            }
            _ => Ok(()),
        }
    }

    fn recorded(&self, mut spec: LinkSpec) -> LinkSpec {
        spec.record.clone_from(&self.record);
        spec
    }
}

pub(crate) type Simulated = std::result::Result<(), SetupError>;

/// Unless the port or connection failed, the command is wrong.
fn cannot_open(error: SetupError) -> Failure {
    if error.link_error().is_some() { Failure::run(error) } else { Failure::usage(error) }
}

/// A path at which nothing would be changed or lost.
pub(crate) fn new_file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match path.metadata() {
        _ if path.as_os_str() == "-" => {
            Err("a recording cannot go to standard output; name a file")
        }
        Ok(old) if old.is_file() && old.len() > 0 => {
            Err("it exists; name another file, or remove it")
        }
        _ => Ok(path),
    })
}

/// Unit N is the Nth model that `keiki models` lists.
pub(crate) fn every_model(bus: &Bus) -> Simulated {
    one_each(bus, Model::all())
}

pub(crate) fn one_each(bus: &Bus, models: impl Iterator<Item = Model>) -> Simulated {
    let mut units = (1..=247).map(UnitId::from_byte).zip(models);
    units.try_for_each(|(unit, model)| model.simulate(bus, unit, Options::NONE, &[]))
}
