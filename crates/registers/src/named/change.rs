//! A change by name: checked, reviewed, written and read back.

pub(super) mod address;
mod agreement;
pub(super) mod course;
mod overlap;
mod read_back;
pub(super) mod scale;
mod stages;

use std::collections::HashSet;
use std::string::{String, ToString};
use std::vec::Vec;

use modbus_core_traits::{self as bus, Buffer, Call, Cause, Transport, UnitId, Wait};

use self::course::Course;
use self::stages::{Turn, stages};
use super::assignment::Assignment;
use super::catalog::Catalog;
use super::commission::{Commission, Progress, warnings_by_role};
use super::error::{ChangeError, NameError};
use super::procedures::AnyCommission;
use crate::declaration::Options;
use crate::device::Device;

/// Values to write to a model `M`, each checked on its own. [`Change::review`] is the next step.
///
/// ```
/// use keiki_registers::named::Change;
/// use keiki_registers::{Device, Options, UnitId, Wait};
/// use watanabe_wms::{Channel, Pe1n, PrimaryCurrent, rating::PrimaryCurrentOf};
/// # let bus = keiki_sim::Twin::<Pe1n>::new();
///
/// let values = [("ch1.primary-current", "750 A"), ("ch1.input-current", "5 A")];
/// let change = Change::<Pe1n>::parse(values, Options::NONE)?;
/// let mut meter = Device::new(bus, UnitId::new(1)?);
///
/// let reviewed = change.review(&mut meter).wait()?;
/// assert_eq!(reviewed.warnings(), ["the change erases the energy, minima and maxima of CH1"]);
/// reviewed.apply(&mut meter, &mut |_, _| {}).wait()?;
/// assert_eq!(meter.read(PrimaryCurrentOf(Channel::CH1)).wait()?, PrimaryCurrent::A750);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Change<M> {
    values: Vec<Assignment>,
    model: M,
}

impl<M: Commission> Change<M> {
    /// Reads pairs of a point's name and its value, in any order.
    pub fn parse<'t>(
        pairs: impl IntoIterator<Item = (&'t str, &'t str)>,
        options: Options,
    ) -> Result<Self, NameError> {
        Self::of(M::default(), pairs, options)
    }

    /// Takes values for points of `M`, in any order.
    pub fn new(values: Vec<Assignment>) -> Result<Self, NameError> {
        Self::from_values(M::default(), values)
    }
}

