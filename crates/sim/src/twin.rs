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
use keiki_registers::{Input, Options, PointOf, Span, Table, UnitId};
use modbus_core_traits::{Buffer, Call, Cause, DEFAULT_TIMEOUT, Error, Transport};

pub use self::memory::{Memory, Simulate};
use self::protocol::{Behaviour, Protocol};
pub use self::refusal::Refusal;
use crate::{Answer, Respond};

/// A simulated `M`. Clones are the same device, so a test keeps one to set and inspect values.
///
/// Put it on a [`Bus`](crate::Bus), or hand it straight to a driver: as a transport it answers for any
/// unit, at once and without framing. A pause or a time-out then only moves its clock.
pub struct Twin<M: Simulate>(Arc<Mutex<Protocol<Memory<M>>>>);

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
            None if memory.bank.quirks.set(quirk).is_some() => {}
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
        self.lock().memory.bank.advance(time);
    }

    /// Takes the record of the writes that reached the device, accepted or not: the first address and
    /// the words of each. It holds the latest 10,000.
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
        let len = call
            .request()
            .encode(reply)
            .map_err(|error| Error::not_sent(call, Cause::BadRequest(error)))?;
        let timeout = call.timeout_or(DEFAULT_TIMEOUT);
        self.advance(call.gap());
        if call.unit() == UnitId::BROADCAST && self.lock().memory.bank.quirks.ignores_broadcasts {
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
