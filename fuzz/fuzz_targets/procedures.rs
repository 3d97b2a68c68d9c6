//! The drivers' own procedures, fed arbitrary replies. Each ends, and repeats nothing blindly. Lost
//! replies and faults may make it fail, but never change its result.
#![no_main]

use std::fmt::Debug;

use arbitrary::Arbitrary;
use endress_memograph::{Batch, Limit, Memograph, MemographM};
use keiki_fuzz::unruly::{Twist, Unruly};
use keiki_registers::{Device, Index, UnitId, Wait};
use keiki_sim::{Simulate, Twin};
use takemoto_xm110::Xm;
use watanabe_wms::{Pe1n, Pe6n07, Wms};
use watanabe_wpmz::trace::WaveformLogKind;
use watanabe_wpmz::{AlarmLog, Channel, Mode, Source, Waveform, Wpmz, Wpmz3};

#[derive(Arbitrary, Clone, Copy, Debug)]
enum Procedure {
    OneChannelRatings,
    SixChannelRatings,
    Display,
    Signal,
    MultiHold,
    AlarmLog(u8),
    Waveform,
    WaveformLog(u8),
    Limit(u8),
    Limits,
    Batch(u8),
    Probe,
}

libfuzzer_sys::fuzz_target!(|input: (Procedure, Vec<Twist<'_>>)| run(input.0, &input.1));

fn run(procedure: Procedure, twists: &[Twist<'_>]) {
    match procedure {
        Procedure::OneChannelRatings => {
            compare(twists, Twin::<Pe1n>::new, |device| Wms::from(device).read_ratings().wait());
        }
        Procedure::SixChannelRatings => {
            compare(twists, Twin::<Pe6n07>::new, |device| Wms::from(device).read_ratings().wait());
        }
        Procedure::Display => compare(twists, Twin::<Wpmz3>::new, |device| {
            Wpmz::from(device).read_display(Source::A).wait().map(|readout| readout.to_string())
        }),
        Procedure::Signal => compare(twists, Twin::<Wpmz3>::new, |device| {
            Wpmz::from(device).read_signal(Channel::A).wait()
        }),
        Procedure::MultiHold => compare(
            twists,
            || in_mode(Mode::Multi),
            |device| Wpmz::from(device).read_multi_hold(Channel::A).wait(),
        ),
        Procedure::AlarmLog(number) => compare(twists, Twin::<Wpmz3>::new, |device| {
            let mut log = AlarmLog::new();
            let header =
                Wpmz::from(device).read_alarm_log(index(number), Source::A, &mut log).wait();
            assert!(matches!(header, Ok(Some(_))) || log == AlarmLog::new(), "points were left");
            header.map(|header| (header.map(|header| header.alarms), log))
        }),
        Procedure::Waveform => compare(
            twists,
            || in_mode(Mode::Waveform),
            |device| {
                let mut waveform = Waveform::new();
                let result = Wpmz::from(device).read_waveform(Channel::A, &mut waveform).wait();
                assert!(result.is_ok() || waveform == Waveform::new(), "points were left");
                result.map(|()| waveform)
            },
        ),
        Procedure::WaveformLog(number) => compare(
            twists,
            || in_mode(Mode::Waveform),
            |device| {
                let (mut meter, mut waveform) = (Wpmz::from(device), Waveform::new());
                let read = meter.read_waveform_log(
                    Channel::A,
                    WaveformLogKind::Ok,
                    index(number),
                    &mut waveform,
                );
                read.wait().map(|header| (header.map(|header| header.alarms), waveform))
            },
        ),
        Procedure::Limit(number) => compare(twists, Twin::<MemographM>::new, |device| {
            let limit: Limit = index(number);
            let result = Memograph::from(device).read_limit(limit).wait();
            result.inspect(|found| assert!(found.is_none_or(|setting| setting.limit() == limit)))
        }),
        Procedure::Limits => compare(twists, Twin::<MemographM>::new, |device| {
            Memograph::from(device).read_limits().wait()
        }),
        Procedure::Batch(number) => compare(twists, Twin::<MemographM>::new, |device| {
            let (mut recorder, batch) = (Memograph::from(device), index::<Batch>(number));
            let started = recorder.start_batch(batch, None).wait()?;
            recorder.stop_batch(batch, None).wait().map(|stopped| (started, stopped))
        }),
        Procedure::Probe => compare(twists, Twin::new, |device| Xm::from(device).probe().wait()),
    }
}

/// Runs `procedure` with the twists and, if they told no lie and it succeeds, without them.
fn compare<M: Simulate, R: Debug, E: Debug + ToString>(
    twists: &[Twist<'_>],
    twin: impl Fn() -> Twin<M>,
    procedure: impl Fn(Device<M, &mut Unruly<'_>>) -> Result<R, E>,
) {
    let unit = UnitId::from_byte(1);
    let mut unruly = Unruly::new(twin(), twists);
    let result = procedure(Device::new(&mut unruly, unit));
    if let Err(error) = &result {
        assert!(!error.to_string().is_empty());
    } else if !unruly.has_lied {
        let truth = procedure(Device::new(&mut Unruly::new(twin(), &[]), unit));
        assert_eq!(format!("{result:?}"), format!("{truth:?}"));
    }
}

fn in_mode(mode: Mode) -> Twin<Wpmz3> {
    let twin = Twin::new();
    let mut meter = Wpmz::<Wpmz3>::new(twin.clone(), UnitId::from_byte(1));
    meter.set_mode(mode).wait().expect("a WPMZ-3 has every mode");
    twin
}

fn index<I: Index>(number: u8) -> I {
    I::at(number % I::LABELS.count()).expect("the position is in range")
}
