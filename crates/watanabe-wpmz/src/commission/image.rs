//! The values of any number of settings.

use std::collections::BTreeMap;
use std::vec;
use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::codec::Integer;
use keiki_registers::named::Survey;
use keiki_registers::{Device, Entry, Error, Span, Table, Transport};

use crate::Meter;

/// Told how many more settings have been read or written. While the meter is waited for, that is 0.
pub(super) type Tick<'t> = &'t mut (dyn FnMut(usize) + Send);

/// A setting's one or two registers as one number. Only two registers give it a sign.
pub(crate) fn number(words: &[u16]) -> i32 {
    words.iter().fold(0, |number, &word| number << 16 | i32::from(word))
}

/// The registers that [`number`] reads as `number`.
pub(crate) fn words(entry: Entry, number: i32) -> Vec<u16> {
    number.to_words()[2 - usize::from(entry.span().count())..].to_vec()
}

/// Settings and their values, by address.
#[derive(Clone, Debug, Default)]
pub(super) struct Image(BTreeMap<u16, (Entry, i32)>);

impl Image {
    /// Reads the settings that `wanted` accepts. Any that this meter does not have are left out.
    pub(super) async fn read<M: Meter, T: Transport>(
        device: &mut Device<M, T>,
        wanted: impl FnMut(Entry) -> bool,
        tick: Tick<'_>,
    ) -> Result<Self, Error> {
        let survey = Survey::<M>::matching(wanted, device.request_cost());
        let blank: Self = survey.entries().iter().map(|&entry| (entry, 0)).collect();
        let mut image = Self::default();
        for &span in survey.requests() {
            let mut words = vec![0; span.count().into()];
            let within = blank.0.range(span.start()..span.start() + span.count());
            match device.read_words(span, &mut words).await {
                Ok(()) => within.clone().for_each(|(start, &(entry, _))| {
                    let own = &words[usize::from(start - span.start())..];
                    image.set(entry, number(&own[..entry.span().count().into()]));
                }),
                // The manual does not say whether a meter with one input has the registers of B.
                Err(Error::Bus(error)) if error.exception() == Some(Exception::IllegalAddress) => {}
                Err(error) => return Err(error),
            }
            tick(within.count());
        }
        Ok(image)
    }

    /// Gives the meter time to show the first value.
    pub(super) async fn await_first<M: Meter, T: Transport>(
        &self,
        device: &mut Device<M, T>,
    ) -> Result<(), Error> {
        let Some((entry, number)) = self.iter().next() else { return Ok(()) };
        let (wanted, mut shown) = (words(entry, number), words(entry, 0));
        device.read_until(entry.span(), &mut shown, |shown| shown == wanted).await.map(drop)
    }

    pub(super) fn set(&mut self, entry: Entry, number: i32) {
        self.0.insert(entry.span().start(), (entry, number));
    }

    pub(super) fn get(&self, entry: Entry) -> Option<i32> {
        let found = self.0.get(&entry.span().start());
        found.filter(|(own, _)| *own == entry).map(|(_, number)| *number)
    }

    pub(super) fn has(&self, entry: Entry) -> bool {
        self.get(entry).is_some()
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Entry, i32)> {
        self.0.values().copied()
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Entry> {
        self.iter().map(|(entry, _)| entry)
    }

    /// The fewest writes that carry every value and no other.
    pub(super) fn runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (entry, number) in self.iter() {
            let (span, words) = (entry.span(), words(entry, number));
            match runs.last_mut() {
                Some(run)
                    if run.span().end() == span.start().into()
                        && run.span().count() + span.count() <= Table::Holding.max_write() =>
                {
                    run.words.extend(words);
                    run.settings.push(entry);
                }
                _ => runs.push(Run { words, settings: vec![entry] }),
            }
        }
        runs
    }
}

impl FromIterator<(Entry, i32)> for Image {
    fn from_iter<I: IntoIterator<Item = (Entry, i32)>>(values: I) -> Self {
        Self(values.into_iter().map(|value| (value.0.span().start(), value)).collect())
    }
}

/// Neighbouring settings that go in one request.
pub(super) struct Run {
    words: Vec<u16>,
    pub(super) settings: Vec<Entry>,
}

impl Run {
    fn span(&self) -> Span {
        Span::new(Table::Holding, self.settings[0].span().start(), self.words.len() as u16)
    }

    /// The start and the words of each of `runs`.
    pub(super) fn writes(runs: &[Self]) -> Vec<(u16, &[u16])> {
        runs.iter().map(|run| (run.span().start(), &run.words[..])).collect()
    }

    /// A run for each setting.
    pub(super) fn split(&self) -> Vec<Self> {
        let mut words = self.words.iter().copied();
        let own = |&entry: &Entry| Self {
            words: words.by_ref().take(entry.span().count().into()).collect(),
            settings: vec![entry],
        };
        self.settings.iter().map(own).collect()
    }
}
