use std::fmt::Debug;

use keiki_registers::codec::OrCode;
use keiki_registers::units::{Count, Ratio, Seconds, Volts};
use keiki_registers::{Coded, Decimal, Reading, Reason, Text, Total, dec};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::toy::{Six, Speed, Stat};

#[track_caller]
fn assert_is<T: Serialize + DeserializeOwned + Debug>(value: T, json: &str) {
    assert_eq!(serde_json::to_string(&value).unwrap(), json);
    // A reader lends no strings. `Debug` shows the places, which equality passes over.
    let again: T = serde_json::from_reader(json.as_bytes()).unwrap();
    assert_eq!(format!("{again:?}"), format!("{value:?}"));
}

fn is_refused<T: DeserializeOwned>(json: &str) -> bool {
    serde_json::from_str::<T>(json).is_err()
}

#[test]
fn numbers_are_strings_that_keep_every_digit() {
    assert_is(dec!(50.00), r#""50.00""#);
    assert_is(Decimal::whole(i64::MIN), r#""-9223372036854775808""#);
    assert_is(Volts::new(dec!(219.81)), r#""219.81 V""#);
    assert_is(Ratio::new(dec!(-0.950)), r#""-0.950""#);
    assert_is(Total::new(Count::new(3), Count::new(1000)), r#"{"amount":"3","wraps_at":"1000"}"#);
}

#[test]
fn a_reading_keeps_its_status() {
    assert_is(Reading::Ok(Volts::new(1)), r#"{"ok":"1 V"}"#);
    assert_is(Reading::Uncertain(Volts::new(1)), r#"{"uncertain":"1 V"}"#);
    assert_is(Reading::<Volts>::Invalid(Reason::OpenWire), r#"{"invalid":"open-wire"}"#);
}

#[test]
fn choices_and_indices_are_their_names() {
    assert_is(Coded::Listed(Speed::Fast), r#""fast""#);
    assert_is(Coded::<Speed>::Unlisted(9), r#""9""#);
    let by_code = serde_json::from_str::<Coded<Speed>>(&format!(r#""{}""#, Speed::Fast.code()));
    assert_eq!(by_code.unwrap(), Coded::Listed(Speed::Fast));
    assert_is(
        [OrCode::Amount(Seconds::new(2)), OrCode::Code(Speed::Slow)],
        r#"[{"amount":"2 s"},{"code":"slow"}]"#,
    );
    assert_is((Six::of::<6>(), Stat::Present, Stat::Max), r#"["ch6","present","max"]"#);
    assert_is("盤 \"1\"".parse::<Text>().unwrap(), r#""盤 \"1\"""#);
}

#[test]
fn nothing_inexact_or_out_of_range_gets_in() {
    assert!(is_refused::<Decimal>("0.1"));
    assert!(is_refused::<Volts>(r#""1 A""#));
    assert!(is_refused::<Speed>(r#""5""#));
    assert!([r#""ch0""#, r#""ch7""#, r#""ch257""#, "1"].into_iter().all(is_refused::<Six>));
    assert!(is_refused::<Text<2>>(r#""abc""#));
}
