use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, Instant};

use keiki_registers::codec::{Codec, Context, Encode, Raw};
use keiki_registers::named::Assignment;
use keiki_registers::{Entry, Input, Options, PointOf, Reading, Role, Span, Table, Way};
use modbus_core_traits::Exception;

use super::Simulate;
use super::quirk::Quirks;

/// The registers of a simulated `M`, in the addresses of its map. What was never set holds 0.
pub struct Memory<M: Simulate> {
    /// What the device remembers outside its registers.
    pub state: M::State,
    words: BTreeMap<(Table, u16), u16>,
    options: Options,
    switched_on: Instant,
    skipped: Duration,
    pub(super) quirks: Quirks,
    /// When the last restart ends.
    back_at: Duration,
}

impl<M: Simulate> Memory<M> {
    pub(super) fn new(options: Options) -> Self {
        let state = M::State::default();
        Self {
            state,
            words: BTreeMap::new(),
            options,
            switched_on: Instant::now(),
            skipped: Duration::ZERO,
            quirks: Quirks::default(),
            back_at: Duration::ZERO,
        }
    }

    /// Which variant of the model this is.
    pub fn options(&self) -> Options {
        self.options
    }

    /// The time since the device was switched on, with whatever a test has skipped.
    pub fn now(&self) -> Duration {
        self.switched_on.elapsed().saturating_add(self.skipped)
    }

    pub(super) fn advance(&mut self, time: Duration) {
        self.skipped = self.skipped.saturating_add(time);
    }

    /// Begins a restart. The present request is still answered. Later ones are too, unless the twin has
    /// the [quirk](super::Twin::set_quirk) `silent-restart` or `busy-restart`.
    pub fn restart(&mut self) {
        self.back_at = self.now().saturating_add(self.quirks.restart_time);
    }

    pub(super) fn is_restarting(&self) -> bool {
        self.now() < self.back_at
    }

    /// Sets a point, whatever its access. Set a scale or type register before the values it explains.
    ///
    /// # Panics
    ///
    /// If the point's registers cannot hold the value. [`Memory::set_words`] takes anything.
    #[track_caller]
    pub fn set<P: PointOf<M, Codec: Encode>>(&mut self, point: P, value: impl Into<Input<P>>) {
        let (entry, span) = (point.entry(), point.entry().span());
        match P::CODEC.encode(value.into(), self.context(entry)) {
            Ok(raw) => self.set_words(span.table(), span.start(), raw.as_ref()),
            Err(problem) => panic!("cannot set {entry}: {problem}"),
        }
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
        match P::CODEC.decode(raw, self.context(entry)) {
            Ok(value) => value,
            Err(problem) => panic!("cannot decode {entry}: {problem}"),
        }
    }

    /// Puts any numbers at all in the registers from `start`.
    pub fn set_words(&mut self, table: Table, start: u16, words: &[u16]) {
        self.words
            .extend((start..=u16::MAX).map(|address| (table, address)).zip(words.iter().copied()));
    }

    /// What the addresses `span` hold.
    pub fn words(&self, span: Span) -> Vec<u16> {
        let word = |address| self.words.get(&(span.table(), address)).copied().unwrap_or(0);
        (span.start()..=u16::MAX).take(span.count().into()).map(word).collect()
    }

    /// The points that a read covers, if it keeps to the size limit and takes only whole, readable values.
    pub fn check_read(&self, span: Span) -> Result<Vec<Entry>, Exception> {
        if span.count() > M::MAP.max_read(span.table()) {
            return Err(Exception::IllegalValue);
        }
        whole_values::<M>(span, true, |entry| entry.register().access().read != Way::No)
    }

    /// The points that a write covers, if it keeps to the size limit and takes only whole, writable values.
    pub fn check_write_addresses(&self, span: Span) -> Result<Vec<Entry>, Exception> {
        if span.count() > M::MAP.max_write(span.table()) {
            return Err(Exception::IllegalValue);
        }
        whole_values::<M>(span, false, |entry| entry.register().access().write != Way::No)
    }

    /// As [`Memory::check_write_addresses`], and each value must be one that the driver could have written.
    pub fn check_write(&self, span: Span, words: &[u16]) -> Result<Vec<Entry>, Exception> {
        let entries = self.check_write_addresses(span)?;
        let allowed = |entry: &Entry| {
            let words = &words[usize::from(entry.span().start() - span.start())..]
                [..entry.span().count().into()];
            self.allows(*entry, words)
        };
        if entries.iter().all(allowed) { Ok(entries) } else { Err(Exception::IllegalValue) }
    }

    /// A value is allowed if what it reads back as could be written.
    fn allows(&self, entry: Entry, words: &[u16]) -> bool {
        entry.decode(words, self.context(entry)).is_ok_and(|sample| match sample.reading() {
            _ if entry.register().role() == Role::Step => true,
            Reading::Ok(value) | Reading::Uncertain(value) => {
                Assignment::parse(entry, &value.to_string(), self.options).is_ok()
            }
            Reading::Invalid(_) => false,
        })
    }

    fn context(&self, entry: Entry) -> Context {
        let words = entry.context().map_or_else(Vec::new, |context| self.words(context.span()));
        Context::new(
            std::array::from_fn(|index| words.get(index).copied().unwrap_or(0)),
            self.options,
        )
        .of(entry)
    }
}

fn whole_values<M: Simulate>(
    span: Span,
    spares: bool,
    usable: fn(&Entry) -> bool,
) -> Result<Vec<Entry>, Exception> {
    let (mut entries, mut next) = (Vec::new(), u32::from(span.start()));
    while let Some(address) = u16::try_from(next).ok().filter(|_| next < span.end()) {
        match M::MAP.entries_at(span.table(), address).find(usable) {
            Some(entry) if span.contains(entry.span()) => {
                entries.push(entry);
                next = entry.span().end();
            }
            None if spares && M::MAP.is_spare(span.table(), address) => next += 1,
            _ => return Err(Exception::IllegalAddress),
        }
    }
    Ok(entries)
}

impl<M: Simulate> fmt::Debug for Memory<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").field("model", &M::MAP.name()).finish_non_exhaustive()
    }
}
