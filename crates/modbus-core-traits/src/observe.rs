use core::time::Duration;

use modbus_wire::UnitId;

/// Bytes that crossed a link, and what the link has concluded from them, as its [`Observer`] sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Traffic<'a> {
    /// A whole frame was sent. Fences are frames too.
    Sent(&'a [u8]),
    /// A whole frame was taken as the reply.
    Received(&'a [u8]),
    /// Bytes were dropped: noise, an echo, a damaged frame, or a frame that answers something else.
    Skipped(&'a [u8]),
    /// No reply began within this time.
    TimedOut(Duration),
    /// This unit has sent replies that the link did not ask for: there is a second master, or two
    /// units have the address. It is told once, and again only after an hour without any.
    Strays(UnitId),
    /// A late reply shows that a gateway waits about this long for a unit that does not answer, and
    /// serves no other meanwhile. The link allows for that from here on.
    GatewayBusy(Duration),
    /// A network peer sent this text before its first reply. It is shown as skipped too.
    Greeting(&'a [u8]),
}

/// A hook that sees every frame on a link. Closures are observers, and so is `()`, which does nothing.
pub trait Observer {
    /// Called during the exchange, so it should return quickly.
    fn observe(&mut self, traffic: Traffic<'_>);
}

impl Observer for () {
    fn observe(&mut self, _: Traffic<'_>) {}
}

impl<F: FnMut(Traffic<'_>)> Observer for F {
    fn observe(&mut self, traffic: Traffic<'_>) {
        self(traffic);
    }
}

/// What a link has been through since it was opened. Each count wraps at its maximum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
pub struct Counters {
    /// Requests sent, fences included.
    pub requests: u32,
    /// Requests that got no reply in time.
    pub timeouts: u32,
    /// Replies with a wrong CRC.
    pub crc_errors: u32,
    /// Bytes dropped, those of skipped frames included.
    pub skipped_bytes: u32,
    /// Undamaged frames dropped because they were late or from another unit.
    pub skipped_frames: u32,
    /// Fences sent.
    pub fences: u32,
    /// Times the port or connection was opened again.
    pub reconnects: u32,
}

impl Counters {
    /// All zero.
    pub const fn new() -> Self {
        Self {
            requests: 0,
            timeouts: 0,
            crc_errors: 0,
            skipped_bytes: 0,
            skipped_frames: 0,
            fences: 0,
            reconnects: 0,
        }
    }
}
