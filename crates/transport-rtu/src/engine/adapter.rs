//! Whether the adapter hands back what is sent.
//!
//! The echo of a fence, or of a 05H or 06H write, equals its reply. So with the `echo` setting off
//! the link must find an echo out before it believes such a reply.

use modbus_wire::rtu::Echo;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Adapter {
    /// The setting is on, and the echo of the last frame is yet to come.
    EchoDue,
    /// The setting is on, and no echo is awaited.
    SetToEcho,
    /// The setting is off, and rightly so.
    Silent,
    Unknown,
    /// A request that equals its reply came back just once. So it would on a good line, and on an
    /// echoing one with a dead unit.
    Unproven,
    /// The setting is off, and should be on.
    Echoes,
}

impl Adapter {
    pub(super) const fn new(echo_setting: bool) -> Self {
        if echo_setting { Self::SetToEcho } else { Self::Unknown }
    }

    pub(super) fn is_set_to_echo(self) -> bool {
        matches!(self, Self::EchoDue | Self::SetToEcho)
    }

    pub(super) fn echo_is_due(self) -> bool {
        self == Self::EchoDue
    }

    /// Whether the link knows what to make of a frame that equals its own.
    pub(super) fn is_understood(self) -> bool {
        self.is_set_to_echo() || self == Self::Silent
    }

    /// What the framer is to expect.
    pub(super) fn echo(self) -> Echo {
        match self {
            Self::EchoDue => Echo::Due,
            _ if self.is_understood() => Echo::Unlikely,
            _ => Echo::Possible,
        }
    }

    pub(super) fn expect_echo(&mut self, due: bool) {
        if self.is_set_to_echo() {
            *self = if due { Self::EchoDue } else { Self::SetToEcho };
        }
    }

    /// Takes what the line has shown. The setting outranks it.
    pub(super) fn learn(&mut self, shown: Self) {
        if !self.is_set_to_echo() && (shown != Self::Unproven || *self == Self::Unknown) {
            *self = shown;
        }
    }
}

/// Whether the reply to `function` can be the very bytes of its request.
#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn may_equal_reply(function: u8) -> bool {
    !matches!(function, 0x01..=0x04 | 0x0B | 0x0C | 0x0F | 0x10 | 0x11)
}
