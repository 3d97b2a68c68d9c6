use std::format;
use std::string::String;
use std::vec::Vec;

use super::{Assignment, ChangeError, NameError};
use crate::write::Batch;
use crate::{Device, Error, Model, Options, Role, Transport, Way};

/// Told how many of how many points are done, as a long run goes on.
pub type Progress<'p> = &'p mut (dyn FnMut(usize, usize) + Send);

/// How a model's points are written by name. A model with no procedures takes every default.
///
/// Programs use it through [`Change`](super::Change), which checks the model first and holds the bus.
#[allow(async_fn_in_trait, reason = "the futures are `Send` whenever the transport's are")]
pub trait Commission: Model {
    /// Checks `values` against the device's rules and present state, only by reading. It returns what
    /// a person should agree to first: each thing that the change would erase, cut or restart.
    ///
    /// The default refuses points that need a procedure, so a model that has one overrides it too.
    async fn review<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
    ) -> Result<Vec<String>, ChangeError> {
        let _ = device;
        check_plain(values)?;
        Ok(warnings_by_role(values))
    }

    /// Writes reviewed `values`, running whatever procedure they need. They are in the order of the
    /// map, with settings first and whatever can end the conversation last.
    async fn apply<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), ChangeError> {
        check_plain(values)?;
        Ok(device.write_assignments(values, progress).await?)
    }

    /// Whether reads may now show values that an interrupted change wrote and never saved. A restore
    /// must then pass every value, not only those that differ. It only reads.
    async fn may_show_unsaved<T: Transport>(device: &mut Device<Self, T>) -> Result<bool, Error> {
        let _ = device;
        Ok(false)
    }

    /// Works out the device's options, only by reading. It is `None` for a model that has no probe.
    ///
    /// An option that the device's answers leave open is not stated in the result, whatever was stated
    /// before. A probe never guesses.
    async fn probe<T: Transport>(
        device: &mut Device<Self, T>,
    ) -> Option<Result<Options, ChangeError>> {
        let _ = device;
        None
    }
}

pub(super) fn check_plain(values: &[Assignment]) -> Result<(), NameError> {
    let guarded = values
        .iter()
        .map(Assignment::entry)
        .find(|entry| entry.register().access.write != Way::Plain);
    guarded.map_or(Ok(()), |entry| Err(NameError::InProcedure(entry)))
}

/// The warnings that follow from the points' roles alone.
pub fn warnings_by_role(values: &[Assignment]) -> Vec<String> {
    let warning = |value: &Assignment| {
        let effect = match value.entry().register().role() {
            Role::Clear => "clears or overwrites what the device has counted or recorded",
            Role::Line => {
                "changes a line setting, after which the device may no longer answer on this link"
            }
            Role::Restart => "restarts the device",
            _ => return None,
        };
        Some(format!("{} {effect}", value.entry()))
    };
    values.iter().filter_map(warning).collect()
}

impl<M: Model, T: Transport> Device<M, T> {
    /// Writes `values` in order, neighbours in one request, with no regard for procedures. It is for
    /// implementations of [`Commission::apply`].
    pub async fn write_assignments(
        &mut self,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), Error> {
        let mut batch = Batch::EMPTY;
        for (done, value) in values.iter().enumerate() {
            // Values that still wait in the batch are not done.
            if self.add_to(&mut batch, value.entry(), value.words()).await? {
                progress(done, values.len());
            }
        }
        self.flush(&mut batch).await?;
        progress(values.len(), values.len());
        Ok(())
    }
}
