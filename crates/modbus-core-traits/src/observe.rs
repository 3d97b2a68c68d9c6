use core::time::Duration;

use modbus_wire::UnitId;

#[cfg(feature = "tracing")]
const LINK: &str = "modbus::link";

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
    /// The link's recording has ended, for this reason. The link goes on without it.
    RecordingFailed(&'a str),
}

impl Traffic<'_> {
    /// Makes a link's conclusion a `tracing` event, on its way to the observer.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn announced(self) -> Self {
        #[cfg(feature = "tracing")]
        match self {
            Self::Strays(unit) => {
                tracing::warn!(target: LINK, unit = unit.get(), "replies came that were not asked for");
            }
            Self::GatewayBusy(wait) => {
                let wait_ms = u64::try_from(wait.as_millis()).ok();
                tracing::info!(target: LINK, wait_ms, "the gateway waits for a silent unit");
            }
            Self::Greeting(text) => {
                tracing::info!(target: LINK, text = %text.escape_ascii(), "the peer sent a greeting");
            }
            Self::RecordingFailed(why) => {
                tracing::warn!(target: LINK, why, "the recording has ended")
            }
            _ => {}
        }
        self
    }
}

/// A hook that sees every frame on a link. Closures are observers, and so is `()`, which does nothing.
///
/// ```
/// use modbus_core_traits::{Client, Traffic, UnitId, Wait};
/// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
/// # let link = keiki_sim::SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).link();
///
/// let mut sent = Vec::new();
/// let link = link.with_observer(|traffic: Traffic<'_>| {
///     if let Traffic::Sent(frame) = traffic {
///         sent.push(frame.to_vec());
///     }
/// });
/// Client::new(link, UnitId::new(1)?).read_input(0, &mut [0]).wait()?;
/// assert_eq!(sent, [[0x01, 0x04, 0x00, 0x00, 0x00, 0x01, 0x31, 0xCA]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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

    /// Counts a port or connection that was opened again, and makes that a `tracing` event.
    #[doc(hidden)]
    #[inline]
    pub fn count_reconnect(&mut self) {
        self.reconnects = self.reconnects.wrapping_add(1);
        #[cfg(feature = "tracing")]
        tracing::info!(target: LINK, reconnects = self.reconnects, "the link was opened again");
    }
}
