use core::fmt;
use core::marker::PhantomData;

use super::model::Model;
use super::selection::Selection;
use crate::declaration::Span;
use crate::plan::{RequestCost, Slots, cover};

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
        let requests = if S::IS_ONE_VALUE { 1 } else { cover(&mut slots, M::MAP, cost) };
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
