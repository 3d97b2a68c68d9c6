//! A device simulated from its driver's own map.

mod bank;
mod diagnostics;
mod memory;
mod protocol;
mod quirk;
mod refusal;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use keiki_registers::codec::{Codec, Encode};
use keiki_registers::{Input, Map, Options, PointOf, Span, Table, UnitId};
use modbus_core_traits::{Buffer, Call, Cause, Error, SendTransport, Transport};

pub use self::memory::{Memory, Simulate};
use self::protocol::{Behaviour, Protocol};
pub use self::refusal::Refusal;
use crate::bus::{self, Answer, Respond};

/// A simulated `M`. Clones are the same device, so a test keeps one to set and inspect values.
///
/// Put it on a [`Bus`](crate::Bus), or hand it straight to a driver or a `TaskBus`: as a transport it
/// answers for any unit, at once and without framing. A pause or a time-out then only moves its
/// clock.
///
/// ```
/// use watanabe_wms::{sim::Twin, *};
///
/// let twin = Twin::<Pe1n>::new();
/// let mut meter = Wms::<Pe1n>::new(twin.clone(), UnitId::new(1)?);
///
/// let volts = Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present);
/// assert_eq!(meter.read(volts).wait()?.to_string(), "219.81 V");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Twin<M: Simulate>(Arc<Mutex<Protocol<Memory<M>>>>);

impl<M: Simulate> Twin<M> {
    /// A device that has just been switched on, with plausible values.
    pub fn new() -> Self {
        Self::with_options(Options::NONE)
    }

    /// A device of the variant that `options` describe.
    pub fn with_options(options: Options) -> Self {
        Self::with_map(M::MAP, options)
    }

    /// A device that behaves as an `M`, with the registers of a `map` that was made at run time.
    #[doc(hidden)]
    pub fn with_map(map: &'static Map, options: Options) -> Self {
        let mut memory = Memory::new(map, options);
        M::power_on(&mut memory);
        Self(Arc::new(Mutex::new(Protocol::new(memory))))
    }

