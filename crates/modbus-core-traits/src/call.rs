use core::time::Duration;

use modbus_wire::{Request, Table, UnitId};

/// How long a transport waits for a reply to begin, unless it or the call says otherwise.
///
/// It is longer than the longest response delay that a supported device can be set to, which is 1 s.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_millis(1500);

/// The harmless exchange that proves a unit has no older reply still on its way.
///
/// An RTU reply names only its unit, function and length, so after a time-out a late reply could
/// pass for the next one. A unit answers in order: once it has answered a fence, whose reply is
/// unlike any that is outstanding, the older ones are gone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fence {
    /// Function 08H echoes a fresh number.
    ///
    /// If a unit ignores or garbles that, the link falls back to the call's own addresses, as for
    /// [`Fence::EchoOrRead`]: it reads those that a repeatable read or a write is for.
    #[default]
    Echo,
    /// A read from `start`, of a length that is not outstanding. For devices without function 08H.
    Read {
        /// The table to read.
        table: Table,
        /// The first address.
        start: u16,
        /// The device must accept, with no side effect, every length from 1 to this.
        longest: u16,
    },
    /// The echo, or this read for a unit that turns out to ignore or garble it. The link remembers
    /// which units do. Shorter reads from `start` are tried too, and the device may refuse them.
    EchoOrRead {
        /// The table to read.
        table: Table,
        /// The first address.
        start: u16,
        /// A length that the device answers, with no side effect.
        count: u16,
    },
}

/// A request together with its unit and the way to send it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Call<'a> {
    request: Request<'a>,
    gap: Duration,
    timeout: Option<Duration>,
    response_delay: Duration,
    fence: Fence,
    unit: UnitId,
    repeatable: bool,
    fence_first: bool,
    holds_bus: bool,
    has_retry: bool,
}

impl<'a> Call<'a> {
    /// A call that may be repeated only if `request` cannot change the device.
    pub const fn new(unit: UnitId, request: Request<'a>) -> Self {
        Self {
            request,
            gap: Duration::ZERO,
            timeout: None,
            response_delay: Duration::ZERO,
            fence: Fence::Echo,
            unit,
            repeatable: !request.may_change_device(),
            fence_first: false,
            holds_bus: false,
            has_retry: false,
        }
    }

    /// Says whether the call may be sent again when its outcome is unknown. A read with a side
    /// effect may not.
    pub const fn with_repeatable(self, repeatable: bool) -> Self {
        Self { repeatable, ..self }
    }

    /// Asks for at least this much silence before the request. A retry pauses this way too.
    pub const fn with_gap(self, gap: Duration) -> Self {
        Self { gap, ..self }
    }

    /// Replaces the transport's time-out, or with `None` leaves it in force.
    pub const fn with_timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// Says that the unit is set to wait this long before it answers, which is added to the time-out.
    pub const fn with_response_delay(self, response_delay: Duration) -> Self {
        Self { response_delay, ..self }
    }

    /// Names the unit's fence.
    pub const fn with_fence(self, fence: Fence) -> Self {
        Self { fence, ..self }
    }

    /// Says whether to fence before the link's first call to this unit, in case an earlier program
    /// left a reply outstanding. Drivers do.
    pub const fn with_first_fence(self, fence_first: bool) -> Self {
        Self { fence_first, ..self }
    }

    pub(crate) fn lengthen_gap(&mut self, least: Duration) {
        self.gap = self.gap.max(least);
    }

    pub(crate) const fn holding_bus(self) -> Self {
        Self { holds_bus: true, ..self }
    }

    pub(crate) const fn with_retry(self, has_retry: bool) -> Self {
        Self { has_retry, ..self }
    }

    /// The same unit and settings with another request, which decides anew whether it may be repeated.
    pub const fn with_request<'r>(&self, request: Request<'r>) -> Call<'r> {
        let Self { gap, timeout, response_delay, fence, unit, fence_first, holds_bus, .. } = *self;
        let repeatable = !request.may_change_device();
        Call {
            request,
            gap,
            timeout,
            response_delay,
            fence,
            unit,
            repeatable,
            fence_first,
            holds_bus,
            has_retry: false,
        }
    }

    /// The unit addressed.
    pub const fn unit(&self) -> UnitId {
        self.unit
    }

    /// What is asked.
    pub const fn request(&self) -> &Request<'a> {
        &self.request
    }

    /// Whether the call may be sent again when its outcome is unknown.
    pub const fn is_repeatable(&self) -> bool {
        self.repeatable
    }

    /// Whether it matters if, and when, the device carries the request out.
    #[doc(hidden)]
    pub const fn has_effect(&self) -> bool {
        self.request.may_change_device() || !self.repeatable
    }

    /// Whether a [`Retry`](crate::Retry) will make the call again if it times out unsent.
    #[doc(hidden)]
    pub const fn has_retry(&self) -> bool {
        self.has_retry
    }

    /// The least silence before the request, counted from the last byte heard.
    pub const fn gap(&self) -> Duration {
        self.gap
    }

    /// How long to wait for the reply to begin, given the transport's own time-out.
    pub fn timeout_or(&self, default: Duration) -> Duration {
        self.timeout.unwrap_or(default).saturating_add(self.response_delay)
    }

    /// What is added to the time-out for the unit's response delay.
    pub const fn response_delay(&self) -> Duration {
        self.response_delay
    }

    /// The unit's fence.
    pub const fn fence(&self) -> Fence {
        self.fence
    }

    /// Whether to fence before the link's first call to this unit.
    pub const fn fences_first(&self) -> bool {
        self.fence_first
    }

    /// Whether a shared bus stays with this caller after the call, until
    /// [`Transport::release`](crate::Transport::release). See [`Held`](crate::Held).
    pub const fn holds_bus(&self) -> bool {
        self.holds_bus
    }
}
