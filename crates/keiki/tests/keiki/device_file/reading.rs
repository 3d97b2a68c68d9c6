use keiki::registers::Table;
use keiki::sim::Memory;
use keiki::{Model, Wait};

use super::*;

const RANGE: &str = "outside the documented range";

#[track_caller]
fn reads(keys: &str, words: &[u16], wanted: &str) {
    let (_, mut meter) = unit(with_points(&format!("x = {{ address = 0, {keys} }}")), words);
    assert_eq!(shown(&mut meter, "x"), wanted, "{keys}");
}

#[test]
fn each_order_follows_one_rule_for_16_32_and_64_bits() {
    for (order, short, long, longest) in [
        ("ABCD", [0x0102], [0x0102, 0x0304], [0x0102, 0x0304, 0x0506, 0x0708]),
        ("CDAB", [0x0102], [0x0304, 0x0102], [0x0708, 0x0506, 0x0304, 0x0102]),
        ("BADC", [0x0201], [0x0201, 0x0403], [0x0201, 0x0403, 0x0605, 0x0807]),
        ("DCBA", [0x0201], [0x0403, 0x0201], [0x0807, 0x0605, 0x0403, 0x0201]),
    ] {
        reads(&format!("type = 'u16', order = '{order}'"), &short, "258");
        reads(&format!("type = 'u32', order = '{order}'"), &long, "16909060");
        reads(&format!("type = 'i64', order = '{order}'"), &longest, "72623859790382856");
    }
}

#[test]
fn scale_and_offset_are_exact_and_keep_their_places() {
    reads("type = 'i16', scale = 0.10, symbol = 'V'", &[0xFF85], "-12.30 V");
    reads("type = 'u16', scale = -1e-3, offset = 5", &[1500], "3.500");
    reads("type = 'u16', scale = '0.0625', offset = -273.15", &[4771], "25.0375");
    reads("type = 'i32', order = 'ABCD', scale = 1e3", &[0x8000, 0], "-2147483648000");
}

#[test]
fn a_number_that_no_decimal_holds_is_out_of_range() {
    let wide = "type = 'u64', order = 'ABCD'";
    reads(wide, &[0x7FFF, 0xFFFF, 0xFFFF, 0xFFFF], "9223372036854775807");
    reads(wide, &[0x8000, 0, 0, 0], RANGE);
    reads(&format!("{wide}, offset = -1"), &[0x8000, 0, 0, 0], "9223372036854775807");
    reads(&format!("{wide}, scale = 0.001"), &[0xFFFF; 4], RANGE);
    reads("type = 'f32', order = 'ABCD'", &[0x7F7F, 0xFFFF], RANGE);
}

#[test]
fn a_negative_code_with_no_name_is_not_shown_as_another_number() {
    reads("type = 'i16', choices = { back = -1 }", &[0xFFFE], RANGE);
    reads("type = 'i16', choices = { back = -1 }, total = false", &[0xFFFF], "back");
    reads("type = 'bits', bit = 0, total = false", &[1], "on");
}

#[test]
fn a_float_is_taken_at_its_shortest_form() {
    let float = "type = 'f32', order = 'ABCD'";
    reads(float, &[0x4366, 0x199A], "230.1");
    reads(&format!("{float}, scale = 1000"), &[0x3DCC, 0xCCCD], "100.0");
    reads(float, &[0x8000, 0], "0");
    reads(float, &[0x1E3C, 0xE508], "0.00000000000000000001");
    reads(&format!("{float}, offset = 5"), &[0, 1], "5");
    reads("type = 'f64', order = 'ABCD'", &[0x3FD3, 0x3333, 0x3333, 0x3334], "0.30000000000000004");
    reads(float, &[0x7FC0, 0], "not measured");
    reads(float, &[0xFF80, 0], "not measured");
}

