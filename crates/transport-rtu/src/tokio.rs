//! RTU on tokio, over a serial port or a TCP stream.

#[cfg(unix)]
mod alarm;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use core::time::Duration;
use std::path::Path;
use std::string::ToString;
use std::time::Instant;

use modbus_core_traits::{Buffer, Call, Error, LinkError, Observer, Transport, is_waiting};
use tokio::net::{TcpStream, lookup_host};
use tokio::time::timeout;

use crate::os::{self, OpenError, Stream, Target};
use crate::wiring::Rs485Wiring;
use crate::{Line, Link, Port, SendPort};
#[cfg(unix)]
use unix::AsyncStream;
#[cfg(windows)]
use windows::AsyncStream;

/// An async RTU link, for a runtime with I/O and time enabled.
///
/// It behaves as the blocking [`Rtu`](crate::Rtu) does. Its futures are `Send`.
///
/// ```
/// use modbus_transport_rtu::{Client, Line, UnitId, TokioRtu};
/// # use keiki_sim::{Answer, Bus, SerialLine};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let meter = |_: &[u8]| Some(Answer::new([0x04, 0x04, 0x00, 0x00, 0x55, 0xDD]));
/// # let pty = SerialLine::new(Bus::new().with(UnitId::new(1)?, meter)).serve_pty()?;
/// # let path = pty.path();
///
/// let mut client = Client::new(TokioRtu::open(path, Line::new(19_200)).await?, UnitId::new(1)?);
/// let task = tokio::spawn(async move {
///     let mut words = [0; 2];
///     client.read_input(0x0186, &mut words).await.map(|()| words)
/// });
/// assert_eq!(task.await??, [0, 21_981]);
/// # Ok(()) }
/// ```
pub type TokioRtu<O = ()> = Link<TokioPort, O>;

impl TokioRtu {
    /// Opens a serial port, and locks it against other programs.
    ///
    /// [`TokioRtu`] has an example.
    pub async fn open(path: impl AsRef<Path>, line: Line) -> Result<Self, OpenError> {
        let target = Target::serial(path, line);
        os::opened(TokioPort::new(target.clone()), target, line).await
    }

    /// A link that opens its port on first use. While it cannot, each call fails as not sent.
    ///
    /// It is used as that of the blocking [`Rtu`](crate::Rtu) is, and needs no `.await`.
    pub fn open_lazy(path: impl AsRef<Path>, line: Line) -> Self {
        os::link(TokioPort::new(Target::serial(path, line)), line)
    }

    /// Connects to a serial device server whose line runs at 19,200 bit/s. An address is
    /// `host:port`, or a host alone for port 502.
    ///
    /// ```
    /// use modbus_transport_rtu::{Client, TokioRtu, UnitId};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let server = keiki_sim::SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).serve_tcp("127.0.0.1:0")?;
    /// # let address = server.address();
    ///
    /// let link = TokioRtu::connect(address).await?; // "192.168.1.30:4001"
    /// let mut word = [0];
    /// Client::new(link, UnitId::new(1)?).read_input(0, &mut word).await?;
    /// assert_eq!(word, [42]);
    /// # Ok(()) }
    /// ```
    pub async fn connect(address: impl ToString) -> Result<Self, OpenError> {
        Self::connect_with(address, Line::default()).await
    }

    /// The same, for any `line`. The peer is not set up by this; the link only keeps to its times.
    pub async fn connect_with(address: impl ToString, line: Line) -> Result<Self, OpenError> {
        let target = Target::tcp(address);
        os::opened(TokioPort::new(target.clone()), target, line).await
    }

    /// A link that connects on first use. While it cannot, each call fails as not sent.
    pub fn connect_lazy(address: impl ToString, line: Line) -> Self {
        os::link(TokioPort::new(Target::tcp(address)), line)
    }
}

impl<O> TokioRtu<O> {
    /// The same link, with the kernel switching a serial port's line driver as `wiring` says.
    pub fn with_rs485(mut self, wiring: Rs485Wiring) -> Result<Self, OpenError> {
        let port = self.port_mut();
        port.target.set_rs485(wiring, port.open.as_ref().map(AsyncStream::get))?;
        Ok(self)
    }
}

/// The serial port or TCP stream of a [`TokioRtu`].
#[derive(Debug)]
pub struct TokioPort {
    target: Target,
    open: Option<AsyncStream>,
    epoch: Instant,
}

impl TokioPort {
    fn new(target: Target) -> Self {
        Self { target, open: None, epoch: Instant::now() }
    }

    fn stream(&self) -> Option<&Stream> {
        self.open.as_ref().map(AsyncStream::get)
    }
}

impl Port for TokioPort {
    fn now(&self) -> Duration {
        self.epoch.elapsed()
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError> {
        let stream = self.open.as_mut().ok_or(LinkError::Closed)?;
        let received = stream.receive(buffer, os::time_left(self.epoch, until)).await;
        received.inspect_err(|_| self.open = None)
    }

    async fn send(&mut self, frame: &[u8], until: Duration) -> Result<(), LinkError> {
        let stream = self.open.as_mut().ok_or(LinkError::Closed)?;
        let sent = stream.send(frame, os::time_left(self.epoch, until)).await;
        sent.inspect_err(|_| self.open = None)
    }

    fn is_open(&self) -> bool {
        self.open.is_some()
    }

    async fn open(&mut self) -> Result<(), LinkError> {
        if is_waiting() {
            return Err(LinkError::Other("the tokio link needs `.await`, and was given `.wait()`"));
        }
        let stream = match &self.target {
            Target::Serial(setup) => Stream::serial(setup)?,
            // Boxed, so that the rare case does not make every call's future larger.
            Target::Tcp(address) => std::boxed::Box::pin(connect(address)).await?,
        };
        self.open = Some(AsyncStream::new(stream)?);
        Ok(())
    }

    fn refresh(&mut self) {
        if !self.stream().is_some_and(|stream| stream.refresh(&self.target)) {
            self.open = None;
        }
    }

    fn set_write_in_doubt(&mut self, in_doubt: bool) {
        if let Some(stream) = self.stream() {
            stream.set_reset_on_close(in_doubt);
        }
    }

    fn is_remote(&self) -> bool {
        matches!(self.target, Target::Tcp(_))
    }

    fn needs_runtime(&self) -> bool {
        true
    }
}

impl SendPort for TokioPort {
    fn exchange<O: Observer + Send>(
        link: &mut Link<Self, O>,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> impl Future<Output = Result<usize, Error>> + Send {
        link.exchange(call, reply)
    }
}

async fn connect(address: &str) -> Result<Stream, LinkError> {
    let mut failure = os::UNKNOWN_HOST;
    for address in os::addresses(lookup_host(address).await)? {
        let socket = timeout(os::CONNECT_TIMEOUT, TcpStream::connect(address)).await;
        match socket.unwrap_or_else(|elapsed| Err(elapsed.into())) {
            Ok(socket) => return Stream::tcp(socket.into_std()?),
            Err(error) => failure = error.into(),
        }
    }
    Err(failure)
}
