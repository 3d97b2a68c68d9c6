use core::fmt;
use core::marker::PhantomData;

use modbus_core_traits::Transport;
use modbus_core_traits::wire::MAX_PDU;

use super::model::Model;
use super::selection::Selection;
use super::typed::Device;
use super::unit::{Known, Unit, fetch};
use crate::declaration::{Error, Span};
use crate::plan::{Lack, RequestCost, Slots, Split, cover};

/// The requests that read the points `S` from a model `M`, worked out once to be run many times.
///
/// They take the least line time that the map allows: within the device's size limit, never across
/// an unlisted address, and never splitting a value. A value and the register that explains it share
/// a request wherever one can hold both.
#[must_use]
pub struct Plan<M, S: Selection<M>> {
    points: S,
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

    fn request(&self, index: usize) -> Span {
        self.slots.get(index).span
    }
}

impl<M: Model, T: Transport> Device<M, T> {
    /// Reads a point, or a tuple or array of points, in the least line time.
    pub async fn read<S: Selection<M>>(&mut self, points: S) -> Result<S::Output, Error> {
        self.run(&Plan::new(points, self.request_cost())).await
    }

    /// Reads the points of a plan.
    pub async fn run<S: Selection<M>>(&mut self, plan: &Plan<M, S>) -> Result<S::Output, Error> {
        let Unit { client, known: Known { options, max_read, refusals, .. } } = &mut self.core;
        let (mut captured, mut buffer) = (S::NOTHING, [0; MAX_PDU]);
        for index in 0..plan.requests {
            let mut split = Split::new(plan.request(index), *max_read);
            // Where nothing can be split, the constant keeps that code out of firmware.
            while let Some(piece) = match S::IS_ONE_VALUE {
                true => split.whole(),
                false => split.next(refusals, &[], &|it| plan.points.lacks(&captured, it)),
            } {
                match fetch(client, M::MAP.dialect(*options), piece, &mut buffer).await {
                    Ok(block) => {
                        plan.points.capture(&mut captured, &block);
                        if !S::IS_ONE_VALUE {
                            split.answered(piece, refusals);
                        }
                    }
                    Err(error) if S::IS_ONE_VALUE => return Err(M::MAP.explain(error).into()),
                    Err(error) => {
                        let lacks = |it: &mut dyn FnMut(Lack)| plan.points.lacks(&captured, it);
                        split.failed(piece, M::MAP.explain(error), refusals, &lacks)?;
                    }
                }
            }
        }
        plan.points.decode::<M>(&captured, *options)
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
