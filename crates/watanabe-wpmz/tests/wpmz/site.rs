//! Meters that restart, are busy, act late, or refuse what the manual lists.

use std::time::Duration;

use keiki_registers::named::{Backup, Change, LineSettings, Survey};
use keiki_registers::{Device, Table};
use watanabe_wpmz::bus::wire::Request;
use watanabe_wpmz::bus::{Buffer, Call, Cause, Exception};
use watanabe_wpmz::setting::alarm::LevelThreshold;
use watanabe_wpmz::setting::input::Shift;
use watanabe_wpmz::sim::Twin;
use watanabe_wpmz::trace::{AlarmLogNumber, TraceError, WaveformLogKind, WaveformLogNumber};
use watanabe_wpmz::*;

use crate::{SAVE, UNIT, UNLOCK, assert_writes, saved, simulated, write_to};

const THRESHOLD: LevelThreshold = LevelThreshold(Alarm::Al1, Pattern::P1);
const NEW_MODE: &[(&str, &str)] = &[("mode", "multi"), ("al1.pattern1.level.threshold", "15000")];
const FIRST_LOG: AlarmLogNumber = AlarmLogNumber::of::<1>();

fn with_quirk<M: keiki_sim::Simulate>(quirk: &str) -> Twin<M> {
    let twin = Twin::new();
    twin.set_quirk(quirk).unwrap();
    twin
}

/// Lets a test act before each exchange. If it returns `true`, the reply is lost.
struct Before<F>(Twin<Wpmz3>, F);

impl<F: FnMut(&Twin<Wpmz3>, &Request<'_>) -> bool> Transport for Before<F> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        let is_lost = self.1(&self.0, call.request());
        let len = self.0.exchange(call, reply).await?;
        let timeout = Cause::Timeout(Duration::from_secs(1));
        if is_lost { Err(bus::Error::unknown(call, timeout)) } else { Ok(len) }
    }
}

fn before<F: FnMut(&Twin<Wpmz3>, &Request<'_>) -> bool>(twin: &Twin<Wpmz3>, act: F) -> Before<F> {
    Before(twin.clone(), act)
}

#[test]
fn a_threshold_follows_a_new_mode_across_a_restart_and_the_wait_is_shown() {
    for (quirk, waits) in [
        ("silent-restart=0", false),
        ("silent-restart", true),
        ("busy-restart", true),
        ("silent-restart=29000", true),
        ("busy-restart=29000", true),
    ] {
        let twin = with_quirk::<Wpmz3>(quirk);
        let (mut device, mut seen) = (Device::<Wpmz3, _>::new(twin.clone(), UNIT), Vec::new());
        let change = Change::parse(NEW_MODE.iter().copied(), Options::NONE).unwrap();
        let reviewed = change.review(&mut device).wait().unwrap();
        reviewed.apply(&mut device, &mut |done, total| seen.push((done, total))).wait().unwrap();
        assert_eq!(
            (twin.get(wpmz3::MeasuringMode), twin.get(THRESHOLD)),
            (Mode::Multi.into(), 15_000)
        );
        assert_eq!(seen.windows(2).any(|pair| pair[0] == pair[1]), waits, "{quirk}: {seen:?}");
    }
}

#[test]
fn a_meter_that_does_not_come_back_has_its_mode_and_not_its_threshold() {
    for quirk in ["silent-restart=40000", "busy-restart=40000"] {
        let twin = with_quirk::<Wpmz3>(quirk);
        let error = write_to::<Wpmz3>(twin, Options::NONE, NEW_MODE).unwrap_err().to_string();
        let ending = "\nwritten: mode\nnot written: al1.pattern1.level.threshold";
        assert!(error.ends_with(ending), "{error}");
    }
}