#[test]
fn an_invalid_code_may_be_signed_unsigned_or_hexadecimal() {
    for code in ["-32768", "32768", "0x8000", "'8000H'", "'0x8000'"] {
        for of in ["i16", "u16"] {
            reads(&format!("type = '{of}', invalid = [1, {code}]"), &[0x8000], "not measured");
        }
    }
    reads(
        "type = 'u64', order = 'CDAB', invalid = ['FFFFFFFFFFFFFFFEH']",
        &[0xFFFE, 0xFFFF, 0xFFFF, 0xFFFF],
        "not measured",
    );
    reads("type = 'f32', order = 'ABCD', invalid = [-9999]", &[0xC61C, 0x3C00], "not measured");
    reads(
        "type = 'f32', order = 'ABCD', invalid = [0x7F7FFFFF]",
        &[0x7F7F, 0xFFFF],
        "not measured",
    );
    reads("type = 'bits', bit = 4, width = 4, invalid = [15]", &[0x00F0], "not measured");
    reads("type = 'i16', invalid = [-32768]", &[0x8001], "-32767");
}

#[test]
fn limits_are_in_the_values_own_unit() {
    for (word, wanted) in [(449, RANGE), (450, "45.0"), (650, "65.0"), (651, RANGE)] {
        reads("type = 'u16', scale = 0.1, min = 45, max = 65", &[word], wanted);
    }
}

#[test]
fn bits_choices_flags_and_text_have_their_names() {
    reads("type = 'bits', bit = 3", &[0b1000], "on");
    reads("type = 'bits', bit = 3", &[0xFFF7], "off");
    reads("type = 'bits', bit = 0, order = 'BADC'", &[0x0100], "on");
    reads("type = 'bits', bit = 8, width = 8, scale = 0.5", &[0x2BFF], "21.5");
    reads("type = 'bool'", &[2], "unlisted code 2");
    reads("type = 'i16', choices = { fault = -1, run = 1 }", &[0xFFFF], "fault");
    reads("type = 'u16', choices = { run = 1 }", &[7], "unlisted code 7");
    reads("type = 'u32', order = 'ABCD', choices = { run = 1 }", &[1, 1], RANGE);
    reads("type = 'f32', order = 'ABCD', choices = { 9600 = 2 }", &[0x4000, 0], "9600");
    reads("type = 'u16', choices = { never = 0 }, max = 60, symbol = 's'", &[0], "never");
    reads("type = 'u16', choices = { never = 0 }, max = 60, symbol = 's'", &[5], "5 s");
    reads(
        "type = 'u32', order = 'CDAB', flags = { hot = 0, door_open = 17 }",
        &[5, 2],
        "hot+bit2+door_open",
    );
    reads("type = 'text', words = 3, order = 'CDAB'", &[0x454D, 0x3320, 0xFFFF], "EM3");
    reads("type = 'text', words = 2, order = 'BADC'", &[0x4D45, 0x0033], "EM3");
    reads("type = 'text', words = 48", &[0x4142; 48], &"AB".repeat(48));
    reads("type = 'text', words = 49", &[0x4142; 49], "cannot read x: it is longer than 96 bytes");
}

#[test]
fn a_scale_point_moves_the_decimal_point_or_takes_the_value_away() {
    let model = with_points(
        "up = { address = 0, type = 'i16', scale = 0.5, offset = 1, exponent_from = 'power' }
         down = { address = 0, type = 'i16', decimals_from = 'POWER' }
         power = { address = 1, type = 'i16', invalid = [0x8000] }",
    );
    for (power, up, down) in [
        (2, "6151", "1.23"),
        (-1, "7.15", "1230"),
        (i16::MIN, "not measured", "not measured"),
        (18, RANGE, "0.000000000000000123"),
        (-19, RANGE, RANGE),
    ] {
        let (twin, mut meter) = unit(model, &[123, power as u16]);
        assert_eq!([shown(&mut meter, "up"), shown(&mut meter, "down")], [up, down]);
        assert_eq!(requests(&twin), [(3, 0, 2); 2]);
    }
}

#[test]
fn a_count_numbers_its_points_and_their_scales() {
    let model = with_points(
        "'ch{n}.a' = { address = 0, count = 3, stride = 2, type = 'u16', decimals_from = 'ch{n}.places' }
         'ch{n}.places' = { address = 1, count = 3, stride = 2, type = 'u16', role = 'detail' }",
    );
    let samples = unit(model, &[7, 0, 8, 1, 9, 2]).1.read([""; 0]).wait().unwrap();
    let samples: Vec<_> =
        samples.iter().map(|(point, sample)| format!("{point} {sample}")).collect();
    assert_eq!(samples, ["ch1.a 7", "ch2.a 0.8", "ch3.a 0.09"]);
}

