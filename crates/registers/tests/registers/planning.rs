//! Plans against a search of every way to group the points into requests.

use std::collections::HashSet;
use std::sync::LazyLock;
use std::time::Duration;

use keiki_registers::named::Survey;
use keiki_registers::*;
use proptest::prelude::*;
use proptest::sample::select;

use crate::seeded;
use crate::toy::*;
use crate::unit::Unit;

static LONG_VALUES: LazyLock<Vec<Span>> = LazyLock::new(|| {
    <Toy>::MAP.entries().map(Entry::span).filter(|span| span.count() > 1).collect()
});

/// The rules of a plan, from the hand-made [`RUNS`] and without the planner's help.
struct Rules {
    limit: u16,
    overhead: u16,
}

impl Rules {
    /// The one request for all of `spans`, if the device allows it.
    fn request_for(&self, spans: &[Span]) -> Option<Span> {
        let table = spans[0].table();
        let first = spans.iter().map(|span| span.start()).min()?;
        let last = spans.iter().map(|span| span.start() + (span.count() - 1)).max()?;
        let limit = if table.holds_bits() { 2000 } else { self.limit };
        let is_allowed = spans.iter().all(|span| span.table() == table)
            && last - first < limit
            && RUNS.iter().any(|&(of, start, end)| of == table && start <= first && last <= end);
        is_allowed.then(|| Span::new(table, first, last - first + 1))
    }

    fn line_time(&self, request: Span) -> u32 {
        let count = u32::from(request.count());
        let data = if request.table().holds_bits() { count.div_ceil(8) } else { 2 * count };
        u32::from(self.overhead) + data
    }

    /// What must each lie within one request.
    fn needs(&self, points: &[Entry]) -> Vec<Span> {
        let of_point = |point: &Entry| {
            let parts: Vec<_> =
                [Some(*point), point.context()].into_iter().flatten().map(Entry::span).collect();
            self.request_for(&parts).map_or(parts, |both| vec![both])
        };
        let mut needs: Vec<_> = points.iter().flat_map(of_point).collect();
        needs.sort();
        needs.dedup();
        needs
    }

    /// Tries each need in each of the requests so far, and in one of its own. More needs never make
    /// requests cheaper, so it gives up on those that already take `least`.
    fn search(&self, needs: &[Span], requests: &mut Vec<Span>, least: &mut u32) {
        let so_far: u32 = requests.iter().map(|&request| self.line_time(request)).sum();
        let Some((&need, rest)) = needs.split_first().filter(|_| so_far < *least) else {
            *least = so_far.min(*least);
            return;
        };
        for index in 0..requests.len() {
            let before = requests[index];
            if let Some(longer) = self.request_for(&[before, need]) {
                requests[index] = longer;
                self.search(rest, requests, least);
                requests[index] = before;
            }
        }
        requests.push(need);
        self.search(rest, requests, least);
        requests.pop();
    }

    fn assert_kept(&self, points: &[Entry], requests: &[Span]) {
        for need in self.needs(points) {
            assert!(requests.iter().any(|request| request.contains(need)), "{need:?} is not read");
        }
        for &request in requests {
            assert_eq!(self.request_for(&[request]), Some(request), "not allowed");
            let is_split = |value: &&Span| value.overlaps(request) && !request.contains(**value);
            assert_eq!(LONG_VALUES.iter().find(is_split), None);
        }
    }

    fn assert_best(&self, points: &[Entry], requests: &[Span]) {
        self.assert_kept(points, requests);
        let line_time: u32 = requests.iter().map(|&request| self.line_time(request)).sum();
        let mut least = u32::MAX;
        self.search(&self.needs(points), &mut Vec::new(), &mut least);
        assert_eq!(line_time, least, "{points:?} as {requests:?} with a limit of {}", self.limit);
    }