#[test]
fn a_save_that_the_restart_leaves_unanswered_is_confirmed_by_reading() {
    let (twin, mut saves) = (with_quirk::<Wpmz3>("silent-restart"), 0);
    let link = before(&twin, |_, request| {
        let is_save = matches!(request, Request::WriteRegisters { start: 0x0BB8, words } if words.get(0) == Some(0));
        saves += u8::from(is_save);
        is_save && saves == 1
    });
    write_to::<Wpmz3>(link, Options::NONE, NEW_MODE).unwrap();
    assert_writes(&twin, &[UNLOCK, (0x1F35, &[1]), SAVE, UNLOCK, (0x17FF, &[0, 15_000]), SAVE]);
}

#[test]
fn a_typed_change_of_mode_waits_too() {
    let twin = with_quirk::<Wpmz3>("silent-restart");
    let mut meter = Wpmz::<Wpmz3>::new(twin, UNIT);
    assert_eq!(meter.set_mode(Mode::Waveform).wait(), Ok(()));
    assert_eq!(meter.read(wpmz3::MeasuringMode).wait(), Ok(Mode::Waveform.into()));
}

#[test]
fn a_busy_answer_to_any_request_is_followed_by_a_new_unlock_and_every_value() {
    let pairs = [("a.pattern1.shift", "7"), ("al1.pattern1.level.threshold", "15000")];
    for busy_at in 0..16 {
        let (twin, mut count) = (Twin::<Wpmz3>::new(), 0);
        let link = before(&twin, |twin, _| {
            twin.edit(|memory| memory.state.busy_for = (count == busy_at).into());
            count += 1;
            false
        });
        write_to::<Wpmz3>(link, Options::NONE, &pairs).unwrap();
        assert_eq!((twin.get(Shift(Channel::A, Pattern::P1)), twin.get(THRESHOLD)), (7, 15_000));
    }
}

#[test]
fn the_twin_wants_a_new_unlock_after_an_error_and_a_typed_change_does_not_repeat() {
    let (twin, mut meter) = simulated::<Wpmz3>();
    let change = meter.unlock().wait().unwrap();
    twin.edit(|memory| memory.state.busy_for = 1);
    let Err(SettingError::Abandoned(Error::Bus(error))) = change.write(THRESHOLD, 1).wait() else {
        panic!("the change went on");
    };
    assert_eq!(error.exception(), Some(Exception::Busy));
    let results = [(0x17FF, &[0, 1][..]), SAVE, UNLOCK, (0x17FF, &[0, 1]), SAVE]
        .map(|(start, words)| meter.client().write_registers(start, words).wait().is_ok());
    assert_eq!(results, [false, false, true, true, true]);
}

#[test]
fn a_refused_setting_is_named_among_its_neighbours_and_the_rest_can_be_written() {
    let twin = with_quirk::<Wpmz1>("refuses-language");
    twin.set_quirk("keeps-unsaved").unwrap();
    let old = saved(&twin);
    let pairs = [
        ("a.pattern1.shift", "7"),
        ("system.orientation", "portrait"),
        ("system.language", "english"),
    ];
    let error = write_to::<Wpmz1>(twin.clone(), Options::NONE, &pairs).unwrap_err().to_string();
    assert!(
        error.starts_with("the meter refused system.language, so nothing was saved"),
        "{error}"
    );
    assert!(error.contains("leave the setting out") && !error.contains("run it again"), "{error}");
    assert!(error.ends_with("not written: a.pattern1.shift, system.language, system.orientation"));
    assert!(saved(&twin) == old);

    write_to::<Wpmz1>(twin.clone(), Options::NONE, &pairs[1..2]).unwrap();
    assert_eq!(twin.words(Table::Holding, 0x1F30, 2), [0, 1]);
    assert_eq!(twin.get(Shift(Channel::A, Pattern::P1)), 0);
    assert!(!twin.edit(|memory| memory.state.is_unlocked()));
}

