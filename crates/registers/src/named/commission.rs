use std::format;
use std::string::String;
use std::vec::Vec;

use modbus_core_traits::{self as bus, Transport, UnitId};

use super::assignment::Assignment;
use super::checklist::Checklist;
use super::error::{ChangeError, NameError};
use crate::declaration::{Entry, Error, Map, Options, Role, Way};
use crate::device::{AnyModel, Batch, Device, Model, Unit};

/// Told how many of how many points are done, as a long run goes on.
///
/// While a change or a restore waits for a device that is restarting or busy, it is told the same
/// numbers again.
pub type Progress<'p> = &'p mut (dyn FnMut(usize, usize) + Send);

/// How a model's points are written by name. A model with no procedures takes every default.
///
/// Programs use it through [`Change`](super::Change), which checks the model first and holds the bus.
#[allow(async_fn_in_trait, reason = "the futures are `Send` whenever the transport's are")]
pub trait Commission: Model {
    /// What a [check](super::check) knows besides the map.
    #[doc(hidden)]
    const CHECKLIST: &'static Checklist = &Checklist::NONE;

    /// Checks `values` against the device's rules and present state, only by reading. It returns what
    /// a person should agree to first: each thing that the change would erase, cut or restart.
    ///
    /// It runs again just before the writing, which stops at a warning that says more than any that was
    /// agreed to. A figure that may move meanwhile goes alone between commas, where it is not compared.
    /// For a broadcast it runs too, and every read fails with [`bus::Cause::BroadcastRead`].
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
    /// map. It is called once for each stage that the change has: settings, [gates](Self::is_gate),
    /// outputs and presets, commands, line settings, and restarts.
    ///
    /// If it knows how far it came, it fails with [`ChangeError::failed_after`].
    async fn apply<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), ChangeError> {
        check_plain(values)?;
        device.write_in_order(values, progress).await
    }

    /// Whether `point` decides if the device obeys its outputs. It is then written after the other
    /// settings and before the outputs, in a broadcast too.
    fn is_gate(point: Entry) -> bool {
        let _ = point;
        false
    }

    /// The point that shows a value written to `point`, which is read back after the write.
    ///
    /// By default a setting that can be read shows itself. An output is not read back unless a model
    /// says so here, since it may be a pulse; nor if a warning of the review names it.
    fn shown_by(point: Entry) -> Option<Entry> {
        let (role, access) = (point.register().role(), point.register().access());
        (matches!(role, Role::Setting | Role::Line) && access.read == Way::Plain).then_some(point)
    }

    /// The unit address that `value` gives the device, which a review asks first.
    ///
    /// By default that is the number in a line setting whose name ends in `address`.
    fn new_address(value: &Assignment) -> Option<UnitId> {
        let register = value.entry().register();
        let is_address = register.role() == Role::Line && register.name().ends_with("address");
        let &[number] = value.words() else { return None };
        UnitId::new(number.try_into().ok()?).ok().filter(|_| is_address)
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

impl<M: AnyModel, T: Transport> Device<M, T> {
    /// Writes `values` in order, neighbours in one request, with no regard for procedures. It is for
    /// implementations of [`Commission::apply`].
    pub async fn write_assignments(
        &mut self,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), Error> {
        self.core.write_counting(self.map(), values, progress).await.map_err(|(_, _, error)| error)
    }

    /// As [`Device::write_assignments`], and a failure says which values were written.
    pub async fn write_in_order(
        &mut self,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), ChangeError> {
        self.core.write_counting(self.map(), values, progress).await.map_err(
            |(taken, sent, error)| {
                let is_in_doubt =
                    error.bus().is_some_and(|it| it.outcome() == bus::Outcome::Unknown);
                let [written, in_doubt] = [0..taken, taken..if is_in_doubt { sent } else { taken }]
                    .map(|range| values[range].iter().map(Assignment::entry));
                ChangeError::failed_after(written, in_doubt, error)
            },
        )
    }
}

impl<T: Transport> Unit<T> {
    /// A failure comes with how many values the device had taken, and how many had been sent.
    async fn write_counting(
        &mut self,
        map: &Map,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), (usize, usize, Error)> {
        let (mut batch, mut taken) = (Batch::EMPTY, 0);
        for (index, value) in values.iter().enumerate() {
            // Values that still wait in the batch are not done.
            let is_first = self
                .add_to(map, &mut batch, value.entry(), (value.words(), value.own_bits()))
                .await;
            if is_first.map_err(|error| (taken, index, values[taken].entry().explain(error)))? {
                taken = index;
                progress(taken, values.len());
            }
        }
        let flushed = self.flush(map, &mut batch).await;
        flushed.map_err(|error| (taken, values.len(), values[taken].entry().explain(error)))?;
        progress(values.len(), values.len());
        Ok(())
    }
}
