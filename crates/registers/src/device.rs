use core::marker::PhantomData;
use core::time::Duration;

use modbus_core_traits::wire::{self, MAX_PDU};
use modbus_core_traits::{Buffer, Cause, Client, Held};

use crate::plan::Block;
use crate::{
    Error, Fence, Identity, Model, Options, Plan, RequestCost, Selection, Span, Transport, UnitId,
    bus,
};

/// One unit of the model `M` on the transport `T`: what every driver is built on.
///
/// [`driver!`](crate::driver) wraps it in a type that can carry the device's own procedures.
#[derive(Clone, Debug)]
pub struct Device<M, T> {
    client: Client<T>,
    options: Options,
    cost: RequestCost,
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
                Fence::Read { table, start, longest }
            }
            fence => fence,
        });
    }

    /// Sets the least silence before each request. The model's own minimum still holds.
    pub fn set_gap(&mut self, gap: Duration) {
        self.client.set_gap(gap.max(M::MAP.gap));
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
            let block = self.fetch(plan.request(index), &mut buffer).await?;
            plan.points.capture(&mut captured, &block);
        }
        plan.points.decode(&captured, self.options)
    }

    /// Fills `out` from the map's addresses `span` in one request, with no decoding. Bits are 0 or 1.
    pub async fn read_words(&mut self, span: Span, out: &mut [u16]) -> Result<(), Error> {
        let mut buffer = [0; MAX_PDU];
        if out.len() == usize::from(span.count())
            && self.fetch(span, &mut buffer).await?.copy(span, out)
        {
            return Ok(());
        }
        let call = self.client.prepare(span.read_request());
        Err(bus::Error::not_sent(&call, Cause::BadRequest(wire::Error::Length)).into())
    }

    /// Finds out whether the unit is an `M`, only by reading.
    pub async fn identify(&mut self) -> Result<Identity, Error> {
        M::identify(self).await.or_else(Identity::from_error)
    }

    /// Fails with [`Error::WrongModel`] if the unit identifies as another model.
    pub async fn verify_model(&mut self) -> Result<(), Error> {
        match self.identify().await? {
            Identity::Confirmed | Identity::Possible => Ok(()),
            Identity::Other(found) => {
                Err(Error::WrongModel { unit: self.unit(), expected: M::MAP.name(), found })
            }
        }
    }

    pub(crate) async fn fetch<'b>(
        &mut self,
        span: Span,
        buffer: &'b mut Buffer,
    ) -> Result<Block<'b>, bus::Error> {
        let dialect = M::MAP.dialect(self.options);
        let call = self.client.prepare(dialect.to_wire(span).read_request());
        let reply = self.client.call(call, buffer).await.map_err(|error| M::MAP.explain(error))?;
        Ok(Block { span, reply, dialect })
    }
}