#[test]
fn a_late_setting_is_saved_once_and_a_capped_one_shows_both_values() {
    let pair = &NEW_MODE[1..];
    let twin = with_quirk::<Wpmz1>("late-writes=300");
    write_to::<Wpmz1>(twin.clone(), Options::NONE, pair).unwrap();
    assert_writes(&twin, &[UNLOCK, (0x17FF, &[0, 15_000]), SAVE]);

    let twin = with_quirk::<Wpmz1>("caps-writes");
    let error = write_to::<Wpmz1>(twin.clone(), Options::NONE, pair).unwrap_err().to_string();
    assert!(error.ends_with("\nal1.pattern1.level.threshold is 10000, not 15000"), "{error}");
    let kept = Wpmz::<Wpmz1>::new(twin, UNIT).confirm(THRESHOLD, 15_000).wait();
    assert!(matches!(kept, Err(Error::NotKept { .. })));
}

#[test]
fn the_default_read_has_the_error_status() {
    let twin = Twin::<Wpmz1>::new();
    twin.set_words(Table::Input, 0x0001, &[5]);
    let survey = Survey::<Wpmz1>::named(&[""; 0], RequestCost::default()).unwrap();
    let samples = survey.run(&mut Device::new(twin, UNIT)).wait();
    let mut rows = survey.entries().iter().zip(samples);
    assert!(rows.any(|(point, sample)| format!("{point} {}", sample.unwrap()) == "error-code 5"));
}

#[test]
fn input_b_is_left_out_if_it_is_stated_and_named_if_it_is_refused() {
    let twin = with_quirk::<Wpmz1>("refuses-input-b");
    let mut device = Device::<Wpmz1, _>::new(twin.clone(), UNIT);
    let gappy = Backup::read_available(&mut device, &mut |_, _| {}).wait().unwrap();
    assert_eq!(
        gappy.refused()[0],
        "the device refuses to show the 480 settings from b.pattern1.range to b.pattern8.stable.time \
         (12F2H to 16E6H), which the option inputs=one leaves out"
    );
    assert!(gappy.to_string().contains("# Not in this file: the device refuses"));

    let whole =
        b"version = 1\nmodel = 'wpmz-1'\n[settings]\na.pattern1.shift = 7\nb.pattern1.shift = 3";
    let whole = Backup::<Wpmz1>::parse("", whole).unwrap();
    let refused = whole.compare(&mut device, LineSettings::Keep, &mut |_, _| {}).wait();
    assert!(
        refused.unwrap_err().to_string().contains("b.pattern1.shift (1307H), which the option")
    );

    device.set_options(Options::NONE.with(Inputs::One));
    let stated = Backup::read_available(&mut device, &mut |_, _| {}).wait().unwrap();
    assert!(stated.refused().is_empty() && stated.settings() == gappy.settings());
    let restore = whole.compare(&mut device, LineSettings::Keep, &mut |_, _| {}).wait().unwrap();
    assert_eq!(restore.left_out()[0].to_string(), "b.pattern1.shift");
    restore.apply(&mut device, &mut |_, _| {}).wait().unwrap();
    assert_writes(&twin, &[UNLOCK, (0x0EF7, &[0, 7]), SAVE]);
}

fn read_logs(link: impl Transport) -> Vec<Option<(Reading<i32>, Reading<i32>)>> {
    let (mut meter, mut log) = (Wpmz::<Wpmz3>::new(link, UNIT), AlarmLog::new());
    let asked = [(1, Source::A), (1, Source::B), (8, Source::A), (1, Source::Calculation)];
    let read = |(number, source)| {
        let number = AlarmLogNumber::new(number).unwrap();
        meter.read_alarm_log(number, source, &mut log).wait().unwrap().map(|_| (log[0], log[150]))
    };
    asked.into_iter().map(read).collect()
}

