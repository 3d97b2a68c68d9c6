//! What passes between an exchange and the loop that drives its port.

use modbus_core_traits::{Error, LinkError};

use super::time::Nanos;

/// What the port is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Step {
    Open,
    /// Read into the transceiver's `space`, until then.
    Listen(Nanos),
    /// Send its `frame`, by then.
    Send(Nanos),
    Finish(Result<usize, Error>),
}

/// What came of the last step.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(crate) enum Event {
    Begin {
        open: bool,
    },
    /// The peer needs this pause before the first frame.
    Opened(Nanos),
    Heard(usize),
    /// The peer is busy with older frames for this long.
    Sent(Nanos),
    Failed {
        error: LinkError,
        open: bool,
    },
}
