use modbus_core_traits::{self as bus, Transport};

use super::transcript::{Replay, Transcript, poll_once};
use crate::declaration::{Error, Map, Options};
use crate::device::{Device, Identity};
use crate::named::commission::Commission;
use crate::named::error::ChangeError;

type Probed = Option<Result<Options, ChangeError>>;

/// A model that a [`Scanner`](super::Scanner) can recognise.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    map: &'static Map,
    identify: fn(&mut Replay) -> Option<Result<Identity, Error>>,
    probe: fn(&mut Replay) -> Option<Probed>,
}

impl Candidate {
    /// The model `M`.
    pub const fn of<M: Commission>() -> Self {
        Self {
            map: M::MAP,
            identify: |replay| poll_once(device::<M>(replay).identify()),
            probe: |replay| poll_once(M::probe(&mut device(replay))),
        }
    }

    pub(super) const fn map(&self) -> &'static Map {
        self.map
    }

    /// Whether the model has a string that names it, which is surer than a fingerprint.
    pub(super) fn has_name(&self) -> bool {
        self.map.registers().any(|register| register.name() == "model")
    }

    pub(super) async fn identify<T: Transport>(
        &self,
        transcript: &mut Transcript<T>,
    ) -> Result<Identity, bus::Error> {
        let identity = transcript.run(self.identify).await?;
        // A unit that ignores this model's requests is another model.
        Ok(identity.and_then(Result::ok).unwrap_or(Identity::Other(None)))
    }

    pub(super) async fn probe<T: Transport>(
        &self,
        transcript: &mut Transcript<T>,
    ) -> Result<Probed, bus::Error> {
        Ok(transcript.run(self.probe).await?.flatten())
    }
}

fn device<M: Commission>(replay: &mut Replay) -> Device<M, &mut Replay> {
    let unit = replay.unit();
    Device::new(replay, unit)
}
