use keiki_registers::{Device, Table};
use watanabe_wpmz::setting::input::{CustomUnit, Range, Span};
use watanabe_wpmz::setting::unit::{Character, Letter};
use watanabe_wpmz::*;

use crate::{UNIT, simulated};

#[test]
fn a_display_is_judged_by_its_status_range_and_decimal_point() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    for (words, expected) in [
        ([0, 0x0000, 0x0001, 0x869F, 0], "99999"),
        ([0, 0x0000, 0xFFFE, 0x7961, 4], "-9.9999"),
        ([0, 0xFF08, 0x0000, 0x0005, 3], "0.005"),
        ([0, 0x0001, 0x0000, 0x0005, 0], "invalid"),
        ([0, 0x0002, 0x0001, 0x869F, 0], "over range"),
        ([0, 0x0003, 0x0001, 0x869F, 0], "over range"),
        ([0, 0x0004, 0xFFFE, 0x7961, 0], "under range"),
        ([0, 0x0006, 0x0000, 0x0000, 0], "invalid"),
        ([0, 0x0000, 0x0001, 0x86A0, 0], "outside the documented range"),
        ([0, 0x0000, 0x0000, 0x0005, 5], "outside the documented range"),
    ] {
        twin.set_words(Table::Input, 0x012C, &words);
        twin.set_words(Table::Input, 0x0258, &words[1..]);
        let (b, calculated) =
            meter.read((DisplayOf(Channel::B), CalculatedDisplay)).wait().unwrap();
        assert_eq!([b.to_string(), calculated.to_string()], [expected; 2], "{words:04X?}");
    }
}

#[test]
fn holds_are_flags_and_reserved_bits_are_not() {
    let (twin, mut meter) = simulated::<Wpmz3>();
    twin.set_words(Table::Input, 0x00C8, &[0x0808, 0xFF58]);
    twin.set_words(Table::Input, 0x0326, &[0x0003, 0x01C0]);
    let points = (DisplayOf(Channel::A), SectionDisplay(Channel::A, Section::S1));
    let (display, section) = meter.read(points).wait().unwrap();
    let held = DisplayFlags::HOLD_MAX | DisplayFlags::HOLD_INFLECTION;
    assert_eq!(display.flags(), held | DisplayFlags::DIGITAL_ZERO | DisplayFlags::STABLE);
    assert_eq!(section.flags(), DisplayFlags::NOTHING_DETECTED);
}

#[test]
fn the_input_status_judges_both_the_raw_and_the_per_cent_input() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    twin.set_words(Table::Input, 0x015E, &[0, 0xFFFE, 0x5251, 0xFFFE, 0x7960]);
    assert_eq!(meter.read(RawInput(Channel::B)).wait(), Ok(Reading::Ok(-109_999)));
    assert_eq!(meter.read(PercentInput(Channel::B)).wait().unwrap().to_string(), "-100.000 %");
    twin.set_words(Table::Input, 0x015E, &[4]);
    assert_eq!(meter.read(RawInput(Channel::B)).wait().unwrap().status(), "under-range");
    assert_eq!(meter.read(PercentInput(Channel::B)).wait().unwrap().status(), "under-range");
}

#[test]
fn a_meter_stated_to_have_one_input_measures_only_a() {
    let mut meter = simulated::<Wpmz1>().1.with_inputs(Inputs::One);
    let ([a, b], calculated) =
        meter.read((Channel::ALL.map(DisplayOf), CalculatedDisplay)).wait().unwrap();
    assert_eq!(
        [a, b, calculated].map(|shown| shown.to_string()),
        ["123.45", "not measured", "not measured"]
    );
}

