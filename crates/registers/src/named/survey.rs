mod pass;
mod route;

use std::collections::HashSet;
use std::marker::PhantomData;
use std::vec::Vec;

pub(super) use self::pass::{Pass, is_silence};
use modbus_core_traits::Transport;

use self::route::Route;
use super::catalog::Catalog;
use super::commission::Progress;
use super::error::NameError;
use crate::declaration::{Entry, Error, Options, Span, Way};
use crate::device::{Device, Model};
use crate::plan::{Refusals, RequestCost};
use crate::value::Sample;

/// The planned requests for any number of points of a model `M`, to be run many times.
///
/// It is the run-time counterpart of a [`Plan`](crate::Plan), except that a request that fails spoils
/// only its own points. It takes the unit for an `M` with the stated options; a
/// [`Surveyor`](super::Surveyor) runs it and makes sure of both.
#[derive(Clone, Debug)]
#[must_use]
pub struct Survey<M> {
    route: Route,
    model: PhantomData<M>,
}

impl<M: Model> Survey<M> {
    /// Plans the points that `patterns` name, as [`Catalog::select`] finds them.
    ///
    /// A point that [exists only with some settings](crate::Map::with_conditions) is asked for only
    /// if it is named in full or each pass finds such a setting. Otherwise it is "not measured".
    pub fn named(patterns: &[impl AsRef<str>], cost: RequestCost) -> Result<Self, NameError> {
        let catalog = Catalog::new(M::MAP);
        let entries = catalog.select(patterns)?;
        let names = patterns.iter().map(AsRef::as_ref).filter(|name| !name.contains('*'));
        let in_full = names.map(|name| catalog.find(name)).collect::<Result<HashSet<_>, _>>()?;
        let route = Route::new(M::MAP, entries, cost, |entry| in_full.contains(&entry));
        Ok(Self { route, model: PhantomData })
    }

    /// Plans the readable points that `wanted` accepts, in the order of the map. Each is asked for.
    pub fn matching(mut wanted: impl FnMut(Entry) -> bool, cost: RequestCost) -> Self {
        let readable = M::MAP.entries().filter(|entry| entry.register().access.read == Way::Plain);
        let entries = readable.filter(|&entry| wanted(entry)).collect();
        Self { route: Route::new(M::MAP, entries, cost, |_| true), model: PhantomData }
    }

    /// The points, in the order of the results.
    pub fn entries(&self) -> &[Entry] {
        &self.route.entries
    }

    /// The requests, in the order in which they are sent. One goes in pieces if the unit refuses it,
    /// if it is over the unit's [limit](Device::set_max_read), or to pass a point that does not exist.
    pub fn requests(&self) -> &[Span] {
        &self.route.requests
    }

    /// Reads every point once. No result ever comes from an earlier pass.
    ///
    /// A point that the unit refuses spoils no other, and `device` remembers how to read around it.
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
        self.pass(device, None, progress).await.samples()
    }

    /// Each point's registers and context, not yet decoded.
    #[cfg(feature = "files")]
    pub(super) async fn fetch<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Vec<Result<(Vec<u16>, crate::declaration::Context), Error>> {
        self.pass(device, None, progress).await.registers().map(|(.., read)| read).collect()
    }

    /// Sends the requests. What is `learnt` of the unit takes the place of what `device` knows.
    pub(super) async fn pass<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        learnt: Option<(Options, &mut Refusals)>,
        progress: Progress<'_>,
    ) -> Pass<'_> {
        let (stated, max_read) = (device.options(), device.max_read());
        let (options, refusals) = learnt.unwrap_or((stated, &mut device.refusals));
        let mut pass = Pass::new(M::MAP, &self.route, options);
        pass.run(&mut device.client, max_read, refusals, progress).await;
        pass
    }
}
