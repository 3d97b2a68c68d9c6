use core::marker::PhantomData;
use core::time::Duration;

use modbus_core_traits::wire::{self, MAX_PDU};
use modbus_core_traits::{self as bus, Buffer, Cause, Client, Fence, Held, Transport, UnitId};

use super::model::{Identity, Model};
use super::plan::Plan;
use super::selection::Selection;
use crate::declaration::{Dialect, Error, Options, Span};
use crate::plan::{Block, Lack, Refusals, RequestCost, Split};

/// One unit of the model `M` on the transport `T`: what every driver is built on.
///
/// [`driver!`](crate::driver) wraps it in a type that can carry the device's own procedures.
///
/// A read that the unit refuses, for its length or for an address that nobody asked for, is sent again
/// in pieces. The device remembers that, so keep it for as long as the unit is read.
#[derive(Clone, Debug)]
pub struct Device<M, T> {
    pub(crate) client: Client<T>,
    options: Options,
    cost: RequestCost,
    max_read: u16,
    assumes_model: bool,
    pub(crate) refusals: Refusals,
    model: PhantomData<M>,
}

impl<M: Model, T> Device<M, T> {
    /// Sends nothing. The first request to the unit is fenced, as [`Fence`] explains.
    pub fn new(transport: T, unit: UnitId) -> Self {
        let mut client = Client::new(transport, unit);
        client.set_first_fence(true);
        client.set_gap(M::MAP.gap);
        let mut device = Self {
            client,
            options: Options::NONE,
            cost: RequestCost::default(),
            max_read: u16::MAX,
            assumes_model: false,
            refusals: Refusals::NONE,
            model: PhantomData,
        };
        device.set_options(Options::NONE);
        device
    }

    /// The unit addressed.
    pub const fn unit(&self) -> UnitId {
        self.client.unit()
    }

    /// What has been stated about the device.
    pub const fn options(&self) -> Options {
        self.options
    }

    /// States what no register gives.
    pub fn set_options(&mut self, options: Options) {
        self.options = options;
        self.client.set_fence(match M::MAP.fence {
            Fence::Read { table, start, longest } => {
                let start =
                    M::MAP.dialect(options).to_wire(Span::new(table, start, longest)).start();
                Fence::Read { table, start, longest: longest.min(self.max_read) }
            }
            fence => fence,
        });
    }

    /// Sets the least silence before each request. The model's own minimum still holds.
    pub fn set_gap(&mut self, gap: Duration) {
        self.client.set_gap(gap.max(M::MAP.gap));
    }

    /// Keeps each read to this many registers or bits, for a unit or gateway that ignores longer ones.
    /// A value that is longer is still asked for whole.
    pub fn set_max_read(&mut self, max_read: u16) {
        self.max_read = max_read.max(1);
        self.set_options(self.options);
    }

    /// What [`Device::set_max_read`] has set, or else 65,535.
    pub const fn max_read(&self) -> u16 {
        self.max_read
    }

    /// Takes the unit for an `M`, whatever it calls itself: [`Device::verify_model`] then passes at
    /// once, and so does the check in every procedure. It is for a model string of an unforeseen form.
    pub const fn assume_model(&mut self) {
        self.assumes_model = true;
    }

    #[cfg(feature = "std")]
    pub(crate) const fn assumes_model(&self) -> bool {
        self.assumes_model
    }

    /// What plans take one more request to cost.
    pub const fn request_cost(&self) -> RequestCost {
        self.cost
    }

    /// Tells plans what one more request costs on this link.
    pub const fn set_request_cost(&mut self, cost: RequestCost) {
        self.cost = cost;
    }

    /// The plain calls to the same unit, and its time-out.
    pub const fn client(&mut self) -> &mut Client<T> {
        &mut self.client
    }

    /// Gives the transport back.
    pub fn into_transport(self) -> T {
        self.client.into_transport()
    }
}

