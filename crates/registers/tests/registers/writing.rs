mod account;

use keiki_registers::named::{Change, ChangeError, NameError};
use keiki_registers::units::{Count, Seconds};
use keiki_registers::{Error, Options, Span, Table, Wait};

use self::account::Store;
use crate::toy::*;
use crate::unit::{Turn, Unit};

fn delays(unit: &mut Unit, values: &[(u8, i32)]) -> Result<(), Error> {
    let values: Vec<_> = values
        .iter()
        .map(|&(at, delay)| (Delay(Six::new(at).unwrap()), Seconds::new(delay)))
        .collect();
    unit.device::<Toy>().write_many(&values).wait()
}

fn change(pairs: &[(&str, &str)]) -> Result<Change<Toy>, NameError> {
    Change::parse(pairs.iter().copied(), Options::NONE)
}

#[test]
fn one_register_goes_with_06_several_with_10_and_one_coil_with_05() {
    let mut unit = Unit::default();
    let mut device = unit.device::<Toy>();
    device.write(Delay(Six::of::<2>()), Seconds::new(100)).wait().unwrap();
    device.write(Limit(Three::of::<1>()), Count::new(0x0001_0203)).wait().unwrap();
    device.write(Relay(Many::of::<3>()), true).wait().unwrap();
    assert_eq!(
        unit.requests,
        [&[0x06, 0, 1, 0, 100][..], &[0x10, 0, 6, 0, 2, 4, 0, 1, 2, 3], &[0x05, 0, 2, 0xFF, 0]]
    );
}

#[test]
fn neighbours_share_a_request_up_to_the_limit() {
    let mut unit = Unit::default();
    delays(&mut unit, &[(1, 11), (2, 12), (3, 13), (4, 14), (5, 15)]).unwrap();
    assert_eq!(
        unit.requests,
        [&[0x10, 0, 0, 0, 4, 8, 0, 11, 0, 12, 0, 13, 0, 14][..], &[0x06, 0, 4, 0, 15]]
    );
}

#[test]
fn a_gap_a_step_back_or_a_repeat_begins_a_new_request() {
    let mut unit = Unit::default();
    delays(&mut unit, &[(1, 11), (3, 13), (2, 12), (2, 22)]).unwrap();
    assert_eq!(
        unit.requests,
        [[6, 0, 0, 0, 11], [6, 0, 2, 0, 13], [6, 0, 1, 0, 12], [6, 0, 1, 0, 22]]
    );
}

#[test]
fn one_bad_value_sends_none_of_them() {
    let mut unit = Unit::default();
    assert_eq!(
        delays(&mut unit, &[(1, 11), (3, 13), (5, 101)]).unwrap_err().to_string(),
        "cannot write ch5.delay: 101 is out of range: the range is 0 to 100"
    );
    assert!(unit.requests.is_empty());
}

#[test]
fn a_failed_write_is_not_repeated_and_stops_the_rest() {
    for turn in [Turn::Silence, Turn::Refuse] {
        let mut unit = Unit::taking(&[turn]);
        assert!(matches!(delays(&mut unit, &[(1, 11), (3, 13)]), Err(Error::Bus(_))));
        assert_eq!(unit.requests.len(), 1);
    }
}

#[test]
fn every_coil_of_a_long_run_is_written_once() {
    let mut unit = Unit::default();
    let relays: Vec<_> = Many::all().map(|relay| (Relay(relay), relay.number() % 5 == 0)).collect();
    unit.device::<Toy>().write_many(&relays).wait().unwrap();
    let written = unit.requests.iter().flat_map(|request| {
        assert_eq!(request[0], 0x0F);
        let bit = |index: u8| request[6 + usize::from(index / 8)] >> (index % 8) & 1 == 1;
        (0..request[4]).map(move |index| (request[2] + index, bit(index)))
    });
    assert!(written.eq((0..130).map(|address| (address, address % 5 == 4))));
    assert_eq!(unit.requests.len(), 2);
}

