//! The values and helpers that a driver's own codec is built from.

use keiki_registers::codec::spelling::{narrow, parse_table, parse_unsigned};
use keiki_registers::codec::{Codec, Context, Format, NumberOr, Scale, bytes_of};
use keiki_registers::units::{self, Seconds, Volts};
use keiki_registers::*;

use crate::toy::{Alarms, Speed};

#[test]
fn a_scale_turns_counts_into_values_and_back() {
    let scale = Scale::<i16>::NEW.step(dec!(0.5)).range(-2..=9);
    assert_eq!([-3, -2, 9, 10].map(|counts| scale.allows(counts)), [false, true, true, false]);
    assert_eq!((scale.value(7), scale.wraps_at()), (Ok(dec!(3.5)), Ok(dec!(5))));
    assert_eq!(
        [dec!(3.5), dec!(3.6), dec!(5)].map(|it| scale.integer(it).ok()),
        [Some(7), None, None]
    );
    let format = scale.format("V");
    assert_eq!((format.symbol, format.range), ("V", Some([dec!(-1), dec!(4.5), dec!(0.5)])));
}

#[test]
fn a_number_beside_codes_can_be_scaled() {
    let codec = NumberOr::<Seconds, Speed>::NEW.scale(dec!(0.1)).range(10..=20);
    let show = |word| codec.show(codec.decode([word], Context::from(Options::NONE)).unwrap());
    assert_eq!([15, 5].map(|word| show(word).to_string()), ["1.5 s", "fast"]);
}

#[test]
fn a_format_has_a_unit_and_choices() {
    let format = Format::in_unit("s").with_choices(Speed::LISTED);
    let codes: Vec<_> = format.choices.iter().map(|choice| choice.code()).collect();
    assert_eq!((format.symbol, format.range, codes), ("s", None, vec![0, 5]));
    assert_eq!([5, 6].map(Coded::from_code), [Coded::Listed(Speed::Fast), Coded::Unlisted(6)]);
}

#[test]
fn a_sample_carries_its_symbol_and_flags() {
    let flags = FlagSet::new(Alarms::from_bits_retain(0b1_0010));
    assert_eq!(Vec::from_iter(flags.iter().map(FlagName::mask)), [0b10, 0b1_0000]);
    assert_eq!([flags, FlagSet::EMPTY].map(FlagSet::is_empty), [false, true]);
    let sample = Sample::of(Reading::Ok(Volts::new(dec!(1.5))));
    assert_eq!((sample.symbol(), sample.to_string().as_str()), ("V", "1.5 V"));
    let sample = sample.with_symbol("kV").with_flags(flags);
    assert_eq!((sample.symbol(), sample.flags().bits()), ("kV", 0b1_0010));
    assert_eq!(Reason::NotMeasured.name(), "not-measured");
}

#[test]
fn quantities_add_and_subtract_exactly() {
    let (a, b) = (Volts::new(dec!(0.1)), units::parse::<Volts>("0.2 V").unwrap());
    let results = [a.checked_add(b), a.checked_sub(b)].map(|it| it.map(Volts::to_decimal));
    assert_eq!(results, [Some(dec!(0.3)), Some(dec!(-0.1))]);
    assert_eq!(
        format!("{:>5}", keiki_registers::macro_support::display(|f| units::show(f, &7, "V"))),
        "  7 V"
    );
}

#[test]
fn a_difference_needs_two_good_readings() {
    let total = |seconds| Total::new(Seconds::new(seconds), Seconds::new(100));
    assert_eq!(Reading::Ok(total(30)).since(Reading::Ok(total(10))), Some(Seconds::new(20)));
    assert_eq!(Reading::Ok(total(30)).since(Reading::Uncertain(total(10))), None);
}

#[test]
fn text_in_registers_ends_at_a_zero() {
    assert_eq!(Vec::from_iter(bytes_of(&[0x4142, 0x4300, 0x4445])), b"ABC");
    assert_eq!("ABC".parse::<Text>().unwrap().as_str(), "ABC");
}

#[test]
fn addresses_and_tables_are_read_as_people_type_them() {
    assert_eq!(["390", "0x0186", "0186H", "３９０"].map(parse_unsigned), [Some(390); 4]);
    assert_eq!(["", "-1", "0x+1", "1F"].map(parse_unsigned), [None; 4]);
    assert_eq!(
        ["Coils", "discrete_inputs", "input", "holding registers", "register"].map(parse_table),
        [Some(Table::Coil), Some(Table::Discrete), Some(Table::Input), Some(Table::Holding), None]
    );
    assert_eq!(['Ａ', '−', '。', '\u{3000}', '盤'].map(narrow), ['A', '-', '.', ' ', '盤']);
}