impl<M: Model, T: Transport> Device<M, T> {
    /// The same device, keeping a shared bus to itself until it is dropped.
    pub fn hold(&mut self) -> Device<M, Held<'_, T>> {
        Device {
            client: self.client.hold(),
            options: self.options,
            cost: self.cost,
            max_read: self.max_read,
            assumes_model: self.assumes_model,
            refusals: self.refusals.clone(),
            model: PhantomData,
        }
    }

    /// Reads a point, or a tuple or array of points, in the least line time.
    pub async fn read<S: Selection<M>>(&mut self, points: S) -> Result<S::Output, Error> {
        self.run(&Plan::new(points, self.cost)).await
    }

    /// Reads the points of a plan.
    pub async fn run<S: Selection<M>>(&mut self, plan: &Plan<M, S>) -> Result<S::Output, Error> {
        let mut captured = S::NOTHING;
        let mut buffer = [0; MAX_PDU];
        let requests = plan.requests().len();
        for index in 0..requests {
            let mut split = Split::new(plan.request(index), self.max_read);
            loop {
                // Where nothing can be split, the constant keeps that code out of firmware.
                let next = match S::IS_ONE_VALUE {
                    true => split.whole(),
                    false => {
                        split.next(&self.refusals, &[], &|it| plan.points.lacks(&captured, it))
                    }
                };
                let Some(piece) = next else { break };
                match fetch(&mut self.client, M::MAP.dialect(self.options), piece, &mut buffer)
                    .await
                {
                    Ok(block) => {
                        plan.points.capture(&mut captured, &block);
                        if !S::IS_ONE_VALUE {
                            split.answered(piece, &mut self.refusals);
                        }
                    }
                    Err(error) if S::IS_ONE_VALUE => return Err(M::MAP.explain(error).into()),
                    Err(error) => {
                        split.failed(piece, M::MAP.explain(error), &mut self.refusals, &|it| {
                            plan.points.lacks(&captured, it)
                        })?
                    }
                }
            }
        }
        plan.points.decode::<M>(&captured, self.options)
    }

    /// Fills `out` from the map's addresses `span`, with no decoding. Bits are 0 or 1.
    ///
    /// It takes one request, unless the unit refuses that or it is over the
    /// [limit](Device::set_max_read). It then goes in pieces, each of whole values.
    pub async fn read_words(&mut self, span: Span, out: &mut [u16]) -> Result<(), Error> {
        let request = span.read_request();
        let fits = if out.len() == span.count().into() {
            request.check()
        } else {
            Err(wire::Error::Length)
        };
        fits.map_err(|it| {
            bus::Error::not_sent(&self.client.prepare(request), Cause::BadRequest(it))
        })?;
        let (mut split, mut rest, mut buffer) =
            (Split::new(span, self.max_read), span, [0; MAX_PDU]);
        loop {
            let lacks = move |visit: &mut dyn FnMut(Lack)| {
                let values = M::MAP.values_in(rest);
                values.filter_map(|value| Lack::new((value, false), (None, true))).for_each(visit);
            };
            let Some(piece) = split.next(&self.refusals, &[], &lacks) else { return Ok(()) };
            match fetch(&mut self.client, M::MAP.dialect(self.options), piece, &mut buffer).await {
                Ok(block) => {
                    block.copy(piece, &mut out[usize::from(piece.start() - span.start())..]);
                    split.answered(piece, &mut self.refusals);
                    let start = piece.start().wrapping_add(piece.count());
                    rest = Span::new(span.table(), start, rest.count() - piece.count());
                }
                Err(error) => {
                    split.failed(piece, M::MAP.explain(error), &mut self.refusals, &lacks)?
                }
            }
        }
    }

    /// Finds out whether the unit is an `M`, only by reading.
    pub async fn identify(&mut self) -> Result<Identity, Error> {
        M::identify(self).await.or_else(Identity::from_error)
    }

    /// Fails with [`Error::WrongModel`] if the unit identifies as another model, unless the model is
    /// [assumed](Device::assume_model).
    pub async fn verify_model(&mut self) -> Result<(), Error> {
        if self.assumes_model {
            return Ok(());
        }
        match self.identify().await? {
            Identity::Confirmed | Identity::Possible => Ok(()),
            Identity::Other(found) => {
                Err(Error::WrongModel { unit: self.unit(), expected: M::MAP.name(), found })
            }
        }
    }
}

/// Reads the addresses `span` of a map in one request.
pub(crate) async fn fetch<'b, T: Transport>(
    client: &mut Client<T>,
    dialect: Dialect,
    span: Span,
    buffer: &'b mut Buffer,
) -> Result<Block<'b>, bus::Error> {
    let call = client.prepare(dialect.to_wire(span).read_request());
    let reply = client.call(call, buffer).await?;
    Ok(Block { span, reply, dialect })
}
