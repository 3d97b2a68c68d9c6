//! What a map and its rows say about themselves.

use std::time::Duration;

use keiki_registers::bus::wire::Request;
use keiki_registers::bus::{self, Call, Cause};
use keiki_registers::codec::Context;
use keiki_registers::named::{Capture, Catalog, Meaning, Survey, parse_hex};
use keiki_registers::*;

use crate::toy::{self, Address, Delay, Factor, Long, Six, Sparse, Speed, Stat, Toy};
use crate::unit::Unit;

const UNIT: UnitId = UnitId::from_byte(1);
const FENCE: Fence = Fence::Read { table: Table::Input, start: 1, longest: 4 };
const PLAIN: &Map = <Toy>::MAP;

/// The toy's rows, on a device that departs from the standard wherever a map can say so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Odd;

impl Model for Odd {
    const MAP: &'static Map = &Map::new("odd", "An odd device", &[], &[toy::rows::<Self>()])
        .with_limits(9, 4)
        .with_fence(FENCE)
        .with_gap(Duration::from_millis(30))
        .preferring_function_10()
        .with_response_delay(Delay::REGISTER, Duration::from_millis(10))
        .with_silence_note("it sleeps at night")
        .with_probe()
        .with_one_register_table()
        .with_dialect(|options| Dialect::new(if is_fast(options) { -1 } else { 0 }, false))
        .with_omissions(|entry, options| entry == Factor.entry() && is_fast(options))
        .with_conditions(|entry| {
            (entry == Long(Stat::Present).entry()).then(|| (Address.entry(), &[7][..]))
        });

    async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
        Ok(Identity::from_fingerprint(true))
    }
}

fn is_fast(options: Options) -> bool {
    options.get() == Some(Speed::Fast)
}

#[test]
fn a_map_gives_what_was_declared() {
    let (map, fast) = (Odd::MAP, Options::NONE.with(Speed::Fast));
    assert_eq!((map.description(), map.fence()), ("An odd device", FENCE));
    assert_eq!([PLAIN, map].map(Map::has_probe), [false, true]);
    assert_eq!([Table::Input, Table::Coil].map(|it| map.max_read(it)), [9, 2000]);
    assert_eq!([Table::Holding, Table::Coil].map(|it| map.max_write(it)), [4, 1968]);
    assert_eq!([Options::NONE, fast].map(|it| map.lacks(Factor.entry(), it)), [false, true]);
    let start = |options| map.dialect(options).to_wire(Address.entry().span()).start();
    assert_eq!([Options::NONE, fast].map(start), [12, 11]);
    assert_eq!(Catalog::new(map).map().name(), "odd");
}

#[test]
fn only_silence_gets_the_maps_note() {
    let call = Call::new(UNIT, Request::Read { table: Table::Input, start: 0, count: 1 });
    let explained = |cause| Odd::MAP.explain(bus::Error::unknown(&call, cause)).to_string();
    assert!(explained(Cause::Timeout(Duration::from_secs(1))).contains("it sleeps at night"));
    assert!(!explained(Cause::Crc).contains("it sleeps at night"));
}

#[test]
fn a_device_keeps_its_maps_function_gap_and_response_delay() {
    let mut unit = Unit::default();
    let mut device = unit.device::<Odd>();
    device.set_gap(Duration::from_millis(5));
    device.write(Delay(Six::of::<1>()), units::Seconds::new(20)).wait().unwrap();
    let call = device.client().prepare(Request::ServerId);
    assert_eq!([call.gap(), call.response_delay()].map(|it| it.as_millis()), [30, 200]);
    assert_eq!(device.into_transport().requests, [[0x10, 0, 0, 0, 1, 2, 0, 20]]);
}

#[test]
fn a_point_that_its_setting_rules_out_is_not_measured() {
    let survey = Survey::<Odd>::named(&["total*"], RequestCost::NETWORK).unwrap();
    let results = survey.run(&mut Unit::default().device::<Odd>()).wait();
    assert_eq!(survey.entries(), [Long(Stat::Present).entry(), Long(Stat::Max).entry()]);
    assert_eq!(*results[0].unwrap().reading(), Reading::Invalid(Reason::NotMeasured));
    assert_eq!(results[1].unwrap().to_string(), "020B 020C 0000");
}

#[test]
fn with_one_register_table_a_capture_of_either_function_is_decoded() {
    let request = parse_hex("01 03 00 13 00 01 75 CF").unwrap();
    let capture = Capture::new(&request, None).unwrap();
    assert_eq!((capture.unit(), capture.has_reply(), capture.exception()), (UNIT, false, None));
    let names_it = |map| {
        let parts = capture.parts(map, Options::NONE);
        matches!(parts[0].meaning(), Meaning::Asked(point) if point.to_string() == "ch2.far")
    };
    assert_eq!([PLAIN, Odd::MAP].map(names_it), [false, true]);
    let refused = Capture::new(&request, Some(&[0x01, 0x83, 0x02, 0xC0, 0xF1])).unwrap();
    assert_eq!(
        (refused.has_reply(), refused.exception()),
        (true, Some(bus::Exception::IllegalAddress))
    );
}

#[test]
fn a_row_gives_its_name_doc_labels_and_offsets() {
    let row = Sparse::REGISTER;
    assert_eq!(
        (row.type_name(), row.description()),
        ("Sparse", "With gaps of every size between.")
    );
    let ([listed], [strided]) = (row.axes(), Long::REGISTER.axes()) else {
        panic!("one index each")
    };
    assert_eq!((listed.labels().label(3).to_string().as_str(), listed.offset(3)), ("ch4", 10));
    assert_eq!((strided.labels().label(1).to_string().as_str(), strided.offset(1)), ("max", 2));
}

#[test]
fn a_default_read_takes_present_measurements_alone() {
    let entries = [Long(Stat::Present).entry(), Long(Stat::Max).entry(), Factor.entry()];
    assert_eq!(entries.map(Entry::is_default), [true, false, false]);
}

#[test]
fn an_entry_is_decoded_in_its_context() {
    let (entry, fast) = (Delay(Six::of::<3>()).entry(), Options::NONE.with(Speed::Fast));
    let context = Context::from(fast).of(entry);
    assert_eq!((context.position(), context.options()), (2, fast));
    assert_eq!(entry.decode(&[42], context).unwrap().to_string(), "42 s");
    assert!(matches!(entry.decode(&[], context), Err(Error::Undecodable { .. })));
}

#[test]
fn an_option_is_found_without_its_type() {
    let option = &PLAIN.options()[0];
    assert_eq!((option.name(), option.description()), ("speed", "How fast it is"));
    let chosen = |options: Options| options.choice(option).map(Listed::name);
    assert_eq!([Options::NONE, Options::NONE.with(Speed::Fast)].map(chosen), [None, Some("fast")]);
}

#[test]
fn a_read_costs_its_request_and_its_data() {
    let cost = |table| RequestCost::from_bytes(20).of(Span::new(table, 0, 9));
    assert_eq!([Table::Input, Table::Coil].map(cost), [38, 22]);
}
