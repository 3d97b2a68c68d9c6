use core::time::Duration;
use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::string::ToString;
use std::thread;
use std::time::Instant;

use modbus_core_traits::{Buffer, Call, Counters, Error, LinkError, Observer, Transport};

use crate::Settings;
use crate::peer::{self, ConnectError, Peer};
use crate::session::{Action, Event, Session};
use crate::socket::{self, ResetOnClose};

/// A blocking Modbus TCP link. Run its calls with [`.wait()`](crate::Wait).
///
/// It connects again by itself whenever it has to. An address is `host:port`, a host alone for
/// port 502, or a `SocketAddr`. Looking up a host name takes as long as the system lets it; every
/// other wait ends at a time-out in [`Settings`].
#[derive(Debug)]
pub struct Tcp<O = ()> {
    session: Session<O>,
    peer: Peer,
    stream: Option<Stream>,
    epoch: Instant,
}

impl Tcp {
    /// Connects now, with the default settings.
    pub fn connect(address: impl ToString) -> Result<Self, ConnectError> {
        Self::connect_with(address, Settings::new())
    }

    /// Connects now.
    pub fn connect_with(address: impl ToString, settings: Settings) -> Result<Self, ConnectError> {
        let mut link = Self::connect_lazy(address, settings);
        let stream = Stream::open(&link.peer, settings.connect_timeout());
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

impl<O> Tcp<O> {
    /// The same link, with another time-out for replies.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.session.set_settings(self.session.settings().with_timeout(timeout));
        self
    }

    /// The same link, showing every frame to `observer`.
    #[must_use]
    pub fn with_observer<P: Observer>(self, observer: P) -> Tcp<P> {
        let Self { session, peer, stream, epoch } = self;
        Tcp { session: session.with_observer(observer), peer, stream, epoch }
    }

    /// What the link has been through.
    pub fn counters(&self) -> Counters {
        self.session.counters()
    }
}

impl<O: Observer> Transport for Tcp<O> {
    fn link_tally(&self) -> Counters {
        self.counters()
    }

    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let mut exchange = self.session.begin(call, reply);
        let mut event = Event::Done;
        loop {
            event = match (exchange.advance(event, self.epoch.elapsed()), &mut self.stream) {
                (Action::Finish(result), stream) => {
                    if let Some(stream) = stream {
                        stream
                            .reset
                            .set((&stream.socket).into(), self.session.has_write_in_doubt());
                    }
                    return result;
                }
                (Action::Connect { timeout }, slot) => match Stream::open(&self.peer, timeout) {
                    Ok(stream) => {
                        *slot = Some(stream);
                        Event::Done
                    }
                    Err(error) => Event::Failed(error),
                },
                (Action::Close { .. }, slot) => {
                    *slot = None;
                    Event::Done
                }
                (Action::Sleep(duration), _) => {
                    thread::sleep(duration);
                    Event::Done
                }
                (Action::Check { space }, Some(stream)) => socket::event(stream.check(space)),
                (Action::Send { bytes, timeout }, Some(stream)) => {
                    if call.has_effect() {
                        stream.reset.set((&stream.socket).into(), true);
                    }
                    socket::event(stream.send(bytes, timeout))
                }
                (Action::Receive { space, timeout }, Some(stream)) => {
                    socket::event(stream.receive(space, timeout))
                }
                (_, None) => socket::NOT_CONNECTED,
            };
        }
    }
}

/// A socket and the time-outs last set on it, so that a healthy exchange is one write and one read.
#[derive(Debug)]
struct Stream {
    socket: TcpStream,
    reset: ResetOnClose,
    read_timeout: Duration,
    write_timeout: Duration,
}

impl Stream {
    fn open(peer: &Peer, timeout: Duration) -> Result<Self, LinkError> {
        let addresses = peer.as_str().to_socket_addrs().map_err(peer::lookup_error)?;
        let each = peer::time_for_each(timeout, addresses.len());
        let mut failure = peer::UNKNOWN_HOST;
        for address in addresses {
            match TcpStream::connect_timeout(&address, each) {
                Ok(socket) => {
                    socket.set_nodelay(true)?;
                    let unset = Duration::ZERO;
                    return Ok(Self {
                        socket,
                        reset: ResetOnClose::default(),
                        read_timeout: unset,
                        write_timeout: unset,
                    });
                }
                Err(error) => failure = error.into(),
            }
        }
        Err(failure)
    }

    fn check(&mut self, space: &mut [u8]) -> io::Result<usize> {
        self.socket.set_nonblocking(true)?;
        let result = self.socket.read(space);
        self.socket.set_nonblocking(false)?;
        result
    }

    fn send(&mut self, bytes: &[u8], timeout: Duration) -> io::Result<usize> {
        if timeout != self.write_timeout {
            self.socket.set_write_timeout(Some(timeout))?;
            self.write_timeout = timeout;
        }
        self.socket.write(bytes)
    }

    fn receive(&mut self, space: &mut [u8], timeout: Duration) -> io::Result<usize> {
        if timeout != self.read_timeout {
            self.socket.set_read_timeout(Some(timeout))?;
            self.read_timeout = timeout;
        }
        self.socket.read(space)
    }
}
