use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use keiki_registers::RequestCost;
use modbus_transport_rtu::{Line, Rs485Wiring, StopBits};

use crate::error::SetupError;
use crate::recording::writer::Writer;
use crate::spelling::parity_name;

/// What plans take a device to need before it answers.
const TURNAROUND: Duration = Duration::from_millis(10);

/// Where a link's frames go. It displays as the port or address.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Route {
    /// Modbus RTU on a serial port.
    Serial(PathBuf),
    /// Modbus TCP, to `host:port` or to a host's port 502.
    Tcp(String),
    /// RTU frames over a TCP stream, as a serial device server passes them.
    RtuOverTcp(String),
    /// A simulated serial line in this process.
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

/// All that is needed to [open](crate::Link::open) a link.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkSpec {
    /// Where it goes.
    pub route: Route,
    /// The serial settings and the time-out. On Modbus TCP only the time-out counts.
    pub line: Line,
    /// It counts only if the line has kernel RS-485.
    pub wiring: Rs485Wiring,
    /// A wait after connecting, for a network peer that is deaf at first.
    pub connect_pause: Duration,
    /// How often a call that fails is repeated, where that is safe.
    pub retries: u8,
    /// A file that gets every frame. A recording that is there is added to, and any other file is
    /// refused. If writing fails, the link goes on, and tells its observer.
    pub record: Option<PathBuf>,
}

impl LinkSpec {
    /// 19,200 bit/s, no parity, a time-out of 1.5 s and one retry.
    pub fn new(route: Route) -> Self {
        let (wiring, connect_pause, record) = Default::default();
        Self { route, line: Line::new(19_200), wiring, connect_pause, retries: 1, record }
    }

    /// What plans should take one more request to cost on this link.
    pub const fn request_cost(&self) -> RequestCost {
        // A Modbus TCP peer is most often a gateway to a serial line, so bytes still cost time there.
        RequestCost::serial(self.line.baud(), TURNAROUND)
    }

    /// Begins the recording, if there is to be one.
    pub(super) fn writer(&self) -> Result<Option<Writer>, SetupError> {
        let Self { route, line, record: Some(path), .. } = self else { return Ok(None) };
        let serial = format!(
            "baud {}, parity {}, stop bits {}, echo {}, ",
            line.baud(),
            parity_name(line.parity()),
            if line.stop_bits() == StopBits::Two { 2 } else { 1 },
            if line.echo() { "on" } else { "off" },
        );
        let place = match route {
            Route::Serial(_) => format!("serial {route}, {serial}"),
            Route::RtuOverTcp(_) => format!("rtu-over-tcp {route}, {serial}"),
            Route::Tcp(_) => format!("tcp {route}, "),
            Route::Sim => format!("sim, {serial}"),
        };
        let timeout = line.timeout().as_millis();
        Writer::open(path, format_args!("{place}timeout {timeout}ms")).map(Some)
    }
}
