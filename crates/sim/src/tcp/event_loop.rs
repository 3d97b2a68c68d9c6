use std::collections::{BTreeSet, HashMap};
use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use mio::net::TcpListener;
use mio::{Events, Interest, Poll, Token, Waker};

use super::connection::{Connection, Next};
use super::peer::Peer;
use crate::network::Gateway;
use crate::{Bus, Faults};

const STOP: Token = Token(0);
const LISTENER: Token = Token(1);

/// How long to leave the listener alone after an error, such as running out of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(20);

/// Gives each connection its turn when its socket is ready or its next reply is due.
pub(super) struct EventLoop {
    poll: Poll,
    listener: TcpListener,
    bus: Bus,
    faults: Faults,
    gateway: Gateway,
    connections: HashMap<Token, Connection>,
    timers: BTreeSet<(Instant, Token)>,
    last_token: Token,
}

impl EventLoop {
    /// The loop, and the waker that ends it.
    pub(super) fn new(
        mut listener: TcpListener,
        bus: Bus,
        faults: Faults,
    ) -> io::Result<(Self, Waker)> {
        let poll = Poll::new()?;
        poll.registry().register(&mut listener, LISTENER, Interest::READABLE)?;
        let stop = Waker::new(poll.registry(), STOP)?;
        let (connections, timers) = Default::default();
        let (gateway, last_token) = (Gateway::new(), LISTENER);
        Ok((Self { poll, listener, bus, faults, gateway, connections, timers, last_token }, stop))
    }

    pub(super) fn run(mut self) {
        let mut events = Events::with_capacity(256);
        loop {
            let timeout =
                self.timers.first().map(|(due, _)| due.saturating_duration_since(Instant::now()));
            match self.poll.poll(&mut events, timeout) {
                Err(error) if error.kind() != ErrorKind::Interrupted => return,
                _ => {}
            }
            let now = Instant::now();
            for event in &events {
                match event.token() {
                    STOP => return,
                    token => self.attend(token),
                }
            }
            while let Some(&(due, token)) = self.timers.first().filter(|(due, _)| *due < now) {
                self.timers.remove(&(due, token));
                self.attend(token);
            }
        }
    }

    fn attend(&mut self, token: Token) {
        if token == LISTENER {
            if self.accept().is_err_and(|error| error.kind() != ErrorKind::WouldBlock) {
                self.timers.insert((Instant::now() + ACCEPT_PAUSE, LISTENER));
            }
        } else if let Some(connection) = self.connections.get_mut(&token) {
            match connection.serve() {
                Ok(Next::WhenReady) => {}
                Ok(Next::At(due)) => drop(self.timers.insert((due, token))),
                Ok(Next::Close) | Err(_) => drop(self.connections.remove(&token)),
            }
        }
    }

    /// Accepts connections until that fails or would block.
    fn accept(&mut self) -> io::Result<()> {
        loop {
            let (mut stream, _) = self.listener.accept()?;
            stream.set_nodelay(true)?;
            self.last_token.0 += 1;
            let interest = Interest::READABLE | Interest::WRITABLE;
            self.poll.registry().register(&mut stream, self.last_token, interest)?;
            let peer = Peer::new(self.bus.clone(), self.faults.clone(), &self.gateway);
            self.connections.insert(self.last_token, Connection::new(stream, peer));
        }
    }
}
