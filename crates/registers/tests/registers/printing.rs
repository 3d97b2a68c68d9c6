use keiki_registers::units::{Celsius, Volts, WattHours};
use keiki_registers::{
    Coded, Decimal, FlagSet, Reading, Reason, Sample, Text, Total, Value, Winking, dec,
};
use proptest::prelude::*;

use crate::seeded;

#[test]
fn without_a_precision_every_place_is_shown() {
    let number = dec!(-1.25);
    assert_eq!(
        format!("{number:7}|{number:<7}|{number:*^8}|{number:07}|{:+}", dec!(1.0)),
        "  -1.25|-1.25  |*-1.25**|-001.25|+1.0"
    );
    let volts = Reading::Ok(Volts::new(dec!(219.81)));
    assert_eq!(format!("{volts:>10}|{volts:10}|{volts:3}"), "  219.81 V|219.81 V  |219.81 V");
}

#[test]
fn a_precision_rounds_to_the_nearest_and_a_half_to_even() {
    let numbers =
        [dec!(1.24), dec!(1.25), dec!(1.251), dec!(1.35), dec!(-1.25), dec!(-1.35), dec!(9.96)];
    assert_eq!(
        numbers.map(|number| format!("{number:.1}")),
        ["1.2", "1.2", "1.3", "1.4", "-1.2", "-1.4", "10.0"]
    );
    assert_eq!(format!("{:.0} {:.2} {:+08.3}", dec!(2.5), dec!(7), dec!(1.5)), "2 7.00 +001.500");
}

#[test]
fn the_extremes_take_any_precision() {
    assert_eq!(format!("{:.1}", Decimal::whole(i64::MIN)), "-9223372036854775808.0");
    assert_eq!(format!("{:.0}", dec!(-9.223372036854775808)), "-9");
    assert_eq!(format!("{:.17}", dec!(9.223372036854775807)), "9.22337203685477581");
    assert_eq!(format!("{:>304.300}", dec!(0.5)), format!("  0.5{}", "0".repeat(299)));
}

#[test]
fn width_and_precision_reach_every_kind_of_number() {
    let volts = Volts::new(dec!(219.86));
    assert_eq!(format!("{volts:.1}|{volts:>12.1}"), "219.9 V|     219.9 V");
    assert_eq!(format!("{:>9.0}", Celsius::new(dec!(21.7))), "    22 °C");
    assert_eq!(format!("{:>12.1}", Reading::Ok(volts)), "     219.9 V");
    assert_eq!(format!("{:>20.1}", Reading::Uncertain(volts)), " 219.9 V (uncertain)");
    assert_eq!(format!("{:>12.1}", Sample::of(Reading::Ok(volts))), "     219.9 V");
    assert_eq!(format!("{:.0}", Sample::of(Reading::Uncertain(volts))), "220 V (uncertain)");
    assert_eq!(format!("{:>6.1}", Value::Number(dec!(219.86))), " 219.9");
    assert_eq!(format!("{:>6.1}", Sample::new(Value::Float32(219.86))), " 219.9");
    let total = Total::new(WattHours::new(dec!(12.75)), WattHours::new(1000));
    assert_eq!(format!("{:>8.1}", Reading::Ok(total)), " 12.8 Wh");
}

#[test]
fn what_rounds_to_zero_has_no_minus_sign() {
    assert_eq!(format!("{:.1} {:.0}", dec!(-0.05), Volts::new(dec!(-0.4))), "0.0 0 V");
    assert_eq!(format!("{:5.1} {:.0}", Value::Float32(-0.04), Value::Float64(-0.0)), "  0.0 0");
    assert_eq!(format!("{:.1}", Reading::Ok(-0.04_f32)), "0.0");
    assert_eq!(format!("{:.1}", Reading::Uncertain(-0.04_f64)), "0.0 (uncertain)");
    assert_eq!(format!("{:.1}", Sample::new(Value::Float32(-0.04)).with_symbol("V")), "0.0 V");
    assert_eq!(format!("{:.1} {:.0}", Reading::Ok(-0.06_f32), Reading::Ok(-100.0)), "-0.1 -100");
}

#[test]
fn a_precision_never_cuts_a_status_or_a_sample() {
    let none = Reading::<Volts>::Invalid(Reason::NotMeasured);
    assert_eq!(format!("{none:>13.1}|{:.1}", Sample::of(none)), " not measured|not measured");
    let values = [
        Value::Switch(false),
        Coded::Listed(Winking::Stop).into(),
        Value::Unlisted(9),
        Value::Flags(FlagSet::EMPTY),
        Value::Text("1.25".parse().unwrap()),
        Value::Text("-0".parse().unwrap()),
    ];
    let expected = ["  off", " stop", "unlisted code 9", " none", " 1.25", "   -0"];
    assert_eq!(values.map(|value| format!("{value:>5.1}")), expected);
    assert_eq!(values.map(|value| format!("{:>5.1}", Sample::new(value))), expected);
    let text: Text = "pump".parse().unwrap();
    // What is known to be text is cut to fit, as a `str` is.
    assert_eq!(format!("{text:.1} {:.1}", Winking::Stop), "p s");
}

proptest! {
    #![proptest_config(seeded(500))]

    /// A float holds sixteenths exactly, so the standard library is a second opinion.
    #[test]
    fn rounding_agrees_with_floats(sixteenths in 16..100_000_i64, sign in prop_oneof![Just(1), Just(-1)], places in 0..7_usize) {
        let number = Decimal::scaled(sign * sixteenths * 625, -4).unwrap();
        let float = (sign * sixteenths) as f64 / 16.0;
        prop_assert_eq!(format!("{number:+012.places$}"), format!("{float:+012.places$}"));
    }
}
