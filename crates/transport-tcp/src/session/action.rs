use core::time::Duration;

use modbus_core_traits::{Error, LinkError};

/// What the port is to do next. Any action on the socket may end in [`Event::Failed`].
///
/// No wait is zero or longer than an hour, so a port can hand it to any timer.
#[derive(Debug, PartialEq, Eq)]
#[must_use]
pub enum Action<'a> {
    /// Open a connection, then report [`Event::Done`], or [`Event::Nothing`] if time ran out.
    Connect {
        /// How long to try.
        timeout: Duration,
    },
    /// Close the connection at once, then report [`Event::Done`].
    Close {
        /// Whether to discard what the stack has not yet delivered. Otherwise a write that has
        /// been given up could reach the device much later, after newer ones.
        reset: bool,
    },
    /// Wait, then report [`Event::Done`].
    Sleep(Duration),
    /// Read what has already arrived, without waiting. Report [`Event::Bytes`] or [`Event::Nothing`].
    Check {
        /// Where to put it.
        space: &'a mut [u8],
    },
    /// Write some or all of the bytes. Report [`Event::Bytes`] or [`Event::Nothing`].
    Send {
        /// What is left of the request.
        bytes: &'a [u8],
        /// How long to wait for room.
        timeout: Duration,
    },
    /// Read as soon as anything arrives. Report [`Event::Bytes`] or [`Event::Nothing`].
    Receive {
        /// Where to put it.
        space: &'a mut [u8],
        /// How long to wait.
        timeout: Duration,
    },
    /// The exchange is over, with the reply's length or an error.
    Finish(Result<usize, Error>),
}

/// What came of an [`Action`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// It was carried out. An exchange also starts with this.
    Done,
    /// This many bytes were read or written. 0 means that the peer has closed the connection.
    Bytes(usize),
    /// Nothing was read or written. Coming back early is harmless.
    Nothing,
    /// The socket failed.
    Failed(LinkError),
}
