use core::time::Duration;
use std::net::{TcpStream, ToSocketAddrs};
use std::path::Path;
use std::string::ToString;
use std::time::Instant;

use modbus_core_traits::{LinkError, Wait};

use crate::os::{self, OpenError, Stream, Target};
use crate::wiring::Rs485Wiring;
use crate::{Line, Link, Port};

/// A blocking RTU link on a serial port or a TCP stream. It needs no runtime: use `.wait()`.
///
/// A port or connection that goes away is opened again by the next call.
pub type Rtu<O = ()> = Link<BlockingPort, O>;

impl Rtu {
    /// Opens a serial port, and locks it against other programs.
    ///
    /// ```
    /// use modbus_transport_rtu::{Client, Line, Rtu, StopBits, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let pty = keiki_sim::SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).serve_pty()?;
    /// # let path = pty.path();
    ///
    /// let line = Line::new(9_600).with_stop_bits(StopBits::Two);
    /// let link = Rtu::open(path, line)?; // "/dev/ttyUSB0", or "COM3"
    /// let mut word = [0];
    /// Client::new(link, UnitId::new(1)?).read_input(0, &mut word).wait()?;
    /// assert_eq!(word, [42]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open(path: impl AsRef<Path>, line: Line) -> Result<Self, OpenError> {
        let target = Target::serial(path, line);
        os::opened(BlockingPort::new(target.clone()), target, line).wait()
    }

    /// A link that opens its port on first use. While it cannot, each call fails as not sent.
    ///
    /// ```
    /// use modbus_transport_rtu::{Cause, Client, Line, LinkError, Rtu, UnitId, Wait};
    ///
    /// let link = Rtu::open_lazy("/dev/serial/by-id/not-plugged-in", Line::new(19_200));
    /// let error = Client::new(link, UnitId::new(1)?).read_input(0, &mut [0]).wait().unwrap_err();
    /// assert_eq!(error.cause(), Cause::Link(LinkError::PortMissing));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_lazy(path: impl AsRef<Path>, line: Line) -> Self {
        os::link(BlockingPort::new(Target::serial(path, line)), line)
    }

    /// Connects to a serial device server whose line runs at 19,200 bit/s. An address is
    /// `host:port`, or a host alone for port 502.
    ///
    /// ```
    /// use modbus_transport_rtu::{Client, Rtu, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let server = keiki_sim::SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).serve_tcp("127.0.0.1:0")?;
    /// # let address = server.address();
    ///
    /// let link = Rtu::connect(address)?; // "192.168.1.30:4001"
    /// let mut word = [0];
    /// Client::new(link, UnitId::new(1)?).read_input(0, &mut word).wait()?;
    /// assert_eq!(word, [42]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn connect(address: impl ToString) -> Result<Self, OpenError> {
        Self::connect_with(address, Line::default())
    }

    /// The same, for any `line`. The peer is not set up by this; the link only keeps to its times.
    ///
    /// ```
    /// # use modbus_transport_rtu::{Line, Rtu};
    /// # let server = keiki_sim::SerialLine::new(keiki_sim::Bus::new()).serve_tcp("127.0.0.1:0")?;
    /// # let address = server.address();
    /// let link = Rtu::connect_with(address, Line::new(4_800))?;
    /// assert_eq!(link.line().baud(), 4_800);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn connect_with(address: impl ToString, line: Line) -> Result<Self, OpenError> {
        let target = Target::tcp(address);
        os::opened(BlockingPort::new(target.clone()), target, line).wait()
    }

    /// A link that connects on first use. While it cannot, each call fails as not sent.
    ///
    /// It is used as [`open_lazy`](Self::open_lazy) is.
    pub fn connect_lazy(address: impl ToString, line: Line) -> Self {
        os::link(BlockingPort::new(Target::tcp(address)), line)
    }
}

impl<O> Rtu<O> {
    /// The same link, with the kernel switching a serial port's line driver as `wiring` says.
    ///
    /// [`Rs485Wiring`] has an example.
    pub fn with_rs485(mut self, wiring: Rs485Wiring) -> Result<Self, OpenError> {
        let port = self.port_mut();
        port.target.set_rs485(wiring, port.stream.as_ref())?;
        Ok(self)
    }
}

/// The serial port or TCP stream of an [`Rtu`].
#[derive(Debug)]
pub struct BlockingPort {
    target: Target,
    stream: Option<Stream>,
    epoch: Instant,
}

impl BlockingPort {
    fn new(target: Target) -> Self {
        Self { target, stream: None, epoch: Instant::now() }
    }

    /// Runs `transfer` on the open stream. An error closes it.
    fn transfer<R>(
        &mut self,
        transfer: impl FnOnce(&Stream) -> Result<R, LinkError>,
    ) -> Result<R, LinkError> {
        transfer(self.stream.as_ref().ok_or(LinkError::Closed)?).inspect_err(|_| self.stream = None)
    }
}

impl Port for BlockingPort {
    fn now(&self) -> Duration {
        self.epoch.elapsed()
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError> {
        let left = os::time_left(self.epoch, until);
        self.transfer(|stream| stream.receive(buffer, left))
    }

    async fn send(&mut self, frame: &[u8], until: Duration) -> Result<(), LinkError> {
        let left = os::time_left(self.epoch, until);
        self.transfer(|stream| stream.send(frame, left))
    }

    fn is_open(&self) -> bool {
        self.stream.is_some()
    }

    async fn open(&mut self) -> Result<(), LinkError> {
        self.stream = Some(match &self.target {
            Target::Serial(setup) => Stream::serial(setup)?,
            Target::Tcp(address) => Stream::tcp(connect(address)?)?,
        });
        Ok(())
    }

    fn refresh(&mut self) {
        if !self.stream.as_ref().is_some_and(|stream| stream.refresh(&self.target)) {
            self.stream = None;
        }
    }

    fn set_write_in_doubt(&mut self, in_doubt: bool) {
        if let Some(stream) = self.stream.as_ref() {
            stream.set_reset_on_close(in_doubt);
        }
    }

    fn is_remote(&self) -> bool {
        matches!(self.target, Target::Tcp(_))
    }
}

fn connect(address: &str) -> Result<TcpStream, LinkError> {
    let mut socket = Err(os::UNKNOWN_HOST);
    for address in os::addresses(address.to_socket_addrs())? {
        socket = socket.or_else(|_| Ok(TcpStream::connect_timeout(&address, os::CONNECT_TIMEOUT)?));
    }
    socket
}
