use keiki_registers::named::Survey;
use keiki_registers::{Device, Table};
use takemoto_xm110::units::WattHours;
use takemoto_xm110::*;

use crate::{UNIT, simulated};

/// What the point `name` shows with these four scales, and `words` in its registers.
fn read(name: &str, scales: [i16; 4], words: &[u16]) -> String {
    let (twin, _) = simulated(Variant::default());
    let survey = Survey::<Xm110>::named(&[name], RequestCost::default()).unwrap();
    twin.set_words(Table::Input, survey.entries()[0].span().start(), words);
    twin.set_words(Table::Input, 4000, &scales.map(|scale: i16| scale as u16));
    match survey.run(&mut Device::new(twin, UNIT)).wait()[0] {
        Ok(sample) => sample.to_string(),
        Err(error) => error.to_string(),
    }
}

const SCALES: [i16; 4] = [-2, -1, 0, 1];
const NO_VALUE: &str = "outside the documented range";

#[test]
fn every_scale_moves_the_point_and_kilo_units_become_plain_ones() {
    let at_each_scale =
        |name, words| [-3, -2, -1, 0, 1, 2, 3].map(|scale| read(name, [scale; 4], words));
    assert_eq!(
        at_each_scale("current.r", &[1234]),
        ["1.234 A", "12.34 A", "123.4 A", "1234 A", "12340 A", "123400 A", "1234000 A"]
    );
    assert_eq!(
        at_each_scale("power.active", &[12]),
        ["12 W", "120 W", "1200 W", "12000 W", "120000 W", "1200000 W", "12000000 W"]
    );
    let energies = at_each_scale("energy.imported", &[0x000F, 0x423F]);
    assert_eq!([&energies[0], &energies[6]], ["999999 Wh", "999999000000 Wh"]);
}

#[test]
fn unsigned_values_take_their_own_scale_and_end_at_32767() {
    for (name, least, greatest) in [
        ("current.n", "0.00 A", "327.67 A"),
        ("voltage.tn", "0.0 V", "3276.7 V"),
        ("frequency", "0.0 Hz", "3276.7 Hz"),
        ("demand.current.s", "0.00 A", "327.67 A"),
        ("demand.power", "0 W", "32767000 W"),
        ("harmonic.current.r.total", "0.00 A", "327.67 A"),
        ("harmonic.current.s.fundamental", "0.00 A", "327.67 A"),
        ("harmonic.current.t.h15", "0.00 A", "327.67 A"),
        ("harmonic.current.r.thd", "0.0 %", "3276.7 %"),
        ("harmonic.current.t.h3.ratio", "0.0 %", "3276.7 %"),
        ("harmonic.voltage.rn.total", "0.0 V", "3276.7 V"),
        ("harmonic.voltage.sn.fundamental", "0.0 V", "3276.7 V"),
        ("harmonic.voltage.tn.h15", "0.0 V", "3276.7 V"),
        ("harmonic.voltage.rn.thd", "0.0 %", "3276.7 %"),
        ("harmonic.voltage.tn.h15.ratio", "0.0 %", "3276.7 %"),
    ] {
        let shown = [0, 32_767, 32_768, 65_535].map(|word| read(name, SCALES, &[word]));
        assert_eq!(shown, [least, greatest, NO_VALUE, NO_VALUE], "{name}");
    }
}

#[test]
fn signed_values_keep_their_sign_to_both_ends() {
    for (name, expected) in [
        ("power.active", ["-32768000 W", "-1000 W", "32767000 W"]),
        ("power.reactive", ["-32768000 var", "-1000 var", "32767000 var"]),
        ("power.factor", ["-32.768", "-0.001", "32.767"]),
    ] {
        assert_eq!([0x8000, 0xFFFF, 0x7FFF].map(|word| read(name, SCALES, &[word])), expected);
    }
    assert_eq!(read("power.factor", SCALES, &[1000]), "1.000");
}

#[test]
fn the_extended_current_has_all_16_bits() {
    let shown = [0, 32_768, 65_535].map(|word| read("current.extended", SCALES, &[word]));
    assert_eq!(shown, ["0.00 A", "327.68 A", "655.35 A"]);
}

