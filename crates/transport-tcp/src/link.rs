//! The one link behind the blocking and tokio types, which differ only in their [`Socket`].

use core::time::Duration;
use std::boxed::Box;
use std::io::{self, ErrorKind};
use std::time::Instant;

use modbus_core_traits::{Buffer, Call, Cause, Error, LinkError, Observer, is_waiting};
use socket2::SockRef;

use crate::peer::{ConnectError, Peer};
use crate::session::{Action, Event, Session};

/// A connection and its clock. A wait starts `now`, and running out of time is `WouldBlock`.
pub(crate) trait Socket: Sized {
    /// Whether the futures need a runtime, so that `.wait()` is a mistake.
    const NEEDS_RUNTIME: bool;

    fn now() -> Instant;
    async fn sleep(duration: Duration);
    async fn open(peer: &Peer, timeout: Duration) -> Result<Self, LinkError>;
    fn options(&self) -> SockRef<'_>;
    /// Reads what has already arrived.
    fn check(&mut self, space: &mut [u8]) -> io::Result<usize>;
    async fn send(&mut self, bytes: &[u8], now: Instant, wait: Duration) -> io::Result<usize>;
    async fn receive(
        &mut self,
        space: &mut [u8],
        now: Instant,
        wait: Duration,
    ) -> io::Result<usize>;
}

#[derive(Debug)]
pub(crate) struct Link<S, O> {
    pub(crate) session: Session<O>,
    peer: Peer,
    socket: Option<S>,
    resets_on_close: bool,
    epoch: Instant,
}

impl<S: Socket, O> Link<S, O> {
    pub(crate) fn new(session: Session<O>, peer: Peer) -> Self {
        Self { session, peer, socket: None, resets_on_close: false, epoch: S::now() }
    }

    pub(crate) fn with_observer<P: Observer>(self, observer: P) -> Link<S, P> {
        let Self { session, peer, socket, resets_on_close, epoch } = self;
        Link { session: session.with_observer(observer), peer, socket, resets_on_close, epoch }
    }

    pub(crate) async fn connect(mut self) -> Result<Self, ConnectError> {
        if S::NEEDS_RUNTIME && is_waiting() {
            return Err(self.peer.needs_await());
        }
        let socket = S::open(&self.peer, self.session.settings().connect_timeout()).await;
        self.socket = Some(socket.map_err(|cause| self.peer.error(cause))?);
        self.session.connected(S::now() - self.epoch);
        Ok(self)
    }
}

impl<S: Socket, O: Observer> Link<S, O> {
    pub(crate) async fn exchange(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> Result<usize, Error> {
        if S::NEEDS_RUNTIME && is_waiting() {
            return Err(Error::not_sent(call, Cause::NeedsAwait));
        }
        let mut exchange = self.session.begin(call, reply);
        let mut event = Event::Done;
        loop {
            let now = S::now();
            event = match (exchange.advance(event, now - self.epoch), &mut self.socket) {
                (Action::Finish(result), socket) => {
                    if let Some(socket) = socket {
                        set_reset(
                            socket,
                            &mut self.resets_on_close,
                            self.session.has_write_in_doubt(),
                        );
                    }
                    return result;
                }
                // Boxed, so that the rare case does not make every call's future larger.
                (Action::Connect { timeout }, slot) => {
                    match Box::pin(S::open(&self.peer, timeout)).await {
                        Ok(socket) => {
                            (*slot, self.resets_on_close) = (Some(socket), false);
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
                    S::sleep(duration).await;
                    Event::Done
                }
                (Action::Check { space }, Some(socket)) => outcome(socket.check(space)),
                (Action::Send { bytes, timeout }, Some(socket)) => {
                    if call.has_effect() {
                        set_reset(socket, &mut self.resets_on_close, true);
                    }
                    outcome(socket.send(bytes, now, timeout).await)
                }
                (Action::Receive { space, timeout }, Some(socket)) => {
                    outcome(socket.receive(space, now, timeout).await)
                }
                // A session never asks for I/O without a connection.
                (_, None) => Event::Failed(LinkError::Closed),
            };
        }
    }
}

fn outcome(result: io::Result<usize>) -> Event {
    match result {
        Ok(len) => Event::Bytes(len),
        Err(error) => match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::Interrupted => Event::Nothing,
            // Only Windows reports a socket's own time-out so. Elsewhere the connection has died.
            ErrorKind::TimedOut if cfg!(windows) => Event::Nothing,
            _ => Event::Failed(error.into()),
        },
    }
}

/// Sets whether closing `socket` discards what it has not delivered. That is set before a write
/// leaves, so that it holds however the link or the program ends.
fn set_reset(socket: &impl Socket, is_set: &mut bool, reset: bool) {
    if core::mem::replace(is_set, reset) != reset {
        // This fails only on a socket that is dead already.
        let _ = socket.options().set_linger(reset.then_some(Duration::ZERO));
    }
}

/// The methods of a public struct around a [`Link`], which an alias would make public too.
macro_rules! methods {
    ($name:ident) => {
        impl $name {
            /// A link that connects on first use. While the device is down, each call fails as not sent.
            ///
            /// [`Tcp`](crate::Tcp) has an example.
            pub fn connect_lazy(address: impl ToString, settings: Settings) -> Self {
                Self(Link::new(Session::new(settings), Peer::new(address)))
            }
        }

        impl<O> $name<O> {
            /// The same link, with another time-out for replies.
            #[must_use]
            pub fn with_timeout(mut self, timeout: Duration) -> Self {
                self.0.session.set_settings(self.0.session.settings().with_timeout(timeout));
                self
            }

            /// The same link, showing every frame to `observer`.
            ///
            /// [`Tcp`](crate::Tcp) has an example.
            #[must_use]
            pub fn with_observer<P: Observer>(self, observer: P) -> $name<P> {
                $name(self.0.with_observer(observer))
            }

            /// What the link has been through.
            ///
            /// [`Tcp`](crate::Tcp) has an example.
            pub fn counters(&self) -> Counters {
                self.0.session.counters()
            }
        }

        impl<O: Observer> Transport for $name<O> {
            fn link_tally(&self) -> Counters {
                self.counters()
            }

            fn exchange(
                &mut self,
                call: &Call<'_>,
                reply: &mut Buffer,
            ) -> impl Future<Output = Result<usize, Error>> {
                self.0.exchange(call, reply)
            }
        }
    };
}
pub(crate) use methods;
