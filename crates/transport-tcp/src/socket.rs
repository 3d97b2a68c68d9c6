//! What the blocking and tokio links do alike with an operating system's socket.

use core::time::Duration;
use std::io::{self, ErrorKind};

use modbus_core_traits::LinkError;
use socket2::SockRef;

use crate::session::Event;

/// Stands in for I/O that was asked for without a connection, which a session never does.
pub(crate) const NOT_CONNECTED: Event = Event::Failed(LinkError::Closed);

/// The outcome of a read or write.
pub(crate) fn event(result: io::Result<usize>) -> Event {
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

/// Whether closing a socket discards what it has not delivered. It is set before a write leaves, so
/// that it holds however the link or the program ends.
#[derive(Debug, Default)]
pub(crate) struct ResetOnClose(bool);

impl ResetOnClose {
    pub(crate) fn set(&mut self, socket: SockRef<'_>, reset: bool) {
        if core::mem::replace(&mut self.0, reset) != reset {
            // This fails only on a socket that is dead already.
            let _ = socket.set_linger(reset.then_some(Duration::ZERO));
        }
    }
}
