use keiki_registers::named::Commission;
use keiki_registers::{Device, Table};
use keiki_sim::{Answer, Bus, Respond, SerialLine};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use takemoto_xm110::sim::{StrayReads, Twin};
use takemoto_xm110::*;

use crate::{UNIT, simulated};

const STRAY_READS: [StrayReads; 3] =
    [StrayReads::Refused, StrayReads::Ignored, StrayReads::Answered];

fn on_a_line(device: impl Respond) -> Device<Xm110, impl Transport> {
    Device::new(SerialLine::new(Bus::new().with(UNIT, device)).link(), UNIT)
}

fn blank(variant: Variant, stray_reads: StrayReads) -> Twin<Xm110> {
    let (twin, _) = simulated(variant);
    twin.set_words(Table::Input, 4000, &[0; 163]);
    twin.edit(|memory| memory.state.stray_reads = stray_reads);
    twin
}

#[test]
fn every_variant_is_found_and_recognised_whatever_was_stated() {
    for (actual, stated) in Variant::ALL.into_iter().flat_map(|a| Variant::ALL.map(|b| (a, b))) {
        for stray_reads in STRAY_READS {
            let (twin, _) = simulated(actual);
            twin.edit(|memory| memory.state.stray_reads = stray_reads);
            let mut device = on_a_line(twin);
            device.set_options(stated.into());
            assert_eq!(device.identify().wait(), Ok(Identity::Confirmed));
            let mut meter = Xm::from(device);
            assert_eq!(meter.probe().wait().unwrap().variant(), Ok(actual), "{stray_reads:?}");
            assert_eq!(meter.variant(), stated);
        }
    }
}

#[test]
fn energies_that_read_both_ways_leave_only_the_word_order_open() {
    for (variant, words) in
        Variant::ALL.into_iter().flat_map(|v| [(v, [0, 0]), (v, [15, 15]), (v, [0, 15])])
    {
        let (twin, mut meter) = simulated(variant);
        twin.set_words(Table::Input, 4024, &words.repeat(6));
        let probe = meter.probe().wait().unwrap();
        assert_eq!(
            (probe.byte_order(), probe.word_order(), probe.address_base()),
            (Some(variant.byte_order()), None, Some(variant.address_base()))
        );
        assert_eq!(probe.variant().unwrap_err().probe(), probe);

        let by_name = Xm110::probe(&mut Device::new(twin, UNIT)).wait().unwrap().unwrap();
        assert_eq!(by_name, Options::NONE.with(variant.byte_order()).with(variant.address_base()));
    }
}

#[test]
fn an_energy_of_16_counts_shows_the_word_order() {
    let (twin, mut meter) = simulated(Variant::default());
    twin.set_words(Table::Input, 4024, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 16]);
    assert_eq!(meter.probe().wait().unwrap().word_order(), Some(WordOrder::HighFirst));
}

#[test]
fn a_meter_that_holds_only_zeros_shows_no_more_than_where_its_map_ends() {
    for variant in Variant::ALL {
        for stray_reads in STRAY_READS {
            let mut device = on_a_line(blank(variant, stray_reads));
            assert_eq!(device.identify().wait(), Ok(Identity::Possible));
            let probe = Xm::from(device).probe().wait().unwrap();
            let base = (stray_reads == StrayReads::Refused).then_some(variant.address_base());
            assert_eq!(
                (probe.byte_order(), probe.word_order(), probe.address_base()),
                (None, None, base)
            );
        }
    }
}

#[test]
fn the_error_says_what_is_open_and_what_to_try() {
    let probe = Xm::new(blank(Variant::default(), StrayReads::Refused), UNIT).probe().wait();
    assert_eq!(
        probe.unwrap().variant().unwrap_err().to_string(),
        "cannot tell every setting (byte-order unknown, word-order unknown, address-base=as-listed); \
         probe again once the meter has voltage and has counted some energy, or compare a reading \
         with its display"
    );
}

#[test]
fn a_demand_that_looks_like_the_mains_on_a_dead_line_is_not_believed() {
    let one_less = Variant::new(ByteOrder::HighFirst, WordOrder::HighFirst, AddressBase::OneLess);
    let twin = blank(one_less, StrayReads::Answered);
    twin.set_words(Table::Input, 4018, &[500]);
    assert_eq!(Xm::new(twin, UNIT).probe().wait().unwrap().address_base(), None);
}