#[test]
fn by_name_settings_go_first_commands_alone_and_the_line_and_restart_last() {
    let change = change(&[
        ("restart", "run"),
        ("address", "9"),
        ("ch2.reset", "run"),
        ("ch1.reset", "run"),
        ("ch3.limit", "3"),
        ("ch2.limit", "2"),
        ("ch1.limit", "1"),
        ("ch6.delay", "6 s"),
    ]);
    let mut unit = Unit::taking(&[Turn::Answer, Turn::Silence, Turn::Silence]);
    let reviewed = change.unwrap().review(&mut unit.device()).wait().unwrap();
    let warned: Vec<_> =
        reviewed.warnings().iter().map(|text| text.split(' ').next().unwrap()).collect();
    assert_eq!(warned, ["ch1.reset", "ch2.reset", "address", "restart"]);
    // The model, and then the new address twice.
    assert_eq!(unit.requests, [[4, 0, 0, 0, 1], [3, 0, 12, 0, 1], [8, 0, 0, 0x55, 0xAA]]);

    let mut store = Store::default();
    reviewed.apply(&mut store.device(), &mut |_, _| {}).wait().unwrap();
    assert_eq!(
        store.requests,
        [
            &[0x04, 0, 0, 0, 1][..],
            // The limit of four registers would split the next value.
            &[0x10, 0, 5, 0, 3, 6, 0, 6, 0, 0, 0, 1],
            &[0x10, 0, 8, 0, 4, 8, 0, 0, 0, 2, 0, 0, 0, 3],
            &[0x03, 0, 5, 0, 7],
            &[0x06, 0, 13, 0, 1],
            &[0x06, 0, 14, 0, 1],
            &[0x06, 0, 12, 0, 9],
            &[0x06, 0, 17, 0, 1],
        ]
    );
}

#[test]
fn progress_counts_only_what_the_device_has_taken() {
    let change =
        change(&[("ch1.delay", "1"), ("ch2.delay", "2"), ("ch4.delay", "4"), ("ch5.delay", "5")])
            .unwrap();
    let progress = |turns: &[Turn]| {
        let (mut unit, mut seen) = (Unit::taking(turns), Vec::new());
        let _ = unit
            .device::<Toy>()
            .write_assignments(change.values(), &mut |done, _| seen.push(done))
            .wait();
        seen
    };
    assert_eq!(progress(&[]), [0, 2, 4]);
    assert_eq!(progress(&[Turn::Answer, Turn::Refuse]), [0, 2]);
    assert_eq!(progress(&[Turn::Refuse]), [0]);
}

#[test]
fn a_change_that_cannot_be_made_says_why() {
    let error = |pairs: &[(&str, &str)]| change(pairs).unwrap_err().to_string();
    assert_eq!(
        error(&[("ch1.delay", "1"), ("CH1.delay", "1")]),
        "ch1.delay is given more than once"
    );
    assert_eq!(error(&[("top", "1")]), "top is read-only");
    assert_eq!(
        error(&[("ch1.delay", "1.5")]),
        "cannot set ch1.delay to \"1.5\": 1.5 has too many decimals: the register holds multiples of 1"
    );
}

#[test]
fn a_point_of_a_procedure_is_not_written_around_it() {
    let change = change(&[("ch1.delay", "1"), ("rating", "5")]).unwrap();
    let mut unit = Unit::default();
    let unchecked = change.send_unchecked(&mut unit.device()).wait();
    let reviewed = change.review(&mut unit.device()).wait();
    assert!(matches!(
        (unchecked, reviewed),
        (Err(ChangeError::Invalid(_)), Err(ChangeError::Invalid(_)))
    ));
    assert!(unit.requests.iter().all(|request| request[0] == 0x04));
}

#[test]
fn a_unit_that_refuses_to_identify_is_not_written_to() {
    let mut unit = Unit::taking(&[Turn::Refuse]);
    let error =
        change(&[("ch1.delay", "1")]).unwrap().review(&mut unit.device()).wait().unwrap_err();
    assert!(
        matches!(&error, ChangeError::Invalid(text) if text.contains("another model")),
        "{error}"
    );
}

#[test]
fn raw_words_must_fill_a_span_that_can_be_written() {
    let mut unit = Unit::default();
    for (table, count, words) in [
        (Table::Holding, 2, 1),
        (Table::Holding, 0, 0),
        (Table::Holding, 124, 124),
        (Table::Input, 1, 1),
    ] {
        let span = Span::new(table, 0, count);
        assert!(
            unit.device::<Toy>().write_words(span, &vec![0; words]).wait().is_err(),
            "{span:?}"
        );
    }
    assert!(unit.requests.is_empty());
}
