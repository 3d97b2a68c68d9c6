mod spelling;

use keiki_registers::codec::*;
use keiki_registers::units::{Celsius, Count, Seconds, WattHours};
use keiki_registers::{
    Choice, Coded, Dialect, Options, Reading, Reason, Span, Table, Text, ValueError, dec,
};

use crate::toy::{Alarms, Speed};

const PLAIN: Context = Context::new([0; 2], Options::NONE);

fn read<C: Codec>(codec: &C, raw: C::Raw) -> String {
    codec
        .decode(raw, PLAIN)
        .map_or_else(|error| error.to_string(), |value| codec.show(value).to_string())
}

fn write<C: Encode>(codec: &C, text: &str) -> Result<C::Raw, ValueError> {
    codec.encode(codec.parse(text)?, PLAIN)
}

/// Whatever one register shows must write that register again, if it can be written at all.
fn count_round_trips<C: Encode<Raw = [u16; 1]>>(codec: &C) -> usize {
    let words = (0..=2000).chain(0x7FF0..=0x8010).chain(0xF800..=0xFFFF);
    let written = words.filter_map(|word| Some((word, write(codec, &read(codec, [word])).ok()?)));
    written.inspect(|(word, again)| assert_eq!(*again, [*word])).count()
}

#[test]
fn integers_have_their_high_word_first_and_keep_their_sign() {
    assert_eq!(i16::from_words([0x8000]), i16::MIN);
    assert_eq!(u32::from_words([0x0102, 0x0304]), 0x0102_0304);
    assert_eq!(i32::from_words([0xFFFF, 0xFFFE]), -2);
    assert_eq!(i32::from_words([0, 0xFFFE]), 65_534);
    assert_eq!(u64::from_words([0xFFFF; 4]), u64::MAX);
    assert_eq!((-2_i32).to_words(), [0xFFFF, 0xFFFE]);
    assert_eq!(i64::MIN.to_words(), [0x8000, 0, 0, 0]);
    assert_eq!(0x0001_0002_0003_0004_u64.to_words(), [1, 2, 3, 4]);
}

#[test]
fn a_number_is_written_only_if_it_fits_exactly() {
    let codec = Number::<i16, Celsius>::NEW.scale(dec!(0.5)).range(-80..=240);
    assert_eq!(
        ["-40", "120.000 °C", "0.5"].map(|text| write(&codec, text)),
        [Ok([0xFFB0]), Ok([240]), Ok([1])]
    );
    assert_eq!(
        ["-40.5", "120.5", "0.25", "0.3", "warm"]
            .map(|text| write(&codec, text).unwrap_err().to_string()),
        [
            "-40.5 is out of range: the range is -40.0 to 120.0",
            "120.5 is out of range: the range is -40.0 to 120.0",
            "0.25 has too many decimals: the register holds multiples of 0.5",
            "0.3 falls between two steps: the register holds multiples of 0.5",
            "it is not a decimal number of up to 18 digits, such as 12 or -3.45",
        ]
    );
    assert_eq!(codec.format().range, Some([dec!(-40), dec!(120), dec!(0.5)]));
    assert_eq!(count_round_trips(&codec), 321);
}

#[test]
fn a_setting_outside_its_range_reads_as_it_is() {
    assert_eq!(read(&Number::<u16, Seconds>::NEW.range(0..=10), [11]), "11 s");
}

#[test]
fn a_number_too_large_to_scale_is_an_error_and_spoils_no_other() {
    let codec = Number::<i64, WattHours>::NEW.scale(dec!(10));
    assert!(codec.decode([0x7FFF, 0, 0, 0], PLAIN).is_err());
    assert_eq!(read(&codec, [0, 0, 0, 5]), "50 Wh");
    assert_eq!(write(&codec, "50"), Ok([0, 0, 0, 5]));
}

#[test]
fn a_whole_number_never_wraps_to_fit() {
    assert_eq!(write(&Whole::<u32>::NEW, "4294967295"), Ok([0xFFFF; 2]));
    for text in ["4294967296", "-1", "1.5", ""] {
        assert!(write(&Whole::<u32>::NEW, text).is_err(), "{text}");
    }
    let codec = Whole::<i16>::NEW.range(-3..=3);
    assert!(codec.encode(4, PLAIN).is_err());
    assert_eq!(count_round_trips(&codec), 7);
}

#[test]
fn a_measurement_is_a_status_at_its_code_and_outside_its_range() {
    let codec =
        Measured::<i16, Celsius>::NEW.scale(dec!(0.1)).range(-400..=1200).not_measured(i16::MIN);
    assert_eq!(
        [-400, 1200, -401, 1201, i16::MIN].map(|counts| read(&codec, counts.to_words())),
        [
            "-40.0 °C",
            "120.0 °C",
            "outside the documented range",
            "outside the documented range",
            "not measured"
        ]
    );
    assert_eq!(codec.encode(Reading::Invalid(Reason::NotMeasured), PLAIN), Ok([0x8000]));
    assert!(codec.encode(Reading::Invalid(Reason::OpenWire), PLAIN).is_err());
    assert!(codec.encode(Reading::Uncertain(Celsius::new(1)), PLAIN).is_err());
    assert_eq!(count_round_trips(&codec), 1601);
}

