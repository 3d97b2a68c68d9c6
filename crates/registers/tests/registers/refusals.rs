//! Units that refuse a merged read.

use keiki_registers::bus::Exception::{self, *};
use keiki_registers::named::Survey;
use keiki_registers::{Device, Error, Model, RequestCost, Span, Table, Wait, Way};
use proptest::prelude::*;

use crate::toy::{Far, Long, Near, Relay, Six, Sparse, Stat, Three, Toy, Wide};
use crate::unit::Turn::{Answer, Fail, Refuse};
use crate::unit::Unit;

type Picky = Device<Toy, Unit>;

fn unit(refuses: impl Fn(Span) -> bool + Send + Sync + 'static, exception: Exception) -> Picky {
    let unit = Unit { refuses: Some((Box::new(refuses), exception)), ..Unit::default() };
    let mut device = Device::new(unit, keiki_registers::UnitId::from_byte(1));
    device.set_request_cost(RequestCost::NETWORK);
    device
}

fn lacking(address: u16) -> Picky {
    unit(move |span| span.overlaps(Span::new(span.table(), address, 1)), IllegalAddress)
}

fn at_most(count: u16) -> Picky {
    unit(move |span| span.count() > count, IllegalValue)
}

/// The start and count of each read since the last call.
fn sent(device: &mut Picky) -> Vec<(u16, u16)> {
    let reads = device.client().transport_mut().reads.drain(..);
    reads.map(|span| (span.start(), span.count())).collect()
}

/// Each point's first address as the unit gave it, or `None` if it was refused.
fn pass(names: &[&str], device: &mut Picky) -> Vec<Option<u8>> {
    let results = Survey::named(names, RequestCost::NETWORK).unwrap().run(device).wait();
    let address = |text: String| u8::from_str_radix(&text[2..4], 16).unwrap();
    results.into_iter().map(|result| result.ok().map(|it| address(it.to_string()))).collect()
}

#[test]
fn an_address_that_nobody_asked_for_is_read_around_from_then_on() {
    for exception in [IllegalFunction, IllegalAddress, IllegalValue, DeviceFailure] {
        let mut device = unit(|span| span.overlaps(Span::new(Table::Input, 41, 1)), exception);
        for _ in 0..2 {
            sent(&mut device);
            assert_eq!(pass(&["ch1.wide", "ch3.wide"], &mut device), [Some(36), Some(44)]);
        }
        assert_eq!(sent(&mut device), [(36, 4), (44, 4)], "{exception}");
    }
}

#[test]
fn a_read_that_is_too_long_is_split_between_values() {
    let mut device = at_most(10);
    assert_eq!(pass(&["*.wide"], &mut device), [Some(36), Some(40), Some(44)]);
    assert_eq!(sent(&mut device), [(36, 12), (36, 8), (44, 4)]);
    pass(&["*.wide"], &mut device);
    assert_eq!(sent(&mut device), [(36, 8), (44, 4)]);
}

#[test]
fn a_refused_point_spoils_only_itself_and_is_then_asked_for_alone() {
    let mut device = lacking(54);
    let expected = [Some(49), Some(51), None, Some(59), Some(69), Some(94)];
    for _ in 0..2 {
        sent(&mut device);
        assert_eq!(pass(&["*.sparse"], &mut device), expected);
    }
    assert_eq!(sent(&mut device), [(49, 3), (54, 1), (59, 36)]);
}

#[test]
fn a_unit_that_refused_while_it_started_is_read_whole_again() {
    let mut device = unit(|_| true, IllegalAddress);
    assert_eq!(pass(&["*.sparse"], &mut device), [None; 6]);
    device.client().transport_mut().refuses = None;
    assert_eq!(pass(&["*.sparse"], &mut device), [49, 51, 54, 59, 69, 94].map(Some));
    sent(&mut device);
    pass(&["*.sparse"], &mut device);
    assert_eq!(sent(&mut device), [(49, 46)]);
}

#[test]
fn one_exception_04h_is_not_remembered() {
    let mut device = at_most(125);
    device.client().transport_mut().turns = vec![Fail, Answer];
    for _ in 0..2 {
        assert_eq!(pass(&["*.wide"], &mut device), [Some(36), Some(40), Some(44)]);
    }
    assert_eq!(sent(&mut device), [(36, 12); 3]);
}

#[test]
fn a_value_stays_with_its_context_where_the_unit_allows() {
    let mut device = lacking(4);
    let points = (Near(Six::of::<2>()), Near(Six::of::<6>()));
    device.read(points).wait().unwrap();
    let before = device.client().transport_mut().requests.len() as u16;
    sent(&mut device);
    let (near, far) = device.read(points).wait().unwrap();
    assert_eq!(sent(&mut device), [(0, 3), (6, 1)]);
    let first = (before + 1) << 8;
    assert_eq!((near, far), (vec![first + 2, first], vec![first + 0x106, first]));
}

