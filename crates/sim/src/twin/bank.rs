//! A twin's registers and clock. It works on a map as a value, so it is compiled once for all models.

use std::collections::BTreeMap;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::{Duration, Instant};

use keiki_registers::codec::Context;
use keiki_registers::named::Assignment;
use keiki_registers::{Entry, Map, Options, Reading, Role, Span, Table, ValueError, Way};
use modbus_core_traits::Exception;

use super::quirk::Quirks;

pub(super) struct Bank {
    pub(super) map: &'static Map,
    pub(super) options: Options,
    pub(super) quirks: Quirks,
    /// When the last restart ends.
    pub(super) back_at: Duration,
    words: BTreeMap<(Table, u16), u16>,
    switched_on: Instant,
    skipped: Duration,
}

// A map's codecs are trait objects, but nothing changes them.
impl UnwindSafe for Bank {}
impl RefUnwindSafe for Bank {}

impl Bank {
    pub(super) fn new(map: &'static Map, options: Options) -> Self {
        let (quirks, back_at, words, skipped) = Default::default();
        Self { map, options, quirks, back_at, words, switched_on: Instant::now(), skipped }
    }

    pub(super) fn now(&self) -> Duration {
        self.switched_on.elapsed().saturating_add(self.skipped)
    }

    pub(super) fn advance(&mut self, time: Duration) {
        self.skipped = self.skipped.saturating_add(time);
    }

    #[track_caller]
    pub(super) fn set(&mut self, entry: Entry, words: Result<&[u16], &ValueError>, own: u16) {
        match words {
            Ok(&[word]) => {
                let (span, others) = (entry.span(), self.words(entry.span())[0] & !own);
                self.set_words(span.table(), span.start(), &[others | word]);
            }
            Ok(words) => self.set_words(entry.span().table(), entry.span().start(), words),
            Err(problem) => panic!("cannot set {entry}: {problem}"),
        }
    }

    pub(super) fn set_words(&mut self, table: Table, start: u16, words: &[u16]) {
        self.words
            .extend((start..=u16::MAX).map(|address| (table, address)).zip(words.iter().copied()));
    }

    pub(super) fn words(&self, span: Span) -> Vec<u16> {
        let word = |address| self.words.get(&(span.table(), address)).copied().unwrap_or(0);
        (span.start()..=u16::MAX).take(span.count().into()).map(word).collect()
    }

    /// The points in `span`, if a read or a write may take it.
    pub(super) fn check_addresses(
        &self,
        span: Span,
        is_write: bool,
    ) -> Result<Vec<Entry>, Exception> {
        let (map, table) = (self.map, span.table());
        if span.count() > if is_write { map.max_write(table) } else { map.max_read(table) } {
            return Err(Exception::IllegalValue);
        }
        let usable = |entry: &Entry| {
            let access = entry.register().access();
            (if is_write { access.write } else { access.read }) != Way::No
        };
        let (mut entries, mut next) = (Vec::new(), u32::from(span.start()));
        while let Some(address) = u16::try_from(next).ok().filter(|_| next < span.end()) {
            // Points may overlap, so any that the span takes whole will do.
            let whole =
                map.entries_at(table, address).filter(usable).filter(|it| span.contains(it.span()));
            match whole
                .reduce(|best, it| if it.span().end() > best.span().end() { it } else { best })
            {
                Some(entry) => {
                    entries.push(entry);
                    next = entry.span().end();
                }
                None if !is_write && map.is_spare(table, address) => next += 1,
                _ => return Err(Exception::IllegalAddress),
            }
        }
        Ok(entries)
    }

    pub(super) fn check_write(&self, span: Span, words: &[u16]) -> Result<Vec<Entry>, Exception> {
        let entries = self.check_addresses(span, true)?;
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

    pub(super) fn context(&self, entry: Entry) -> Context {
        let words = entry.context().map_or_else(Vec::new, |context| self.words(context.span()));
        Context::new(
            std::array::from_fn(|index| words.get(index).copied().unwrap_or(0)),
            self.options,
        )
        .of(entry)
    }
}
