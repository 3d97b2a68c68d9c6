//! Modbus TCP on tokio.

use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;
use std::boxed::Box;
use std::io::{self, Read};
use std::string::ToString;
use std::time::Instant;
use std::vec::Vec;

use modbus_core_traits::{
    Buffer, Call, Counters, Error, LinkError, Observer, SendTransport, Transport,
};
use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpStream, lookup_host};
use tokio::time::{self, Sleep};

use crate::link::{self, Link, Socket};
use crate::peer::{self, ConnectError, Peer};
use crate::session::Session;
use crate::settings::Settings;

/// An async Modbus TCP link, for a runtime with I/O and time enabled.
///
/// It behaves as the blocking [`Tcp`](crate::Tcp) does, and takes the same addresses. Its futures
/// are `Send`. One may be dropped at any point, and the next call still gets its own reply; the
/// dropped request may or may not have reached the device.
///
/// ```
/// use modbus_transport_tcp::{Client, UnitId, TokioTcp};
/// # use keiki_sim::{Answer, Bus, TcpServer};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let meter = |_: &[u8]| Some(Answer::new([0x04, 0x04, 0x00, 0x00, 0x55, 0xDD]));
/// # let server = TcpServer::bind("127.0.0.1:0", Bus::new().with(UnitId::new(1)?, meter))?;
/// # let address = server.address();
///
/// let mut client = Client::new(TokioTcp::connect(address).await?, UnitId::new(1)?);
/// let task = tokio::spawn(async move {
///     let mut words = [0; 2];
///     client.read_input(0x0186, &mut words).await.map(|()| words)
/// });
/// assert_eq!(task.await??, [0, 21_981]);
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct TokioTcp<O = ()>(Link<Stream, O>);

link::methods!(TokioTcp);

impl TokioTcp {
    /// Connects now, with the default settings.
    ///
    /// [`TokioTcp`] has an example.
    pub async fn connect(address: impl ToString) -> Result<Self, ConnectError> {
        Self::connect_with(address, Settings::new()).await
    }

    /// Connects now.
    ///
    /// ```
    /// use std::time::Duration;
    /// use modbus_transport_tcp::{Client, Settings, TaskBus, TokioTcp, UnitId};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let server = keiki_sim::TcpServer::bind("127.0.0.1:0", keiki_sim::Bus::new().with(UnitId::new(1)?, meter))?;
    /// # let address = server.address();
    ///
    /// let settings = Settings::new().with_connect_timeout(Duration::from_secs(10));
    /// let bus = TaskBus::new(TokioTcp::connect_with(address, settings).await?);
    ///
    /// // Each unit behind a gateway takes a clone, and all share one connection.
    /// let mut word = [0];
    /// Client::new(bus.clone(), UnitId::new(1)?).read_input(0, &mut word).await?;
    /// assert_eq!(word, [42]);
    /// # Ok(()) }
    /// ```
    pub async fn connect_with(
        address: impl ToString,
        settings: Settings,
    ) -> Result<Self, ConnectError> {
        Self::connect_lazy(address, settings).0.connect().await.map(Self)
    }
}

impl<O: Observer + Send> SendTransport for TokioTcp<O> {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).await
    }

    fn link_counters(&self) -> Option<Counters> {
        Some(self.counters())
    }
}

/// A socket and its one timer. Putting a timer off costs far less than starting a new one.
#[derive(Debug)]
struct Stream {
    socket: TcpStream,
    timer: Pin<Box<Sleep>>,
}

impl Socket for Stream {
    const NEEDS_RUNTIME: bool = true;

    fn now() -> Instant {
        time::Instant::now().into_std()
    }

    async fn sleep(duration: Duration) {
        time::sleep(duration).await;
    }

    async fn open(peer: &Peer, timeout: Duration) -> Result<Self, LinkError> {
        let timed_out = |_| LinkError::from(io::Error::from(io::ErrorKind::TimedOut));
        let started = time::Instant::now();
        let lookup = time::timeout(timeout, lookup_host(peer.as_str())).await.map_err(timed_out)?;
        let addresses: Vec<_> = lookup.map_err(peer::lookup_error)?.collect();
        let each = peer::time_for_each(timeout.saturating_sub(started.elapsed()), addresses.len());
        let mut failure = peer::UNKNOWN_HOST;
        for address in addresses {
            match time::timeout(each, TcpStream::connect(address)).await {
                Ok(Ok(socket)) => {
                    socket.set_nodelay(true)?;
                    return Ok(Self { socket, timer: Box::pin(time::sleep(timeout)) });
                }
                Ok(Err(error)) => failure = error.into(),
                Err(elapsed) => failure = timed_out(elapsed),
            }
        }
        Err(failure)
    }

    fn options(&self) -> SockRef<'_> {
        SockRef::from(&self.socket)
    }

    /// Asks the system itself, because the runtime may not yet have heard that the peer closed.
    fn check(&mut self, space: &mut [u8]) -> io::Result<usize> {
        (&*self.options()).read(space)
    }

    async fn send(&mut self, bytes: &[u8], now: Instant, wait: Duration) -> io::Result<usize> {
        poll_fn(|cx| self.poll_until(now + wait, cx, |socket, cx| socket.poll_write(cx, bytes)))
            .await
    }

    async fn receive(
        &mut self,
        space: &mut [u8],
        now: Instant,
        wait: Duration,
    ) -> io::Result<usize> {
        let mut space = ReadBuf::new(space);
        poll_fn(|cx| {
            self.poll_until(now + wait, cx, |socket, cx| socket.poll_read(cx, &mut space))
        })
        .await?;
        Ok(space.filled().len())
    }
}

impl Stream {
    /// Polls `io`, and gives it up once `deadline` has passed.
    fn poll_until<T>(
        &mut self,
        deadline: Instant,
        cx: &mut Context<'_>,
        io: impl FnOnce(Pin<&mut TcpStream>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        if let ready @ Poll::Ready(_) = io(Pin::new(&mut self.socket), cx) {
            return ready;
        }
        if self.timer.deadline() != deadline.into() {
            self.timer.as_mut().reset(deadline.into());
        }
        self.timer.as_mut().poll(cx).map(|()| Err(io::ErrorKind::WouldBlock.into()))
    }
}
