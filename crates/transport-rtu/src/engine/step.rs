//! What passes between an exchange and the loop that drives its port.

use core::time::Duration;

use modbus_core_traits::{Error, LinkError};

/// What the port is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Open,
    /// Read into the transceiver's `space`, until then.
    Listen(Duration),
    /// Send its `frame`, by then.
    Send(Duration),
    Finish(Result<usize, Error>),
}

/// What came of the last step.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Begin {
        open: bool,
    },
    /// The peer needs this pause before the first frame.
    Opened(Duration),
    Heard(usize),
    /// The peer is busy with older frames for this long.
    Sent(Duration),
    Failed {
        error: LinkError,
        open: bool,
    },
}
