use keiki_registers::Table;
use watanabe_wpmz::bus::Exception;
use watanabe_wpmz::setting::{End, Timer, alarm, calc, input, line, multi, waveform};
use watanabe_wpmz::units::{Ratio, Seconds};
use watanabe_wpmz::*;

use crate::{SAVE, UNLOCK, assert_writes, saved, simulated};

const P1: Pattern = Pattern::P1;

#[test]
fn values_at_the_ends_of_their_ranges_wait_for_the_save() -> Result<(), SettingError> {
    let (twin, mut meter) = simulated::<Wpmz3>();
    let old = saved(&twin);
    let change = meter.unlock().wait()?;
    let change = change.write(input::Shift(Channel::A, P1), -99_999).wait()?;
    let change = change.write(calc::Exponent(P1), -5).wait()?;
    let change = change.write(calc::Coefficient(P1), Ratio::new(dec!(0.99999))).wait()?;
    let change =
        change.write(alarm::ChangeInterval(Alarm::Al1, P1), Seconds::new(dec!(99.99))).wait()?;
    let change = change.write(waveform::StartOffset(Channel::A, P1), -100).wait()?;
    let change = change
        .write(multi::Timeout(Channel::A, P1, Section::S1), OrCode::Code(Timer::Off))
        .wait()?;
    assert!(saved(&twin) == old);
    change.save().wait()?;
    assert_eq!(meter.read(calc::Exponent(P1)).wait(), Ok(-5));
    assert_writes(
        &twin,
        &[
            UNLOCK,
            (0x0EF7, &[0xFFFE, 0x7961]),
            (0x1705, &[0xFFFB]),
            (0x1706, &[0x0001, 0x869F]),
            (0x1812, &[9999]),
            (0x35ED, &[0xFF9C]),
            (0x2B60, &[0]),
            SAVE,
        ],
    );
    Ok(())
}

#[test]
fn a_value_out_of_range_is_not_sent_and_ends_the_change() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    let result = meter.unlock().wait().unwrap().write(input::LowCut(Channel::A, P1), -1).wait();
    assert!(matches!(result, Err(SettingError::Abandoned(Error::Rejected { .. }))));
    assert_writes(&twin, &[UNLOCK]);
}

#[test]
fn the_twin_refuses_a_setting_or_a_save_without_the_unlock() {
    let (_, mut meter) = simulated::<Wpmz1>();
    for (start, words) in [(0x0EE3, &[1][..]), SAVE] {
        let error = meter.client().write_registers(start, words).wait().unwrap_err();
        assert_eq!(error.exception(), Some(Exception::IllegalValue));
    }
}

#[test]
fn the_twin_gives_each_broken_rule_its_code_of_table_5_4() {
    for (start, words, code) in [
        (0x17F2, &[3, 0, 3][..], 0x0001),
        (0x1806 + 930, &[0, 10_001], 0x002F),
        (0x1D4C, &[0, 10_000], 0x003C),
        (0x1E44 + 210, &[0, 10_000], 0x0093),
        (0x1D10, &[0], 0x00C8),
        (0x0F04 + 1040, &[0, 5, 0, 0, 0, 5, 0, 1], 0x00DC),
        (0x35F3 + 240, &[0, 10_000], 0x010E),
        (0x2972 + 210, &[0, 10_000], 0x011F),
        (0x2B6F + 640, &[0, 10_001], 0x0136),
        (0x2B6F + 2520, &[0, 10_001], 0x0179),
        // Equal limits are allowed, and a linearisation ends at a point of two zeros.
        (0x1806, &[0, 10_000], 0),
        (0x0F04, &[0, 5, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1], 0),
    ] {
        let (twin, mut meter) = simulated::<Wpmz3>();
        let old = saved(&twin);
        let results = [UNLOCK, (start, words), SAVE]
            .map(|(start, words)| meter.client().write_registers(start, words).wait().is_ok());
        assert_eq!(results, [true, true, code == 0], "{start:04X}");
        assert_eq!(twin.words(Table::Holding, 0x0BBA, 1), [code]);
        assert_eq!(saved(&twin) == old, code != 0);
    }
}

#[test]
fn every_code_of_table_5_4_has_words_of_its_own() {
    let firsts = [
        0x0A, 0x14, 0x1E, 0x28, 0x3C, 0x46, 0x50, 0x78, 0x82, 0x8C, 0xD2, 0xDC, 0x104, 0x10E,
        0x118, 0x122, 0x12C, 0x136, 0x140, 0x14A, 0x154, 0x15E, 0x168, 0x172,
    ];
    let listed: Vec<u16> =
        firsts.into_iter().flat_map(|first| first..first + 8).chain([0x01, 0xC8]).collect();
    let mut seen = std::collections::HashSet::new();
    for code in (1..0x200).chain([0xFFFF]) {
        let rule = Rule::from_code(code).unwrap();
        assert_eq!((rule.code(), rule != Rule::Unlisted(code)), (code, listed.contains(&code)));
        assert!(seen.insert(rule.to_string()), "{rule}");
    }
    for (code, words) in [
        (0x0015, "zone of AL2, pattern 2: the upper limit is below the lower"),
        (
            0x008C,
            "trend screen, calculation, pattern 1: the lower scale value is not below the upper",
        ),
        (0x00E3, "linearisation, input B, pattern 8: the points' input values do not rise"),
        (0x0154, "multi-hold section S1, input B, pattern 1: the upper limit is below the lower"),
    ] {
        assert_eq!(Rule::from_code(code).unwrap().to_string(), words);
    }
}

#[test]
fn a_refused_save_names_its_rule() {
    let (_, mut meter) = simulated::<Wpmz1>();
    let change = meter.unlock().wait().unwrap();
    let change = change.write(alarm::Zone(Alarm::Al3, Pattern::P4, End::Upper), -1).wait().unwrap();
    assert_eq!(
        change.save().wait(),
        Err(SettingError::Refused(Rule::Zone(Alarm::Al3, Pattern::P4)))
    );
}

#[test]
fn only_a_new_mode_is_written_and_it_erases_the_logs() {
    let (twin, mut meter) = simulated::<Wpmz3>();
    for (mode, writes, has_log) in [
        (Mode::Normal, &[UNLOCK, SAVE][..], true),
        (Mode::Waveform, &[UNLOCK, (0x1F35, &[2]), SAVE], false),
    ] {
        twin.take_writes();
        meter.set_mode(mode).wait().unwrap();
        assert_writes(&twin, writes);
        let first = trace::AlarmLogNumber::of::<1>();
        let log = meter.read_alarm_log(first, Source::A, &mut AlarmLog::new()).wait();
        assert_eq!(log.unwrap().is_some(), has_log);
    }
}

#[test]
fn a_link_cut_by_the_save_has_an_error_of_its_own() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    twin.edit(|memory| memory.state.new_line_cuts_link = true);
    let change = meter.unlock().wait().unwrap().write(line::Rs485Address, 31).wait().unwrap();
    assert!(matches!(change.save().wait(), Err(SettingError::LineUnconfirmed(_))));
    assert_eq!(twin.get(line::Rs485Address), 31);
}
