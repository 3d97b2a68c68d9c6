use watanabe_wpmz::trace::WaveformLogKind;
use watanabe_wpmz::*;

use crate::{assert_writes, simulated};

#[test]
fn a_pattern_and_a_simulated_output_are_taken_over_in_one_request_and_released() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    let points = (ActivePattern, OutputState(Output::GoB));
    meter.select_pattern(Pattern::P8).wait().unwrap();
    meter.simulate_output(Output::GoB, true).wait().unwrap();
    assert_eq!(meter.read(points).wait(), Ok((Pattern::P8.into(), true)));
    meter.release_pattern().wait().unwrap();
    meter.release_output(Output::GoB).wait().unwrap();
    assert_eq!(meter.read(points).wait(), Ok((Pattern::P1.into(), false)));
    assert_writes(&twin, &[(0x0066, &[1, 7]), (0x0492, &[1, 1]), (0x0066, &[0]), (0x0492, &[0])]);
}

#[test]
fn the_digital_zero_lasts_until_it_is_switched_off() {
    let (_, mut meter) = simulated::<Wpmz1>();
    for (on, shown) in [(true, "0.00"), (false, "123.45")] {
        meter.write(DigitalZero(Channels::Both), on).wait().unwrap();
        assert_eq!(meter.read(DisplayOf(Channel::A)).wait().unwrap().to_string(), shown);
    }
}

#[test]
fn a_control_follows_a_mode_that_was_changed_at_the_front_panel() {
    let (twin, mut meter) = simulated::<Wpmz3>();
    let (hold, reset) =
        (Hold(Channels::B, Held::Average), ResetWaveformLogs(Channel::B, WaveformLogKind::Ng));
    let result = meter.control(reset, ()).wait();
    assert!(
        matches!(result, Err(ModeError::WrongMode { needed: Mode::Waveform, found, .. })
            if found == Mode::Normal),
        "{result:?}"
    );
    twin.set(wpmz3::MeasuringMode, Mode::Waveform);
    assert_eq!(meter.control(reset, ()).wait(), Ok(()));
    assert!(meter.control(hold, true).wait().is_err());
    assert_eq!(meter.control(hold, false).wait(), Ok(()));
    assert_writes(&twin, &[(0x0091, &[1]), (0x0084, &[0])]);
}

#[test]
fn four_pulses_complete_a_multi_hold_cycle() {
    let (_, mut meter) = simulated::<Wpmz3>();
    assert!(matches!(meter.read_multi_hold(Channel::B).wait(), Err(ModeError::WrongMode { .. })));
    meter.set_mode(Mode::Multi).wait().unwrap();
    for phase in [MultiPhase::S1Ended, MultiPhase::S2Ended, MultiPhase::S3Ended, MultiPhase::Result]
    {
        meter.control(MultiTrigger(Channel::B), true).wait().unwrap();
        meter.control(MultiTrigger(Channel::B), false).wait().unwrap();
        assert_eq!(meter.read_multi_hold(Channel::B).wait().unwrap().phase, phase);
    }
    let cycle = meter.read_multi_hold(Channel::B).wait().unwrap();
    assert_eq!((cycle.result, cycle.sections[3].value()), (Verdict::Ok.into(), Ok(dec!(50.00))));
}

#[test]
fn futures_are_send() {
    fn is_send(_: impl Send) {}
    let (twin, mut meter) = simulated::<Wpmz3>();
    is_send(async {
        meter.unlock().await?.write(setting::system::KeepDigitalZero, true).await?.save().await
    });
    is_send(meter.set_mode(Mode::Multi));
    is_send(meter.control(RecordTrend, ()));
    is_send(meter.read_display(Source::A));
    is_send(meter.read_waveform(Channel::A, &mut Waveform::new()));
    let mut device = keiki_registers::Device::<Wpmz3, _>::new(twin, crate::UNIT);
    let change = keiki_registers::named::Change::parse([("mode", "multi")], Options::NONE).unwrap();
    is_send(async { change.review(&mut device).await?.apply(&mut device, &mut |_, _| {}).await });
}
