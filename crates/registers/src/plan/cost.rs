use core::time::Duration;

use crate::declaration::Span;

/// What one more request costs, in bytes of data. A plan reads across a gap that is cheaper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RequestCost(u16);

impl RequestCost {
    /// On a network only the number of requests matters.
    pub const NETWORK: Self = Self(1000);

    /// A serial line with 10 bits to a character, and a device that takes `turnaround` to answer.
    pub const fn serial(baud: u32, turnaround: Duration) -> Self {
        // An 8-byte request, 5 bytes around the reply's data, and 3.5 characters of silence.
        let bytes = (turnaround.as_micros() * baud as u128 + 165_000_000) / 10_000_000;
        Self(if bytes < Self::NETWORK.0 as u128 { bytes as u16 } else { Self::NETWORK.0 })
    }

    /// A request that costs as much as `bytes` of data.
    pub const fn from_bytes(bytes: u16) -> Self {
        Self(bytes)
    }

    /// The line time of reading `span`, in bytes.
    pub const fn of(self, span: Span) -> u32 {
        self.0 as u32 + span.table().data_len(span.count()) as u32
    }
}

/// 19,200 bit/s and a turnaround of 10 ms.
impl Default for RequestCost {
    fn default() -> Self {
        Self::serial(19_200, Duration::from_millis(10))
    }
}
