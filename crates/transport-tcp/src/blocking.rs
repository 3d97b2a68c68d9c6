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
///
/// This one connects on first use, and shows what it sends:
///
/// ```
/// use modbus_transport_tcp::{Client, Settings, Tcp, Traffic, UnitId, Wait};
/// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
/// # let server = keiki_sim::TcpServer::bind("127.0.0.1:0", keiki_sim::Bus::new().with(UnitId::new(1)?, meter))?;
/// # let address = server.address();
///
/// let link = Tcp::connect_lazy(address, Settings::new());
/// let mut sent = Vec::new();
/// let mut link = link.with_observer(|traffic: Traffic<'_>| {
///     if let Traffic::Sent(frame) = traffic {
///         sent.push(frame.to_vec());
///     }
/// });
/// Client::new(&mut link, UnitId::new(1)?).read_input(0, &mut [0]).wait()?;
/// assert_eq!(link.counters().requests, 1);
/// drop(link);
/// assert_eq!(sent[0][6..], [0x01, 0x04, 0x00, 0x00, 0x00, 0x01]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Tcp<O = ()>(Link<Stream, O>);

link::methods!(Tcp);

impl Tcp {
    /// Connects now, with the default settings.
    ///
    /// ```
    /// use modbus_transport_tcp::{Client, Tcp, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let server = keiki_sim::TcpServer::bind("127.0.0.1:0", keiki_sim::Bus::new().with(UnitId::new(1)?, meter))?;
    /// # let address = server.address();
    ///
    /// let link = Tcp::connect(address)?; // "192.168.1.20:502"
    /// let mut word = [0];
    /// Client::new(link, UnitId::new(1)?).read_input(0, &mut word).wait()?;
    /// assert_eq!(word, [42]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn connect(address: impl ToString) -> Result<Self, ConnectError> {
        Self::connect_with(address, Settings::new())
    }

    /// Connects now.
    ///
    /// ```
    /// use std::time::Duration;
    /// use modbus_transport_tcp::{Client, Settings, Tcp, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let server = keiki_sim::TcpServer::bind("127.0.0.1:0", keiki_sim::Bus::new().with(UnitId::new(1)?, meter))?;
    /// # let address = server.address();
    ///
    /// let link = Tcp::connect_with(address, Settings::new().with_timeout(Duration::from_millis(50)))?;
    ///
    /// // Nothing has this address.
    /// let error = Client::new(link, UnitId::new(9)?).read_input(0, &mut [0]).wait().unwrap_err();
    /// assert!(error.to_string().starts_with("unit 9 did not answer within 50 ms"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
        // On Windows a read that runs out of time may lose bytes, which a peek cannot.
        #[cfg(windows)]
        self.socket.peek(space)?;
        self.socket.read(space)
    }
}
