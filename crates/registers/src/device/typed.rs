//! The face of the core for one model.

use core::time::Duration;

use modbus_core_traits::{Client, Held, Transport, UnitId};

use super::model::{AnyModel, Identity, Model};
use super::unit::Unit;
use crate::declaration::{Error, Map, Options, Span};
use crate::plan::RequestCost;

/// One unit of the model `M` on the transport `T`: what every driver is built on.
///
/// [`driver!`](crate::driver) wraps it in a type that can carry the device's own procedures. `M` is a
/// [`Model`], which gives it typed points, or [any other model](AnyModel).
///
/// A read that the unit refuses, for its length or for an address that nobody asked for, is sent again
/// in pieces. The device remembers that, so keep it for as long as the unit is read.
#[derive(Clone, Debug)]
pub struct Device<M, T> {
    pub(crate) core: Unit<T>,
    model: M,
}

impl<M: Model, T> Device<M, T> {
    /// Sends nothing. The first request to the unit is fenced, as [`Fence`](crate::Fence) explains.
    pub fn new(transport: T, unit: UnitId) -> Self {
        Self::of(M::default(), transport, unit)
    }
}

impl<M: AnyModel, T> Device<M, T> {
    /// As [`Device::new`], for a model that is given as a value.
    pub fn of(model: M, transport: T, unit: UnitId) -> Self {
        Self { core: Unit::new(model.map_outline(), transport, unit), model }
    }

    /// The same unit with the same settings, as a `model` on another `transport`.
    #[doc(hidden)]
    pub fn recast<N, U>(&self, model: N, transport: U) -> Device<N, U> {
        let (client, known) = (self.core.client.on(transport), self.core.known.clone());
        Device { core: Unit { client, known }, model }
    }

    /// The model.
    pub const fn model(&self) -> M {
        self.model
    }

    #[inline]
    pub(crate) fn map(&self) -> &'static Map {
        self.model.register_map()
    }

    /// The unit addressed.
    pub const fn unit(&self) -> UnitId {
        self.core.client.unit()
    }

    /// What has been stated about the device.
    pub const fn options(&self) -> Options {
        self.core.known.options
    }

    /// States what no register gives.
    pub fn set_options(&mut self, options: Options) {
        self.core.known.options = options;
        self.core.place_fence(self.model.map_outline());
    }

    /// Sets the least silence before each request. The model's own minimum still holds.
    pub fn set_gap(&mut self, gap: Duration) {
        self.core.client.set_gap(gap.max(self.model.map_outline().gap));
    }

    /// Keeps each read to this many registers or bits, for a unit or gateway that ignores longer ones.
    /// A value that is longer is still asked for whole.
    pub fn set_max_read(&mut self, max_read: u16) {
        self.core.known.max_read = max_read.max(1);
        self.core.place_fence(self.model.map_outline());
    }

    /// What [`Device::set_max_read`] has set, or else 65,535.
    pub const fn max_read(&self) -> u16 {
        self.core.known.max_read
    }

    /// Takes the unit for an `M`, whatever it calls itself: [`Device::verify_model`] then passes at
    /// once, and so does the check in every procedure. It is for a model string of an unforeseen form.
    pub const fn assume_model(&mut self) {
        self.core.known.assumes_model = true;
    }

    /// What plans take one more request to cost.
    pub const fn request_cost(&self) -> RequestCost {
        self.core.known.cost
    }

    /// Tells plans what one more request costs on this link.
    pub const fn set_request_cost(&mut self, cost: RequestCost) {
        self.core.known.cost = cost;
    }

    /// The plain calls to the same unit, and its time-out.
    pub const fn client(&mut self) -> &mut Client<T> {
        &mut self.core.client
    }

    /// Gives the transport back.
    pub fn into_transport(self) -> T {
        self.core.client.into_transport()
    }

    /// Fails unless what was prepared for `model` may be used here. For a [`Model`] the types see to it.
    #[cfg(feature = "std")]
    pub(crate) fn accept(&self, model: M) -> Result<(), Error> {
        if model == self.model {
            return Ok(());
        }
        let (expected, found) = (model.register_map().name(), self.map().name().parse().ok());
        Err(Error::WrongModel { unit: self.unit(), expected, found })
    }
}

impl<M: AnyModel, T: Transport> Device<M, T> {
    /// The same device, keeping a shared bus to itself until it is dropped. It shares this one's
    /// [client's settings](Client::hold).
    pub fn hold(&mut self) -> Device<M, Held<'_, T>> {
        let Unit { client, known } = &mut self.core;
        Device { core: Unit { client: client.hold(), known: known.clone() }, model: self.model }
    }

    /// Fills `out` from the map's addresses `span`, with no decoding. Bits are 0 or 1.
    ///
    /// It takes one request, unless the unit refuses that or it is over the
    /// [limit](Device::set_max_read). It then goes in pieces, each of whole values.
    pub async fn read_words(&mut self, span: Span, out: &mut [u16]) -> Result<(), Error> {
        self.core.read_words(self.map(), span, out).await
    }

    /// Finds out whether the unit is an `M`, only by reading.
    pub async fn identify(&mut self) -> Result<Identity, Error> {
        M::run_identify(self).await.or_else(Identity::from_error)
    }

    /// Fails with [`Error::WrongModel`] if the unit identifies as another model, unless the model is
    /// [assumed](Device::assume_model).
    pub async fn verify_model(&mut self) -> Result<(), Error> {
        if self.core.known.assumes_model {
            return Ok(());
        }
        match self.identify().await? {
            Identity::Confirmed | Identity::Possible => Ok(()),
            Identity::Other(found) => {
                Err(Error::WrongModel { unit: self.unit(), expected: self.map().name(), found })
            }
        }
    }
}