    /// `words` are a `Verbatim` value.
    fn assert_from_its_own_registers(&self, point: Entry, words: &[u16]) {
        let (&context, value) = words.split_last().unwrap();
        let [request, _] = value[0].to_be_bytes();
        let own = (0..point.span().count()).map(|offset| (point.span().start() + offset) as u8);
        assert!(
            own.map(|at| u16::from_be_bytes([request, at])).eq(value.iter().copied()),
            "{point}"
        );
        if let Some(span) = point.context().map(Entry::span) {
            let [its_request, address] = context.to_be_bytes();
            assert_eq!(address, span.start() as u8, "{point}");
            assert!(
                its_request == request || self.request_for(&[point.span(), span]).is_none(),
                "{point}"
            );
        }
    }
}

macro_rules! at_each_limit {
    ($check:ident $arguments:tt) => {
        $check::<4> $arguments;
        $check::<5> $arguments;
        $check::<7> $arguments;
        $check::<12> $arguments;
        $check::<125> $arguments;
    };
}

fn overhead() -> impl Strategy<Value = u16> {
    prop_oneof![3 => 0..=12_u16, 2 => 13..=60_u16, 1 => Just(1000)]
}

fn readable(wanted: fn(Table) -> bool) -> Vec<Entry> {
    let is_plain = |entry: &Entry| entry.register().access().read == Way::Plain;
    <Toy>::MAP.entries().filter(is_plain).filter(|entry| wanted(entry.span().table())).collect()
}

fn any_index<I: Index + std::fmt::Debug>() -> impl Strategy<Value = I> {
    (0..I::LABELS.count()).prop_map(|position| I::at(position).unwrap())
}

fn survey<const LIMIT: u16>(points: &[Entry], overhead: u16) -> Survey<Toy<LIMIT>> {
    let points: HashSet<_> = points.iter().collect();
    Survey::matching(|entry| points.contains(&entry), RequestCost::from_bytes(overhead))
}

fn survey_is_best<const LIMIT: u16>(points: &[Entry], overhead: u16) {
    Rules { limit: LIMIT, overhead }
        .assert_best(points, survey::<LIMIT>(points, overhead).requests());
}

fn survey_reads_its_points<const LIMIT: u16>(points: &[Entry], overhead: u16) {
    let (rules, survey) = (Rules { limit: LIMIT, overhead }, survey::<LIMIT>(points, overhead));
    rules.assert_kept(points, survey.requests());
    let mut unit = Unit::default();
    let samples = survey.run(&mut unit.device()).wait();
    assert_eq!(unit.reads, survey.requests());
    for (&point, sample) in survey.entries().iter().zip(samples) {
        match sample.unwrap().reading().value().unwrap() {
            Value::Switch(on) => assert_eq!(on, point.span().start() % 3 == 0, "{point}"),
            Value::Number(_) => assert_eq!(point.span().table(), Table::Holding),
            value => {
                let text = value.to_string();
                let words: Vec<_> =
                    text.split(' ').map(|hex| u16::from_str_radix(hex, 16).unwrap()).collect();
                rules.assert_from_its_own_registers(point, &words);
            }
        }
    }
}

type Indices = ([Six; 2], Stat, [Three; 4], [Six; 2], [Many; 2]);

