use endress_memograph::*;
use keiki_registers::Table;

use crate::simulated;

fn read(words: [u16; 3]) -> ProcessValue<f32> {
    let (twin, mut recorder) = simulated();
    twin.set_words(Table::Holding, 317, &words);
    recorder.read(UniversalValue(Universal::of::<40>())).wait().unwrap()
}

#[test]
fn each_fault_code_gives_its_reason_and_no_violation() {
    let faults = [
        (0x01, Reason::OpenWire),
        (0x02, Reason::OverRange),
        (0x03, Reason::UnderRange),
        (0x04, Reason::Invalid),
        (0x06, Reason::ErrorValue),
        (0x07, Reason::SensorError),
        (0x08, Reason::NotMeasured),
    ];
    for (code, reason) in faults {
        let value = read([code, 0x40F0, 0]);
        assert_eq!(value.reading(), Reading::Invalid(reason));
        assert_eq!(value.violations(), Violations::empty());
    }
}

#[test]
fn good_and_uncertain_codes_carry_their_violations() {
    let (lower, upper) = (Violations::LOWER_LIMIT, Violations::UPPER_LIMIT);
    for (base, reading) in [(0x80, Reading::Ok(7.5)), (0x40, Reading::Uncertain(7.5))] {
        for (code, violations) in (base..).zip([Violations::empty(), lower, upper, lower | upper]) {
            let value = read([code, 0x40F0, 0]);
            assert_eq!((value.reading(), value.violations()), (reading, violations));
        }
    }
    assert_eq!(read([0x40, 0x40F0, 0]).value(), Err(Reason::Uncertain));
}

#[test]
fn the_high_byte_has_a_bit_for_each_assigned_limit() {
    let value = read([0x0280, 0x40F0, 0]);
    assert_eq!((value.value(), value.violations()), (Ok(7.5), Violations::ASSIGNED_2));
    assert_eq!(read([0x8101, 0, 0]).violations(), Violations::ASSIGNED_1 | Violations::ASSIGNED_8);
}

#[test]
fn an_unlisted_code_is_kept_and_gives_no_number() {
    for code in [0x00, 0x05, 0x09, 0x3F, 0x44, 0x7F, 0x84, 0xC0, 0xFF] {
        let value = read([code.into(), 0x40F0, 0]);
        assert_eq!((value.value(), value.status().code()), (Err(Reason::UnlistedStatus), code));
    }
    assert_eq!(read([0xC0, 0x40F0, 0]).to_string(), "unlisted status C0H");
}

#[test]
fn nan_and_infinity_are_not_values_whatever_the_status() {
    for status in [0x80, 0x40] {
        for high in [0x7FC0, 0x7F80, 0xFF80] {
            assert_eq!(read([status, high, 0]).reading(), Reading::Invalid(Reason::NotFinite));
        }
    }
    assert_eq!(read([0x01, 0x7FC0, 0]).value(), Err(Reason::OpenWire));

    let (twin, mut recorder) = simulated();
    twin.set_words(Table::Holding, 6300, &[0x80, 0x7FF0, 0, 0, 0]);
    let total = recorder.read(DigitalTotal(Digital::of::<1>())).wait().unwrap();
    assert_eq!(total.value(), Err(Reason::NotFinite));
}

#[test]
fn a_bare_float_takes_the_status_of_its_own_channel() {
    let (twin, mut recorder) = simulated();
    twin.set_words(Table::Holding, 314, &[0x0001, 0x40F0, 0, 0x0182, 0x40F0, 0]);
    twin.set_words(Table::Holding, 1533, &[0x0040, 0x40F0, 0]);
    let (broken, high, maths) = (Universal::of::<39>(), Universal::of::<40>(), Maths::of::<12>());

    let single = (BareUniversal32(broken), BareUniversal32(high), BareMaths32(maths));
    let (a, b, c) = recorder.read(single).wait().unwrap();
    assert_eq!([a, b, c].map(|value| value.to_string()), ["open wire", "7.5", "7.5 (uncertain)"]);
    assert_eq!(b.violations(), Violations::UPPER_LIMIT | Violations::ASSIGNED_1);

    let double = (BareUniversal64(broken), BareUniversal64(high), BareMaths64(maths));
    let (a, b, c) = recorder.read(double).wait().unwrap();
    assert_eq!([a, b, c].map(|value| value.to_string()), ["open wire", "7.5", "7.5 (uncertain)"]);
}

#[test]
fn a_total_still_counts_single_units_past_16_million() {
    let (twin, mut recorder) = simulated();
    let input = Digital::of::<20>();
    twin.set(DigitalTotal(input), 16_777_217.0);
    let (double, single) =
        recorder.read((DigitalTotal(input), DigitalTotal32(input))).wait().unwrap();
    assert_eq!((double.value(), single.value()), (Ok(16_777_217.0), Ok(16_777_216.0)));
}

#[test]
fn relays_0e07_are_1_to_3_and_10_to_12() {
    let (twin, mut recorder) = simulated();
    twin.set_words(Table::Holding, 3152, &[0x0E07]);
    let states = recorder.read(Relay::ALL.map(RelayState)).wait().unwrap();
    assert_eq!(states.map(u8::from), [1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1]);
}

#[test]
fn a_status_qualifies_any_value() {
    let status = read([0x0142, 0x40F0, 0]).status();
    assert_eq!(status.reading("any"), Reading::Uncertain("any"));
    assert_eq!(status.violations(), Violations::UPPER_LIMIT | Violations::ASSIGNED_1);
}
