use core::num::NonZeroU8;
use core::time::Duration;

use modbus_core_traits::DEFAULT_TIMEOUT;

/// How long a link waits, and when it gives a connection up.
///
/// ```
/// use core::time::Duration;
/// use modbus_transport_tcp::Settings;
///
/// let settings = Settings::new()
///     .with_timeout(Duration::from_millis(300))
///     .with_connect_pause(Duration::from_secs(1));
/// assert_eq!(settings.connect_timeout(), Duration::from_secs(3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[must_use]
pub struct Settings {
    timeout: Duration,
    connect_timeout: Duration,
    connect_pause: Duration,
    max_unanswered: NonZeroU8,
}

impl Settings {
    /// 1.5 s for a reply, 3 s to connect, no pause after connecting, and a fresh connection after
    /// three unanswered requests.
    pub const fn new() -> Self {
        Self {
            timeout: DEFAULT_TIMEOUT,
            connect_timeout: Duration::from_secs(3),
            connect_pause: Duration::ZERO,
            max_unanswered: NonZeroU8::new(3).unwrap(),
        }
    }

    /// Sets how long a whole reply may take. A call's own time-out comes first.
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets how long connecting may take.
    pub const fn with_connect_timeout(self, connect_timeout: Duration) -> Self {
        Self { connect_timeout, ..self }
    }

    /// Sets a pause between connecting and the first request, for a peer that is deaf at first.
    pub const fn with_connect_pause(self, connect_pause: Duration) -> Self {
        Self { connect_pause, ..self }
    }

    /// Sets how many requests in a row may time out or be abandoned before the connection is
    /// replaced. 0 counts as 1.
    pub const fn with_max_unanswered(self, max_unanswered: u8) -> Self {
        let max_unanswered = NonZeroU8::MIN.saturating_add(max_unanswered.saturating_sub(1));
        Self { max_unanswered, ..self }
    }

    /// How long a whole reply may take.
    pub const fn timeout(&self) -> Duration {
        self.timeout
    }

    /// How long connecting may take.
    pub const fn connect_timeout(&self) -> Duration {
        self.connect_timeout
    }

    /// The pause between connecting and the first request.
    pub const fn connect_pause(&self) -> Duration {
        self.connect_pause
    }

    /// How many requests in a row may go unanswered on one connection.
    pub const fn max_unanswered(&self) -> u8 {
        self.max_unanswered.get()
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}
