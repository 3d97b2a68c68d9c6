use std::collections::HashSet;

use keiki_registers::units::{Amperes, Count, Seconds};
use keiki_registers::{Decimal, Total, dec};
use proptest::prelude::*;

use crate::seeded;

const MAX: Decimal = Decimal::whole(i64::MAX);
const MIN: Decimal = Decimal::whole(i64::MIN);
const TINY: Decimal = dec!(0.000_000_000_000_000_001);

fn shown(number: Option<Decimal>) -> String {
    number.map_or("none".into(), |number| number.to_string())
}

#[test]
fn text_keeps_its_digits_up_to_the_limits() {
    for text in [
        "0",
        "0.00",
        "-0.05",
        "219.81",
        "9223372036854775807",
        "-9223372036854775808",
        "0.000000000000000001",
        "-9.223372036854775808",
    ] {
        assert_eq!(shown(text.parse().ok()), text);
    }
}

#[test]
fn other_spellings_print_plainly() {
    for (text, plain) in [
        ("+5", "5"),
        (".5", "0.5"),
        ("5.", "5"),
        ("-0", "0"),
        ("-0.0", "0.0"),
        ("1_000.000_1", "1000.0001"),
        ("000000000000000000000007", "7"),
    ] {
        assert_eq!(shown(text.parse().ok()), plain);
    }
}

#[test]
fn what_is_not_exactly_a_decimal_is_refused() {
    let malformed = [
        "", "-", "+", ".", "-.", "--1", "1.2.3", "1e3", "0x10", "1,5", " 1", "1 ", "_1", "1_",
        "1__0", "1_.0", "1._0", "１", "NaN",
    ];
    let too_long = [
        "9223372036854775808",
        "-9223372036854775809",
        "0.0000000000000000001",
        "10.000000000000000000",
        &"9".repeat(1000),
    ];
    for text in malformed.iter().chain(&too_long) {
        assert_eq!(text.parse::<Decimal>().ok(), None, "{text:?}");
    }
}

#[test]
fn a_power_of_ten_scales_exactly_or_not_at_all() {
    let scaled = |digits, exponent| shown(Decimal::scaled(digits, exponent));
    assert_eq!(
        [scaled(-5, -2), scaled(9, 18), scaled(1, -18)],
        ["-0.05", "9000000000000000000", "0.000000000000000001"]
    );
    assert_eq!([scaled(10, 18), scaled(1, 19), scaled(1, -19), scaled(1, i8::MIN)], ["none"; 4]);
}

#[test]
fn arithmetic_is_exact() {
    assert_eq!(shown(dec!(0.1).checked_add(dec!(0.2))), "0.3");
    assert_eq!(shown(dec!(1).checked_sub(dec!(1.005))), "-0.005");
    assert_eq!(shown(dec!(21981).checked_mul(dec!(0.01))), "219.81");
    assert_eq!(shown(MAX.checked_add(MIN)), "-1");
    assert_eq!(shown(dec!(-1).checked_sub(MIN)), "9223372036854775807");
}

#[test]
fn arithmetic_that_does_not_fit_has_no_result() {
    let results = [
        MAX.checked_add(Decimal::ONE),
        MIN.checked_sub(Decimal::ONE),
        Decimal::ZERO.checked_sub(MIN),
        dec!(10).checked_add(TINY),
        MIN.checked_mul(dec!(-1)),
        MAX.checked_mul(dec!(2)),
        TINY.checked_mul(dec!(0.1)),
    ];
    assert_eq!(results, [None; 7]);
}

#[test]
fn steps_are_counted_only_if_they_are_whole() {
    assert_eq!(dec!(-1.50).steps_of(dec!(0.25)), Some(-6));
    assert_eq!(MIN.to_i64(), Some(i64::MIN));
    assert_eq!(dec!(7.000).to_i64(), Some(7));
    let none = [
        dec!(1.3).steps_of(dec!(0.25)),
        dec!(1).steps_of(Decimal::ZERO),
        MIN.steps_of(dec!(-1)),
        MAX.steps_of(TINY),
        TINY.to_i64(),
    ];
    assert_eq!(none, [None; 5]);
}

#[test]
fn numbers_compare_and_hash_by_value() {
    assert_eq!(HashSet::from([dec!(50), dec!(50.0), dec!(50.000)]).len(), 1);
    assert!(
        [MIN, dec!(-0.1), Decimal::ZERO, TINY, dec!(9.223372036854775807), dec!(10), MAX]
            .is_sorted_by(|a, b| a < b)
    );
}

#[test]
fn a_quantity_takes_its_own_symbol_or_a_multiple_and_no_other() {
    for text in ["1.5", "1.5A", " 1.5 A ", "1500 mA", "0.0015 kA"] {
        assert_eq!(text.parse(), Ok(Amperes::new(dec!(1.5))));
    }
    for text in ["1.5 kV", "1.5 V", "1.5 AA", "A"] {
        assert!(text.parse::<Amperes>().is_err(), "{text}");
    }
    assert_eq!("5 ms".parse(), Ok(Seconds::new(dec!(0.005))));
}

#[test]
fn a_total_has_a_difference_only_within_one_limit() {
    let total = |amount, wrap| Total::new(Count::new(amount), Count::new(wrap));
    let since = |now, before| total(now, 1000).since(total(before, 1000));
    assert_eq!(
        [since(5, 5), since(999, 0), since(0, 999), since(4, 5)],
        [0, 999, 1, 999].map(|n| Some(Count::new(n)))
    );
    assert_eq!(
        [since(1000, 0), since(0, 1000), since(5, -1), total(5, 1000).since(total(4, 100))],
        [None; 4]
    );
}

fn any_decimal() -> impl Strategy<Value = Decimal> {
    let digits = prop_oneof![any::<i64>(), -1000..1000_i64, Just(i64::MIN), Just(i64::MAX)];
    (digits, -18..=0_i8).prop_map(|(digits, exponent)| Decimal::scaled(digits, exponent).unwrap())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn printing_and_parsing_lose_nothing(number in any_decimal()) {
        let again: Decimal = number.to_string().parse().unwrap();
        prop_assert_eq!((again.digits(), again.places()), (number.digits(), number.places()));
    }

    #[test]
    fn a_sum_or_product_can_be_undone(a in any_decimal(), b in any_decimal(), steps in -1000..1000_i64) {
        if let Some(back) = a.checked_add(b).and_then(|sum| sum.checked_sub(b)) {
            prop_assert_eq!(back, a);
        }
        if let Some(difference) = a.checked_sub(b) {
            prop_assert_eq!(difference.digits().cmp(&0), a.cmp(&b));
        }
        if let Some(product) = a.checked_mul(steps.into()).filter(|_| a != Decimal::ZERO) {
            prop_assert_eq!(product.steps_of(a), Some(steps));
        }
    }

    #[test]
    fn up_to_15_digits_give_the_nearest_float(digits in -999_999_999_999_999..=999_999_999_999_999_i64, exponent in -18..=0_i8) {
        let nearest: f64 = format!("{digits}e{exponent}").parse().unwrap();
        prop_assert_eq!(Decimal::scaled(digits, exponent).unwrap().to_f64(), nearest);
    }
}
