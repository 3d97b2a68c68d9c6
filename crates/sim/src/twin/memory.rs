//! What a model's own simulation is written against.

use std::fmt;
use std::time::Duration;

use keiki_registers::codec::{Codec, Encode, Raw};
use keiki_registers::{Entry, Input, Map, Model, Options, PointOf, Span, Table};
use modbus_wire::{Exception, Function, Request};

use super::bank::Bank;
use super::protocol::Behaviour;
use super::refusal::Refusal;

/// How a model behaves beyond holding what is written to it. With every default it is as strict as
/// its map: an unlisted address, half a value, a missing function or a value out of range is refused.
pub trait Simulate: Model {
    /// What the device remembers outside its registers.
    type State: Default + Send + 'static;

    /// The model's own [quirks](crate::Twin::set_quirk): each one's name, what it does, and what turns it on.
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

/// The registers of a simulated `M`, in the addresses of its map. What was never set holds 0.
pub struct Memory<M: Simulate> {
    /// What the device remembers outside its registers.
    pub state: M::State,
    pub(super) bank: Bank,
}

impl<M: Simulate> Memory<M> {
    pub(super) fn new(map: &'static Map, options: Options) -> Self {
        Self { state: M::State::default(), bank: Bank::new(map, options) }
    }

    /// Which variant of the model this is.
    pub fn options(&self) -> Options {
        self.bank.options
    }

    /// The time since the device was switched on, with whatever a test has skipped.
    pub fn now(&self) -> Duration {
        self.bank.now()
    }

    /// Begins a restart. The present request is still answered. Later ones are too, unless the twin has
    /// the [quirk](super::Twin::set_quirk) `silent-restart` or `busy-restart`.
    pub fn restart(&mut self) {
        self.bank.back_at = self.now().saturating_add(self.bank.quirks.restart_time);
    }

    /// Sets a point, whatever its access. Set a scale or type register before the values it explains.
    ///
    /// # Panics
    ///
    /// If the point's registers cannot hold the value. [`Memory::set_words`] takes anything.
    #[track_caller]
    pub fn set<P: PointOf<M, Codec: Encode>>(&mut self, point: P, value: impl Into<Input<P>>) {
        let context = self.bank.context(point.entry());
        let raw = P::CODEC.encode(value.into(), context);
        self.bank.set(point.entry(), raw.as_ref().map(AsRef::as_ref), P::CODEC.own_bits(context));
    }

    /// What a point holds.
    ///
    /// # Panics
    ///
    /// If its registers do not decode.
    #[track_caller]
    pub fn get<P: PointOf<M>>(&self, point: P) -> <P::Codec as Codec>::Value {
        let entry = point.entry();
        let raw = Raw::from_slice(&self.words(entry.span())).unwrap_or(Raw::ZERO);
        match P::CODEC.decode(raw, self.bank.context(entry)) {
            Ok(value) => value,
            Err(problem) => panic!("cannot decode {entry}: {problem}"),
        }
    }

    /// Puts any numbers at all in the registers from `start`.
    pub fn set_words(&mut self, table: Table, start: u16, words: &[u16]) {
        self.bank.set_words(table, start, words);
    }

    /// What the addresses `span` hold.
    pub fn words(&self, span: Span) -> Vec<u16> {
        self.bank.words(span)
    }

    /// The points that a read covers, if it keeps to the size limit and takes only whole, readable values.
    pub fn check_read(&self, span: Span) -> Result<Vec<Entry>, Exception> {
        self.bank.check_addresses(span, false)
    }

    /// The points that a write covers, if it keeps to the size limit and takes only whole, writable values.
    pub fn check_write_addresses(&self, span: Span) -> Result<Vec<Entry>, Exception> {
        self.bank.check_addresses(span, true)
    }

    /// As [`Memory::check_write_addresses`], and each value must be one that the driver could have written.
    pub fn check_write(&self, span: Span, words: &[u16]) -> Result<Vec<Entry>, Exception> {
        self.bank.check_write(span, words)
    }
}

impl<M: Simulate> Behaviour for Memory<M> {
    fn bank(&self) -> &Bank {
        &self.bank
    }

    fn admit(&mut self, request: &Request<'_>) -> Result<(), Refusal> {
        M::admit(self, request)
    }

    fn read(&mut self, span: Span) -> Result<Vec<u16>, Refusal> {
        M::read(self, span)
    }

    fn write(&mut self, function: Function, span: Span, words: &[u16]) -> Result<(), Refusal> {
        M::write(self, function, span, words)
    }

    fn response_delay(&self) -> Duration {
        M::response_delay(self)
    }
}

impl<M: Simulate> fmt::Debug for Memory<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").field("model", &self.bank.map.name()).finish_non_exhaustive()
    }
}