fn plan_is_best_and_reads_its_points<const LIMIT: u16>(indices: Indices, overhead: u16) {
    let (near, stat, [far, paired, status, wide], sparse, relays) = indices;
    let registers =
        (near.map(Near), Long(stat), (Far(far), Paired(paired)), Status(status), Wide(wide));
    let plan = Plan::<Toy<LIMIT>, _>::new(
        (relays.map(Relay), registers, sparse.map(Sparse)),
        RequestCost::from_bytes(overhead),
    );
    let mut unit = Unit::default();
    let (bits, ([v0, v1], v2, (v3, v4), v5, v6), [v7, v8]) =
        unit.device().run(&plan).wait().unwrap();
    assert!(plan.requests().eq(unit.reads.iter().copied()));

    let values = [
        (Near(near[0]).entry(), v0),
        (Near(near[1]).entry(), v1),
        (Long(stat).entry(), v2),
        (Far(far).entry(), v3),
        (Paired(paired).entry(), v4),
        (Status(status).entry(), v5),
        (Wide(wide).entry(), v6),
        (Sparse(sparse[0]).entry(), v7),
        (Sparse(sparse[1]).entry(), v8),
    ];
    let rules = Rules { limit: LIMIT, overhead };
    values.iter().for_each(|(point, words)| rules.assert_from_its_own_registers(*point, words));
    assert_eq!(bits, relays.map(|relay| relay.position() % 3 == 0));
    let points =
        values.iter().map(|(point, _)| *point).chain(relays.map(|relay| Relay(relay).entry()));
    rules.assert_best(&points.collect::<Vec<_>>(), &unit.reads);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_survey_of_registers_takes_the_least_line_time(
        points in prop::collection::vec(select(readable(|table| !table.holds_bits())), 0..=9),
        overhead in overhead(),
    ) {
        at_each_limit!(survey_is_best(&points, overhead));
    }

    #[test]
    fn a_survey_of_bits_takes_the_least_line_time(
        near in prop::collection::vec(select(readable(|table| table == Table::Coil)), 1..=6),
        others in prop::collection::vec(any_index::<Six>(), 0..=2),
        overhead in prop_oneof![0..=4_u16, overhead()],
    ) {
        let others = others.into_iter().flat_map(|at| [Remote(at).entry(), Contact(at).entry()]);
        survey_is_best::<125>(&near.into_iter().chain(others).collect::<Vec<_>>(), overhead);
    }

    #[test]
    fn a_typed_plan_takes_the_least_line_time_and_puts_each_value_in_its_place(
        indices in (
            prop::array::uniform2(any_index()),
            any_index(),
            prop::array::uniform4(any_index()),
            prop::array::uniform2(any_index()),
            prop::array::uniform2(any_index()),
        ),
        overhead in overhead(),
    ) {
        at_each_limit!(plan_is_best_and_reads_its_points(indices, overhead));
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_survey_of_any_size_keeps_the_rules_and_reads_each_point_from_its_own_registers(
        points in prop::collection::vec(select(readable(|_| true)), 0..300),
        overhead in overhead(),
    ) {
        at_each_limit!(survey_reads_its_points(&points, overhead));
    }
}

#[test]
fn a_gap_is_crossed_only_if_that_is_no_dearer_than_another_request() {
    // Nine spare registers, or 18 bytes, lie between the two.
    let points = [Sparse(Six::of::<4>()), Sparse(Six::of::<5>())];
    let requests =
        |bytes| Plan::<Toy, _>::new(points, RequestCost::from_bytes(bytes)).requests().len();
    assert_eq!([17, 18, 19].map(requests), [2, 1, 1]);
}

#[test]
fn a_read_of_bits_stops_at_2000() {
    let requests = |remote| {
        let points = (Relay(Many::of::<1>()), Remote(remote));
        Plan::<Toy, _>::new(points, RequestCost::NETWORK)
            .requests()
            .map(Span::count)
            .collect::<Vec<_>>()
    };
    assert_eq!(requests(Six::of::<3>()), [2000]);
    assert_eq!(requests(Six::of::<4>()), [1, 1]);
}

#[test]
fn reading_no_points_sends_nothing() {
    let mut unit = Unit::default();
    assert_eq!(unit.device::<Toy>().read([Top; 0]).wait(), Ok([]));
    assert_eq!(unit.reads, []);
}

#[test]
fn a_serial_request_costs_its_frames_its_silence_and_the_turnaround() {
    // 8 + 5 + 3.5 characters, and 10 ms are 19.2 more.
    assert_eq!(RequestCost::serial(19_200, Duration::ZERO), RequestCost::from_bytes(16));
    assert_eq!(RequestCost::default(), RequestCost::from_bytes(35));
    assert_eq!(RequestCost::serial(u32::MAX, Duration::MAX), RequestCost::NETWORK);
}