impl<M: AnyCommission> Change<M> {
    /// As [`Change::parse`], for a model that is given as a value.
    pub fn of<'t>(
        model: M,
        pairs: impl IntoIterator<Item = (&'t str, &'t str)>,
        options: Options,
    ) -> Result<Self, NameError> {
        let catalog = Catalog::new(model.register_map());
        let values = pairs
            .into_iter()
            .map(|(name, text)| Assignment::parse(catalog.find(name)?, text, options));
        Self::from_values(model, values.collect::<Result<_, _>>()?)
    }

    pub(super) fn from_values(model: M, mut values: Vec<Assignment>) -> Result<Self, NameError> {
        let (catalog, mut seen) = (Catalog::new(model.register_map()), HashSet::new());
        for entry in values.iter().map(Assignment::entry) {
            let name = entry.to_string();
            if catalog.find(&name) != Ok(entry) {
                return Err(NameError::NoSuchPoint {
                    model: catalog.map().name(),
                    name,
                    suggestion: None,
                });
            } else if !seen.insert(entry) {
                return Err(NameError::Repeated(entry));
            }
        }
        values.sort_by_key(|value| (Turn::by_role(value.entry()), value.entry().span()));
        Ok(Self { values, model })
    }

    /// The values, with settings first and whatever can end the conversation last.
    pub fn values(&self) -> &[Assignment] {
        &self.values
    }

    /// Checks that the unit is an `M` and that the change keeps the device's rules. It only reads.
    ///
    /// A new unit address is asked too, and has a warning if something answers there.
    pub async fn review<T: Transport>(
        self,
        device: &mut Device<M, T>,
    ) -> Result<Reviewed<M>, ChangeError> {
        device.accept(self.model)?;
        let mut device = device.hold();
        device.verify_model().await?;
        let mut warnings = scale::review(&mut device, &self.values).await?;
        warnings.extend(address::clashes(&mut device, &self.values).await);
        Ok(Reviewed { change: self, warnings })
    }

    /// Fails if any point is written through a procedure, which a broadcast cannot run.
    pub fn check_plain(&self) -> Result<(), NameError> {
        super::commission::check_plain(&self.values)
    }

    /// Makes every check of a review that needs no reading, and returns the warnings. Points that need
    /// a procedure are refused.
    pub fn review_broadcast(&self) -> Result<Vec<String>, ChangeError> {
        self.check_plain()?;
        let reads_first =
            |value: &&Assignment| value.awaits_scale() || value.own_bits() != u16::MAX;
        if let Some(point) = self.values.iter().find(reads_first).map(Assignment::entry) {
            return Err(ChangeError::invalid(format_args!(
                "writing {point} begins with a read, which a broadcast cannot make; name one unit"
            )));
        }
        overlap::check(&self.values)?;
        let mut device = Device::of(self.model, Unanswered, UnitId::BROADCAST);
        device.set_options(self.values.first().map_or(Options::NONE, Assignment::options));
        match M::run_review(&mut device, &self.values).wait() {
            Err(ChangeError::Failed(_)) => Ok(warnings_by_role(&self.values)),
            verdict => verdict,
        }
    }

    /// Writes the values with no check of the model and no reading, as a broadcast must. They go in
    /// the same order as to one unit, and only if they pass [`Change::review_broadcast`].
    pub async fn send_unchecked<T: Transport>(
        &self,
        device: &mut Device<M, T>,
    ) -> Result<(), ChangeError> {
        device.accept(self.model)?;
        self.review_broadcast()?;
        for stage in stages(self.model.point_rules(), &self.values) {
            device.write_assignments(&stage, &mut |_, _| {}).await?;
        }
        Ok(())
    }
}

/// The line as a broadcast has it.
struct Unanswered;

impl Transport for Unanswered {
    async fn exchange(&mut self, call: &Call<'_>, _: &mut Buffer) -> Result<usize, bus::Error> {
        Err(bus::Error::not_sent(call, Cause::BroadcastRead))
    }

    fn makes_up(&self, _: &Call<'_>) -> bool {
        true
    }
}

/// A [`Change`] that the device's rules allow. Nothing has been written yet.
///
/// [`Change`] has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reviewed<M> {
    change: Change<M>,
    warnings: Vec<String>,
}

impl<M: AnyCommission> Reviewed<M> {
    /// The values.
    pub fn values(&self) -> &[Assignment] {
        self.change.values()
    }

    /// Each thing that the change would erase, cut or restart, for a person to agree to.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The unit address that the change gives the device, if any.
    pub fn new_address(&self) -> Option<UnitId> {
        self.values().iter().find_map(self.change.model.point_rules().new_address)
    }

    /// Writes the values to the device that was reviewed, keeping a shared bus for the whole procedure.
    ///
    /// It reviews the change again first, and writes nothing if that gives a new warning. Each setting,
    /// and each output that holds its value, is read back before anything that depends on it is
    /// written. A value has 1 s to show, and a device that is silent or busy has 30 s to return.
    pub async fn apply<T: Transport>(
        self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<(), ChangeError> {
        device.accept(self.change.model)?;
        let mut held = device.hold();
        held.verify_model().await?;
        let mut course = Course::new(self.change.model.point_rules(), &self.warnings, progress);
        let result = course.write(&mut held, self.values()).await;
        let points: Vec<_> = self.values().iter().map(Assignment::entry).collect();
        result.map_err(|error| course.account(error, &points))
    }
}
