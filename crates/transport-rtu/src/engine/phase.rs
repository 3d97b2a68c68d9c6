//! Where a call stands. The diagram is in the parent module.

use super::time::Nanos;
use super::wait::Until;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// Waiting for the silence before a frame.
    Silence { may_reopen: bool },
    /// Waiting for the reply, which must begin by the deadline.
    Reply(Promised),
    /// Listening on after a fence that has ruled nothing out. If it `clears`, silence until the
    /// deadline is taken as proof that nothing is outstanding.
    Settle { clears: bool },
    /// Holding the reply back, in case a second frame shows it false.
    Confirm,
    /// Leaving the line alone after a request that has no reply.
    Turnaround,
}

/// Whether the unit has given exception 05H to the last frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Promised {
    No,
    Yes,
    /// And to an older one, whose reply is to come first.
    BehindAnother,
}

impl Phase {
    /// What ends it, for a unit that needs this `gap`.
    pub(super) fn until(self, gap: Nanos) -> Until {
        match self {
            Self::Silence { .. } => Until::Silence(gap),
            Self::Reply(_) => Until::NoReply,
            _ => Until::Deadline,
        }
    }
}
