//! The cheapest set of requests that contains every needed span.

use super::cost::RequestCost;
use super::slots::{Slot, Slots};
use crate::declaration::{Entry, Map, Span};

/// The spans that requests must contain for `entry` to be decoded: one if the value and its context
/// fit in one request, otherwise two.
#[inline]
pub(crate) fn needs(map: &Map, entry: Entry) -> [Slot; 2] {
    let value = entry.span();
    let Some(context) = entry.context().map(Entry::span) else {
        return [Slot::new(value), Slot::EMPTY];
    };
    let (first, second) = (value.min(context), value.max(context));
    match first.hull(second).filter(|&hull| fits(map, hull) && can_join(map, first, second)) {
        Some(hull) => [Slot::new(hull), Slot::EMPTY],
        None => [Slot::new(value), Slot::new(context)],
    }
}

/// Replaces the needs in `slots` with the requests that cover them, and returns how many there are.
///
/// Once spans that lie inside others are dropped, starts and ends both rise, so each request of a
/// best cover takes a run of neighbours. Dynamic programming from the last span back finds the runs.
pub(crate) fn cover(slots: &mut dyn Slots, map: &Map, cost: RequestCost) -> usize {
    let count = outermost(slots);
    if let Some(run) = unbroken_run(slots, count).filter(|&run| fits(map, run)) {
        // The usual case needs no search: one request with nothing to spare cannot be beaten.
        slots.get_mut(0).span = run;
        return 1;
    }
    // One past the last slot that a request from `first` can run on to.
    let mut end = count;
    for first in (0..count).rev() {
        let span = slots.get(first).span;
        let next = (first + 1 < count).then(|| slots.get(first + 1).span);
        if !next.is_some_and(|next| worth_joining(map, cost, span, next)) {
            end = first + 1;
        }

        let (mut least, mut takes) = (u32::MAX, 1);
        for (taken, last) in (1..).zip(first..end) {
            let slot = slots.get(last);
            let Some(request) = span.hull(slot.span).filter(|&hull| taken == 1 || fits(map, hull))
            else {
                break;
            };
            let rest = if last + 1 < count { slots.get(last + 1).cost } else { 0 };
            // A tie goes to the longer request, which means fewer of them.
            if cost.of(request).saturating_add(rest) <= least {
                (least, takes) = (cost.of(request).saturating_add(rest), taken);
            }
        }
        let slot = slots.get_mut(first);
        (slot.cost, slot.takes) = (least, takes);
    }

    let (mut first, mut requests) = (0, 0);
    while first < count {
        let Slot { span, takes, .. } = slots.get(first);
        first += usize::from(takes);
        slots.get_mut(requests).span = span.hull(slots.get(first - 1).span).unwrap_or(span);
        requests += 1;
    }
    requests
}

/// The first `count` slots as one span, if there is no gap between them.
fn unbroken_run(slots: &dyn Slots, count: usize) -> Option<Span> {
    let mut spans = (0..count).map(|index| slots.get(index).span);
    let first = spans.next()?;
    spans.try_fold(first, |run, next| {
        run.hull(next).filter(|_| u32::from(next.start()) <= run.end())
    })
}

fn fits(map: &Map, span: Span) -> bool {
    span.count() <= map.max_read(span.table())
}

fn can_join(map: &Map, first: Span, second: Span) -> bool {
    map.can_cross(first.table(), first.end(), second.start().into())
}

/// Looks at the map only when the gap is short enough for the answer to matter.
fn worth_joining(map: &Map, cost: RequestCost, first: Span, second: Span) -> bool {
    first.hull(second).is_some_and(|hull| {
        // Bits are sent in whole bytes, so splitting a longer run here can cost one byte more.
        fits(map, hull)
            && cost.of(hull) <= cost.of(first) + cost.of(second) + 2
            && can_join(map, first, second)
    })
}

/// Sorts the spans, moves those that are not empty and not inside another to the front, and counts them.
fn outermost(slots: &mut dyn Slots) -> usize {
    let all = slots.count();
    let used = retain(slots, all, |_, span| span.count() > 0);
    sort(slots, used);
    retain(slots, used, |kept, span| !kept.is_some_and(|kept| kept.contains(span)))
}

/// Keeps the slots that `keep` accepts, given the last one kept.
fn retain(slots: &mut dyn Slots, count: usize, keep: fn(Option<Span>, Span) -> bool) -> usize {
    let (mut kept, mut last) = (0, None);
    for index in 0..count {
        let slot = slots.get(index);
        if keep(last, slot.span) {
            *slots.get_mut(kept) = slot;
            (kept, last) = (kept + 1, Some(slot.span));
        }
    }
    kept
}

/// A Shell sort, since the slots are not a slice.
fn sort(slots: &mut dyn Slots, count: usize) {
    for gap in [1750, 701, 301, 132, 57, 23, 10, 4, 1] {
        for index in gap..count {
            let (slot, mut place) = (slots.get(index), index);
            while place >= gap && slots.get(place - gap).order() > slot.order() {
                *slots.get_mut(place) = slots.get(place - gap);
                place -= gap;
            }
            *slots.get_mut(place) = slot;
        }
    }
}
