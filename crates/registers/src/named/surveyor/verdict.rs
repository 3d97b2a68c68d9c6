//! Which model a unit is, and whether it may be read as the one expected.

use std::format;
use std::string::String;
use std::vec::Vec;

use modbus_core_traits::{self as bus, Exception, Transport, UnitId};

use super::witness::Witness;
use crate::declaration::{Entry, Error, Map};
use crate::device::{AnyModel, Device, Identity};
use crate::named::scan::{Found, Presence, Scanner};
use crate::named::survey::is_silence;
use crate::value::Text;

/// A unit of another model is named afresh after this many checks, even if it answers them alike.
const CHECKS_PER_NAMING: u8 = 30;

#[derive(Clone, Debug)]
pub(super) enum Verdict {
    Expected,
    /// It is no known model for sure. This is what the expected model makes of it.
    Unknown(Identity),
    Another {
        /// One, or the members of a family that its model string does not tell apart.
        models: Vec<&'static Map>,
        name: Option<Text>,
        /// What the expected model makes of it. While that stays the same, so does the verdict.
        identity: Identity,
        checks_left: u8,
    },
}

impl Verdict {
    /// Checks the unit, only by reading. It fails if the line leaves any doubt.
    pub(super) async fn reach<M: AnyModel, T: Transport>(
        device: &mut Device<M, T>,
        known: &Scanner,
        mut earlier: Option<Self>,
    ) -> Result<Self, Error> {
        // Where nothing can show the model, the other models' requests would only disturb a stranger.
        if device.core.known.assumes_model || device.map().is_named == Some(false) {
            return Ok(Self::Expected);
        }
        // A unit may ignore what is meant for other models, and that looks like a lost frame which hides
        // its name. So "unknown" needs the same requests to go unanswered in two tries.
        let mut first_try = None;
        loop {
            let (identity, failure) = match device.identify().await {
                Ok(Identity::Confirmed) => return Ok(Self::Expected),
                Ok(identity) => (identity, None),
                Err(Error::Bus(error)) if is_failure(&error) => {
                    (Identity::Other(None), Some(error))
                }
                Err(error) => return Err(error),
            };
            if let Some(verdict) = earlier.take().and_then(|earlier| earlier.renewed(identity)) {
                return Ok(verdict);
            }
            let (map, unit) = (device.map(), device.unit());
            let mut witness = Witness::new(device.client(), failure);
            let verdict = match known.examine(&mut witness, unit).await? {
                Presence::Answers(found) => Self::of(map, identity, &found),
                Presence::Absent => Self::Unknown(identity),
                Presence::Garbled(error) => return Err(error.into()),
            };
            let (places, faults): (Vec<_>, Vec<_>) = witness.into_faults().into_iter().unzip();
            let (Self::Unknown(_), Some(&fault)) = (&verdict, faults.last()) else {
                return Ok(verdict);
            };
            let were_ignored = faults.iter().all(|fault| is_silence(fault) || is_failure(fault));
            match first_try {
                None => first_try = Some(places),
                Some(first) if first == places && were_ignored => return Ok(verdict),
                Some(_) => return Err(fault.into()),
            }
        }
    }

    /// The same verdict on another model, if the unit need not be named afresh.
    fn renewed(mut self, now: Identity) -> Option<Self> {
        let Self::Another { identity, checks_left, .. } = &mut self else { return None };
        *checks_left = checks_left.checked_sub(1)?;
        (*identity == now).then_some(self)
    }

    fn of(expected: &Map, identity: Identity, found: &Found) -> Self {
        // Any unit that answers with zeros could be a model that has no string to name it.
        let named = found.possible().iter().copied().filter(|map| map.has_model_string());
        let models: Vec<_> = found.model().into_iter().chain(named).collect();
        let name = found.model().map(Map::name).or(found.name()).and_then(|name| name.parse().ok());
        if models.iter().any(|map| map.name() == expected.name()) {
            Self::Expected
        } else if models.is_empty() {
            Self::Unknown(identity)
        } else {
            Self::Another { models, name, identity, checks_left: CHECKS_PER_NAMING }
        }
    }

    /// Fails if the unit is another model, on which any of `points` means something else or nothing.
    pub(super) fn allows(
        &self,
        expected: &Map,
        unit: UnitId,
        points: &[Entry],
    ) -> Result<(), Error> {
        match self {
            Self::Another { models, name, .. }
                if !models.iter().all(|map| points.iter().all(|&point| has_same(map, point))) =>
            {
                Err(Error::WrongModel { unit, expected: expected.name(), found: *name })
            }
            _ => Ok(()),
        }
    }

    /// What to say of a unit that is allowed.
    pub(super) fn warning(&self, expected: &Map, unit: UnitId) -> Option<String> {
        let expected = expected.name();
        let doubt = match self {
            Self::Expected => return None,
            Self::Another { models, .. } => {
                let models: Vec<_> = models.iter().map(|map| map.name()).collect();
                return Some(format!(
                    "unit {unit} is {}, not {expected}; it is read, since these points mean the same on both",
                    models.join(" or ")
                ));
            }
            Self::Unknown(Identity::Other(Some(name))) if !name.is_empty() => {
                format!("calls itself {name:?}, which is no known model")
            }
            Self::Unknown(Identity::Possible) => {
                format!("could be {expected}, but does not show it for sure")
            }
            Self::Unknown(_) => "is not recognised".into(),
        };
        Some(format!(
            "unit {unit} {doubt}; it is read as {expected}, so compare a value with the device"
        ))
    }
}

/// Whether `map` declares the addresses of `point` just as the point's own map does.
fn has_same(map: &Map, point: Entry) -> bool {
    let meaning = |entry: Entry| {
        let register = entry.register();
        (entry, entry.span(), register.description(), register.format(), register.access().read)
    };
    let rows = map.registers().filter(|register| point.is_of(register));
    rows.flat_map(|register| register.entries()).any(|other| {
        other == point
            && meaning(other) == meaning(point)
            && other.context().map(meaning) == point.context().map(meaning)
    })
}

/// Some units refuse an address this way, and some gateways report a damaged reply so.
fn is_failure(error: &bus::Error) -> bool {
    error.exception() == Some(Exception::DeviceFailure)
}