#[test]
fn an_energy_above_999999_is_an_error_that_names_the_word_order() {
    for (name, unit) in [("energy.exported", "Wh"), ("energy.reactive.exported.lead", "varh")] {
        assert_eq!(read(name, SCALES, &[0, 0]), format!("0 {unit}"));
        assert_eq!(read(name, SCALES, &[0x000F, 0x423F]), format!("9999990000 {unit}"));
        for words in [[0x000F, 0x4240], [0xFFFF, 0xFFFF]] {
            assert!(read(name, SCALES, &words).contains("`word-order`"));
        }
    }
}

#[test]
fn a_scale_outside_its_range_is_an_error_for_its_own_values_alone() {
    for bad in [-4, 4, 0x0100, 0x00FF, i16::MIN, i16::MAX] {
        for name in ["scale.voltage", "voltage.rs", "harmonic.voltage.tn.h15"] {
            assert!(read(name, [0, bad, 0, 0], &[1]).contains("outside -3 to 3"), "{name}: {bad}");
        }
        assert_eq!(read("current.r", [0, bad, 0, 0], &[1]), "1 A");
        assert!(read("energy.imported", [0, 0, 0, bad], &[0, 1]).contains("outside -3 to 3"));
    }
}

#[test]
fn a_plan_follows_a_scale_that_changes() {
    let (twin, mut meter) = simulated(Variant::default());
    let plan = meter.plan(HarmonicVoltage(Phase::T, Order::H15));
    twin.set_words(Table::Input, 4131, &[25]);
    assert_eq!(meter.run(&plan).wait().unwrap().to_string(), "2.5 V");
    twin.set(VoltageScale, 1);
    assert_eq!(meter.run(&plan).wait().unwrap().to_string(), "250 V");
}

#[test]
fn an_energy_difference_spans_the_wrap_but_not_a_change_of_scale() {
    let (twin, mut meter) = simulated(Variant::default());
    let mut energy = |scale, watt_hours| {
        twin.set(EnergyScale, scale);
        twin.set(Energy(Direction::Imported), WattHours::new(watt_hours));
        meter.read(Energy(Direction::Imported)).wait().unwrap().value().unwrap()
    };
    let before = energy(-1, 99_999_900);
    assert_eq!(energy(-1, 200).since(before), Some(WattHours::new(300)));
    assert_eq!(energy(0, 100_000_000).since(before), None);
}

#[test]
fn the_contacts_are_bits_3_to_5() {
    let (twin, mut meter) = simulated(Variant::default());
    let mut contacts = |word| {
        twin.set_words(Table::Input, 4036, &[word]);
        meter.read(Contact::ALL.map(ContactState)).wait().unwrap()
    };
    assert_eq!(contacts(0x0008), [true, false, false]);
    assert_eq!(contacts(0x0010), [false, true, false]);
    assert_eq!(contacts(0x0020), [false, false, true]);
    assert_eq!(contacts(0xFFC7), [false; 3]);
    sim::set_contact(&twin, Contact::Di2, true);
    assert_eq!(twin.words(Table::Input, 4036, 1), [0xFFD7]);
}

#[test]
fn every_variant_gives_the_same_values_once_it_is_stated() {
    let survey = Survey::<Xm110>::named(&["*"], RequestCost::default()).unwrap();
    let [standard, others @ ..] = Variant::ALL.map(|variant| {
        let mut device = Device::new(simulated(variant).0, UNIT);
        device.set_options(variant.into());
        survey.run(&mut device).wait()
    });
    assert!(standard.iter().all(|sample| sample.is_ok_and(|sample| sample.reading().is_ok())));
    assert!(others.iter().all(|samples| *samples == standard));
}

#[test]
fn the_values_of_the_twin_agree_with_each_other() {
    let (_, mut meter) = simulated(Variant::default());
    let points = (Voltage(PhasePair::Rs), Current(Conductor::R), PowerFactor, ActivePower);
    let (volts, amperes, factor, watts) = meter.read(points).wait().unwrap();
    let apparent =
        3_f64.sqrt() * volts.value().unwrap().to_f64() * amperes.value().unwrap().to_f64();
    let expected = apparent * factor.value().unwrap().to_f64();
    assert!((watts.value().unwrap().to_f64() / expected - 1.0).abs() < 0.001);
}
