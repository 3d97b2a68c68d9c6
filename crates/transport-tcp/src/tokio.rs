//! Modbus TCP on tokio.

use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;
use std::boxed::Box;
use std::io::{self, Read};
use std::string::ToString;
use std::vec::Vec;

use modbus_core_traits::{
    Buffer, Call, Cause, Counters, Error, LinkError, Observer, SendTransport, Transport, is_waiting,
};
use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpStream, lookup_host};
use tokio::time::{self, Instant, Sleep};

use crate::Settings;
use crate::peer::{self, ConnectError, Peer};
use crate::session::{Action, Event, Session};
use crate::socket::{self, ResetOnClose};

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
pub struct TokioTcp<O = ()> {
    session: Session<O>,
    peer: Peer,
    stream: Option<Stream>,
    epoch: Instant,
}

impl TokioTcp {
    /// Connects now, with the default settings.
    pub async fn connect(address: impl ToString) -> Result<Self, ConnectError> {
        Self::connect_with(address, Settings::new()).await
    }

    /// Connects now.
    pub async fn connect_with(
        address: impl ToString,
        settings: Settings,
    ) -> Result<Self, ConnectError> {
        let mut link = Self::connect_lazy(address, settings);
        if is_waiting() {
            return Err(link.peer.needs_await());
        }
        let stream = Stream::open(&link.peer, settings.connect_timeout()).await;
        link.stream = Some(stream.map_err(|cause| link.peer.error(cause))?);
        link.session.connected(link.epoch.elapsed());
        Ok(link)
    }

    /// A link that connects on first use. While the device is down, each call fails as not sent.
    pub fn connect_lazy(address: impl ToString, settings: Settings) -> Self {
        let (session, peer) = (Session::new(settings), Peer::new(address));
        Self { session, peer, stream: None, epoch: Instant::now() }
    }
}

impl<O> TokioTcp<O> {
    /// The same link, with another time-out for replies.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.session.set_settings(self.session.settings().with_timeout(timeout));
        self
    }

    /// The same link, showing every frame to `observer`.
    #[must_use]
    pub fn with_observer<P: Observer>(self, observer: P) -> TokioTcp<P> {
        let Self { session, peer, stream, epoch } = self;
        TokioTcp { session: session.with_observer(observer), peer, stream, epoch }
    }

    /// What the link has been through.
    pub fn counters(&self) -> Counters {
        self.session.counters()
    }
}

impl<O: Observer> Transport for TokioTcp<O> {
    fn link_tally(&self) -> Counters {
        self.counters()
    }

    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        if is_waiting() {
            return Err(Error::not_sent(call, Cause::NeedsAwait));
        }
        let mut exchange = self.session.begin(call, reply);
        let mut event = Event::Done;
        loop {
            let now = Instant::now();
            event = match (exchange.advance(event, now - self.epoch), &mut self.stream) {
                (Action::Finish(result), stream) => {
                    if let Some(stream) = stream {
                        stream
                            .reset
                            .set((&stream.socket).into(), self.session.has_write_in_doubt());
                    }
                    return result;
                }
                // Boxed, so that the rare case does not make every call's future larger.
                (Action::Connect { timeout }, slot) => {
                    match Box::pin(Stream::open(&self.peer, timeout)).await {
                        Ok(stream) => {
                            *slot = Some(stream);
                            Event::Done
                        }
                        Err(error) => Event::Failed(error),
                    }
                }
                (Action::Close { .. }, slot) => {
                    *slot = None;
                    Event::Done
                }
                (Action::Sleep(duration), _) => {
                    time::sleep_until(now + duration).await;
                    Event::Done
                }
                (Action::Check { space }, Some(stream)) => stream.check(space),
                (Action::Send { bytes, timeout }, Some(stream)) => {
                    if call.has_effect() {
                        stream.reset.set((&stream.socket).into(), true);
                    }
                    stream.until(now + timeout, |socket, cx| socket.poll_write(cx, bytes)).await
                }
                (Action::Receive { space, timeout }, Some(stream)) => {
                    let mut space = ReadBuf::new(space);
                    let read = |socket: Pin<&mut TcpStream>, cx: &mut Context<'_>| {
                        socket.poll_read(cx, &mut space).map_ok(|()| space.filled().len())
                    };
                    stream.until(now + timeout, read).await
                }
                (_, None) => socket::NOT_CONNECTED,
            };
        }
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
    reset: ResetOnClose,
    timer: Pin<Box<Sleep>>,
}

impl Stream {
    async fn open(peer: &Peer, timeout: Duration) -> Result<Self, LinkError> {
        let timed_out = |_| LinkError::from(io::Error::from(io::ErrorKind::TimedOut));
        let started = Instant::now();
        let lookup = time::timeout(timeout, lookup_host(peer.as_str())).await.map_err(timed_out)?;
        let addresses: Vec<_> = lookup.map_err(peer::lookup_error)?.collect();
        let each = peer::time_for_each(timeout.saturating_sub(started.elapsed()), addresses.len());
        let mut failure = peer::UNKNOWN_HOST;
        for address in addresses {
            match time::timeout(each, TcpStream::connect(address)).await {
                Ok(Ok(socket)) => {
                    socket.set_nodelay(true)?;
                    return Ok(Self {
                        socket,
                        reset: ResetOnClose::default(),
                        timer: Box::pin(time::sleep(timeout)),
                    });
                }
                Ok(Err(error)) => failure = error.into(),
                Err(elapsed) => failure = timed_out(elapsed),
            }
        }
        Err(failure)
    }

    /// Asks the system itself, because the runtime may not yet have heard that the peer closed.
    fn check(&self, space: &mut [u8]) -> Event {
        socket::event((&*SockRef::from(&self.socket)).read(space))
    }

    /// Polls `io` until it is ready or `deadline` has passed.
    async fn until(
        &mut self,
        deadline: Instant,
        mut io: impl FnMut(Pin<&mut TcpStream>, &mut Context<'_>) -> Poll<io::Result<usize>>,
    ) -> Event {
        poll_fn(|cx| {
            if let Poll::Ready(result) = io(Pin::new(&mut self.socket), cx) {
                return Poll::Ready(socket::event(result));
            }
            if self.timer.deadline() != deadline {
                self.timer.as_mut().reset(deadline);
            }
            self.timer.as_mut().poll(cx).map(|()| Event::Nothing)
        })
        .await
    }
}
