use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use modbus_wire::UnitId;

/// What a simulated device sends back, and when.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pdu: Vec<u8>,
    delay: Duration,
}

impl Answer {
    /// A function code and its data, sent at once.
    pub fn new(pdu: impl Into<Vec<u8>>) -> Self {
        Self { pdu: pdu.into(), delay: Duration::ZERO }
    }

    /// The same answer, after the device's own response delay.
    #[must_use]
    pub fn after(self, delay: Duration) -> Self {
        Self { delay, ..self }
    }

    /// The function code and its data.
    pub fn pdu(&self) -> &[u8] {
        &self.pdu
    }

    /// How long the device waits before it answers.
    pub fn delay(&self) -> Duration {
        self.delay
    }
}

/// A simulated device, as a bus sees it. Closures are devices too.
pub trait Respond: Send + 'static {
    /// Acts on a request, given as its function code and data. `None` is silence.
    fn respond(&mut self, request: &[u8]) -> Option<Answer>;

    /// Told of each frame on a serial bus that is for another unit, or is `damaged`.
    fn overhear(&mut self, damaged: bool) {
        let _ = damaged;
    }
}

impl<F: FnMut(&[u8]) -> Option<Answer> + Send + 'static> Respond for F {
    fn respond(&mut self, request: &[u8]) -> Option<Answer> {
        self(request)
    }
}

/// Simulated devices by unit. Clones share them, so units can come and go while the bus is served.
#[derive(Clone, Default)]
pub struct Bus(Arc<Mutex<BTreeMap<UnitId, Box<dyn Respond>>>>);

impl Bus {
    /// A bus with nothing on it.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bus with `device` at `unit`.
    #[must_use]
    pub fn with(self, unit: UnitId, device: impl Respond) -> Self {
        self.attach(unit, device);
        self
    }

    /// Puts `device` at `unit`, in place of whatever was there.
    pub fn attach(&self, unit: UnitId, device: impl Respond) {
        self.units().insert(unit, Box::new(device));
    }

    /// Takes the device at `unit` away, so that the unit falls silent.
    pub fn detach(&self, unit: UnitId) {
        self.units().remove(&unit);
    }

    /// Hands a request to `unit` alone.
    pub fn deliver(&self, unit: UnitId, request: &[u8]) -> Option<Answer> {
        self.units().get_mut(&unit)?.respond(request)
    }

    /// Hands a request to every unit, and drops their answers.
    pub fn broadcast(&self, request: &[u8]) {
        for device in self.units().values_mut() {
            device.respond(request);
        }
    }

    /// Tells every unit but `addressed` of a frame on a serial line. With `None` it was damaged.
    pub(crate) fn overhear(&self, addressed: Option<UnitId>) {
        for (_, device) in self.units().iter_mut().filter(|(unit, _)| Some(**unit) != addressed) {
            device.overhear(addressed.is_none());
        }
    }

    pub(crate) fn has(&self, unit: UnitId) -> bool {
        self.units().contains_key(&unit)
    }

    /// The unit of a bus that has just one.
    pub(crate) fn only_unit(&self) -> Option<UnitId> {
        let units = self.units();
        units.keys().next().copied().filter(|_| units.len() == 1)
    }

    fn units(&self) -> MutexGuard<'_, BTreeMap<UnitId, Box<dyn Respond>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.units().keys()).finish()
    }
}
