use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;

use mio::net::TcpStream;
use modbus_wire::UnitId;
use modbus_wire::mbap::{self, Frame, Framer};

use crate::{Answer, Bus};

/// With this many replies waiting, a client's further requests stay in its socket.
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
    /// Bytes to send, in order, none before its time.
    outbox: VecDeque<(Instant, Vec<u8>)>,
    /// No more requests are taken, and the connection closes once the outbox is empty.
    is_ending: bool,
}

impl Connection {
    pub(super) fn new(stream: TcpStream) -> Self {
        Self { stream, framer: Framer::new(), outbox: VecDeque::new(), is_ending: false }
    }

    /// Does all that can be done without waiting.
    pub(super) fn serve(&mut self, bus: &Bus) -> io::Result<Next> {
        for _ in 0..TURN {
            let next = self.flush()?;
            if self.is_ending || self.outbox.len() >= MAX_QUEUED || !self.take_request(bus)? {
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
    fn take_request(&mut self, bus: &Bus) -> io::Result<bool> {
        match self.framer.next_frame() {
            Ok(Some(request)) => self.outbox.extend(reply_to(request, bus)),
            Ok(None) => match unless_blocked(self.stream.read(self.framer.space()))? {
                Some(0) => self.is_ending = true,
                Some(len) => self.framer.filled(len),
                None => return Ok(false),
            },
            Err(_) => self.is_ending = true,
        }
        Ok(true)
    }
}

fn reply_to(request: Frame<'_>, bus: &Bus) -> Option<(Instant, Vec<u8>)> {
    let answer = ask(bus, request)?;
    let mut buffer = [0; mbap::MAX_FRAME];
    let frame = Frame { pdu: answer.pdu(), ..request }.encode(&mut buffer).ok()?;
    Some((Instant::now().checked_add(answer.delay())?, frame.to_vec()))
}

fn ask(bus: &Bus, request: Frame<'_>) -> Option<Answer> {
    let unit = match request.unit {
        UnitId::BROADCAST | UnitId::DIRECT => bus.only_unit().unwrap_or(request.unit),
        unit => unit,
    };
    // A device that panics on an odd request stays silent, and the others are still served.
    panic::catch_unwind(AssertUnwindSafe(|| bus.deliver(unit, request.pdu))).ok()?
}

fn unless_blocked(result: io::Result<usize>) -> io::Result<Option<usize>> {
    match result {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        other => other.map(Some),
    }
}