    /// Sets a point, whatever its access. See [`Memory::set`].
    ///
    /// ```
    /// # use watanabe_wms::{sim::Twin, *};
    /// # let twin = Twin::<Pe1n>::new();
    /// # let mut meter = Wms::<Pe1n>::new(twin.clone(), UnitId::new(1)?);
    /// let volts = Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present);
    /// twin.set(volts, Reading::Invalid(Reason::NotMeasured));
    /// assert_eq!(meter.read(volts).wait()?, Reading::Invalid(Reason::NotMeasured));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn set<P: PointOf<M, Codec: Encode>>(&self, point: P, value: impl Into<Input<P>>) {
        self.lock().memory.set(point, value);
    }

    /// What a point holds. See [`Memory::get`].
    ///
    /// ```
    /// # use watanabe_wms::{sim::Twin, *};
    /// # let twin = Twin::<Pe1n>::new();
    /// # let mut meter = Wms::<Pe1n>::new(twin.clone(), UnitId::new(1)?);
    /// meter.write(EnergyPreset(Circuit::CH1A, Direction::Imported), units::WattHours::new(500)).wait()?;
    ///
    /// let energy = twin.get(Energy(Circuit::CH1A, Direction::Imported));
    /// assert_eq!(energy.amount()?, units::WattHours::new(500));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn get<P: PointOf<M>>(&self, point: P) -> <P::Codec as Codec>::Value {
        self.lock().memory.get(point)
    }

    /// Puts any numbers at all in the registers from `start`.
    ///
    /// ```
    /// # use watanabe_wms::{sim::Twin, *};
    /// # let twin = Twin::<Pe1n>::new();
    /// # let mut meter = Wms::<Pe1n>::new(twin.clone(), UnitId::new(1)?);
    /// # let volts = Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present);
    /// twin.set_words(bus::Table::Input, 0x0186, &[0, 10_050]);
    /// assert_eq!(twin.words(bus::Table::Input, 0x0187, 1), [10_050]);
    /// assert_eq!(meter.read(volts).wait()?.to_string(), "100.50 V");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_words(&self, table: Table, start: u16, words: &[u16]) {
        self.lock().memory.set_words(table, start, words);
    }

    /// What `count` registers from `start` hold.
    ///
    /// [`Twin::set_words`] has an example.
    pub fn words(&self, table: Table, start: u16, count: u16) -> Vec<u16> {
        self.lock().memory.words(Span::new(table, start, count))
    }

    /// Reaches the registers and the model's own state.
    pub fn edit<R>(&self, edit: impl FnOnce(&mut Memory<M>) -> R) -> R {
        edit(&mut self.lock().memory)
    }

    /// Makes the device behave as some real ones do. `quirk` is a name from [`Twin::quirks`], with
    /// `=NUMBER` if it takes one and the default will not do. The error says what is wrong with it.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use watanabe_wms::{sim::Twin, *};
    /// # let twin = Twin::<Pe1n>::new();
    /// # let mut meter = Wms::<Pe1n>::new(twin.clone(), UnitId::new(1)?);
    /// let energy = Energy(Circuit::CH1A, Direction::Imported);
    /// let preset = units::WattHours::new(500);
    ///
    /// twin.set_quirk("late-writes=60000")?;
    /// meter.write(EnergyPreset(Circuit::CH1A, Direction::Imported), preset).wait()?;
    /// assert_ne!(meter.read(energy).wait()?.amount()?, preset);
    ///
    /// twin.advance(Duration::from_secs(60));
    /// assert_eq!(meter.read(energy).wait()?.amount()?, preset);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_quirk(&self, quirk: &str) -> Result<(), String> {
        let memory = &mut self.lock().memory;
        match M::QUIRKS.iter().find(|(name, ..)| *name == quirk) {
            Some((.., turn_on)) => turn_on(memory),
            None if memory.bank.quirks.set(quirk).is_some() => {}
            None => {
                let names: Vec<_> = Self::quirks().map(|(name, _)| name).collect();
                let (model, names) = (memory.bank.map.name(), names.join(", "));
                return Err(format!("{quirk:?} is not a quirk of {model}, which has: {names}"));
            }
        }
        Ok(())
    }

    /// The name of each quirk that the model can have, and what it does.
    pub fn quirks() -> impl Iterator<Item = (&'static str, &'static str)> {
        quirk::OF_ANY_MODEL.into_iter().chain(M::QUIRKS.iter().map(|&(name, does, _)| (name, does)))
    }

    /// Moves the device's clock forward.
    ///
    /// [`Twin::set_quirk`] has an example.
    pub fn advance(&self, time: Duration) {
        self.lock().memory.bank.advance(time);
    }

    /// Takes the record of the writes that reached the device, accepted or not: the first address and
    /// the words of each. It holds the latest 10,000.
    ///
    /// ```
    /// # use watanabe_wms::{sim::Twin, *};
    /// # let twin = Twin::<Pe1n>::new();
    /// # let mut meter = Wms::<Pe1n>::new(twin.clone(), UnitId::new(1)?);
    /// meter.client().write_register(0x1028, 0).wait()?;
    /// assert_eq!(twin.take_writes(), [(0x1028, vec![0])]);
    /// assert_eq!(twin.take_writes(), []);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn take_writes(&self) -> Vec<(u16, Vec<u16>)> {
        self.lock().writes.drain(..).collect()
    }

    fn lock(&self) -> MutexGuard<'_, Protocol<Memory<M>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<M: Simulate> Respond for Twin<M> {
    fn respond(&mut self, request: &[u8]) -> Option<Answer> {
        Protocol::<dyn Behaviour>::respond(&mut *self.lock(), request)
    }

    fn overhear(&mut self, damaged: bool) {
        self.lock().diagnostics.overhear(damaged);
    }
}

impl<M: Simulate> Transport for Twin<M> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let request = bus::encode(call, reply)?;
        self.advance(call.gap());
        if call.unit() == UnitId::BROADCAST && self.lock().memory.bank.quirks.ignores_broadcasts {
            return Ok(0);
        }
        bus::receive(call, self.respond(request), reply).inspect_err(|error| {
            if let Cause::Timeout(waited) = error.cause() {
                self.advance(waited);
            }
        })
    }
}

impl<M: Simulate> SendTransport for Twin<M> {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).await
    }
}

impl<M: Simulate> Clone for Twin<M> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<M: Simulate> Default for Twin<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: Simulate> fmt::Debug for Twin<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Twin").field(&M::MAP.name()).finish()
    }
}
