use watanabe_wms::units::{Percent, Seconds, VarHours, WattHours};
use watanabe_wms::*;

use crate::simulated;

#[test]
fn presets_take_eight_bytes_up_to_the_top_of_the_range() {
    let (twin, mut meter) = simulated::<Pe6n00>();
    let top = VarHours::new(999_999_999_999_i64);
    meter.write(ReactiveEnergyPreset(Circuit::CH2A, Quadrant::ExportedLag), top).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x10C0, vec![0x0000, 0x00E8, 0xD4A5, 0x0FFF])]);
    assert_eq!(
        twin.get(ReactiveEnergy(Circuit::CH2A, Quadrant::ExportedLag)).value().unwrap().amount(),
        top
    );
}

#[test]
fn a_value_that_does_not_fit_sends_nothing() {
    let (twin, mut meter) = simulated::<Pe1n>();
    let preset = EnergyPreset(Circuit::CH1A, Direction::Imported);
    for amount in [dec!(-1), dec!(1_000_000_000_000), dec!(0.5)] {
        assert!(matches!(
            meter.write(preset, WattHours::new(amount)).wait(),
            Err(Error::Rejected { .. })
        ));
    }
    let short = ShortEnergyPreset(Circuit::CH1A, Direction::Imported);
    assert!(matches!(meter.write(short, WattHours::new(10)).wait(), Err(Error::Rejected { .. })));
    for low_cut in [dec!(5.1), dec!(0.05)] {
        assert!(matches!(
            meter.set_low_cut(Percent::new(low_cut)).wait(),
            Err(Error::Rejected { .. })
        ));
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn short_presets_are_scaled_by_the_stated_rated_power() {
    let (twin, meter) = simulated::<Pe6n07>();
    let mut meter = meter.with_rated_power(RatedPower::Low);
    meter
        .write(ShortEnergyPreset(Circuit::CH3A, Direction::Exported), WattHours::new(1230))
        .wait()
        .unwrap();
    assert_eq!(twin.take_writes(), [(0x11D2, vec![0, 123])]);
    assert_eq!(twin.get(Energy(Circuit::CH3A, Direction::Exported)).to_string(), "1230 Wh");
}

#[test]
fn wink_takes_seconds_or_a_code() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    for wink in [
        OrCode::Amount(Seconds::new(30)),
        OrCode::Code(Winking::Forever),
        OrCode::Code(Winking::Stop),
    ] {
        meter.write(Wink, wink).wait().unwrap();
    }
    assert!(meter.write(Wink, OrCode::Amount(Seconds::new(65_535))).wait().is_err());
    assert_eq!(twin.take_writes(), [(0x1035, vec![30]), (0x1035, vec![0xFFFF]), (0x1035, vec![0])]);
}

#[test]
fn min_max_resets_go_one_to_a_request_and_touch_only_their_circuits() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    meter
        .write_many(&[(ResetMinMax(Circuit::CH1A), ()), (ResetMinMax(Circuit::CH1B), ())])
        .wait()
        .unwrap();
    assert_eq!(twin.take_writes(), [(0x1028, vec![0]), (0x1029, vec![0])]);
    let is_reset = |circuit| {
        twin.get(Frequency(circuit, Stat::Max)) == twin.get(Frequency(circuit, Stat::Present))
    };
    assert!(is_reset(Circuit::CH1A) && !is_reset(Circuit::CH2A));
    meter.write(ResetAllMinMax, ()).wait().unwrap();
    assert!(is_reset(Circuit::CH2A));
}

#[test]
fn energy_reset_clears_every_circuit_in_use() {
    let (twin, mut meter) = simulated::<Pe6n00>();
    meter.write(ResetAllEnergy, ()).wait().unwrap();
    let imported = |circuit| twin.get(Energy(circuit, Direction::Imported)).to_string();
    assert_eq!(
        [Circuit::CH1A, Circuit::CH4B, Circuit::CH6A].map(imported),
        ["0 Wh", "0 Wh", "not measured"]
    );
}

#[test]
fn low_cut_is_written_only_if_it_differs() {
    let (twin, mut meter) = simulated::<Pe1n>();
    meter.set_low_cut(Percent::new(5)).wait().unwrap();
    meter.set_low_cut(Percent::new(dec!(5.0))).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x1020, vec![0x32])]);
}

#[test]
fn a_channel_with_its_own_rated_power_has_its_own_scale() {
    let options = RatedPower::High.stated_in(Options::NONE.with(RatedPower::Low), Channel::CH2);
    let twin = sim::Twin::<Pe6n07>::with_options(options);
    twin.set_words(bus::Table::Input, 0x0A30, &[0, 7]);
    twin.set_words(bus::Table::Input, 0x0A48, &[0, 7]);
    let meter = Wms::<Pe6n07>::new(twin.clone(), crate::UNIT);
    let mut meter = meter.with_rated_power_of(Channel::CH2, RatedPower::High);
    let energies = [Circuit::CH1A, Circuit::CH2A].map(|at| ShortEnergy(at, Direction::Imported));
    let read =
        |meter: &mut Wms<_, _>| meter.read(energies).wait().unwrap().map(|it| it.to_string());
    assert_eq!(read(&mut meter), ["scale not stated", "7000 Wh"]);
    let mut meter = meter.with_rated_power(RatedPower::Low);
    assert_eq!(read(&mut meter), ["70 Wh", "7000 Wh"]);

    let preset = ShortEnergyPreset(Circuit::CH2A, Direction::Imported);
    meter.write(preset, WattHours::new(9000)).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x11B8, vec![0, 9])]);
    assert_eq!(twin.get(Energy(Circuit::CH2A, Direction::Imported)).to_string(), "9000 Wh");
}
