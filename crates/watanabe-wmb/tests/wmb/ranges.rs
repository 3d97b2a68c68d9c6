//! Both ends of every range, and the first value beyond each.

use keiki_registers::codec::Encode;
use keiki_registers::{Input, Readable, Writable};
use keiki_sim::Simulate;
use watanabe_wmb::units::Quantity;
use watanabe_wmb::*;

use crate::{ch, simulated};

/// The ends are sent as their words, and each of `refused` sends nothing.
#[track_caller]
fn assert_takes<M: Module + Simulate, P: Writable<M>>(
    point: P,
    value: impl Fn(&str) -> Input<P>,
    ends: [(&str, &[u16]); 2],
    refused: [&str; 3],
) {
    let (twin, mut module) = simulated::<M>();
    for text in refused {
        let result = module.write(point, value(text)).wait();
        assert!(matches!(result, Err(Error::Rejected { .. })), "{text}: {result:?}");
    }
    assert_eq!(twin.take_writes(), []);
    for (text, words) in ends {
        module.write(point, value(text)).wait().unwrap();
        assert_eq!(twin.take_writes(), [(point.entry().span().start(), words.to_vec())], "{text}");
    }
}

fn amount<Q: Quantity>(text: &str) -> Q {
    Q::from_decimal(text.parse().unwrap())
}

#[test]
fn counter_settings_take_their_ranges() {
    const TOP: (&str, &[u16]) = ("99999999", &[0x05F5, 0xE0FF]);
    let (limits, presets) = ([("1", &[0, 1][..]), TOP], [("0", &[0, 0][..]), TOP]);
    assert_takes::<Di16, _>(PulseLimit(ch(1)), amount, limits, ["0", "100000000", "1.5"]);
    assert_takes::<Di16, _>(PulsePreset(ch(1)), amount, presets, ["-1", "100000000", "0.5"]);
    let minutes = [("0", &[0, 0][..]), ("5999999", &[0x005B, 0x8D7F])];
    assert_takes::<Dio8r, _>(OnTimePreset(ch(8)), amount, minutes, ["-1", "6000000", "0.5"]);
}

#[test]
fn times_take_their_ranges() {
    assert_takes::<Dio8r, _>(PulseWidth, amount, [("1", &[1]), ("10", &[10])], ["0", "11", "1.5"]);
    let delays = [("0", &[0][..]), ("1000", &[100])];
    assert_takes::<Ai8, _>(ResponseDelay, amount, delays, ["-10", "1010", "15"]);
    let seconds = |text: &str| OrCode::Amount(amount(text));
    let winks = [("1", &[1][..]), ("65534", &[0xFFFE])];
    assert_takes::<Ao4, _>(Wink, seconds, winks, ["-1", "65535", "0.5"]);
}

#[test]
fn spans_take_0_to_32_7675() {
    let (ends, refused) =
        ([("0", &[0][..]), ("32.7675", &[0xFFFF])], ["-0.0005", "32.768", "1.0001"]);
    assert_takes::<Ai8, _>(InputSpan(ch(1)), amount, ends, refused);
    assert_takes::<Mai6, _>(RtdSpan(ch(1)), amount, ends, refused);
    assert_takes::<Ao4, _>(OutputSpan(ch(1)), amount, ends, refused);
}

#[test]
fn zeros_take_100_per_cent_or_250_degrees_either_way() {
    let (ends, refused) =
        ([("-100", &[0xD8F0][..]), ("100", &[10_000])], ["-100.01", "100.01", "0.001"]);
    assert_takes::<Mai6, _>(InputZero(ch(1)), amount, ends, refused);
    assert_takes::<Ao4, _>(OutputZero(ch(1)), amount, ends, refused);
    let degrees = [("-250", &[0x9E58][..]), ("250", &[25_000])];
    assert_takes::<Mai6, _>(RtdZero(ch(1)), amount, degrees, ["-250.01", "250.01", "0.001"]);
}

#[test]
fn a_low_cut_takes_0_to_120_per_cent_and_never_its_off_code_as_a_number() {
    let level = |text: &str| OrCode::Amount(amount(text));
    let ends = [("0", &[0][..]), ("120", &[12_000])];
    assert_takes::<Ai8, _>(LowCut(ch(1)), level, ends, ["-0.01", "120.01", "655.35"]);
}

#[test]
fn outputs_take_minus_20_to_120_per_cent() {
    let (ends, refused) =
        ([("-20", &[0xF830][..]), ("120", &[12_000])], ["-20.01", "120.01", "50.005"]);
    assert_takes::<Ao4, _>(AnalogOutput(ch(1)), amount, ends, refused);
    assert_takes::<Ao4, _>(FixedOutput(ch(1)), amount, ends, refused);
    assert_takes::<Ao4, _>(InitialOutput(ch(1)), amount, ends, refused);
}

/// `within` read as their texts, and `beyond` as no number.
#[track_caller]
fn assert_reads<M: Module + Simulate, V: ToString, P: Readable<M, Codec: Encode<Value = V>>>(
    point: P,
    within: [(&[u16], &str); 2],
    beyond: [&[u16]; 2],
) {
    let (twin, mut module) = simulated::<M>();
    let span = point.entry().span();
    let beyond = beyond.map(|words| (words, "outside the documented range"));
    for (words, expected) in within.into_iter().chain(beyond) {
        twin.set_words(span.table(), span.start(), words);
        assert_eq!(module.read(point).wait().unwrap().to_string(), expected);
    }
}

#[test]
fn a_reading_beyond_its_range_is_not_a_number() {
    let within = [(&[0xF830][..], "-20.00 %"), (&[12_000], "120.00 %")];
    assert_reads::<Ai8, _, _>(AnalogInput(ch(8)), within, [&[0xF82F], &[12_001]]);
    assert_reads::<Mai6, _, _>(RtdPercent(ch(3)), within, [&[0xF82F], &[12_001]]);
    assert_reads::<Ao4, _, _>(ActualOutput(ch(4)), within, [&[0xF82F], &[12_001]]);
    let within = [(&[0xD8F0][..], "-100.00 °C"), (&[25_000], "250.00 °C")];
    assert_reads::<Mai6, _, _>(RtdTemperature(ch(1)), within, [&[0xD8EF], &[25_001]]);
    let within = [(&[0, 0][..], "0"), (&[0x05F5, 0xE0FF], "99999999")];
    assert_reads::<Di16, _, _>(PulseCount(ch(1)), within, [&[0x05F5, 0xE100], &[0xFFFF; 2]]);
    let within = [(&[0, 0][..], "0 min"), (&[0x005B, 0x8D7F], "5999999 min")];
    assert_reads::<Di16, _, _>(OnTime(ch(1)), within, [&[0x005B, 0x8D80], &[0xFFFF; 2]]);
}
