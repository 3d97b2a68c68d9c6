use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::time::Instant;

use mio::net::TcpStream;
use modbus_wire::mbap::Framer;

use super::peer::{Peer, Reaction};

/// With this many pieces waiting, a client's further requests stay in its socket.
const MAX_QUEUED: usize = 64;

/// The steps in one turn, so that a flooding client cannot starve the others.
const TURN: usize = 64;

/// When a connection needs its next turn.
pub(super) enum Next {
    WhenReady,
    At(Instant),
    Close,
}

/// One client.
pub(super) struct Connection {
    stream: TcpStream,
    framer: Framer,
    peer: Peer,
    /// Bytes to send, in order, none before its time.
    outbox: VecDeque<(Instant, Vec<u8>)>,
    /// No more requests are taken, and the connection closes once the outbox is empty.
    is_ending: bool,
}

impl Connection {
    pub(super) fn new(stream: TcpStream, peer: Peer) -> Self {
        let (welcome, outbox) = (peer.welcome(), VecDeque::new());
        let mut connection = Self { stream, framer: Framer::new(), peer, outbox, is_ending: false };
        connection.queue(welcome);
        connection
    }

    /// Does all that can be done without waiting.
    pub(super) fn serve(&mut self) -> io::Result<Next> {
        for _ in 0..TURN {
            let next = self.flush()?;
            if self.is_ending || self.outbox.len() >= MAX_QUEUED || !self.take_request()? {
                return Ok(next);
            }
        }
        Ok(Next::At(Instant::now()))
    }

    fn flush(&mut self) -> io::Result<Next> {
        while let Some((due, bytes)) = self.outbox.front_mut() {
            if *due > Instant::now() {
                return Ok(Next::At(*due));
            }
            match unless_blocked(self.stream.write(bytes))? {
                Some(len) if len == bytes.len() => drop(self.outbox.pop_front()),
                Some(len) => drop(bytes.drain(..len)),
                None => return Ok(Next::WhenReady),
            }
        }
        Ok(if self.is_ending { Next::Close } else { Next::WhenReady })
    }

    /// Answers one request or reads more of it. Returns whether it got anywhere.
    fn take_request(&mut self) -> io::Result<bool> {
        match self.framer.next_frame() {
            Ok(Some(request)) => {
                let reaction = self.peer.react(request);
                self.queue(reaction);
            }
            Ok(None) => match unless_blocked(self.stream.read(self.framer.space()))? {
                Some(0) => self.is_ending = true,
                Some(len) => self.framer.filled(len),
                None => return Ok(false),
            },
            Err(_) => self.is_ending = true,
        }
        Ok(true)
    }

    fn queue(&mut self, Reaction { delay, burst, then_close }: Reaction) {
        self.is_ending = then_close;
        // A delay too long for the clock is silence.
        let Some(ready) = Instant::now().checked_add(delay) else { return };
        let mut due = self.outbox.back().map_or(ready, |(last, _)| ready.max(*last));
        for (pause, bytes) in burst {
            due += pause;
            self.outbox.push_back((due, bytes));
        }
    }
}

fn unless_blocked(result: io::Result<usize>) -> io::Result<Option<usize>> {
    match result {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        other => other.map(Some),
    }
}
