use std::fmt::Debug;
use std::marker::PhantomData;

use modbus_core_traits::{self as bus, Transport};

use super::transcript::{Replay, Transcript, poll_once};
use crate::declaration::{Error, Map};
use crate::device::{Device, Identity};
use crate::named::commission::Commission;
use crate::named::procedures::{AnyCommission, Probed};

/// A model that a [`Scanner`](super::Scanner) can recognise.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    map: &'static Map,
    model: &'static dyn Examiner,
}

/// What a scan runs of a model. Each is `None` until the replay has every answer that it needs.
trait Examiner: Debug + Sync {
    fn identify(&self, replay: &mut Replay) -> Option<Result<Identity, Error>>;
    fn probe(&self, replay: &mut Replay) -> Option<Probed>;
}

impl Candidate {
    /// The model `M`.
    pub const fn of<M: Commission>() -> Self {
        Self { map: M::MAP, model: &PhantomData::<fn() -> M> }
    }

    /// A model that is given as a value.
    pub fn new(model: &'static impl AnyCommission) -> Self {
        Self { map: model.register_map(), model }
    }

    pub(super) const fn map(&self) -> &'static Map {
        self.map
    }

    pub(super) async fn identify<T: Transport>(
        &self,
        transcript: &mut Transcript<T>,
    ) -> Result<Identity, bus::Error> {
        let identity = transcript.run(|replay| self.model.identify(replay)).await?;
        // A unit that ignores this model's requests is another model.
        Ok(identity.and_then(Result::ok).unwrap_or(Identity::Other(None)))
    }

    pub(super) async fn probe<T: Transport>(
        &self,
        transcript: &mut Transcript<T>,
    ) -> Result<Probed, bus::Error> {
        Ok(transcript.run(|replay| self.model.probe(replay)).await?.flatten())
    }
}

impl<M: AnyCommission> Examiner for M {
    fn identify(&self, replay: &mut Replay) -> Option<Result<Identity, Error>> {
        let unit = replay.unit();
        poll_once(Device::of(*self, replay, unit).identify())
    }

    fn probe(&self, replay: &mut Replay) -> Option<Probed> {
        let unit = replay.unit();
        poll_once(M::run_probe(&mut Device::of(*self, replay, unit)))
    }
}

impl<M: Commission> Examiner for PhantomData<fn() -> M> {
    fn identify(&self, replay: &mut Replay) -> Option<Result<Identity, Error>> {
        Examiner::identify(&M::default(), replay)
    }

    fn probe(&self, replay: &mut Replay) -> Option<Probed> {
        Examiner::probe(&M::default(), replay)
    }
}
