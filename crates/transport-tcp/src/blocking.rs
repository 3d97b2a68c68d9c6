use core::time::Duration;
use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::string::ToString;
use std::thread;
use std::time::Instant;

use modbus_core_traits::{Buffer, Call, Counters, Error, LinkError, Observer, Transport, Wait};
use socket2::SockRef;

use crate::link::{self, Link, Socket};
use crate::peer::{self, ConnectError, Peer};
use crate::session::Session;
use crate::settings::Settings;

/// A blocking Modbus TCP link. Run its calls with [`.wait()`](crate::Wait).
///
/// It connects again by itself whenever it has to. An address is `host:port`, a host alone for
/// port 502, or a `SocketAddr`. Looking up a host name takes as long as the system lets it; every
/// other wait ends at a time-out in [`Settings`].
#[derive(Debug)]
pub struct Tcp<O = ()>(Link<Stream, O>);

link::methods!(Tcp);

impl Tcp {
    /// Connects now, with the default settings.
    pub fn connect(address: impl ToString) -> Result<Self, ConnectError> {
        Self::connect_with(address, Settings::new())
    }

    /// Connects now.
    pub fn connect_with(address: impl ToString, settings: Settings) -> Result<Self, ConnectError> {
        Self::connect_lazy(address, settings).0.connect().wait().map(Self)
    }
}

/// A socket and the time-outs last set on it, so that a healthy exchange is one write and one read.
#[derive(Debug)]
struct Stream {
    socket: TcpStream,
    read_timeout: Duration,
    write_timeout: Duration,
}

impl Socket for Stream {
    const NEEDS_RUNTIME: bool = false;

    fn now() -> Instant {
        Instant::now()
    }

    async fn sleep(duration: Duration) {
        thread::sleep(duration);
    }

    async fn open(peer: &Peer, timeout: Duration) -> Result<Self, LinkError> {
        let addresses = peer.as_str().to_socket_addrs().map_err(peer::lookup_error)?;
        let each = peer::time_for_each(timeout, addresses.len());
        let mut failure = peer::UNKNOWN_HOST;
        for address in addresses {
            match TcpStream::connect_timeout(&address, each) {
                Ok(socket) => {
                    socket.set_nodelay(true)?;
                    let unset = Duration::ZERO;
                    return Ok(Self { socket, read_timeout: unset, write_timeout: unset });
                }
                Err(error) => failure = error.into(),
            }
        }
        Err(failure)
    }

    fn options(&self) -> SockRef<'_> {
        SockRef::from(&self.socket)
    }

    fn check(&mut self, space: &mut [u8]) -> io::Result<usize> {
        self.socket.set_nonblocking(true)?;
        let result = self.socket.read(space);
        self.socket.set_nonblocking(false)?;
        result
    }

    async fn send(&mut self, bytes: &[u8], _: Instant, wait: Duration) -> io::Result<usize> {
        if wait != self.write_timeout {
            self.socket.set_write_timeout(Some(wait))?;
            self.write_timeout = wait;
        }
        self.socket.write(bytes)
    }

    async fn receive(&mut self, space: &mut [u8], _: Instant, wait: Duration) -> io::Result<usize> {
        if wait != self.read_timeout {
            self.socket.set_read_timeout(Some(wait))?;
            self.read_timeout = wait;
        }
        self.socket.read(space)
    }
}
