//! The link that a command line or a bus file describes.

mod parse;

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use keiki_registers::{RequestCost, UnitId};
use keiki_sim::{Bus, SerialLine, SimLink};
use modbus_transport_rtu::{
    Buffer, BusError, Call, Counters, Line, OpenError, Parity, Retry, Rs485Wiring, Rtu, StopBits,
    Transport,
};
use modbus_transport_tcp::{Settings, Tcp};

use self::parse::parse_stop_bits;
pub(crate) use self::parse::{
    BAUDS, narrow, parse_address, parse_baud, parse_number, parse_parity, parse_rts_delay,
    parse_units,
};
use crate::duration;
use crate::failure::{Failure, Result};
use crate::trace::Tracer;

pub(crate) const DEFAULT_BAUD: u32 = 19_200;
pub(crate) const DEFAULT_RETRIES: u8 = 1;

/// What plans take a device to need before it answers.
const TURNAROUND: Duration = Duration::from_millis(10);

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
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BAUD, value_parser = parse_baud)]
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
    #[arg(long, value_name = "N", default_value_t = DEFAULT_RETRIES, value_parser = parse_number::<u8>)]
    retries: u8,

    /// Show every frame on standard error
    #[arg(long)]
    trace: bool,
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
        let line = self.timeout.map_or(line, |timeout| line.with_timeout(timeout));
        let mut wiring = Rs485Wiring::default();
        if line.kernel_rs485() {
            (wiring.active_low, wiring.termination) =
                (self.rs485_active_low, self.rs485_termination);
            wiring.delay_before = self.rs485_delay_before.unwrap_or_default();
            wiring.delay_after = self.rs485_delay_after.unwrap_or_default();
        }
        let connect_pause = self.connect_pause.unwrap_or_default();
        LinkSpec { route, line, wiring, connect_pause, retries: self.retries, trace: self.trace }
    }
}

/// Where the frames go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    Serial(PathBuf),
    Tcp(String),
    RtuOverTcp(String),
    Sim,
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serial(path) => path.display().fmt(f),
            Self::Tcp(address) | Self::RtuOverTcp(address) => f.pad(address),
            Self::Sim => f.pad("the simulated bus"),
        }
    }
}

/// Everything needed to open a link.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LinkSpec {
    pub(crate) route: Route,
    /// On Modbus TCP only its time-out counts.
    pub(crate) line: Line,
    /// It counts only if the line has kernel RS-485.
    pub(crate) wiring: Rs485Wiring,
    /// It counts only on a network link.
    pub(crate) connect_pause: Duration,
    pub(crate) retries: u8,
    pub(crate) trace: bool,
}

pub(crate) type Link = Retry<AnyLink>;

impl LinkSpec {
    /// Opens the link now. `simulate` fills the bus, and is called only for a simulated link.
    pub(crate) fn open(&self, simulate: impl FnOnce(&Bus)) -> Result<Link> {
        self.open_traced(simulate).map(|(link, _)| link)
    }

    /// The same, with a clone of the link's tracer.
    pub(crate) fn open_traced(&self, simulate: impl FnOnce(&Bus)) -> Result<(Link, Tracer)> {
        let tracer = Tracer::new(&self.route, self.trace);
        let link = match &self.route {
            Route::Serial(path) => AnyLink::Rtu(
                self.open_serial(path).map_err(Failure::run)?.with_observer(tracer.clone()),
            ),
            Route::RtuOverTcp(address) => {
                let link = Rtu::connect_with(address, self.line).map_err(Failure::run)?;
                AnyLink::Rtu(
                    link.with_connect_pause(self.connect_pause).with_observer(tracer.clone()),
                )
            }
            Route::Tcp(address) => {
                let link = Tcp::connect_with(address, self.settings());
                AnyLink::Tcp(link.map_err(Failure::run)?.with_observer(tracer.clone()))
            }
            Route::Sim => self.open_lazy(simulate),
        };
        Ok((Retry::new(link, self.retries), tracer))
    }

    pub(crate) fn open_serial(&self, path: &Path) -> std::result::Result<Rtu, OpenError> {
        // The driver is not switched until its wiring is known.
        let link = Rtu::open(path, self.line.with_kernel_rs485(false))?;
        if self.line.kernel_rs485() { link.with_rs485(self.wiring) } else { Ok(link) }
    }

    /// A link that opens on first use and repeats nothing.
    pub(crate) fn open_lazy(&self, simulate: impl FnOnce(&Bus)) -> AnyLink {
        let (line, tracer) = (self.line, Tracer::new(&self.route, self.trace));
        match &self.route {
            Route::Serial(path) => {
                let lazy = || Rtu::open_lazy(path, line);
                // Only an open port can refuse its wiring.
                let wired = line.kernel_rs485().then(|| lazy().with_rs485(self.wiring).ok());
                AnyLink::Rtu(wired.flatten().unwrap_or_else(lazy).with_observer(tracer))
            }
            Route::RtuOverTcp(address) => {
                let link = Rtu::connect_lazy(address, line).with_connect_pause(self.connect_pause);
                AnyLink::Rtu(link.with_observer(tracer))
            }
            Route::Tcp(address) => {
                AnyLink::Tcp(Tcp::connect_lazy(address, self.settings()).with_observer(tracer))
            }
            Route::Sim => {
                let bus = Bus::new();
                simulate(&bus);
                AnyLink::Sim(SerialLine::new(bus).paced(line).link().with_observer(tracer))
            }
        }
    }

    fn settings(&self) -> Settings {
        Settings::new().with_timeout(self.line.timeout()).with_connect_pause(self.connect_pause)
    }

    pub(crate) fn request_cost(&self) -> RequestCost {
        // A Modbus TCP peer is most often a gateway to a serial line, so bytes still cost time there.
        RequestCost::serial(self.line.baud(), TURNAROUND)
    }

    /// `number` as the address of one device on this link.
    pub(crate) fn unit(&self, number: u8) -> std::result::Result<UnitId, String> {
        match (&self.route, number) {
            (Route::Tcp(_), _) => Ok(UnitId::from_byte(number)),
            (_, 0) => Err("unit 0 is the broadcast address of a serial line, which takes writes but cannot be read".into()),
            _ => UnitId::new(number).map_err(|error| error.to_string()),
        }
    }

    pub(crate) fn is_broadcast(&self, number: u8) -> bool {
        number == 0 && !matches!(self.route, Route::Tcp(_))
    }
}

#[allow(clippy::large_enum_variant, reason = "there is one for each bus, and it does not move")]
pub(crate) enum AnyLink {
    Rtu(Rtu<Tracer>),
    Tcp(Tcp<Tracer>),
    Sim(SimLink<Tracer>),
}

impl AnyLink {
    pub(crate) fn counters(&self) -> Counters {
        match self {
            Self::Rtu(link) => link.counters(),
            Self::Tcp(link) => link.counters(),
            Self::Sim(link) => link.counters(),
        }
    }
}

impl Transport for AnyLink {
    async fn exchange(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> std::result::Result<usize, BusError> {
        match self {
            Self::Rtu(link) => link.exchange(call, reply).await,
            Self::Tcp(link) => link.exchange(call, reply).await,
            Self::Sim(link) => link.exchange(call, reply).await,
        }
    }
}
