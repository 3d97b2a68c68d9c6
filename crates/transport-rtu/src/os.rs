//! What the blocking and tokio links share: naming, opening and reading the system's ports.

mod rs485;
mod serial;

use core::fmt;
use core::time::Duration;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::string::{String, ToString};

use modbus_core_traits::{LinkError, network};

use crate::wiring::Rs485Wiring;
use crate::{Line, Link, Port};
use serial::Setup;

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

/// The resolver's errors have no number, so `LinkError` would lose their meaning.
pub(crate) fn addresses<A: Iterator<Item = SocketAddr>>(
    found: io::Result<A>,
) -> Result<A, LinkError> {
    found.map_err(|error| match error.kind() {
        ErrorKind::InvalidInput => LinkError::Other("the address is not HOST or HOST:PORT"),
        _ => UNKNOWN_HOST,
    })
}

/// An open port or connection. On Unix it never blocks.
#[derive(Debug)]
pub(crate) enum Stream {
    #[cfg(unix)]
    Serial(std::fs::File),
    #[cfg(not(unix))]
    Serial(serial2::SerialPort),
    Tcp(TcpStream),
}

impl Stream {
    pub(crate) fn serial(setup: &Setup) -> Result<Self, LinkError> {
        serial::open(setup).map(Self::Serial)
    }

    pub(crate) fn tcp(socket: TcpStream) -> Result<Self, LinkError> {
        socket.set_nodelay(true)?;
        socket.set_nonblocking(cfg!(unix))?;
        Ok(Self::Tcp(socket))
    }

    /// Sets a serial port up again, and says whether it is worth keeping. A connection is not.
    pub(crate) fn refresh(&self, target: &Target) -> bool {
        matches!((self, target), (Self::Serial(port), Target::Serial(setup)) if serial::set_up(port, setup).is_ok())
    }

    /// Makes closing a connection a reset, or not, however the program ends.
    pub(crate) fn set_reset_on_close(&self, reset: bool) {
        if let Self::Tcp(socket) = self {
            // This fails only on a socket that is dead already.
            let _ = socket2::SockRef::from(socket).set_linger(reset.then_some(Duration::ZERO));
        }
    }

    /// Reads what is waiting, which may be nothing.
    pub(crate) fn read(&self, buffer: &mut [u8]) -> Result<usize, LinkError> {
        moved(|| match self {
            Self::Serial(port) => Read::read(&mut &*port, buffer),
            Self::Tcp(socket) => (&*socket).read(buffer),
        })
    }

    /// Writes what there is room for, which may be nothing.
    pub(crate) fn write(&self, bytes: &[u8]) -> Result<usize, LinkError> {
        moved(|| match self {
            Self::Serial(port) => Write::write(&mut &*port, bytes),
            Self::Tcp(socket) => (&*socket).write(bytes),
        })
    }
}

pub(crate) const STALLED: LinkError = LinkError::Other("the port would not take the request");

fn moved(mut transfer: impl FnMut() -> io::Result<usize>) -> Result<usize, LinkError> {
    loop {
        return match transfer() {
            Ok(0) => Err(LinkError::Closed),
            Ok(len) => Ok(len),
            Err(error) => match error.kind() {
                ErrorKind::Interrupted => continue,
                ErrorKind::WouldBlock => Ok(0),
                ErrorKind::TimedOut if cfg!(not(unix)) => Ok(0),
                ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => Err(LinkError::Closed),
                _ => Err(error.into()),
            },
        };
    }
}

#[cfg(unix)]
impl std::os::fd::AsFd for Stream {
    fn as_fd(&self) -> std::os::fd::BorrowedFd<'_> {
        match self {
            Self::Serial(port) => port.as_fd(),
            Self::Tcp(socket) => socket.as_fd(),
        }
    }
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
