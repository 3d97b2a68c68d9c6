//! Reading one device, whatever its model.

use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::sync::Arc;

use keiki_registers::named::{ChangeError, NameError, Survey};
use keiki_registers::{Device, Entry, Error, Options, RequestCost, Sample, UnitId, Wait};
use modbus_transport_rtu::Retry;

use crate::bus_file::DeviceEntry;
use crate::link::AnyLink;
use crate::models::{ForModel, Model, Supported};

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

    pub(super) fn read(&self, link: Borrowed<'_>, options: Options) -> Results {
        self.plan.read(link, &self.device, options)
    }

    /// The options that the file states, and for the others what the device shows.
    pub(super) fn probe(&self, link: Borrowed<'_>) -> Result<Options, ChangeError> {
        let (map, stated) = (self.device.model.map(), self.device.options);
        let found = self.plan.probe(link, &self.device)?;
        let settled = map.options().iter().map(|option| {
            // Reading on with a guess could give a wrong value.
            let choice = stated.choice(option).or(found.choice(option)).ok_or_else(|| {
                ChangeError::invalid(format_args!(
                    "the device's registers do not show its {} yet; state it under `options`",
                    option.name()
                ))
            })?;
            Ok((option.name(), choice.name()))
        });
        Ok(map.parse_options(settled.collect::<Result<Vec<_>, ChangeError>>()?)?)
    }
}

/// A [`Survey`] without its model's type.
trait Plan: Send + Sync {
    fn points(&self) -> &[Entry];
    fn read(&self, link: Borrowed<'_>, entry: &DeviceEntry, options: Options) -> Results;
    fn probe(&self, link: Borrowed<'_>, entry: &DeviceEntry) -> Result<Options, ChangeError>;
}

impl<M: Supported> Plan for Survey<M> {
    fn points(&self) -> &[Entry] {
        self.entries()
    }

    fn read(&self, link: Borrowed<'_>, entry: &DeviceEntry, options: Options) -> Results {
        self.run(&mut device(link, entry, options)).wait()
    }

    fn probe(&self, link: Borrowed<'_>, entry: &DeviceEntry) -> Result<Options, ChangeError> {
        M::probe(&mut device(link, entry, entry.options)).wait().unwrap_or(Ok(Options::NONE))
    }
}

/// The link remembers which units it has fenced, so a device made for one visit costs nothing.
fn device<'l, M: Supported>(
    link: Borrowed<'l>,
    entry: &DeviceEntry,
    options: Options,
) -> Device<M, Borrowed<'l>> {
    let mut device = Device::new(link, UnitId::from_byte(entry.unit));
    device.set_options(options);
    device.set_gap(entry.gap.unwrap_or_default());
    if let Some(timeout) = entry.timeout {
        device.client().set_timeout(timeout);
    }
    device
}

struct Planning<'p>(&'p [String], RequestCost);

impl ForModel for Planning<'_> {
    type Output = Result<Arc<dyn Plan>, NameError>;

    fn run<M: Supported>(self) -> Self::Output {
        Ok(Arc::new(Survey::<M>::named(self.0, self.1)?))
    }
}