#[test]
fn an_unusual_frequency_does_not_mark_another_model() {
    let (twin, _) = simulated(Variant::default());
    twin.set(Frequency, units::Hertz::new(400));
    assert_eq!(on_a_line(twin).identify().wait(), Ok(Identity::Possible));
}

#[test]
fn a_server_that_answers_everything_alike_is_never_confirmed() {
    let server = |word: u16| {
        on_a_line(move |request: &[u8]| {
            let data = std::iter::repeat_n(word, request[4].into()).flat_map(u16::to_be_bytes);
            Some(Answer::new([4, 2 * request[4]].into_iter().chain(data).collect::<Vec<_>>()))
        })
    };
    for word in [0, 1, 3, 0x0100] {
        assert_eq!(server(word).identify().wait(), Ok(Identity::Possible), "{word}");
    }
    for word in [4, 500, 0xFFFF] {
        assert_eq!(server(word).identify().wait(), Ok(Identity::Other(None)), "{word}");
        assert!(matches!(Xm::from(server(word)).probe().wait(), Err(Error::WrongModel { .. })));
    }
}

#[test]
fn a_silent_unit_is_a_time_out() {
    let error = Xm::from(on_a_line(|_: &[u8]| None)).probe().wait().unwrap_err();
    assert!(error.bus().unwrap().is_timeout());
}

#[test]
fn a_probe_can_move_between_threads_and_its_variant_survives_serde() {
    let (_, mut meter) = simulated(Variant::ALL[5]);
    let future = meter.probe();
    let probe = std::thread::scope(|scope| scope.spawn(|| future.wait()).join().unwrap());
    let json = r#"{"byte-order":"low-first","word-order":"high-first","address-base":"one-less"}"#;
    assert_eq!(serde_json::to_string(&probe.unwrap().variant().unwrap()).unwrap(), json);
    assert_eq!(serde_json::from_str::<Variant>(json).unwrap(), Variant::ALL[5]);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(110), failure_persistence: None, ..Config::with_cases(1000) })]

    /// The values lean towards those that can pass for a scale or a frequency.
    #[test]
    fn a_probe_never_rules_out_the_true_variant(
        variant in prop::sample::select(&Variant::ALL),
        stray_reads in prop::sample::select(&STRAY_READS),
        scales in prop::array::uniform4(prop_oneof![-1..=0_i16, -3..=3_i16]),
        values in prop::array::uniform20(prop_oneof![0..=3_u16, 450..=650_u16, 0..=32_767_u16]),
        frequency in prop_oneof![Just(0), 450..=650_u16],
        energies in prop_oneof![prop::array::uniform6(0..16_i64), prop::array::uniform6(0..1_000_000_i64)],
    ) {
        let twin = blank(variant, stray_reads);
        for (way, count) in Direction::ALL.into_iter().zip(energies) {
            twin.set(Energy(way), units::WattHours::new(1000 * count));
        }
        for (way, count) in Quadrant::ALL.into_iter().zip(&energies[2..]) {
            twin.set(ReactiveEnergy(way), units::VarHours::new(1000 * count));
        }
        twin.set_words(Table::Input, 4000, &scales.map(i16::cast_unsigned));
        twin.set_words(Table::Input, 4004, &values);
        twin.set_words(Table::Input, 4017, &[frequency]);

        let probe = Xm::new(twin, UNIT).probe().wait().unwrap();
        prop_assert!(probe.candidates().any(|candidate| candidate == variant), "{probe}");
    }
}

#[test]
fn what_a_probe_finds_can_be_stated_by_hand() {
    let actual = Variant::new(ByteOrder::HighFirst, WordOrder::LowFirst, AddressBase::AsListed);
    let mut meter = simulated(actual).1;
    assert_eq!(meter.probe().wait().unwrap().options().get(), Some(WordOrder::LowFirst));
    let mut meter = meter.with_word_order(WordOrder::LowFirst);
    assert_eq!(meter.variant(), actual);
    meter.set_variant(Variant::default());
    assert_eq!(meter.variant().word_order(), WordOrder::HighFirst);
}
