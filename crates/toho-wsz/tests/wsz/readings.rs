//! Section 16.4: every type, both ends of its range, and every code.

use keiki_registers::named::Survey;
use keiki_registers::{Device, Span, Table};
use toho_wsz::units::{Celsius, Count, Milliamperes, Percent, Volts};
use toho_wsz::*;

use crate::{UNIT, simulated};

fn read_words(selector: u16, words: [u16; 2]) -> Result<Reading<Signal>, Error> {
    let (twin, mut converter) = simulated();
    twin.set_words(Table::Input, 0x2A, &[selector]);
    twin.set_words(Table::Input, 0x26, &words);
    converter.read(Measurement(Channel::CH4)).wait()
}

fn read(selector: u16, counts: i16) -> Reading<Signal> {
    read_words(selector, [0, counts as u16]).unwrap()
}

#[test]
fn each_type_is_scaled_to_both_ends_of_its_span_and_its_range() {
    let rows: [(u16, &[(i16, &str)]); 6] = [
        (3, &[(-400, "-40.0 °C"), (-1, "-0.1 °C"), (0, "0.0 °C"), (1200, "120.0 °C")]),
        (4, &[(-249, "0.016 mA"), (0, "4.000 mA"), (1000, "20.000 mA"), (1250, "24.000 mA")]),
        (5, &[(0, "0.000 V"), (1, "0.001 V"), (1000, "1.000 V"), (1200, "1.200 V")]),
        (6, &[(0, "0.000 V"), (1, "0.005 V"), (1000, "5.000 V"), (1200, "6.000 V")]),
        (7, &[(-249, "0.004 V"), (0, "1.000 V"), (1000, "5.000 V"), (1250, "6.000 V")]),
        (8, &[(0, "0.00 V"), (1, "0.01 V"), (1000, "10.00 V"), (1200, "12.00 V")]),
    ];
    for (selector, cases) in rows {
        for &(counts, expected) in cases {
            assert_eq!(read(selector, counts).to_string(), expected, "{counts} at {selector}");
        }
    }
}

#[test]
fn one_count_past_a_range_is_no_value() {
    for (selector, below, above) in [
        (3, -401, 1201),
        (4, -251, 1251),
        (5, -1, 1201),
        (6, -1, 1201),
        (7, -251, 1251),
        (8, -1, 1201),
    ] {
        for counts in [i16::MIN, below, above, i16::MAX] {
            assert_eq!(read(selector, counts).status(), "out-of-range", "{counts} at {selector}");
        }
    }
}

#[test]
fn codes_are_statuses_only_for_the_types_that_have_them() {
    let statuses =
        |selector| [10_000, -10_000, -250, -20_000].map(|code| read(selector, code).status());
    for pulse in 0..=2 {
        assert_eq!(statuses(pulse), ["ok"; 4]);
    }
    assert_eq!(statuses(3), ["over-range", "open-wire", "ok", "not-configured"]);
    for live_zero in [4, 7] {
        assert_eq!(
            statuses(live_zero),
            ["over-range", "under-range", "open-wire", "not-configured"]
        );
    }
    for from_zero in [5, 6, 8] {
        assert_eq!(
            statuses(from_zero),
            ["over-range", "under-range", "out-of-range", "not-configured"]
        );
    }
    assert_eq!(statuses(9), ["not-configured"; 4]);
}

#[test]
fn a_pulse_count_has_32_bits_and_no_sign() {
    for selector in 0..=2 {
        let count = |words| read_words(selector, words).unwrap().to_string();
        assert_eq!(
            [[0, 0], [0, 10_000], [0, 0xD8F0], [1, 0], [0xFFFF, 0xFFFF]].map(count),
            ["0", "10000", "55536", "65536", "4294967295"]
        );
    }
}

#[test]
fn the_difference_of_two_counts_is_right_across_the_wrap() {
    let count = |words| read_words(0, words).unwrap().value().unwrap().pulses().unwrap();
    assert_eq!(count([0, 0]).since(count([0xFFFF, 0xFFFF])), Some(Count::new(1)));
    assert_eq!(count([1, 2]).since(count([0, 0xFFFF])), Some(Count::new(3)));
}

#[test]
fn a_high_word_that_contradicts_a_measured_type_is_no_value() {
    assert_eq!(read_words(3, [1, 235]).unwrap().status(), "out-of-range");
    assert_eq!(read_words(3, [0xFFFF, 235]).unwrap().status(), "out-of-range");
    assert_eq!(read_words(3, [0xFFFF, 0xFF83]).unwrap().to_string(), "-12.5 °C");
}

#[test]
fn an_unlisted_type_explains_nothing_but_is_itself_shown() {
    assert!(matches!(read_words(10, [0, 500]), Err(Error::Undecodable { .. })));
    let (twin, mut converter) = simulated();
    twin.set_words(Table::Input, 0x2A, &[10]);
    assert!(matches!(converter.read_all().wait(), Err(Error::Undecodable { .. })));
    assert_eq!(converter.read(SelectedInput).wait(), Ok(Coded::Unlisted(10)));
}

