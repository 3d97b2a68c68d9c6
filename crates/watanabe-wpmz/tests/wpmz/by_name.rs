use keiki_registers::Role;
use keiki_registers::named::{ChangeError, Commission, Survey};
use keiki_sim::Simulate;
use watanabe_wpmz::sim::{State, Twin};
use watanabe_wpmz::*;

use crate::{SAVE, UNIT, UNLOCK, assert_writes, saved, write_to};

fn write<M: Commission + Simulate>(
    twin: &Twin<M>,
    pairs: &[(&str, &str)],
) -> Result<Vec<String>, ChangeError> {
    write_to::<M>(twin.clone(), Options::NONE, pairs)
}

#[test]
fn any_number_of_settings_share_one_unlock_and_save() {
    let twin = Twin::<Wpmz1>::new();
    let pairs = [
        ("system.language", "english"),
        ("a.pattern1.filter", "strain-30hz"),
        ("a.pattern1.excitation", "strain-10v"),
    ];
    assert_eq!(write(&twin, &pairs).unwrap(), [""; 0]);
    assert_writes(&twin, &[UNLOCK, (0x0EE3, &[2, 3]), (0x1F30, &[1]), SAVE]);
}

#[test]
fn the_mode_is_saved_first_and_the_line_last_each_on_its_own() {
    let twin = Twin::<Wpmz3>::new();
    let pairs = [
        ("rs485.baud", "38400bps"),
        ("a.waveform.trigger", "run"),
        ("terminal1.function", "waveform-a"),
        ("mode", "waveform"),
    ];
    let warnings = write(&twin, &pairs).unwrap();
    assert!(
        warnings[0].contains("erases") && warnings[1].contains("no longer answer"),
        "{warnings:?}"
    );
    assert_writes(
        &twin,
        &[
            UNLOCK,
            (0x1F35, &[2]),
            SAVE,
            UNLOCK,
            (0x17F2, &[0x21]),
            SAVE,
            (0x008C, &[1]),
            UNLOCK,
            (0x1CFD, &[2]),
            SAVE,
        ],
    );
    assert_eq!(write(&twin, &[("mode", "waveform"), ("system.refresh", "1/s")]).unwrap(), [""; 0]);
    assert_writes(&twin, &[UNLOCK, (0x1F36, &[1]), SAVE]);
}

#[test]
fn a_cut_link_is_not_blamed_on_the_other_settings() {
    let twin = Twin::<Wpmz1>::new();
    twin.edit(|memory| memory.state.new_line_cuts_link = true);
    let error =
        write(&twin, &[("rs485.address", "9"), ("a.pattern1.shift", "7")]).unwrap_err().to_string();
    let lines: Vec<_> = error.lines().collect();
    assert!(lines[0].starts_with("the save of the line settings got no clear reply"), "{error}");
    assert_eq!(
        lines[1..],
        [
            "written: a.pattern1.shift",
            "may or may not have been written: rs485.address",
            "the device may have moved, so look for it at unit 9"
        ]
    );
    assert_eq!(twin.get(setting::input::Shift(Channel::A, Pattern::P1)), 7);
}

#[test]
fn what_the_meter_would_refuse_is_invalid_and_writes_nothing() {
    let twin = Twin::<Wpmz3>::new();
    let stated = InputType::Process.stated_in(Options::NONE.with(Inputs::Two), Channel::B);
    for (pairs, words) in [
        (
            &[("screen.level.pattern2.a.lower", "10000")][..],
            "level screen, input A, pattern 2: the lower scale value is not below the upper",
        ),
        (&[("mode", "multi"), ("al1.pattern1.zone.upper", "-1")], "zone of AL1, pattern 1"),
        (&[("al4.pattern8.zone.upper", "-1")], "zone of AL4, pattern 8"),
        (
            &[("screen.numbers.show.a", "off"), ("screen.waveform.show.a", "on")],
            "every screen is hidden",
        ),
        (&[("b.pattern1.linearisation.point2.output", "1")], "do not rise"),
        (
            &[("terminal1.function", "next-screen"), ("terminal5.function", "next-screen")],
            "the same function",
        ),
        (
            &[
                ("mode", "multi"),
                ("a.pattern1.multi.scale.lower", "5"),
                ("a.pattern1.multi.scale.upper", "5"),
            ],
            "multi-hold, input A",
        ),
        (&[("key.up.function", "waveform-a")], "needs waveform mode"),
        (&[("mode", "multi"), ("a.hold.max", "on")], "needs normal mode"),
        (&[("b.pattern1.filter", "strain-30hz")], "type process"),
        (&[("key.up.function", "strain-load-calibration-b")], "type process"),
        (&[("a.pattern1.sampling", "4000/s")], "two inputs"),
        (&[("a.pattern1.unit", "v")], "not one of the choices"),
        (&[("a.pattern1.shift", "1.5")], "counted in digits"),
        (&[("al1.pattern1.level.threshold", "150.00")], "with two decimals, 150.00 is 15000"),
        (&[("b.pattern8.multi.s4.alarm.upper", "150.")], "counted in digits"),
        (&[("a.pattern1.shift", "100000")], "out of range"),
    ] {
        let result = write_to::<Wpmz3>(twin.clone(), stated, pairs);
        assert!(
            matches!(&result, Err(ChangeError::Invalid(text)) if text.contains(words)),
            "{result:?}"
        );
    }
    assert_writes(&twin, &[]);
}

#[test]
fn the_screen_of_input_b_cannot_be_shown_on_a_meter_with_one_input() {
    let twin = Twin::<Wpmz1>::new();
    let show_b = |inputs: Inputs, value| {
        let pairs = [("screen.numbers.show.b", value)];
        write_to::<Wpmz1>(twin.clone(), Options::NONE.with(inputs), &pairs)
    };

    let result = show_b(Inputs::One, "on");
    assert!(
        matches!(&result, Err(ChangeError::Invalid(text)) if text.contains("two inputs")),
        "{result:?}"
    );
    assert_writes(&twin, &[]);

    show_b(Inputs::Two, "on").unwrap();
    assert_eq!(twin.words(bus::Table::Holding, 0x1D11, 1), [1]);
    show_b(Inputs::One, "off").unwrap();
    assert_eq!(twin.words(bus::Table::Holding, 0x1D11, 1), [0]);
}

fn copy_through_text<M: Commission + Meter + Simulate<State = State>>(seed: u64) {
    let (old, new) = (Twin::<M>::new(), Twin::<M>::new());
    sim::scramble(&old, seed);
    let survey = Survey::<M>::matching(
        |entry| entry.register().role() == Role::Setting,
        RequestCost::default(),
    );
    let samples = survey.run(&mut keiki_registers::Device::new(old.clone(), UNIT)).wait();
    let texts: Vec<_> = survey
        .entries()
        .iter()
        .zip(samples)
        .map(|(entry, sample)| (entry.to_string(), sample.unwrap().reading().to_string()))
        .collect();
    let pairs: Vec<_> = texts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    assert!(saved(&old) != saved(&new));
    write(&new, &pairs).unwrap();
    assert!(saved(&old) == saved(&new), "seed {seed}");
}

#[test]
fn random_settings_pass_through_text_to_a_fresh_meter_unchanged() {
    copy_through_text::<Wpmz1>(0);
    (1..=3).for_each(copy_through_text::<Wpmz3>);
}
