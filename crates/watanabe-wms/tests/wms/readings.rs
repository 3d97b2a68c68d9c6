use keiki_registers::{Span, Table};
use watanabe_wms::units::{Amperes, Count, Ratio, WattHours, Watts};
use watanabe_wms::*;

use crate::simulated;

#[test]
fn invalid_codes_of_every_size_are_not_measured() {
    let (twin, mut meter) = simulated::<Pe1n>();
    twin.set_words(Table::Input, 0x0000, &[0x8000, 0]);
    twin.set_words(Table::Input, 0x0380, &[0x8000, 0, 0, 0]);
    twin.set_words(Table::Input, 0x0388, &[0x8000]);
    twin.set_words(Table::Input, 0x0500, &[0x8000, 0, 0, 0]);
    let (at, now) = (Circuit::CH1A, Stat::Present);
    let points = (
        Current(at, Phase::R, now),
        ActivePower(at, now),
        PowerFactor(at, now),
        Energy(at, Direction::Imported),
    );
    let (current, power, factor, energy) = meter.read(points).wait().unwrap();
    assert_eq!(
        [current.status(), power.status(), factor.status(), energy.status()],
        ["not-measured"; 4]
    );
}

#[test]
fn both_ends_of_a_range_are_values_and_beyond_them_is_none() {
    let (twin, mut meter) = simulated::<Wld>();
    let mut current = |words: [u16; 2]| {
        twin.set_words(Table::Input, 0x0000, &words);
        meter.read(Current(Circuit::CH1A, Phase::R, Stat::Present)).wait().unwrap().value()
    };
    assert_eq!(current([0, 0]), Ok(Amperes::new(0)));
    assert_eq!(current([0x0010, 0x7AC0]), Ok(Amperes::new(10_800)));
    assert_eq!(current([0x0010, 0x7AC1]), Err(Reason::OutOfRange));
    assert_eq!(current([0xFFFF, 0xFFFF]), Err(Reason::OutOfRange));
}

#[test]
fn exported_power_and_its_factor_keep_their_sign() {
    let (twin, mut meter) = simulated::<Pe6n00>();
    // -199,584,000,000, the bottom of the range, and -1000.
    twin.set_words(Table::Input, 0x04A9, &[0xFFFF, 0xFFD1, 0x87DD, 0xD800]);
    twin.set_words(Table::Input, 0x04B1, &[0xFC18]);
    let (power, factor) = meter
        .read((
            ActivePower(Circuit::CH6B, Stat::Present),
            PowerFactor(Circuit::CH6B, Stat::Present),
        ))
        .wait()
        .unwrap();
    assert_eq!(power.value(), Ok(Watts::new(-1_995_840_000)));
    assert_eq!(factor.value(), Ok(Ratio::new(-1)));
}

#[test]
fn energy_difference_is_right_across_the_wrap() {
    let (twin, mut meter) = simulated::<Pe1n>();
    let point = Energy(Circuit::CH1A, Direction::Imported);
    twin.set(point, WattHours::new(999_999_999_990_i64));
    let before = meter.read(point).wait().unwrap().value().unwrap();
    twin.set(point, WattHours::new(15));
    let after = meter.read(point).wait().unwrap().value().unwrap();
    assert_eq!(after.since(before), Some(WattHours::new(25)));
}

#[test]
fn short_forms_have_no_value_until_the_scale_is_stated() {
    let (twin, meter) = simulated::<Pe6n07>();
    twin.set_words(Table::Input, 0x09A0, &[0xFFFF, 0xCFC7]);
    twin.set_words(Table::Input, 0x0A30, &[0, 887]);
    let read = |mut meter: Wms<Pe6n07, _>| {
        let points = (
            ShortActivePower(Circuit::CH1A, Stat::Present),
            ShortEnergy(Circuit::CH1A, Direction::Imported),
        );
        let (power, energy) = meter.read(points).wait().unwrap();
        format!("{power}, {energy}")
    };
    assert_eq!(read(meter.clone()), "scale not stated, scale not stated");
    assert_eq!(read(meter.clone().with_rated_power(RatedPower::Low)), "-123.45 W, 8870 Wh");
    assert_eq!(read(meter.with_rated_power(RatedPower::High)), "-123450 W, 887000 Wh");
}

