//! A change by name: checked, reviewed, written and read back.

pub(super) mod address;
mod agreement;
pub(super) mod course;
mod read_back;
mod stages;

use std::collections::HashSet;
use std::marker::PhantomData;
use std::string::String;
use std::vec::Vec;

use modbus_core_traits::{self as bus, Buffer, Call, Cause, Transport, UnitId, Wait};

use self::course::Course;
use self::stages::{Turn, stages};
use super::assignment::Assignment;
use super::catalog::Catalog;
use super::commission::{Commission, Progress, warnings_by_role};
use super::error::{ChangeError, NameError};
use crate::declaration::Options;
use crate::device::Device;

/// Values to write to a model `M`, each checked on its own. [`Change::review`] is the next step.
#[derive(Clone, Debug)]
#[must_use]
pub struct Change<M> {
    values: Vec<Assignment>,
    model: PhantomData<M>,
}

impl<M: Commission> Change<M> {
    /// Reads pairs of a point's name and its value, in any order.
    pub fn parse<'t>(
        pairs: impl IntoIterator<Item = (&'t str, &'t str)>,
        options: Options,
    ) -> Result<Self, NameError> {
        let catalog = Catalog::new(M::MAP);
        let values = pairs
            .into_iter()
            .map(|(name, text)| Assignment::parse(catalog.find(name)?, text, options));
        Self::new(values.collect::<Result<_, _>>()?)
    }

    /// Takes values for points of `M`, in any order.
    pub fn new(mut values: Vec<Assignment>) -> Result<Self, NameError> {
        let mut unused: HashSet<_> = M::MAP.entries().collect();
        if let Some(entry) =
            values.iter().map(Assignment::entry).find(|entry| !unused.remove(entry))
        {
            return Err(if M::MAP.entries().any(|known| known == entry) {
                NameError::Repeated(entry)
            } else {
                NameError::NoSuchPoint {
                    model: M::MAP.name(),
                    name: std::format!("{entry}"),
                    suggestion: None,
                }
            });
        }
        values.sort_by_key(|value| (Turn::by_role(value.entry()), value.entry().span()));
        Ok(Self { values, model: PhantomData })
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
        let mut device = device.hold();
        device.verify_model().await?;
        let mut warnings = M::review(&mut device, &self.values).await?;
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
        let mut device = Device::<M, _>::new(Unanswered, UnitId::BROADCAST);
        device.set_options(self.values.first().map_or(Options::NONE, Assignment::options));
        match M::review(&mut device, &self.values).wait() {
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
        self.review_broadcast()?;
        for stage in stages::<M>(&self.values) {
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
}

/// A [`Change`] that the device's rules allow. Nothing has been written yet.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reviewed<M> {
    change: Change<M>,
    warnings: Vec<String>,
}

impl<M: Commission> Reviewed<M> {
    /// The values.
    pub fn values(&self) -> &[Assignment] {
        self.change.values()
    }

    /// Each thing that the change would erase, cut or restart, for a person to agree to.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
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
        let mut held = device.hold();
        held.verify_model().await?;
        let mut course = Course::new(&self.warnings, progress);
        let result = course.write(&mut held, self.values()).await;
        // The held device is a copy, and a response delay written through it must outlast it.
        let delay = held.client().response_delay();
        drop(held);
        device.client().set_response_delay(delay);
        let points: Vec<_> = self.values().iter().map(Assignment::entry).collect();
        result.map_err(|error| course.account(error, &points))
    }
}
