//! The Modbus TCP client with no I/O and no clock, to run on any TCP stack.
//!
//! A port keeps one [`Session`]. For each call it [begins](Session::begin) an [`Exchange`], then
//! carries out each [`Action`] and reports the [`Event`] that came of it. Times are durations since
//! any fixed moment.
//!
//! ```
//! use core::time::Duration;
//! use modbus_transport_tcp::session::{Action, Event, Session};
//! use modbus_transport_tcp::wire::{MAX_PDU, Request};
//! use modbus_transport_tcp::{Call, Settings, Table, UnitId};
//!
//! let mut session = Session::new(Settings::new());
//! let call = Call::new(UnitId::new(1)?, Request::Read { table: Table::Input, start: 0, count: 1 });
//! let mut reply = [0; MAX_PDU];
//! let mut exchange = session.begin(&call, &mut reply);
//! let mut event = Event::Done;
//! let len = loop {
//!     event = match exchange.advance(event, Duration::ZERO) {
//!         Action::Connect { .. } | Action::Close { .. } | Action::Sleep(_) => Event::Done,
//!         Action::Check { .. } => Event::Nothing,
//!         Action::Send { bytes, .. } => Event::Bytes(bytes.len()),
//!         Action::Receive { space, .. } => {
//!             space[..11].copy_from_slice(&[0, 1, 0, 0, 0, 5, 1, 0x04, 2, 0x55, 0xDD]);
//!             Event::Bytes(11)
//!         }
//!         Action::Finish(result) => break result?,
//!     };
//! };
//! assert_eq!(reply[..len], [0x04, 2, 0x55, 0xDD]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod action;
mod connection;
mod diagnosis;
mod exchange;
mod skipping;

use core::fmt;
use core::time::Duration;

use modbus_core_traits::network::{Backlog, greeting};
use modbus_core_traits::{Buffer, Call, Counters, Observer, Traffic};
use modbus_wire::mbap::{self, Frame, Framer};

pub use action::{Action, Event};
use connection::Connection;
#[cfg(feature = "std")]
pub(crate) use diagnosis::CANNOT_CONNECT;
pub use exchange::Exchange;

use crate::Settings;

/// All that a Modbus TCP link remembers from one exchange to the next.
pub struct Session<O = ()> {
    observer: O,
    link: Link,
}

struct Link {
    settings: Settings,
    counters: Counters,
    connection: Option<Connection>,
    framer: Framer,
    request: [u8; mbap::MAX_FRAME],
    /// The id last used. It runs on across connections, because a gateway may pass an old
    /// connection's reply to the new one.
    transaction: u16,
    /// The id of the last reply that was taken.
    last_answered: Option<u16>,
    /// When the link last sent, heard or gave up. A call's gap counts from here.
    quiet_since: Option<Duration>,
    has_connected: bool,
    /// Whether the peer has ever shown that it speaks Modbus TCP.
    has_answered: bool,
    has_greeted: bool,
    backlog: Backlog,
}

impl Session {
    /// A session with no connection yet.
    pub const fn new(settings: Settings) -> Self {
        let link = Link {
            settings,
            counters: Counters::new(),
            connection: None,
            framer: Framer::new(),
            request: [0; mbap::MAX_FRAME],
            transaction: 0,
            last_answered: None,
            quiet_since: None,
            has_connected: false,
            has_answered: false,
            has_greeted: false,
            backlog: Backlog::EMPTY,
        };
        Self { observer: (), link }
    }
}

impl<O> Session<O> {
    /// The same session, showing every frame to `observer`.
    #[must_use]
    pub fn with_observer<P: Observer>(self, observer: P) -> Session<P> {
        Session { observer, link: self.link }
    }

    /// The settings in force.
    pub const fn settings(&self) -> Settings {
        self.link.settings
    }

    /// Replaces the settings, from the next exchange on.
    pub const fn set_settings(&mut self, settings: Settings) {
        self.link.settings = settings;
    }

    /// What the link has been through.
    pub const fn counters(&self) -> Counters {
        self.link.counters
    }

    /// Whether a write may not have reached the peer. A port that is dropped meanwhile should reset
    /// its connection, as for [`Action::Close`].
    pub fn has_write_in_doubt(&self) -> bool {
        self.link.connection.is_some_and(|connection| connection.has_open_write())
    }

    /// Takes note of a connection that the port made without being told to.
    pub fn connected(&mut self, now: Duration) {
        let link = &mut self.link;
        if core::mem::replace(&mut link.has_connected, true) {
            link.counters.count_reconnect();
        }
        link.connection = Some(Connection::new(now));
        link.framer.clear();
    }
}

impl<O: Observer> Session<O> {
    /// Starts `call`, whose reply's function code and data will go to `reply`.
    pub fn begin<'a>(&'a mut self, call: &'a Call<'a>, reply: &'a mut Buffer) -> Exchange<'a, O> {
        Exchange::new(self, call, reply)
    }

    /// Drops the first `len` bytes, which are no frame.
    fn skip_bytes(&mut self, len: usize) {
        let link = &mut self.link;
        let (bytes, rest) = link.framer.pending().split_at(len);
        if bytes.is_empty() {
            return;
        }
        self.observer.observe(Traffic::Skipped(bytes));
        count(&mut link.counters.skipped_bytes, len);
        let head = &link.request[mbap::HEADER - 1..=mbap::HEADER];
        if let Some(text) = greeting(bytes, head).filter(|_| !link.has_answered) {
            link.has_greeted = true;
            self.observer.observe(Traffic::Greeting(text).announced());
        }
        let mut framer = Framer::new();
        framer.push(rest);
        link.framer = framer;
    }

    fn skip_frame(&mut self) {
        let len = self.take_frame(|frame| Traffic::Skipped(frame));
        count(&mut self.link.counters.skipped_frames, 1);
        count(&mut self.link.counters.skipped_bytes, len);
    }

    /// Shows the first frame to the observer, drops it and returns its length.
    fn take_frame(&mut self, traffic: fn(&[u8]) -> Traffic<'_>) -> usize {
        let Ok(Some(frame)) = Frame::decode(self.link.framer.pending()) else {
            return 0;
        };
        let len = mbap::HEADER + frame.pdu.len();
        self.observer.observe(traffic(&self.link.framer.pending()[..len]));
        // The frame has just been decoded, so this only moves past it.
        let _ = self.link.framer.next_frame();
        len
    }

    /// Forgets the connection, and says how the port is to close it.
    fn disconnect(&mut self) -> Action<'static> {
        self.skip_bytes(self.link.framer.pending().len());
        Action::Close { reset: self.link.connection.take().is_some_and(|old| old.has_open_write()) }
    }
}

impl<O> fmt::Debug for Session<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("settings", &self.link.settings)
            .field("counters", &self.link.counters)
            .field("connection", &self.link.connection)
            .finish_non_exhaustive()
    }
}

fn count(counter: &mut u32, more: usize) {
    *counter = counter.wrapping_add(more as u32);
}