#[test]
fn a_signal_is_only_of_its_own_kind() {
    let kinds = |selector| {
        let signal = read(selector, 250).value().unwrap();
        (
            signal.pulses().map(Total::amount),
            signal.temperature(),
            signal.current(),
            signal.voltage(),
        )
    };
    assert_eq!(kinds(1), (Some(Count::new(250)), None, None, None));
    assert_eq!(kinds(3), (None, Some(Celsius::new(25)), None, None));
    assert_eq!(kinds(4), (None, None, Some(Milliamperes::new(8)), None));
    assert_eq!(kinds(7), (None, None, None, Some(Volts::new(2))));
}

#[test]
fn currents_and_voltages_have_their_per_cent_of_span() {
    let percent = |selector, counts| read(selector, counts).value().unwrap().percent_of_span();
    assert_eq!(percent(4, -249), Some(Percent::new(dec!(-24.9))));
    assert_eq!(percent(4, 1250), Some(Percent::new(125)));
    assert_eq!(percent(8, 333), Some(Percent::new(dec!(33.3))));
    assert_eq!([percent(0, 500), percent(3, 500)], [None, None]);
}

#[test]
fn a_level_bit_of_1_is_low() {
    let (twin, mut converter) = simulated();
    twin.set_words(Table::Input, 0x28, &[0b0110]);
    sim::set_level(&twin, Channel::CH3, Level::High);
    sim::set_level(&twin, Channel::CH4, Level::Low);
    let now = converter.read_all().wait().unwrap();
    assert_eq!(
        Channel::ALL.map(|channel| now.level(channel)),
        [Level::High, Level::Low, Level::High, Level::Low].map(Reading::Ok)
    );
}

#[test]
fn demand_pulses_are_measured_on_channel_4_alone() {
    let (twin, mut converter) = simulated();
    sim::select(&twin, InputType::DemandPulse);
    let now = converter.read_all().wait().unwrap();
    let expected = ["not-measured", "not-measured", "not-measured", "ok"];
    assert_eq!(now.channels().map(|reading| reading.status()), expected);
    assert_eq!(Channel::ALL.map(|channel| now.level(channel).status()), expected);
}

#[test]
fn level_and_connection_mean_something_only_with_their_own_types() {
    let (twin, mut converter) = simulated();
    for (input, expected) in [
        (InputType::SlowPulse, ["ok", "not-measured"]),
        (InputType::Thermistor, ["not-measured", "ok"]),
        (InputType::Voltage0To5, ["not-measured"; 2]),
        (InputType::Unused, ["not-configured"; 2]),
    ] {
        sim::select(&twin, input);
        let points = (PulseLevel(Channel::CH2), ThermistorConnected(Channel::CH2));
        let (level, connected) = converter.read(points).wait().unwrap();
        assert_eq!([level.status(), connected.status()], expected, "{input}");
    }
}

#[test]
fn the_version_is_shown_in_hexadecimal() {
    let (twin, mut converter) = simulated();
    twin.set_words(Table::Input, 0x30, &[0x011A]);
    let version = converter.read(FirmwareVersion).wait().unwrap();
    assert_eq!((version.code(), version.to_string().as_str()), (0x011A, "011A"));
}

#[test]
fn a_default_read_is_one_request_and_carries_the_unit_of_the_type() {
    let (twin, _) = simulated();
    sim::select(&twin, InputType::Current4To20);
    twin.set(Measurement(Channel::CH2), Reading::Invalid(Reason::OpenWire));
    twin.set(Measurement(Channel::CH3), dec!(3.984));
    assert_eq!(twin.words(Table::Input, 0x22, 4), [0, 0xFF06, 0, 0xFFFF]);

    let survey = Survey::<Z5038>::named(&[""; 0], RequestCost::default()).unwrap();
    assert_eq!(survey.requests(), [Span::new(Table::Input, 0x20, 11)]);
    let samples = survey.run(&mut Device::new(twin, UNIT)).wait();
    let shown: Vec<_> = samples.iter().map(|sample| sample.unwrap().to_string()).collect();
    assert_eq!(shown, ["12.000 mA", "open wire", "3.984 mA", "20.000 mA", "4-20ma"]);
}

#[test]
fn a_snapshot_of_any_type_survives_serde() {
    let (twin, mut converter) = simulated();
    for &input in InputType::ALL {
        sim::select(&twin, input);
        let now = converter.read_all().wait().unwrap();
        let json = serde_json::to_string(&now).unwrap();
        assert_eq!(serde_json::from_str::<Snapshot>(&json).unwrap(), now);
    }
}

#[test]
fn a_type_says_whether_it_counts_and_which_channels_it_uses() {
    let pulses = InputType::ALL.iter().filter(|it| it.is_pulse()).map(|it| it.code());
    assert_eq!(Vec::from_iter(pulses), [0, 1, 2]);
    let used = |input: InputType| [Channel::CH1, Channel::CH4].map(|channel| input.uses(channel));
    assert_eq!(
        [InputType::Thermistor, InputType::DemandPulse, InputType::Unused].map(used),
        [[true, true], [false, true], [false, false]]
    );
}

#[test]
fn any_signal_gives_a_number_and_a_symbol() {
    let signals = [
        Signal::Temperature(Celsius::new(dec!(-0.5))),
        Signal::Current(Milliamperes::new(12), Percent::new(50)),
    ];
    assert_eq!(signals.map(Signal::number_and_symbol), [(dec!(-0.5), "°C"), (dec!(12), "mA")]);
}