#[test]
fn a_late_selection_never_gives_another_record() {
    let expected = [Some((12_345, 18_345)), Some((5000, 5000)), None, Some((17_345, 23_345))];
    let expected =
        expected.map(|it| it.map(|(first, peak)| (Reading::Ok(first), Reading::Ok(peak))));
    assert_eq!(read_logs(with_quirk::<Wpmz3>("late-writes=300")), expected);

    // This meter shows the selection at once, and only its window lags.
    let echoing = before(&with_quirk("late-writes=300"), |twin, request| {
        if let Request::WriteRegisters { start, words } = request {
            twin.set_words(Table::Holding, *start, &words.iter().collect::<Vec<_>>());
        }
        false
    });
    assert_eq!(read_logs(echoing), expected);
}

#[test]
fn a_locked_selector_is_unlocked_only_on_request_and_no_leftover_is_kept() {
    let twin = with_quirk::<Wpmz1>("locked-logs");
    twin.set_quirk("keeps-unsaved").unwrap();
    let (old, mut log) = (saved(&twin), AlarmLog::new());
    let mut meter = Wpmz::<Wpmz1>::new(twin.clone(), UNIT);
    let locked = meter.read_alarm_log(FIRST_LOG, Source::A, &mut log).wait();
    assert!(matches!(locked, Err(TraceError::Locked(_))), "{locked:?}");
    assert_writes(&twin, &[(0x3A98, &[0, 0, 0])]);

    drop(meter.unlock().wait().unwrap().write(THRESHOLD, 9).wait());
    let read =
        meter.read_alarm_log_unlocking(FIRST_LOG, Source::A, &mut log, &mut |_, _| {}).wait();
    assert!(read.unwrap().is_some());
    assert_eq!(log[150], Reading::Ok(18_345));
    assert!(saved(&twin) == old && !twin.edit(|memory| memory.state.is_unlocked()));
}

#[test]
fn a_waveform_log_can_be_locked_and_the_present_waveform_never_is() {
    let twin = sim::in_waveform_mode(Options::NONE);
    twin.set_quirk("locked-logs").unwrap();
    let (mut meter, mut waveform) = (Wpmz::<Wpmz3>::new(twin, UNIT), Waveform::new());
    meter.read_waveform(Channel::A, &mut waveform).wait().unwrap();
    let (kind, first) = (WaveformLogKind::Ok, WaveformLogNumber::of::<1>());
    let locked = meter.read_waveform_log(Channel::A, kind, first, &mut waveform).wait();
    assert!(matches!(locked, Err(TraceError::Locked(_))));
    let progress = &mut |_, _| {};
    meter
        .read_waveform_log_unlocking(Channel::A, kind, first, &mut waveform, progress)
        .wait()
        .unwrap();
    assert_eq!([waveform.lower[75], waveform.upper[75]], [10_000, 14_000].map(Reading::Ok));
}

/// A meter that has neither the measurements of input B nor the calculation.
struct OneInput(Twin<Wpmz1>);

impl Transport for OneInput {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        match *call.request() {
            Request::Read { table: Table::Input, start: 300..=699 | 1170..=1171, .. } => {
                Err(bus::Error::from_exception(call, Exception::IllegalAddress))
            }
            _ => self.0.exchange(call, reply).await,
        }
    }
}

#[test]
fn with_one_input_only_a_point_of_b_that_is_named_in_full_is_asked_for() {
    let mut device = Device::<Wpmz1, _>::new(OneInput(Twin::new()), UNIT);
    device.set_options(Options::NONE.with(Inputs::One));
    let mut read = |patterns: &[&str]| {
        let survey = Survey::<Wpmz1>::named(patterns, Default::default()).unwrap();
        survey.entries().to_vec().into_iter().zip(survey.run(&mut device).wait())
    };
    let absent = read(&[]).filter(|(_, it)| it.unwrap().reading().status() == "not-measured");
    let absent: Vec<_> = absent.map(|(point, _)| point.to_string()).collect();
    assert_eq!(absent, ["b.display", "calc.display", "b.input.percent", "b.go.output"]);
    assert!(read(&["*.display"]).all(|(_, sample)| sample.is_ok()));
    assert!(read(&["b.go.output"]).next().unwrap().1.is_err());
}
