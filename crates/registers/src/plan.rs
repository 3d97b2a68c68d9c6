//! Choosing the requests that read a set of points in the least line time.

mod capture;
mod cover;
mod refusals;
mod selection;
mod settle;
mod slots;
mod split;

use core::fmt;
use core::marker::PhantomData;
use core::time::Duration;

pub(crate) use capture::Block;
#[cfg(feature = "std")]
pub(crate) use capture::Captured;
#[cfg(feature = "std")]
pub(crate) use cover::{cover, needs};
pub(crate) use refusals::Refusals;
pub use selection::Selection;
#[cfg(feature = "std")]
pub(crate) use settle::settle;
pub(crate) use slots::Slots;
pub(crate) use split::{Lack, Split};

use crate::{Model, Span};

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

/// The requests that read the points `S` from a model `M`, worked out once to be run many times.
///
/// They take the least line time that the map allows: within the device's size limit, never across
/// an unlisted address, and never splitting a value. A value and the register that explains it share
/// a request wherever one can hold both.
#[must_use]
pub struct Plan<M, S: Selection<M>> {
    pub(crate) points: S,
    slots: S::Slots,
    requests: usize,
    model: PhantomData<M>,
}

impl<M: Model, S: Selection<M>> Plan<M, S> {
    /// Plans the reading of `points`.
    #[inline]
    pub fn new(points: S, cost: RequestCost) -> Self {
        let mut slots = points.needs(M::MAP);
        let requests = if S::IS_ONE_VALUE { 1 } else { cover::cover(&mut slots, M::MAP, cost) };
        Self { points, slots, requests, model: PhantomData }
    }

    /// The requests, in the order in which they are sent. One that a unit refuses, or that is longer
    /// than its [limit](crate::Device::set_max_read), goes in pieces.
    pub fn requests(&self) -> impl ExactSizeIterator<Item = Span> {
        (0..self.requests).map(|index| self.request(index))
    }

    pub(crate) fn request(&self, index: usize) -> Span {
        self.slots.get(index).span
    }
}

impl<M, S: Selection<M>> Clone for Plan<M, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, S: Selection<M>> Copy for Plan<M, S> {}

impl<M: Model, S: Selection<M>> fmt::Debug for Plan<M, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.requests()).finish()
    }
}
