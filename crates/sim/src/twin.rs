//! A device simulated from its driver's own map.

mod diagnostics;
mod memory;
mod protocol;
mod quirk;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use keiki_registers::codec::{Codec, Encode};
use keiki_registers::{Input, Model, Options, PointOf, Span, Table, UnitId};
use modbus_core_traits::{Buffer, Call, Cause, DEFAULT_TIMEOUT, Error, Exception, Transport};
use modbus_wire::{Function, Request};

pub use self::memory::Memory;
use self::protocol::Protocol;
use crate::{Answer, Respond};

/// How a model behaves beyond holding what is written to it. With every default it is as strict as
/// its map: an unlisted address, half a value, a missing function or a value out of range is refused.
pub trait Simulate: Model {
    /// What the device remembers outside its registers.
    type State: Default + Send + 'static;

    /// The model's own [quirks](Twin::set_quirk): each one's name, what it does, and what turns it on.
    #[allow(clippy::type_complexity, reason = "a table's rows read best as they are")]
    const QUIRKS: &'static [(&'static str, &'static str, fn(&mut Memory<Self>))] = &[];

    /// Gives the registers plausible values that agree with each other.
    fn power_on(memory: &mut Memory<Self>);

    /// Sees every request first, and can turn it away as a busy or faulty device does.
    fn admit(memory: &mut Memory<Self>, request: &Request<'_>) -> Result<(), Refusal> {
        let _ = (memory, request);
        Ok(())
    }

    /// Answers a read of the map's addresses `span`. Bits are 0 or 1.
    fn read(memory: &mut Memory<Self>, span: Span) -> Result<Vec<u16>, Refusal> {
        memory.check_read(span)?;
        Ok(memory.words(span))
    }

    /// Carries out a write to the map's addresses `span`. Bits are 0 or 1.
    fn write(
        memory: &mut Memory<Self>,
        function: Function,
        span: Span,
        words: &[u16],
    ) -> Result<(), Refusal> {
        let _ = function;
        memory.check_write(span, words)?;
        memory.set_words(span.table(), span.start(), words);
        Ok(())
    }

    /// How long the device is set to wait before it answers.
    fn response_delay(memory: &Memory<Self>) -> Duration {
        let _ = memory;
        Duration::ZERO
    }
}

/// How a simulated device turns a request away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Refusal {
    /// With an exception.
    Exception(Exception),
    /// By not answering.
    Silence,
}

impl From<Exception> for Refusal {
    fn from(exception: Exception) -> Self {
        Self::Exception(exception)
    }
}

/// A simulated `M`. Clones are the same device, so a test keeps one to set and inspect values.
///
/// Put it on a [`Bus`](crate::Bus), or hand it straight to a driver: as a transport it answers for any
/// unit, at once and without framing. A pause or a time-out then only moves its clock.
pub struct Twin<M: Simulate>(Arc<Mutex<Protocol<M>>>);

impl<M: Simulate> Twin<M> {
    /// A device that has just been switched on, with plausible values.
    pub fn new() -> Self {
        Self::with_options(Options::NONE)
    }

    /// A device of the variant that `options` describe.
    pub fn with_options(options: Options) -> Self {
        let mut memory = Memory::new(options);
        M::power_on(&mut memory);
        Self(Arc::new(Mutex::new(Protocol::new(memory))))
    }

    /// Sets a point, whatever its access. See [`Memory::set`].
    #[track_caller]
    pub fn set<P: PointOf<M, Codec: Encode>>(&self, point: P, value: impl Into<Input<P>>) {
        self.lock().memory.set(point, value);
    }

    /// What a point holds. See [`Memory::get`].
    #[track_caller]
    pub fn get<P: PointOf<M>>(&self, point: P) -> <P::Codec as Codec>::Value {
        self.lock().memory.get(point)
    }

    /// Puts any numbers at all in the registers from `start`.
    pub fn set_words(&self, table: Table, start: u16, words: &[u16]) {
        self.lock().memory.set_words(table, start, words);
    }

    /// What `count` registers from `start` hold.
    pub fn words(&self, table: Table, start: u16, count: u16) -> Vec<u16> {
        self.lock().memory.words(Span::new(table, start, count))
    }

    /// Reaches the registers and the model's own state.
    pub fn edit<R>(&self, edit: impl FnOnce(&mut Memory<M>) -> R) -> R {
        edit(&mut self.lock().memory)
    }

    /// Makes the device behave as some real ones do. `quirk` is a name from [`Twin::quirks`], with
    /// `=NUMBER` if it takes one and the default will not do. The error says what is wrong with it.
    pub fn set_quirk(&self, quirk: &str) -> Result<(), String> {
        let memory = &mut self.lock().memory;
        match M::QUIRKS.iter().find(|(name, ..)| *name == quirk) {
            Some((.., turn_on)) => turn_on(memory),
            None if memory.quirks.set(quirk).is_some() => {}
            None => {
                let names: Vec<_> = Self::quirks().map(|(name, _)| name).collect();
                let (model, names) = (M::MAP.name(), names.join(", "));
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
    pub fn advance(&self, time: Duration) {
        self.lock().memory.advance(time);
    }

    /// Takes the record of the writes that reached the device, accepted or not: the first address and
    /// the words of each. It holds the latest 10,000.
    pub fn take_writes(&self) -> Vec<(u16, Vec<u16>)> {
        self.lock().writes.drain(..).collect()
    }

    fn lock(&self) -> MutexGuard<'_, Protocol<M>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<M: Simulate> Respond for Twin<M> {
    fn respond(&mut self, request: &[u8]) -> Option<Answer> {
        self.lock().respond(request)
    }

    fn overhear(&mut self, damaged: bool) {
        self.lock().diagnostics.overhear(damaged);
    }
}

impl<M: Simulate> Transport for Twin<M> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let len = call
            .request()
            .encode(reply)
            .map_err(|error| Error::not_sent(call, Cause::BadRequest(error)))?;
        let timeout = call.timeout_or(DEFAULT_TIMEOUT);
        self.advance(call.gap());
        if call.unit() == UnitId::BROADCAST && self.lock().memory.quirks.ignores_broadcasts {
            return Ok(0);
        }
        match self.respond(&reply[..len]).filter(|answer| answer.delay() <= timeout) {
            Some(answer) => {
                reply[..answer.pdu().len()].copy_from_slice(answer.pdu());
                Ok(answer.pdu().len())
            }
            None if call.request().reply_length() == modbus_wire::ReplyLength::NoReply => Ok(0),
            None => {
                self.advance(timeout);
                Err(Error::unknown(call, Cause::Timeout(timeout)))
            }
        }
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
