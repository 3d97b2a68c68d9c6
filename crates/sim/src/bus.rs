use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use modbus_core_traits::{Buffer, Call, Cause, DEFAULT_TIMEOUT, Error, SendTransport, Transport};
use modbus_wire::{ReplyLength, UnitId};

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
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use keiki_sim::{Answer, Bus};
    /// # use modbus_transport_rtu::{Client, UnitId, Wait};
    /// let slow = |request: &[u8]| Some(Answer::new(request).after(Duration::from_secs(2)));
    /// let mut client = Client::new(Bus::new().with(UnitId::new(1)?, slow), UnitId::new(1)?);
    /// assert!(client.write_coil(0, true).wait().unwrap_err().is_timeout());
    ///
    /// client.set_timeout(Duration::from_secs(3));
    /// assert!(client.write_coil(0, true).wait().is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
///
/// It is a transport too, which answers at once and without framing. A missing unit is a time-out, and
/// unit 0 is a broadcast. For framing and faults, put it on a [`SerialLine`](crate::SerialLine).
///
/// ```
/// use keiki_sim::{Bus, Twin};
/// use watanabe_wms::*;
///
/// let (first, second) = (UnitId::new(1)?, UnitId::new(2)?);
/// let bus = Bus::new().with(first, Twin::<Wld>::new()).with(second, Twin::<Pe1n>::new());
///
/// assert!(Wms::<Pe1n>::new(bus.clone(), second).verify_model().wait().is_ok());
/// assert!(Wms::<Pe1n>::new(bus.clone(), first).verify_model().wait().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    ///
    /// ```
    /// # use keiki_sim::{Answer, Bus};
    /// # use modbus_transport_rtu::{Client, UnitId, Wait};
    /// let (bus, unit) = (Bus::new(), UnitId::new(1)?);
    /// let mut client = Client::new(bus.clone(), unit);
    ///
    /// // This device confirms a write by repeating it.
    /// bus.attach(unit, |request: &[u8]| Some(Answer::new(request)));
    /// assert!(client.write_coil(0, true).wait().is_ok());
    ///
    /// bus.detach(unit);
    /// assert!(client.write_coil(0, true).wait().unwrap_err().is_timeout());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn attach(&self, unit: UnitId, device: impl Respond) {
        self.units().insert(unit, Box::new(device));
    }

    /// Takes the device at `unit` away, so that the unit falls silent.
    ///
    /// [`Bus::attach`] has an example.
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

impl Transport for Bus {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let request = encode(call, reply)?;
        if call.unit() != UnitId::BROADCAST {
            return receive(call, self.deliver(call.unit(), request), reply);
        }
        if !call.request().may_change_device() {
            return Err(Error::not_sent(call, Cause::BroadcastRead));
        }
        self.broadcast(request);
        Ok(0)
    }
}

impl SendTransport for Bus {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).await
    }
}

impl fmt::Debug for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.units().keys()).finish()
    }
}

/// The request of `call`, as a device takes it.
pub(crate) fn encode<'b>(call: &Call<'_>, buffer: &'b mut Buffer) -> Result<&'b [u8], Error> {
    match call.request().encode(buffer) {
        Ok(len) => Ok(&buffer[..len]),
        Err(error) => Err(Error::not_sent(call, Cause::BadRequest(error))),
    }
}

/// What a transport with no framing makes of a device's `answer`. One that is too slow is a time-out.
pub(crate) fn receive(
    call: &Call<'_>,
    answer: Option<Answer>,
    reply: &mut Buffer,
) -> Result<usize, Error> {
    let timeout = call.timeout_or(DEFAULT_TIMEOUT);
    match answer.filter(|answer| answer.delay <= timeout) {
        Some(Answer { pdu, .. }) => {
            let too_long = || Error::unknown(call, Cause::BadReply(modbus_wire::Error::TooLong));
            reply.get_mut(..pdu.len()).ok_or_else(too_long)?.copy_from_slice(&pdu);
            Ok(pdu.len())
        }
        None if call.request().reply_length() == ReplyLength::NoReply => Ok(0),
        None => Err(Error::unknown(call, Cause::Timeout(timeout))),
    }
}