#[test]
fn a_readout_has_the_unit_of_the_active_pattern() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    twin.set(wpmz1::InputUnit(Channel::A, Pattern::P2), wpmz1::Unit::Custom);
    for (letter, character) in Letter::all().zip([
        Character::Micro,
        Character::CapitalS,
        Character::Slash,
        Character::None,
        Character::SmallC,
        Character::DoublePrime,
    ]) {
        twin.set(CustomUnit(Channel::A, Pattern::P2, letter), character);
    }
    meter.select_pattern(Pattern::P2).wait().unwrap();
    assert_eq!(meter.read_display(Source::A).wait().unwrap().to_string(), "123.45 µS/c″");
    for (code, text) in [
        (0x00, "173.45"),
        (0x07, "173.45 V"),
        (0x39, "173.45 °C"),
        (0x41, "173.45 kN·m"),
        (0x43, "173.45 <43H>"),
    ] {
        twin.set_words(Table::Holding, 0x1709 + 30, &[code]);
        assert_eq!(meter.read_display(Source::Calculation).wait().unwrap().to_string(), text);
    }
}

#[test]
fn a_signal_has_a_unit_only_once_the_input_type_is_stated() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    twin.set(RawInput(Channel::A), 10_000);
    assert_eq!(meter.read_signal(Channel::A).wait(), Ok(Reading::Invalid(Reason::ScaleUnknown)));
    for (input, range, text) in [
        (InputType::Process, Span::Process1To5V, "1.0000 V"),
        (InputType::Process, Span::ProcessPlusMinus10V, "10.000 V"),
        (InputType::Process, Span::Process4To20mA, "10.000 mA"),
        (InputType::Strain, Span::Process0To5VOrStrain, "1.0000 mV/V"),
        (InputType::Dc1V, Span::Process4To20mA, "100.00 mV"),
        (InputType::Dc10mA, Span::Process1To5V, "1.0000 mA"),
    ] {
        twin.set(Range(Channel::A, Pattern::P1), range);
        meter = meter.with_input_type(Channel::A, input);
        assert_eq!(meter.read_signal(Channel::A).wait().unwrap().to_string(), text);
    }
}

#[test]
fn model_strings_are_matched_loosely() {
    for (name, is_it) in [
        ("WPMZ-3-1EX-BXE-X-00", Some(Identity::Confirmed)),
        ("wpmz3      ", Some(Identity::Confirmed)),
        ("WPMZ", Some(Identity::Possible)),
        ("WPMZ-1-3", None),
        ("WPMZ-5", None),
        ("WMB-AI8", None),
        ("", None),
    ] {
        let (twin, _) = simulated::<Wpmz3>();
        twin.set(ModelName, name.parse::<Text>().unwrap());
        let identity = Device::<Wpmz3, _>::new(twin, UNIT).identify().wait().unwrap();
        assert_eq!(
            Some(identity).filter(|found| !matches!(found, Identity::Other(_))),
            is_it,
            "{name}"
        );
    }
}

#[test]
fn silence_is_blamed_on_the_menu_and_busy_is_waited_out() {
    let (twin, mut meter) = simulated::<Wpmz3>();
    twin.edit(|memory| memory.state.busy_for = 3);
    assert!(meter.read(ActivePattern).wait().is_ok());
    twin.edit(|memory| memory.state.menu_open = true);
    let errors = [
        meter.read(ActivePattern).wait().unwrap_err().to_string(),
        meter.write(NextScreen, ()).wait().unwrap_err().to_string(),
        meter.unlock().wait().unwrap_err().to_string(),
    ];
    assert!(
        errors.iter().all(|error| error.contains("silent while its menu is open")),
        "{errors:?}"
    );
}

#[test]
fn a_display_gives_its_number_and_a_source_its_input() {
    let shown = simulated::<Wpmz1>().1.read(DisplayOf(Channel::A)).wait().unwrap();
    assert_eq!(shown.reading(), Reading::Ok(dec!(123.45)));
    assert_eq!(Source::ALL.map(Source::channel), [Some(Channel::A), Some(Channel::B), None]);
}

#[test]
fn a_character_has_the_glyph_of_its_code() {
    use Character::{CapitalZ, DoublePrime, PerMille, SmallA};
    assert_eq!(
        [SmallA, CapitalZ, PerMille, DoublePrime].map(Character::glyph),
        ['a', 'Z', '‰', '″'].map(Some)
    );
    assert_eq!(Character::None.glyph(), None);
}
