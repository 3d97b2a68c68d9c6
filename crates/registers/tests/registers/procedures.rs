//! What a driver's own identification and procedures are built from.

use std::time::Duration;

use keiki_registers::bus::wire::{MAX_PDU, Request};
use keiki_registers::bus::{Exception, Retry};
use keiki_registers::named::{Assignment, Change, ChangeError, warnings_by_role};
use keiki_registers::units::{Count, Seconds};
use keiki_registers::*;
use keiki_sim::Twin;
use watanabe_wms::{Circuit, Current, Phase, Stat, Wld, Wms};

use crate::toy::{Address, Delay, Factor, Limit, Six, Speed, Three, Toy};
use crate::unit::{Turn, Unit};

fn change(pairs: &[(&str, &str)]) -> Change<Toy> {
    Change::parse(pairs.iter().copied(), Options::NONE).unwrap()
}

#[test]
fn a_recast_device_keeps_its_unit_and_settings() {
    let (fast, cost) = (Options::NONE.with(Speed::Fast), RequestCost::from_bytes(3));
    let mut device = Device::<Toy, _>::new((), UnitId::from_byte(9));
    assert_eq!(device.max_read(), 65_535);
    device.set_options(fast);
    device.set_max_read(8);
    device.set_request_cost(cost);
    let it = device.recast(Toy::<16>, Unit::default());
    assert_eq!(
        (it.unit().get(), it.options(), it.max_read(), it.request_cost()),
        (9, fast, 8, cost)
    );
}

#[test]
fn a_model_string_is_read_compared_and_shown() {
    let mut device = Device::<Wld, _>::new(Twin::<Wld>::new(), UnitId::from_byte(1));
    let read = ModelString::read(&mut device, watanabe_wms::ModelName).wait().unwrap();
    assert_eq!(read.after("WLD-PA33R"), Some("222M4A000"));
    let other = ModelString::from_bytes(b"AB\x8C\0junk").other();
    assert_eq!(other, Identity::Other("AB<8C>".parse().ok()));
    assert_eq!(
        [true, false].map(Identity::from_fingerprint),
        [Identity::Confirmed, Identity::Other(None)]
    );
}

#[test]
fn a_driver_takes_a_sites_settings() {
    let requests = |set: fn(Wms<Wld, &mut Unit>) -> Wms<Wld, &mut Unit>| {
        let mut unit = Unit::default();
        let mut meter = set(Wms::new(&mut unit, UnitId::from_byte(9)));
        assert_eq!(meter.unit().get(), 9);
        // T lies between these two.
        let currents =
            [Phase::R, Phase::S].map(|phase| Current(Circuit::CH1A, phase, Stat::Present));
        assert!(meter.read(currents).wait().is_ok());
        unit.reads.len()
    };
    assert_eq!(requests(|it| it), 1);
    assert_eq!(requests(|it| it.with_max_read(2)), 2);
    assert_eq!(requests(|it| it.with_request_cost(RequestCost::from_bytes(0))), 2);

    let meter = || Wms::<Wld>::new(Unit::default(), UnitId::from_byte(9));
    assert!(matches!(meter().verify_model().wait(), Err(Error::WrongModel { .. })));
    assert_eq!(meter().assuming_model().verify_model().wait(), Ok(()));
}

#[test]
fn only_a_wait_reads_on_through_silence() {
    let (span, mut word) = (Factor.entry().span(), [0]);
    let mut unit = Unit::default();
    let is_done = unit.device::<Toy>().read_until(span, &mut word, |it| it == [0x0300]).wait();
    assert_eq!((is_done, word), (Ok(true), [0x0300]));
    assert_eq!(unit.device::<Toy>().read_until(span, &mut word, |_| false).wait(), Ok(false));

    let silent = || Unit::taking(&[Turn::Silence; 2]);
    assert!(silent().device::<Toy>().read_until(span, &mut word, |_| true).wait().is_err());
    let mut waits = 0;
    let is_ready =
        silent().device::<Toy>().wait_until(span, &mut word, |_| true, || waits += 1).wait();
    assert_eq!((is_ready, waits), (Ok(true), 2));
}

#[test]
fn a_value_is_confirmed_only_if_it_reads_back() {
    let limit = Limit(Three::of::<1>());
    let confirm =
        |value: u32| Unit::default().device::<Toy>().confirm(limit, Count::new(value)).wait();
    assert_eq!(confirm(0x0106_0107), Ok(()));
    assert!(matches!(confirm(5), Err(Error::NotKept { point, .. }) if point == limit.entry()));
}

#[test]
fn a_single_call_is_repeated_neither_after_silence_nor_after_a_busy_answer() {
    let read = Request::Read { table: Table::Input, start: 0, count: 1 };
    let busy = Unit { refuses: Some((Box::new(|_| true), Exception::Busy)), ..Unit::default() };
    for mut unit in [Unit::taking(&[Turn::Silence]), busy] {
        let mut device = Device::<Toy, _>::new(Retry::new(&mut unit, 3), UnitId::from_byte(1));
        assert!(device.call_once(read, Duration::ZERO, &mut [0; MAX_PDU]).wait().is_err());
        assert_eq!(unit.requests, [[0x04, 0, 0, 0, 1]]);
    }
}

#[test]
fn an_assignment_gives_its_point_and_value_with_or_without_their_types() {
    let delay = Delay(Six::of::<2>());
    let value = Assignment::parse(delay.entry(), "7", Options::NONE).unwrap();
    assert_eq!((value.entry(), value.sample().unwrap().to_string()), (delay.entry(), "7 s".into()));
    assert_eq!((value.get(), value.get::<Address>()), (Some((delay, Seconds::new(7))), None));
}

#[test]
fn roles_decide_on_warnings_and_access_on_procedures() {
    let plain = change(&[("ch1.delay", "7"), ("address", "9")]);
    assert_eq!(
        warnings_by_role(plain.values()),
        [
            "address changes a line setting, after which the device may no longer answer on this link"
        ]
    );
    assert!(plain.check_plain().is_ok() && change(&[("rating", "1")]).check_plain().is_err());
}

#[test]
fn a_failed_write_says_how_far_it_came() {
    let (first, second) = (Delay(Six::of::<1>()).entry(), Delay(Six::of::<3>()).entry());
    let change = change(&[("ch1.delay", "1"), ("ch3.delay", "3"), ("ch5.delay", "5")]);
    let mut unit = Unit::taking(&[Turn::Answer, Turn::Silence]);
    let stopped = unit.device::<Toy>().write_in_order(change.values(), &mut |_, _| {}).wait();
    for error in [stopped.unwrap_err(), ChangeError::failed_after([first], [second], "lost")] {
        let account = error.unfinished().unwrap();
        assert_eq!((account.written(), account.in_doubt()), (&[first][..], &[second][..]));
    }
    assert!(matches!(ChangeError::invalid(7), ChangeError::Invalid(why) if why == "7"));
    assert!(
        matches!(ChangeError::failed("lost"), ChangeError::Failed(why) if why.to_string() == "lost")
    );
}
