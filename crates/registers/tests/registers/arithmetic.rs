use std::panic::catch_unwind;

use keiki_registers::units::{VarHours, Vars, WattHours, Watts};
use keiki_registers::{Decimal, Reading, Reason, dec};

#[test]
fn operators_are_exact_and_keep_the_finer_resolution() {
    const BASE: Watts = Watts::from_decimal(dec!(0.1));
    let mut power = BASE + Watts::new(dec!(0.20));
    assert_eq!(power.to_string(), "0.30 W");
    power -= Watts::new(2);
    assert_eq!(power.to_string(), "-1.70 W");
    power += Watts::new(dec!(0.005));
    assert_eq!((-power).to_string(), "1.695 W");
    assert_eq!((Watts::ZERO - BASE).to_string(), "-0.1 W");
    assert_eq!((-(dec!(1) - dec!(0.25) + dec!(2))).to_string(), "-2.75");
}

#[test]
fn a_sum_takes_values_references_or_nothing() {
    let tenths = [Watts::new(dec!(0.1)); 10];
    assert_eq!([tenths.iter().sum::<Watts>(), tenths.into_iter().sum()], [Watts::new(1); 2]);
    assert_eq!(tenths[..0].iter().sum::<Watts>().to_string(), "0 W");
    assert_eq!([dec!(1.5), dec!(-2)].iter().sum::<Decimal>(), dec!(-0.5));
}

#[test]
fn only_readings_that_the_device_vouches_for_are_ok() {
    let powers = [
        Reading::Ok(Watts::new(dec!(1200.26))),
        Reading::Uncertain(Watts::new(50)),
        Reading::Invalid(Reason::NotMeasured),
        Reading::Ok(Watts::new(-200)),
    ];
    let total: Watts = powers.iter().filter_map(|power| power.ok()).sum();
    assert_eq!(format!("{total:.1}"), "1000.3 W");
}

#[test]
fn a_result_that_does_not_fit_panics() {
    const MAX: Watts = Watts::from_decimal(Decimal::whole(i64::MAX));
    const MIN: Watts = Watts::from_decimal(Decimal::whole(i64::MIN));
    const TINY: Watts = Watts::from_decimal(dec!(0.000_000_000_000_000_001));
    let cases: [fn() -> Watts; 6] = [
        || MAX + Watts::new(1),
        || MIN - Watts::new(1),
        || -MIN,
        || Watts::new(10) + TINY,
        || [MAX, MAX].iter().sum(),
        || Watts::new(TINY.to_kilowatts()),
    ];
    assert_eq!(cases.map(|case| catch_unwind(case).ok()), [None; 6]);
    assert_eq!([MIN, MAX].map(Watts::checked_neg), [None, Some(Watts::new(-i64::MAX))]);
}

#[test]
fn thousands_keep_every_digit() {
    let numbers = [
        Watts::new(dec!(-1234.56)).to_kilowatts(),
        Vars::new(5).to_kilovars(),
        WattHours::new(999_999_999_999_i64).to_kilowatt_hours(),
        VarHours::new(2000).to_kilovar_hours(),
    ];
    assert_eq!(numbers.map(|n| n.to_string()), ["-1.23456", "0.005", "999999999.999", "2.000"]);
}
