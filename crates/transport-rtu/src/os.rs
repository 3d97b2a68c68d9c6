//! What the blocking and tokio links share: naming, opening and reading the system's ports.

mod listing;
mod rs485;
mod serial;
mod stream;

use core::fmt;
use core::time::Duration;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::path::Path;
use std::string::{String, ToString};
use std::time::Instant;

use modbus_core_traits::{LinkError, network};

use crate::wiring::Rs485Wiring;
use crate::{Line, Link, Port};
pub use listing::ListedPort;
use serial::Setup;
pub(crate) use stream::Stream;

/// How long connecting to each of a peer's addresses may take.
pub(crate) const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

pub(crate) const UNKNOWN_HOST: LinkError = LinkError::Other("the host name was not found");

/// Where a link's bytes go. It is looked up afresh at each opening.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Serial(Setup),
    Tcp(String),
}

impl Target {
    pub(crate) fn serial(path: impl AsRef<Path>, line: Line) -> Self {
        let rs485 = line.kernel_rs485().then(Rs485Wiring::default);
        Self::Serial(Setup { path: path.as_ref().into(), line, rs485 })
    }

    pub(crate) fn tcp(address: impl ToString) -> Self {
        Self::Tcp(network::address(&address.to_string()))
    }

    /// Has the kernel switch the line driver of a serial port, at once if its `stream` is open.
    pub(crate) fn set_rs485(
        &mut self,
        wiring: Rs485Wiring,
        stream: Option<&Stream>,
    ) -> Result<(), OpenError> {
        let Self::Serial(setup) = self else { return Ok(()) };
        setup.rs485 = Some(wiring);
        let Some(Stream::Serial(port)) = stream else { return Ok(()) };
        serial::set_up(port, setup).map_err(|cause| OpenError { target: self.clone(), cause })
    }
}

/// Opens the port of a link that is not to be lazy.
pub(crate) async fn opened<P: Port>(
    mut port: P,
    target: Target,
    line: Line,
) -> Result<Link<P>, OpenError> {
    port.open().await.map_err(|cause| OpenError { target, cause })?;
    Ok(link(port, line))
}

pub(crate) fn link<P: Port>(port: P, line: Line) -> Link<P> {
    Link::new(port, line).with_fence_seed(RandomState::new().hash_one(()) as u16)
}

/// Tells how long it still is to the time `until`, on a clock that began at `epoch`.
pub(crate) fn time_left(epoch: Instant, until: Duration) -> impl Fn() -> Duration + Copy + Send {
    move || until.saturating_sub(epoch.elapsed())
}

/// The resolver's errors have no number, so `LinkError` would lose their meaning.
pub(crate) fn addresses<A: Iterator<Item = SocketAddr>>(
    found: io::Result<A>,
) -> Result<A, LinkError> {
    found.map_err(|error| match error.kind() {
        ErrorKind::InvalidInput => LinkError::Other("the address is not HOST or HOST:PORT"),
        _ => UNKNOWN_HOST,
    })
}

/// A port could not be opened, or a peer could not be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpenError {
    target: Target,
    cause: LinkError,
}

impl OpenError {
    /// What went wrong.
    pub fn cause(&self) -> LinkError {
        self.cause
    }
}

impl fmt::Display for OpenError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = self.cause;
        match &self.target {
            Target::Serial(Setup { path, .. }) => {
                write!(f, "cannot open {}: {cause}", path.display())
            }
            Target::Tcp(address) => write!(
                f,
                "cannot connect to {address}: {cause}; check the address, and that the peer is up \
                 and has a connection free"
            ),
        }
    }
}

impl core::error::Error for OpenError {}
