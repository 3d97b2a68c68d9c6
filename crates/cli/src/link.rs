//! The link that a command line or a bus file describes.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use keiki_registers::{RequestCost, UnitId};
use keiki_sim::{Bus, SerialLine, SimLink};
use modbus_transport_rtu::{Buffer, BusError, Call, Line, Parity, Retry, Rtu, StopBits, Transport};
use modbus_transport_tcp::{Settings, Tcp};

use crate::duration;
use crate::failure::{Failure, Result};
use crate::trace::Tracer;

pub(crate) const DEFAULT_BAUD: u32 = 19_200;
pub(crate) const BAUDS: std::ops::RangeInclusive<i64> = 50..=4_000_000;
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

    /// Modbus TCP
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
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BAUD, value_parser = clap::value_parser!(u32).range(BAUDS))]
    baud: u32,

    /// none, even or odd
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

    /// How long a reply may take to begin, such as 300ms [default: 1.5s]
    #[arg(long, value_name = "TIME", value_parser = duration::parse_timeout)]
    timeout: Option<Duration>,

    /// How often to repeat a read that fails. A write that may have arrived is never repeated
    #[arg(long, value_name = "N", default_value_t = DEFAULT_RETRIES)]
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
        let line = line.with_echo(self.echo).with_kernel_rs485(self.rs485);
        let route = (self.serial.clone().map(Route::Serial))
            .or_else(|| self.tcp.clone().map(Route::Tcp))
            .or_else(|| self.rtu_over_tcp.clone().map(Route::RtuOverTcp))
            .unwrap_or(Route::Sim);
        let line = self.timeout.map_or(line, |timeout| line.with_timeout(timeout));
        LinkSpec { route, line, retries: self.retries, trace: self.trace }
    }
}

pub(crate) fn parse_parity(text: &str) -> std::result::Result<Parity, String> {
    match text.trim().to_ascii_lowercase().as_str() {
        "none" => Ok(Parity::None),
        "even" => Ok(Parity::Even),
        "odd" => Ok(Parity::Odd),
        _ => Err(format!("the parity is none, even or odd, not {text:?}")),
    }
}

pub(crate) fn parse_stop_bits(text: &str) -> std::result::Result<StopBits, String> {
    match text {
        "1" => Ok(StopBits::One),
        "2" => Ok(StopBits::Two),
        _ => Err(format!("there are 1 or 2 stop bits, not {text}")),
    }
}

/// Reads one unit, or a range such as `1-31`.
pub(crate) fn parse_units(text: &str) -> std::result::Result<std::ops::RangeInclusive<u8>, String> {
    let unit = |number: &str| number.trim().parse().ok().filter(|&unit| UnitId::new(unit).is_ok());
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let units = unit(first)
        .zip(unit(last))
        .map(|(first, last)| first..=last)
        .filter(|units| !units.is_empty());
    units.ok_or_else(|| {
        format!("{text:?} is not a unit from 1 to 247, or a range of them such as 1-31")
    })
}

/// Checks the form only. Whether the host exists is for the link to find out.
pub(crate) fn parse_address(text: &str) -> std::result::Result<String, String> {
    match text.trim().rsplit_once(':') {
        Some((host, port))
            if !host.is_empty() && !host.contains(['/', ' ']) && port.parse::<u16>().is_ok() =>
        {
            Ok(text.trim().to_owned())
        }
        _ => Err(format!("{text:?} is not HOST:PORT, such as meter.example:502")),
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
    pub(crate) retries: u8,
    pub(crate) trace: bool,
}

pub(crate) type Link = Retry<AnyLink>;

impl LinkSpec {
    /// Opens the link now. `simulate` fills the bus, and is called only for a simulated link.
    pub(crate) fn open(&self, simulate: impl FnOnce(&Bus)) -> Result<Link> {
        let (line, tracer) = (self.line, Tracer { on: self.trace });
        let link = match &self.route {
            Route::Serial(path) => {
                AnyLink::Rtu(Rtu::open(path, line).map_err(Failure::run)?.with_observer(tracer))
            }
            Route::RtuOverTcp(address) => AnyLink::Rtu(
                Rtu::connect_with(address, line).map_err(Failure::run)?.with_observer(tracer),
            ),
            Route::Tcp(address) => {
                let settings = Settings::new().with_timeout(line.timeout());
                AnyLink::Tcp(
                    Tcp::connect_with(address, settings)
                        .map_err(Failure::run)?
                        .with_observer(tracer),
                )
            }
            Route::Sim => self.open_lazy(Duration::ZERO, simulate),
        };
        Ok(Retry::new(link, self.retries))
    }

    /// A link that opens on first use and repeats nothing. `connect_pause` is for Modbus TCP.
    pub(crate) fn open_lazy(
        &self,
        connect_pause: Duration,
        simulate: impl FnOnce(&Bus),
    ) -> AnyLink {
        let (line, tracer) = (self.line, Tracer { on: self.trace });
        match &self.route {
            Route::Serial(path) => AnyLink::Rtu(Rtu::open_lazy(path, line).with_observer(tracer)),
            Route::RtuOverTcp(address) => {
                AnyLink::Rtu(Rtu::connect_lazy(address, line).with_observer(tracer))
            }
            Route::Tcp(address) => {
                let settings =
                    Settings::new().with_timeout(line.timeout()).with_connect_pause(connect_pause);
                AnyLink::Tcp(Tcp::connect_lazy(address, settings).with_observer(tracer))
            }
            Route::Sim => {
                let bus = Bus::new();
                simulate(&bus);
                AnyLink::Sim(SerialLine::new(bus).paced(line).link().with_observer(tracer))
            }
        }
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