#[test]
fn a_refused_context_spoils_the_values_that_need_it() {
    assert_eq!(pass(&["ch1.near", "ch1.far", "total"], &mut lacking(0)), [None, None, Some(9)]);
}

#[test]
fn a_typed_read_fails_at_a_refused_point_without_searching_again() {
    let mut device = lacking(54);
    let points = [1, 2, 3, 4].map(|number| Sparse(Six::new(number).unwrap()));
    for _ in 0..2 {
        sent(&mut device);
        let error = device.read(points).wait().unwrap_err();
        assert_eq!(error.bus().unwrap().exception(), Some(IllegalAddress));
    }
    assert_eq!(sent(&mut device), [(49, 3), (54, 1)]);
}

#[test]
fn a_typed_read_with_more_refusals_than_it_can_keep_learns_a_length() {
    let mut device = at_most(10);
    let relays: [_; 130] =
        std::array::from_fn(|at| Relay(crate::toy::Many::new(at as u8 + 1).unwrap()));
    for _ in 0..2 {
        sent(&mut device);
        assert_eq!(device.read(relays).wait().unwrap(), std::array::from_fn(|at| at % 3 == 0));
    }
    let second = sent(&mut device);
    assert!(second.iter().all(|&(_, count)| count <= 10) && second.len() <= 26, "{second:?}");
}

#[test]
fn a_stated_limit_is_kept_from_the_first_request_but_never_splits_a_value() {
    let mut device = at_most(125);
    device.set_max_read(3);
    let points = (Stat::ALL.map(Long), Wide(Three::of::<1>()), Far(Three::of::<1>()));
    device.read(points).wait().unwrap();
    assert_eq!(sent(&mut device), [(0, 1), (9, 2), (11, 2), (18, 1), (36, 4)]);
    pass(&["ch1.sparse", "ch2.sparse", "ch3.sparse"], &mut device);
    assert_eq!(sent(&mut device), [(49, 3), (54, 1)]);
}

#[test]
fn raw_words_come_in_pieces_of_whole_values_too() {
    let (mut device, mut words) = (at_most(7), [0; 12]);
    device.read_words(Span::new(Table::Input, 36, 12), &mut words).wait().unwrap();
    assert_eq!(words.map(|word| word & 0xFF), std::array::from_fn(|at| 36 + at as u16));
    assert!(sent(&mut device).iter().all(|(start, count)| start % 4 == 0 && count % 4 == 0));

    // Nothing says where the values at unlisted addresses end.
    let unlisted = device.read_words(Span::new(Table::Input, 1000, 12), &mut words).wait();
    assert!(matches!(unlisted, Err(Error::Bus(_))));
    assert_eq!(sent(&mut device), [(1000, 12)]);
}

#[test]
fn a_time_out_is_no_reason_to_split() {
    let mut device = at_most(125);
    device.client().transport_mut().turns = vec![crate::unit::Turn::Silence, Refuse];
    assert_eq!(pass(&["*.wide"], &mut device), [None; 3]);
    assert_eq!(sent(&mut device), [(36, 12)]);
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn exactly_the_refused_points_are_lost_and_the_searching_ends(
        wanted in prop::collection::vec(any::<bool>(), 40),
        lacks in prop::collection::vec(0..96_u16, 0..4),
        longest in prop_oneof![Just(125), 4..50_u16],
    ) {
        let refuses = move |span: Span| {
            span.count() > longest || lacks.iter().any(|&at| span.overlaps(Span::new(Table::Input, at, 1)))
        };
        let inputs = <Toy>::MAP.entries().filter(|entry| {
            entry.span().table() == Table::Input && entry.register().access().read == Way::Plain
        });
        let wanted: Vec<_> = inputs.zip(wanted).filter_map(|(entry, is)| is.then_some(entry)).collect();
        let survey = Survey::<Toy>::matching(|entry| wanted.contains(&entry), RequestCost::NETWORK);
        let parts = |entry: &keiki_registers::Entry| [*entry].into_iter().chain(entry.context()).map(|it| it.span());
        let mut device = unit(refuses.clone(), IllegalAddress);
        // The search for a refused point can hide a second cause from the first pass.
        let is_lost = |entry| parts(entry).any(&refuses);
        for _ in 0..if wanted.iter().any(is_lost) { 4 } else { 2 } {
            sent(&mut device);
            for (entry, result) in wanted.iter().zip(survey.run(&mut device).wait()) {
                prop_assert_eq!(result.is_err(), is_lost(entry), "{}", entry);
                if let Ok(sample) = result {
                    prop_assert_eq!(&sample.to_string()[2..4], format!("{:02X}", entry.span().start() & 0xFF));
                }
            }
        }
        for read in &device.client().transport_mut().reads {
            prop_assert!(!refuses(*read) || wanted.iter().flat_map(parts).any(|part| part == *read), "{read:?}");
        }
    }
}