#[test]
fn a_plan_crosses_only_spares_and_keeps_to_max_read() {
    let (twin, mut meter) = unit(
        load(
            "model = 'test'\ntable = 'holding'\nmax_read = 6\nspare = [{ address = 2, count = 2 }, { address = 1, count = 2 }]
             [points]
             a = { address = 0, type = 'u16' }
             'b{n}' = { address = 4, count = 2, type = 'u16' }
             c = { address = 6, type = 'u32', order = 'ABCD' }
             d = { address = 9, type = 'u16' }",
        ),
        &[],
    );
    meter.read([""; 0]).wait().unwrap();
    assert_eq!(requests(&twin), [(3, 0, 1), (3, 4, 4), (3, 9, 1)]);
    meter.read(["a", "b1"]).wait().unwrap();
    assert_eq!(requests(&twin), [(3, 0, 5)]);
}

fn apart() -> Model {
    with_points("x = { address = [0, 500], type = 'u32', order = 'CDAB' }")
}

#[test]
fn listed_words_are_joined_in_the_lists_order() {
    let (twin, mut meter) = unit(
        with_points(
            "swapped = { address = [1, 0], type = 'u32', order = 'ABCD' }
             around = { address = [0, 2], type = 'u32', order = 'ABCD' }
             halves = { address = [300, 301, 0, 1], type = 'u64', order = 'ABCD' }",
        ),
        &[1, 2, 3],
    );
    twin.set_words(Table::Holding, 300, &[0, 1]);
    assert_eq!(shown(&mut meter, "swapped"), "131073");
    assert_eq!(shown(&mut meter, "around"), "65539");
    assert_eq!(requests(&twin), [(3, 0, 2), (3, 0, 3)]);
    assert_eq!(shown(&mut meter, "halves"), "4295032834");
}

#[test]
fn a_carry_between_two_requests_does_not_tear_a_number() {
    let count = |memory: &mut Memory<Strict>| {
        let [low, high] =
            [0, 500].map(|at| u32::from(memory.words(Span::new(Table::Holding, at, 1))[0]));
        let next = (high << 16 | low) + 1;
        memory.set_words(Table::Holding, 0, &[next as u16]);
        memory.set_words(Table::Holding, 500, &[(next >> 16) as u16]);
    };
    for start in 0xFFF8..=0xFFFF {
        let (twin, mut meter) = unit(apart(), &[start]);
        twin.edit(|memory| memory.state.before_read = Some(count));
        let value: u32 = shown(&mut meter, "x").parse().unwrap();
        let sent = requests(&twin);
        assert!(
            (1..=sent.len() as u32).contains(&value.wrapping_sub(start.into())),
            "{start} {value}"
        );
        assert!(sent.iter().all(|&(_, _, count)| count == 1), "{sent:?}");
    }
}

#[test]
fn a_number_whose_high_word_never_rests_has_no_value() {
    let (twin, mut meter) = unit(apart(), &[]);
    twin.edit(|memory| {
        memory.state.before_read = Some(|memory| {
            memory.set_words(Table::Holding, 500, &[memory.state.requests.len() as u16]);
        });
    });
    assert_eq!(
        shown(&mut meter, "x"),
        "cannot read x: its high words changed each time that it was read"
    );
}

#[test]
fn a_refused_reference_number_is_explained() {
    let (twin, _) = unit(with_points("x = { address = 0, type = 'u16' }"), &[]);
    let wrong = "x = { address = 40001, type = 'u16', access = 'rw', role = 'setting' }";
    let mut meter = Instrument::open(with_points(wrong), twin, ONE);
    let hint = "40001 was sent as it stands, but a manual's 40001 often means the table holding and the address 0";
    assert!(shown(&mut meter, "x").contains(hint));
    assert!(meter.write([("x", "1")]).wait().unwrap_err().to_string().contains(hint));
}

#[test]
fn a_name_is_matched_in_any_case_and_shown_as_written() {
    let (_, mut meter) = unit(
        with_points(
            "Pv1_Volts = { address = 0, type = 'u16' }\n'メーター' = { address = 1, type = 'u16' }",
        ),
        &[],
    );
    let samples = meter.read(["pv1_volts", "メーター", "PV*"]).wait().unwrap();
    assert_eq!(
        Vec::from_iter(samples.iter().map(|(point, _)| point.to_string())),
        ["Pv1_Volts", "メーター"]
    );
}
