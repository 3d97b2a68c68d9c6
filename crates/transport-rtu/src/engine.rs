//! The protocol. It does no I/O and reads no clock: it takes bytes and the time, and says what to
//! do next.

mod debt;
mod exchange;
mod hearing;
mod ledger;
mod likeness;
mod planning;
mod time;

use core::time::Duration;

use modbus_core_traits::Counters;
use modbus_wire::rtu::{Echo, Expected, Framer};
use modbus_wire::{ReplyLength, UnitId};

use crate::Line;
pub(crate) use exchange::{Event, Exchange, Step};
use ledger::Ledger;
use time::Time;

/// USB adapters leave up to 50 ms between the pieces of a frame. The rest is for a busy host.
const BETWEEN_PIECES: Duration = Duration::from_millis(70);

/// What a link knows between calls. It is right at every await point, so a call may be dropped.
#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) line: Line,
    pub(crate) counters: Counters,
    pub(crate) fence_number: u16,
    framer: Framer,
    ledger: Ledger,
    sent: Sent,
    last_heard: Time,
    /// When the last bit of `sent` left, or will have.
    sent_by: Time,
    /// Until then a unit is likely to begin a reply, or is acting on a broadcast.
    reserved_until: Time,
    echoes: Echoes,
    remote: bool,
    ever_opened: bool,
    ever_answered: bool,
}

/// What has been learnt about the adapter, for a link whose `echo` setting is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Echoes {
    Unknown,
    /// A request that equals its reply came back just once. So it would on a good line, and on an
    /// echoing one with a dead unit.
    Unproven,
    No,
    Yes,
}

/// The last frame sent.
#[derive(Debug)]
struct Sent {
    frame: Expected,
    /// The link is set to expect an echo, which has not come yet.
    echo_due: bool,
}

impl Sent {
    /// The unit and the function.
    fn header(&self) -> [u8; 2] {
        self.frame.sent_head().first_chunk().copied().unwrap_or_default()
    }

    fn unit(&self) -> UnitId {
        UnitId::from_byte(self.header()[0])
    }

    fn has_reply(&self) -> bool {
        self.frame.reply() != ReplyLength::NoReply
    }
}

impl Engine {
    pub(crate) const fn new(line: Line, remote: bool) -> Self {
        Self {
            line,
            counters: Counters::new(),
            fence_number: 0,
            framer: Framer::replies(),
            ledger: Ledger::new(),
            sent: Sent { frame: Expected::ANYTHING, echo_due: false },
            last_heard: Time::ZERO,
            sent_by: Time::ZERO,
            reserved_until: Time::ZERO,
            echoes: Echoes::Unknown,
            remote,
            ever_opened: false,
            ever_answered: false,
        }
    }

    /// The port was opened. What the units owe stands, and so does a frame that was half received:
    /// the rest may come on the new port.
    pub(crate) fn opened(&mut self, now: Duration) {
        if core::mem::replace(&mut self.ever_opened, true) {
            count(&mut self.counters.reconnects, 1);
        }
        self.ledger.forget_meetings();
        self.sent.echo_due = false;
        // For all that is known, a frame ended just now.
        self.last_heard = now.into();
        if !self.remote {
            self.echoes = Echoes::Unknown;
        }
    }

    /// A silence so long that it cannot be inside a frame.
    fn pause(&self) -> Duration {
        BETWEEN_PIECES + self.line.silence()
    }

    /// When the bytes heard so far are a finished burst, unless more come.
    fn quiet_at(&self) -> Time {
        self.last_heard + self.pause()
    }

    fn expected(&self) -> Expected {
        self.sent.frame.with_echo(match self.echoes {
            _ if self.sent.echo_due => Echo::Due,
            _ if self.line.echo() => Echo::Unlikely,
            Echoes::No => Echo::Unlikely,
            _ => Echo::Possible,
        })
    }
}

fn count(counter: &mut u32, more: usize) {
    *counter = counter.wrapping_add(more as u32);
}
