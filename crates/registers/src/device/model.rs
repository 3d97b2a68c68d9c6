use core::fmt::Debug;
use core::hash::Hash;

use modbus_core_traits::{Exception, Transport};

use super::outline::Outline;
use super::typed::Device;
use crate::declaration::{Error, Map};
use crate::value::Text;

/// A model of device, as a type with no fields.
#[allow(async_fn_in_trait, reason = "microcontroller transports are not `Send`")]
pub trait Model: Copy + Debug + Default + Ord + Hash + Send + Sync + 'static {
    /// Its registers and limits. Point it at a `static`, or each crate that uses it has its own copy.
    const MAP: &'static Map;

    /// Finds out whether a unit is this model, only by reading.
    ///
    /// Errors need no care: [`Device::identify`] takes a refused read or undecodable registers as
    /// the mark of another model.
    async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error>;
}

/// A model as a value. Every [`Model`] is one, and so is `keiki::Model`, which is chosen at run time.
///
/// All that needs no typed points takes any model, and is the same code for both kinds.
#[allow(async_fn_in_trait, reason = "microcontroller transports are not `Send`")]
pub trait AnyModel: Copy + Debug + Eq + Send + Sync + 'static {
    /// Its registers and limits.
    fn register_map(self) -> &'static Map;

    /// Its limits, perhaps without the rows.
    #[doc(hidden)]
    fn map_outline(self) -> &'static Map {
        self.register_map()
    }

    #[doc(hidden)]
    async fn run_identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error>;
}

impl<M: Model> AnyModel for M {
    #[inline]
    fn register_map(self) -> &'static Map {
        M::MAP
    }

    #[inline]
    fn map_outline(self) -> &'static Map {
        Outline::<M>::MAP
    }

    fn run_identify<T: Transport>(
        device: &mut Device<Self, T>,
    ) -> impl Future<Output = Result<Identity, Error>> {
        M::identify(device)
    }
}

/// Whether a unit is the model that a driver is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Identity {
    /// It is.
    Confirmed,
    /// It is of the right family, but does not say which member.
    Possible,
    /// It is not. This holds what it calls itself, if it says.
    Other(Option<Text>),
}

impl Identity {
    /// For a device with no name to read: whether its registers look as this model's must.
    pub const fn from_fingerprint(matches: bool) -> Self {
        if matches { Self::Confirmed } else { Self::Other(None) }
    }

    pub(crate) fn from_error(error: Error) -> Result<Self, Error> {
        match error {
            Error::Undecodable { .. } => Ok(Self::Other(None)),
            _ if is_refusal(&error) => Ok(Self::Other(None)),
            _ => Err(error),
        }
    }
}

/// Whether a unit has said that it does not have what was asked for.
pub(crate) fn is_refusal(error: &Error) -> bool {
    use Exception::{IllegalAddress, IllegalFunction, IllegalValue};
    let exception = error.bus().and_then(|error| error.exception());
    matches!(exception, Some(IllegalFunction | IllegalAddress | IllegalValue))
}