#[test]
fn a_code_inside_the_range_is_still_a_status() {
    let codec = Measured::<u16, Count>::NEW.not_measured(0xFFFF);
    assert_eq!(read(&codec, [0xFFFF]), "not measured");
    assert!(write(&codec, "65535").is_err());
}

#[test]
fn a_counter_wraps_one_step_past_its_range() {
    let codec =
        Counter::<u32, WattHours>::NEW.scale(dec!(10)).range(0..=999).not_measured(u32::MAX);
    let total = codec.decode([0, 999], PLAIN).unwrap().value().unwrap();
    assert_eq!((total.amount(), total.wraps_at()), (WattHours::new(9990), WattHours::new(10_000)));
    assert_eq!(
        [[0, 1000], [0xFFFF; 2]].map(|raw| read(&codec, raw)),
        ["outside the documented range", "not measured"]
    );
    assert_eq!(write(&codec, "9990 Wh"), Ok([0, 999]));
}

#[test]
fn a_number_or_code_tells_the_two_apart() {
    let codec = NumberOr::<Seconds, Speed>::NEW.range(10..=20);
    assert_eq!([0, 5, 10].map(|word| read(&codec, [word])), ["slow", "fast", "10 s"]);
    assert!(matches!(write(&codec, "5"), Err(ValueError::OutOfRange { .. })));
    assert_eq!(
        write(&codec, "soon").unwrap_err().to_string(),
        "it is not a number, or one of: slow, fast"
    );
    assert_eq!(count_round_trips(&codec), 13);
}

#[test]
fn a_choice_is_written_by_name_and_an_unlisted_code_is_kept() {
    let codec = OneOf::<Speed>::NEW;
    assert_eq!(
        [5, 6].map(|word| codec.decode([word], PLAIN)),
        [Ok(Coded::Listed(Speed::Fast)), Ok(Coded::Unlisted(6))]
    );
    assert_eq!(read(&codec, [6]), "unlisted code 6");
    assert_eq!(write(&codec, " FAST "), Ok([5]));
    assert_eq!(write(&codec, "5"), Err(ValueError::NoSuchChoice(Speed::LISTED)));
    assert_eq!(count_round_trips(&codec), 2);
}

#[test]
fn a_switch_is_0_or_1_and_nothing_else() {
    assert_eq!(
        [0, 1, 2].map(|word| Switch::NEW.decode([word], PLAIN)),
        [Ok(false), Ok(true), Err(ValueError::Unlisted(2))]
    );
    for (texts, word) in [(["on", "TRUE", " 1"], 1), (["Off", "false", "0"], 0)] {
        assert_eq!(texts.map(|text| write(&Switch::NEW, text)), [Ok([word]); 3]);
    }
    assert!(["2", "yes", ""].iter().all(|text| write(&Switch::NEW, text).is_err()));
}

#[test]
fn a_command_runs_only_on_run_or_its_own_code() {
    let codec = Command::<7>::NEW;
    assert_eq!(["run", "7"].map(|text| write(&codec, text)), [Ok([7]); 2]);
    assert!(["0", "1", "off", ""].iter().all(|text| write(&codec, text).is_err()));
    assert_eq!([7, 0].map(|word| read(&codec, [word])), ["run", "off"]);
}

#[test]
fn flags_keep_unnamed_bits_when_read_and_refuse_them_when_written() {
    let codec = Bitset::<Alarms>::NEW;
    assert_eq!(
        [0, 0x0011, 0x1001].map(|word| read(&codec, [word])),
        ["none", "low+too-hot", "low+bit12"]
    );
    for text in ["low+too-hot", "TOO_HOT, low", "0x11", "17"] {
        assert_eq!(write(&codec, text), Ok([0x0011]), "{text}");
    }
    for text in ["bit12", "0x1000", "0x10001", "65537", "low+", "low+cold", ""] {
        assert!(matches!(write(&codec, text), Err(ValueError::NoSuchFlag(_))), "{text}");
    }
    assert_eq!(count_round_trips(&codec), 4);
}

#[test]
fn text_ends_at_its_padding_and_is_never_cut() {
    let codec = Ascii::<2>::NEW;
    assert_eq!(
        [[0x4142, 0x4344], [0x4120, 0x2020], [0x4100, 0xFFFF], [0, 0]].map(|raw| read(&codec, raw)),
        ["ABCD", "A", "A", ""]
    );
    assert!([[0x411B, 0], [0x8341, 0]].iter().all(|&raw| codec.decode(raw, PLAIN).is_err()));
    assert_eq!(write(&codec, "ABC"), Ok([0x4142, 0x4300]));
    assert_eq!(write(&codec, "ABCDE"), Err(ValueError::TooLong { max_bytes: 4 }));
    assert!(["é", "A\n"].iter().all(|text| write(&codec, text).is_err()));
    assert_eq!(read(&Ascii::<16>::NEW, [0x4141; 16]), "A".repeat(32));
    assert_eq!("電圧".parse::<Text<5>>(), Err(ValueError::TooLong { max_bytes: 5 }));
}

#[test]
fn a_dialect_moves_addresses_and_swaps_bytes_both_ways() {
    let (dialect, at) = (Dialect::new(-1, true), |start| Span::new(Table::Input, start, 2));
    assert_eq!((dialect.to_wire(at(4000)), dialect.to_map(at(3999))), (at(3999), at(4000)));
    assert_eq!((dialect.word(0x0102), Dialect::STANDARD.word(0x0102)), (0x0201, 0x0102));
}
