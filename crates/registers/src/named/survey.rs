use std::marker::PhantomData;
use std::vec;
use std::vec::Vec;

use modbus_core_traits::Outcome;
use modbus_core_traits::wire::MAX_PDU;

use super::{Catalog, NameError, Progress};
use crate::codec::Context;
use crate::plan::{Captured, Slots, cover, needs};
use crate::{Device, Entry, Error, Model, RequestCost, Sample, Span, Transport, Way, bus};

/// The planned requests for any number of points of a model `M`, to be run many times.
///
/// It is the run-time counterpart of a [`Plan`](crate::Plan), except that a request that fails spoils
/// only its own points.
#[derive(Clone, Debug)]
#[must_use]
pub struct Survey<M> {
    entries: Vec<Entry>,
    /// For each entry, its own addresses and its context's.
    spans: Vec<(Span, Option<Span>)>,
    requests: Vec<Span>,
    model: PhantomData<M>,
}

impl<M: Model> Survey<M> {
    /// Plans the points that `patterns` name, as [`Catalog::select`] finds them.
    pub fn named(patterns: &[impl AsRef<str>], cost: RequestCost) -> Result<Self, NameError> {
        Ok(Self::plan(Catalog::new(M::MAP).select(patterns)?, cost))
    }

    /// Plans the readable points that `wanted` accepts, in the order of the map.
    pub fn matching(mut wanted: impl FnMut(Entry) -> bool, cost: RequestCost) -> Self {
        let readable = M::MAP.entries().filter(|entry| entry.register().access.read == Way::Plain);
        Self::plan(readable.filter(|&entry| wanted(entry)).collect(), cost)
    }

    fn plan(entries: Vec<Entry>, cost: RequestCost) -> Self {
        let mut slots: Vec<_> = entries.iter().flat_map(|&entry| needs(M::MAP, entry)).collect();
        let requests = (0..cover(&mut slots, M::MAP, cost))
            .map(|index| Slots::get(&slots, index).span)
            .collect();
        let spans =
            entries.iter().map(|entry| (entry.span(), entry.context().map(Entry::span))).collect();
        Self { entries, spans, requests, model: PhantomData }
    }

    /// The points, in the order of the results.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The requests, in the order in which they are sent.
    pub fn requests(&self) -> &[Span] {
        &self.requests
    }

    /// Reads every point once. No result ever comes from an earlier pass.
    ///
    /// The pass goes on after a failed request, unless that request could not even be sent or is the
    /// second in a row to go unanswered. The points not yet read then share its error, so that a dead
    /// unit does not cost a time-out for each request.
    pub async fn run<T: Transport>(&self, device: &mut Device<M, T>) -> Vec<Result<Sample, Error>> {
        self.run_with_progress(device, &mut |_, _| {}).await
    }

    /// As [`Survey::run`], reporting how many of the requests are done.
    pub async fn run_with_progress<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Vec<Result<Sample, Error>> {
        let fetched = self.entries.iter().zip(self.fetch(device, progress).await);
        let decode = |(entry, raw): (&Entry, Result<(Vec<u16>, _), _>)| {
            raw.and_then(|(words, context)| entry.decode(&words, context))
        };
        fetched.map(decode).collect()
    }

    /// Each point's registers and context, not yet decoded.
    pub(super) async fn fetch<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Vec<Result<(Vec<u16>, Context), Error>> {
        let blank = |(span, _): &(Span, _)| Captured::new(vec![0; span.count().into()]);
        let mut captured: Vec<_> = self.spans.iter().map(blank).collect();
        let mut failures: Vec<(Span, bus::Error)> = Vec::new();
        let (mut buffer, mut was_silent, mut fatal) = ([0; MAX_PDU], false, None);
        for (index, &request) in self.requests.iter().enumerate() {
            match device.fetch(request, &mut buffer).await {
                Ok(block) => {
                    was_silent = false;
                    for (&(span, context), captured) in self.spans.iter().zip(&mut captured) {
                        captured.take(span, context, &block);
                    }
                }
                Err(error)
                    if error.outcome() == Outcome::NotSent
                        || (was_silent && error.is_timeout()) =>
                {
                    fatal = Some(error);
                    break;
                }
                Err(error) => {
                    was_silent = error.is_timeout();
                    failures.push((request, error));
                }
            }
            progress(index + 1, self.requests.len());
        }

        let failed = |span| {
            failures.iter().find(|(request, _)| request.contains(span)).map(|(_, error)| *error)
        };
        let points = self.entries.iter().zip(&self.spans).zip(captured);
        let results = points.map(|((&entry, &(span, context)), captured)| {
            captured.complete(device.options()).map_err(|problem| {
                let error = failed(span).or_else(|| failed(context?)).or(fatal);
                error.map_or(Error::Undecodable { point: entry, problem }, Error::Bus)
            })
        });
        results.collect()
    }
}
