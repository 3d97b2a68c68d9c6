use crate::Twin;
use endress_memograph::*;
use keiki_registers::named::{Change, ChangeError, Survey};
use keiki_registers::{Device, Table};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::UNIT;

fn write(pairs: &[(&str, &str)]) -> Result<Vec<(u16, Vec<u16>)>, ChangeError> {
    let twin = Twin::new();
    let mut device = Device::<MemographM, _>::new(twin.clone(), UNIT);
    let reviewed =
        Change::parse(pairs.iter().copied(), Options::NONE)?.review(&mut device).wait()?;
    reviewed.apply(&mut device, &mut |_, _| {}).wait().map(|()| twin.take_writes())
}

#[test]
fn a_float_takes_an_optional_quality() {
    for (text, words) in [
        ("123.456", [0x80, 0x42F6, 0xE979]),
        ("1.23456e2:good", [0x80, 0x42F6, 0xE979]),
        ("82.47239685", [0x80, 0x42A4, 0xF1DE]),
        ("7.50:uncertain", [0x40, 0x40F0, 0]),
        ("7.5 (uncertain)", [0x40, 0x40F0, 0]),
        ("7.5:invalid", [0x04, 0, 0]),
        ("open-wire", [0x01, 0, 0]),
    ] {
        assert_eq!(
            write(&[("universal6.value", text)]).unwrap(),
            [(215, words.to_vec())],
            "{text}"
        );
    }
}

#[test]
fn what_the_float_cannot_hold_is_refused() {
    let is_refused = |point, text| matches!(write(&[(point, text)]), Err(ChangeError::Invalid(_)));
    for text in
        ["NaN", "inf", "-infinity", "1e309", "1e-400", "9007199254740993", "", "1:fine", "1,5"]
    {
        assert!(
            is_refused("universal1.value", text) && is_refused("universal1.value.f64", text),
            "{text}"
        );
    }
    for text in ["16777217", "3.5e38", "1e-50", "0.123456789"] {
        assert!(
            is_refused("universal1.value", text) && !is_refused("universal1.value.f64", text),
            "{text}"
        );
    }
}

#[test]
fn relays_go_one_to_a_request_and_the_event_comes_last() {
    let pairs =
        [("event", "ABCDE"), ("relay6.set", "on"), ("relay7.set", "off"), ("digital4.state", "on")];
    assert_eq!(
        write(&pairs).unwrap(),
        [
            (1203, vec![1]),
            (3152, vec![0x0601]),
            (3152, vec![0x0700]),
            (3024, vec![0x4142, 0x4344, 0x4520])
        ]
    );
}

#[test]
fn an_input_cannot_be_given_two_values_nor_a_procedure_be_bypassed() {
    for pairs in [
        &[("universal2.value", "1"), ("universal2.value.f64", "2")][..],
        &[("digital2.state", "on"), ("digital.states", "none")],
        &[("limit.command", "1")],
        &[("batch.command", "1")],
        &[("event", "a;b")],
    ] {
        assert!(matches!(write(pairs), Err(ChangeError::Invalid(_))), "{pairs:?}");
    }
    assert!(write(&[("universal2.value", "1"), ("universal3.value.f64", "2")]).is_ok());
}

#[test]
fn a_sample_keeps_its_float_width_and_its_flags() {
    let twin = Twin::new();
    twin.set_words(Table::Holding, 200, &[0x0281, 0x42F6, 0xE979, 0x0005, 0, 0]);
    let names = ["universal1.value", "universal1.status", "universal2.value", "universal2.status"];
    let survey = Survey::<MemographM>::named(&names, RequestCost::default()).unwrap();
    let samples = survey.run(&mut Device::new(twin, UNIT)).wait().into_iter().map(Result::unwrap);
    assert_eq!(
        samples.map(|sample| format!("{sample}, {}", sample.flags())).collect::<Vec<_>>(),
        [
            "123.456, lower-limit+assigned-2",
            "ok, lower-limit+assigned-2",
            "unlisted status, bit0+bit2",
            "unlisted code 5, none"
        ]
    );
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(45), failure_persistence: None, ..Config::default() })]

    #[test]
    fn whatever_a_float_prints_as_is_taken_back(single: f32, double: f64) {
        prop_assert_eq!(f32::parse_exact(&single.to_string()).ok(), single.is_finite().then_some(single));
        prop_assert_eq!(f64::parse_exact(&double.to_string()).ok(), double.is_finite().then_some(double));
    }

    #[test]
    fn a_whole_number_is_taken_if_it_is_exact_or_what_the_float_prints(number in 0_u32..100_000_000) {
        let (text, float) = (number.to_string(), number as f32);
        if float as u32 == number || float.to_string() == text {
            prop_assert_eq!(f32::parse_exact(&text), Ok(float));
        } else {
            prop_assert!(f32::parse_exact(&text).is_err());
        }
    }
}
