use core::fmt;
use core::marker::PhantomData;

use modbus_core_traits::wire::MAX_PDU;
use modbus_core_traits::{self as bus, Transport};

use super::model::Model;
use super::outline::Outline;
use super::selection::Selection;
use super::typed::Device;
use crate::declaration::{Error, Map, Span};
use crate::plan::{Block, Lack, ROUNDS, RequestCost, Slots, Split, cover};

/// The requests that read the points `S` from a model `M`, worked out once to be run many times.
///
/// They take the least line time that the map allows: within the device's size limit, never across
/// an unlisted address, and never splitting a value. A value and the register that explains it share
/// a request wherever one can hold both.
///
/// ```
/// use watanabe_wms::*;
///
/// let mut meter = Wms::<Wld>::new(sim::Twin::<Wld>::new(), UnitId::new(1)?);
/// let plan = meter.plan(PhasePair::ALL.map(|pair| Voltage(Circuit::CH1A, pair, Stat::Present)));
/// assert_eq!(plan.requests().len(), 1);
/// for _ in 0..3 {
///     let [rs, _st, _tr] = meter.run(&plan).wait()?;
///     assert_eq!(rs.to_string(), "219.81 V");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Plan<M, S: Selection<M>> {
    points: S,
    requests: Requests<S::Slots>,
    model: PhantomData<M>,
}

/// The first `count` of the slots, once they are planned.
#[derive(Clone, Copy)]
pub(super) struct Requests<L> {
    slots: L,
    count: usize,
}

impl<L: Slots> Requests<L> {
    pub(super) fn covering(mut slots: L, map: &Map, cost: RequestCost) -> Self {
        Self { count: cover(&mut slots, map, cost), slots }
    }

    fn get(&self, index: usize) -> Span {
        self.slots.get(index).span
    }
}

impl<M: Model, S: Selection<M>> Plan<M, S> {
    /// Plans the reading of `points`.
    #[inline]
    pub fn new(points: S, cost: RequestCost) -> Self {
        let slots = points.needs(Outline::<M>::MAP);
        let requests = match S::IS_ONE_VALUE {
            true => Requests { slots, count: 1 },
            false => Requests::covering(slots, Outline::<M>::MAP, cost),
        };
        Self { points, requests, model: PhantomData }
    }

    /// The requests, in the order in which they are sent. One that a unit refuses, or that is longer
    /// than its [limit](crate::Device::set_max_read), goes in pieces.
    pub fn requests(&self) -> impl ExactSizeIterator<Item = Span> {
        (0..self.requests.count).map(|index| self.requests.get(index))
    }
}

impl<M: Model, T: Transport> Device<M, T> {
    /// Reads a point, or a tuple or array of points, in the least line time.
    ///
    /// ```
    /// use watanabe_wms::{units::Volts, *};
    ///
    /// let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
    /// let volts = |circuit| Voltage(circuit, PhasePair::Rs, Stat::Present);
    /// let (wired, unused) = meter.read((volts(Circuit::CH1A), volts(Circuit::CH6A))).wait()?;
    /// assert_eq!(wired.value()?, Volts::new(dec!(219.81)));
    /// assert_eq!(unused, Reading::Invalid(Reason::NotMeasured));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read<S: Selection<M>>(&mut self, points: S) -> Result<S::Output, Error> {
        self.run(&Plan::new(points, self.request_cost())).await
    }

    /// Reads the points of a plan.
    pub async fn run<S: Selection<M>>(&mut self, plan: &Plan<M, S>) -> Result<S::Output, Error> {
        let mut captured = [S::NOTHING];
        self.gather(&plan.requests, core::array::from_ref(&plan.points), &mut captured).await?;
        plan.points.decode::<M>(&captured[0], self.options())
    }

    /// Sends `requests`, and leaves what they bring for each of `points` in `captured`.
    #[expect(clippy::manual_async_fn, reason = "an `async fn` would hold its arguments twice")]
    pub(super) fn gather<S: Selection<M>>(
        &mut self,
        requests: &Requests<impl Slots>,
        points: &(impl AsRef<[S]> + ?Sized),
        captured: &mut (impl AsRef<[S::Captured]> + AsMut<[S::Captured]>),
    ) -> impl Future<Output = Result<(), bus::Error>> {
        async move {
            let mut buffer = [0; MAX_PDU];
            let rounds = const { if M::MAP.has_high_words() { ROUNDS as usize } else { 1 } };
            for turn in 0..rounds * requests.count {
                let is_later = rounds > 1 && turn >= requests.count;
                let request = requests.get(if is_later { turn % requests.count } else { turn });
                let mut split = Split::new(request, self.core.known.max_read).again_if(is_later);
                while let Some(span) = match is_one_value(points.as_ref()) {
                    true => Some(requests.get(0)),
                    false => split.next(
                        &self.core.known.refusals,
                        &[],
                        &lacks(points.as_ref(), captured.as_ref()),
                    ),
                } {
                    let dialect = Outline::<M>::MAP.dialect(self.options());
                    let (client, request) =
                        (&mut self.core.client, dialect.to_wire(span).read_request());
                    let reply = client.call(client.prepare(request), &mut buffer).await;
                    let (points, refusals) = (points.as_ref(), &mut self.core.known.refusals);
                    match reply.map_err(|error| Outline::<M>::MAP.explain(error)) {
                        Ok(reply) => {
                            let block = Block { span, reply, dialect };
                            let all = points.iter().zip(captured.as_mut());
                            all.for_each(|(point, captured)| point.capture(captured, &block));
                            if is_one_value(points) {
                                return Ok(());
                            }
                            split.answered(span, refusals);
                        }
                        Err(error) if is_one_value(points) => return Err(error),
                        Err(error) => {
                            split.failed(
                                span,
                                error,
                                refusals,
                                &lacks(points, captured.as_ref()),
                            )?;
                        }
                    }
                }
            }
            Ok(())
        }
    }
}

/// Where nothing can be split, the constant keeps that code out of firmware.
fn is_one_value<M, S: Selection<M>>(points: &[S]) -> bool {
    S::IS_ONE_VALUE && points.len() == 1
}

fn lacks<M, S: Selection<M>>(
    points: &[S],
    captured: &[S::Captured],
) -> impl Fn(&mut dyn FnMut(Lack)) {
    move |visit| points.iter().zip(captured).for_each(|(point, has)| point.lacks(has, visit))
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
