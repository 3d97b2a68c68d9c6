//! The plan of a survey. It holds nothing of any one unit, so any number of them can share it.

use std::collections::HashMap;
use std::vec::Vec;

use crate::declaration::{Entry, Map, Span};
use crate::plan::{ROUNDS, RequestCost, Slots, cover, needs};

#[derive(Clone, Debug)]
pub(in crate::named) struct Route {
    pub(super) map: &'static Map,
    pub(super) entries: Vec<Entry>,
    /// For each entry, its own addresses and its context's. Those of the conditions' settings follow.
    pub(super) spans: Vec<(Span, Option<Span>)>,
    /// Each of those in the order of addresses, with its place in `spans`.
    by_address: Vec<(Span, usize)>,
    pub(super) requests: Vec<Span>,
    /// How often the requests are gone through.
    pub(super) rounds: usize,
    /// How many of the requests come first, and read the conditions' settings.
    pub(super) leading: usize,
    pub(super) conditions: Vec<Condition>,
    /// Which of the entries are left out if the unit lacks them.
    pub(super) optional: Vec<usize>,
}

/// Addresses within the requests that may be asked for only with some settings.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub(super) span: Span,
    /// Which of the entries they are, unless a request only runs across them.
    pub(super) point: Option<usize>,
    /// Which of the spans is the setting.
    pub(super) setting: usize,
    pub(super) codes: &'static [u16],
}

impl Route {
    /// A point that `is_insisted_on` is asked for whatever the settings.
    pub(super) fn new(
        map: &'static Map,
        entries: Vec<Entry>,
        cost: RequestCost,
        is_insisted_on: &dyn Fn(Entry) -> bool,
    ) -> Self {
        let main = plan(map, &entries, cost);
        let condition = |entry| map.condition(entry).filter(|_| !is_insisted_on(entry));
        let (mut settings, mut conditions) = (Vec::new(), Vec::new());
        if entries.iter().any(|&entry| condition(entry).is_some()) {
            let places: HashMap<_, _> = entries.iter().zip(0..).collect();
            for entry in map.entries().filter(|it| main.iter().any(|to| to.overlaps(it.span()))) {
                let Some((setting, codes)) = condition(entry) else { continue };
                let place = settings.iter().position(|&it| it == setting).unwrap_or_else(|| {
                    settings.push(setting);
                    settings.len() - 1
                });
                let (point, setting) = (places.get(&entry).copied(), entries.len() + place);
                conditions.push(Condition { span: entry.span(), point, setting, codes });
            }
        }
        let mut requests = plan(map, &settings, cost);
        let leading = requests.len();
        requests.extend(main);
        let spans = entries.iter().chain(&settings);
        let spans: Vec<_> = spans.map(|entry| entry.spans()).collect();
        let parts = spans.iter().zip(0..).flat_map(|(&(span, context), place)| {
            [Some(span), context].into_iter().flatten().map(move |part| (part, place))
        });
        let mut by_address = Vec::from_iter(parts);
        by_address.sort_unstable();
        let rounds =
            if entries.iter().any(|it| it.register().is_apart()) { ROUNDS.into() } else { 1 };
        let optional = (0..entries.len()).filter(|&at| !is_insisted_on(entries[at])).collect();
        Self { map, entries, spans, by_address, requests, rounds, leading, conditions, optional }
    }

    /// The places in `spans` that have a part within `span`. One with both comes twice.
    pub(super) fn within(&self, span: Span) -> impl Iterator<Item = usize> {
        let start = Span::new(span.table(), span.start(), 0);
        let later = self.by_address[self.by_address.partition_point(|it| it.0 < start)..].iter();
        let near = later.take_while(move |(part, _)| span.overlaps(*part));
        near.filter(move |(part, _)| span.contains(*part)).map(|&(_, place)| place)
    }
}

fn plan(map: &Map, entries: &[Entry], cost: RequestCost) -> Vec<Span> {
    let mut slots: Vec<_> = entries.iter().flat_map(|&entry| needs(map, entry)).collect();
    // The planner's own sort suits a few points, and takes linear time on many that are in order.
    slots.sort_unstable_by_key(|slot| slot.order());
    (0..cover(&mut slots, map, cost)).map(|index| Slots::get(&slots, index).span).collect()
}
