mod pass;
mod route;

use std::collections::HashSet;
use std::vec::Vec;

pub(super) use self::pass::{Pass, is_silence};
use modbus_core_traits::Transport;

use self::route::Route;
use super::catalog::Catalog;
use super::commission::Progress;
use super::error::NameError;
use crate::declaration::{Entry, Error, Options, Span, Way};
use crate::device::{AnyModel, Device, Model, Unit};
use crate::plan::{Refusals, RequestCost};
use crate::value::Sample;

/// The planned requests for any number of points of a model `M`, to be run many times.
///
/// It is the run-time counterpart of a [`Plan`](crate::Plan), except that a request that fails spoils
/// only its own points. It takes the unit for an `M` with the stated options; a
/// [`Surveyor`](super::Surveyor) runs it and makes sure of both.
///
/// ```
/// use keiki_registers::named::Survey;
/// use keiki_registers::{Device, RequestCost, UnitId, Wait};
/// use watanabe_wms::Pe1n;
/// # let bus = keiki_sim::Twin::<Pe1n>::new();
///
/// let survey = Survey::<Pe1n>::named(&["*.voltage.rs", "ch1a.energy.imported"], RequestCost::default())?;
/// assert_eq!(survey.requests().len(), 2);
///
/// let results = survey.run(&mut Device::new(bus, UnitId::new(1)?)).wait();
/// assert_eq!(format!("{} {}", survey.entries()[0], results[0]?), "ch1a.voltage.rs 219.81 V");
/// assert_eq!(results[1]?.to_string(), "8870 Wh");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Survey<M> {
    route: Route,
    model: M,
}

impl<M: Model> Survey<M> {
    /// Plans the points that `patterns` name, as [`Catalog::select`] finds them.
    ///
    /// A point that [exists only with some settings](crate::Map::with_conditions) is asked for only
    /// if it is named in full or each pass finds such a setting. Otherwise it is "not measured",
    /// as is one that the unit [lacks](crate::Map::lacks) and that is not named in full.
    pub fn named(patterns: &[impl AsRef<str>], cost: RequestCost) -> Result<Self, NameError> {
        Self::of(M::default(), patterns, cost)
    }

    /// Plans the readable points that `wanted` accepts, in the order of the map. Each is asked for.
    pub fn matching(wanted: impl FnMut(Entry) -> bool, cost: RequestCost) -> Self {
        Self::filtered(M::default(), wanted, cost)
    }
}

impl<M: AnyModel> Survey<M> {
    /// As [`Survey::named`], for a model that is given as a value.
    pub fn of(
        model: M,
        patterns: &[impl AsRef<str>],
        cost: RequestCost,
    ) -> Result<Self, NameError> {
        let catalog = Catalog::new(model.register_map());
        let entries = catalog.select(patterns)?;
        let names = patterns.iter().map(AsRef::as_ref).filter_map(|name| catalog.find(name).ok());
        let in_full: HashSet<_> = names.collect();
        let route = Route::new(catalog.map(), entries, cost, &|entry| in_full.contains(&entry));
        Ok(Self { route, model })
    }

    pub(super) fn filtered(
        model: M,
        mut wanted: impl FnMut(Entry) -> bool,
        cost: RequestCost,
    ) -> Self {
        let map = model.register_map();
        let readable = map.entries().filter(|entry| entry.register().access.read == Way::Plain);
        let entries = readable.filter(|&entry| wanted(entry)).collect();
        Self { route: Route::new(map, entries, cost, &|_| true), model }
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

    /// Sends the requests. What is `learnt` of the unit takes the place of what `device` knows.
    pub(super) async fn pass<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        learnt: Option<(Options, &mut Refusals)>,
        progress: Progress<'_>,
    ) -> Pass<'_> {
        let accepted = device.accept(self.model);
        let Unit { client, known } = &mut device.core;
        let (options, refusals) = learnt.unwrap_or((known.options, &mut known.refusals));
        let mut pass = Pass::new(&self.route, options);
        match accepted {
            Ok(()) => pass.run(client, known.max_read, refusals, progress).await,
            Err(error) => pass.mismatch = Some(error),
        }
        pass
    }
}