#[test]
fn wld_block_is_one_request_of_30_registers() {
    let mut reply = vec![0x04, 60];
    for (value, bytes) in
        [(1, 8), (2, 8), (3, 8), (4, 8), (5, 8), (6, 4), (7, 8), (8, 4), (9_u64, 4)]
    {
        reply.extend(&value.to_be_bytes()[8 - bytes..]);
    }
    struct Once(Option<Vec<u8>>);
    impl Transport for Once {
        async fn exchange(
            &mut self,
            call: &bus::Call<'_>,
            reply: &mut bus::Buffer,
        ) -> Result<usize, bus::Error> {
            assert_eq!(
                *call.request(),
                bus::wire::Request::Read { table: Table::Input, start: 0x0980, count: 30 }
            );
            reply[..62].copy_from_slice(&self.0.take().expect("one request only"));
            Ok(62)
        }
    }
    let block = Wms::<Wld>::new(Once(Some(reply)), crate::UNIT).read_block().wait().unwrap();
    assert_eq!(
        [block.power, block.min_power, block.max_power].map(|power| power.to_string()),
        ["0.01 W", "0.02 W", "0.03 W"]
    );
    assert_eq!([block.imported, block.exported].map(|energy| energy.to_string()), ["4 Wh", "5 Wh"]);
    let pulses =
        [block.displayed_pulse_count, block.pulse_count, block.displayed_on_time, block.on_time];
    assert_eq!(
        pulses,
        [dec!(0.006), dec!(7), dec!(8), dec!(9)].map(|count| Reading::Ok(Count::new(count)))
    );
}

#[test]
fn only_the_wld_reads_across_0006h() {
    fn requests<M: Meter>() -> Vec<Span> {
        let points =
            [Stat::Present, Stat::Min].map(|stat| Current(Circuit::<M>::CH1A, Phase::R, stat));
        Plan::<M, _>::new(points, RequestCost::default()).requests().collect()
    }
    assert_eq!(requests::<Wld>(), [Span::new(Table::Input, 0, 10)]);
    assert_eq!(
        requests::<Pe6n07>(),
        [Span::new(Table::Input, 0, 2), Span::new(Table::Input, 8, 2)]
    );
}

#[test]
fn miswiring_bits_follow_table_5_24() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    twin.set_words(Table::Input, 0x07E0, &[0x0801, 0x0334]);
    let (circuits, found) =
        meter.read((MiswiredCircuits, MiswiringOf(Circuit::CH1A))).wait().unwrap();
    assert_eq!(circuits, Circuits::CH1A | Circuits::CH6B);
    use Miswiring as M;
    assert_eq!(
        found,
        M::NO_RS_VOLTAGE | M::NO_ST_VOLTAGE | M::NO_R_CURRENT | M::NO_T_CURRENT | M::NO_LOAD
    );
    assert_eq!(
        M::from_bits_retain(0x8008).to_string(),
        "power is negative (unless the circuit exports, a CT may be reversed); unlisted bits 8000H"
    );
}

#[test]
fn a_code_that_the_manual_does_not_list_is_kept() {
    let (twin, mut meter) = simulated::<Pe1n>();
    twin.set_words(Table::Holding, 0x1000, &[3]);
    assert_eq!(meter.read(rating::WiringOf(Channel::CH1)).wait(), Ok(Coded::Unlisted(3)));
}

#[test]
fn model_strings_are_matched_loosely() {
    fn accepts<M: Meter + keiki_sim::Simulate>(name: &str) -> bool {
        let (twin, mut meter) = simulated::<M>();
        twin.set(ModelName, name.parse::<Text>().unwrap());
        meter.verify_model().wait().is_ok()
    }
    assert!(accepts::<Wld>("WLD-PA12R-222M-4A000"));
    assert!(accepts::<Pe6n07>("WMS-PE6N-00A107     "));
    assert!(accepts::<Pe6n00>("WMS-PE6N-00A000"));
    assert!(accepts::<Pe6n00>("WMS-PE6N") && accepts::<Pe6n07>("WMS-PE6N"));
    assert!(!accepts::<Pe6n00>("WMS-PE6N-00A007"));
    assert!(!accepts::<Pe1n>("WMS-PE6N-00A000"));
    assert!(!accepts::<Wld>(""));
}
