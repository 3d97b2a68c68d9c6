//! Reading one device, whatever its model.

use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::sync::Arc;

use keiki_registers::named::{Findings, NameError, Survey, Surveyor};
use keiki_registers::{Entry, Error, RequestCost, Sample, UnitId, Wait};
use modbus_transport_rtu::Retry;

use crate::bus_file::DeviceEntry;
use crate::link::AnyLink;
use crate::models::{ForModel, Model, Supported};
use crate::target;

pub(super) type Results = Vec<Result<Sample, Error>>;

/// A bus's link, with the retries that this visit is allowed.
type Borrowed<'l> = Retry<&'l mut AnyLink>;

/// Makes readers. Devices with the same model, points and line speed share one plan.
#[derive(Default)]
pub(super) struct Readers(HashMap<(Model, Vec<String>, RequestCost), Arc<dyn Plan>>);

impl Readers {
    pub(super) fn reader(
        &mut self,
        device: DeviceEntry,
        cost: RequestCost,
    ) -> Result<Reader, NameError> {
        let plan = match self.0.entry((device.model, device.points.clone(), cost)) {
            Occupied(known) => known.get().clone(),
            Vacant(new) => new.insert(device.model.run(Planning(&device.points, cost))?).clone(),
        };
        Ok(Reader { device, plan })
    }
}

/// A device and the requests that read its points.
pub(super) struct Reader {
    device: DeviceEntry,
    plan: Arc<dyn Plan>,
}

impl Reader {
    pub(super) fn device(&self) -> &DeviceEntry {
        &self.device
    }

    /// The points, in the order of the results.
    pub(super) fn points(&self) -> &[Entry] {
        self.plan.points()
    }

    pub(super) fn read(&self, link: Borrowed<'_>, surveyor: &mut Surveyor) -> Findings {
        self.plan.read(link, &self.device, surveyor)
    }
}

/// A [`Survey`] without its model's type.
trait Plan: Send + Sync {
    fn points(&self) -> &[Entry];
    fn read(&self, link: Borrowed<'_>, entry: &DeviceEntry, surveyor: &mut Surveyor) -> Findings;
}

impl<M: Supported> Plan for Survey<M> {
    fn points(&self) -> &[Entry] {
        self.entries()
    }

    /// The link remembers which units it has fenced, so a device made for one visit costs nothing.
    fn read(&self, link: Borrowed<'_>, entry: &DeviceEntry, surveyor: &mut Surveyor) -> Findings {
        let unit = UnitId::from_byte(entry.unit);
        let mut device =
            target::device(link, unit, entry.options, entry.assume_model, entry.max_read);
        device.set_gap(entry.gap.unwrap_or_default());
        if let Some(timeout) = entry.timeout {
            device.client().set_timeout(timeout);
        }
        surveyor
            .read_counting(self, &mut device, Model::scanner(), |link| link.get_ref().counters())
            .wait()
    }
}

struct Planning<'p>(&'p [String], RequestCost);

impl ForModel for Planning<'_> {
    type Output = Result<Arc<dyn Plan>, NameError>;

    fn run<M: Supported>(self) -> Self::Output {
        Ok(Arc::new(Survey::<M>::named(self.0, self.1)?))
    }
}
