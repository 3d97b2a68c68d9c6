//! The drivers' own procedures, fed arbitrary replies. Each ends, and repeats nothing blindly. Lost
//! replies and faults may make it fail, but never change its result.
#![no_main]

use std::fmt::Debug;
use std::mem::discriminant;

use arbitrary::Arbitrary;
use keiki::endress_memograph::batch::User;
use keiki::endress_memograph::{Batch, Limit, Memograph, MemographM};
use keiki::takemoto_xm110::Xm;
use keiki::watanabe_wms::{Pe1n, Pe6n07, Wms};
use keiki::watanabe_wpmz::sim::in_waveform_mode;
use keiki::watanabe_wpmz::trace::WaveformLogKind;
use keiki::watanabe_wpmz::{AlarmLog, Channel, Mode, Source, Waveform, Wpmz, Wpmz3};
use keiki_fuzz::twin::{Recalled, UNIT};
use keiki_registers::{Device, Index, Options, Wait};
use keiki_sim::fuzz::Unruly;
use keiki_sim::{Bus, Simulate, Twin};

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
    Batch(u8, Option<[u8; 2]>),
    Batches,
    Probe,
}

libfuzzer_sys::fuzz_target!(|input: (Procedure, &[u8])| run(input.0, input.1));

fn run(procedure: Procedure, twists: &[u8]) {
    let run = Run(procedure, twists);
    match procedure {
        Procedure::OneChannelRatings => {
            run.compare(Twin::<Pe1n>::new, |device| Wms::from(device).read_ratings().wait());
        }
        Procedure::SixChannelRatings => {
            run.compare(Twin::<Pe6n07>::new, |device| Wms::from(device).read_ratings().wait());
        }
        Procedure::Display => run.compare(Twin::<Wpmz3>::new, |device| {
            Wpmz::from(device).read_display(Source::A).wait().map(|readout| readout.to_string())
        }),
        Procedure::Signal => run.compare(Twin::<Wpmz3>::new, |device| {
            Wpmz::from(device).read_signal(Channel::A).wait()
        }),
        Procedure::MultiHold => run
            .compare(in_multi_mode, |device| Wpmz::from(device).read_multi_hold(Channel::A).wait()),
        Procedure::AlarmLog(number) => run.compare(Twin::<Wpmz3>::new, |device| {
            let mut log = AlarmLog::default();
            let header =
                Wpmz::from(device).read_alarm_log(index(number), Source::A, &mut log).wait();
            header.iter().flatten().for_each(|header| assert!(!header.age.to_string().is_empty()));
            assert!(log.iter().all(|point| point.value().unwrap_or(0).abs() <= 99_999));
            assert!(matches!(header, Ok(Some(_))) || log == AlarmLog::new(), "points were left");
            header.map(|header| (header.map(|header| header.alarms), log))
        }),
        Procedure::Waveform => run.compare(
            || in_waveform_mode(Options::NONE),
            |device| {
                let mut waveform = Waveform::new();
                let result = Wpmz::from(device).read_waveform(Channel::A, &mut waveform).wait();
                assert!(result.is_ok() || waveform == Waveform::new(), "points were left");
                result.map(|()| waveform)
            },
        ),
        Procedure::WaveformLog(number) => run.compare(
            || in_waveform_mode(Options::NONE),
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
        Procedure::Limit(number) => run.compare(Twin::<MemographM>::new, |device| {
            let limit: Limit = index(number);
            let result = Memograph::from(device).read_limit(limit).wait();
            result.inspect(|found| assert!(found.is_none_or(|setting| setting.limit() == limit)))
        }),
        Procedure::Limits => run.compare(Twin::<MemographM>::new, |device| {
            Memograph::from(device).read_limits().wait()
        }),
        Procedure::Batch(number, user) => run.compare(Twin::<MemographM>::new, |device| {
            let (mut recorder, batch) = (Memograph::from(device), index::<Batch>(number));
            let user = user.map(|letters| letters.map(|letter| char::from(letter).to_string()));
            let user = user.map(|[id, name]| User::new(&id, &name)).transpose();
            let user = user.map_err(|error| format!("{}: {}", error.field(), error.problem()))?;
            let started =
                recorder.start_batch(batch, user.as_ref()).wait().map_err(|it| it.to_string())?;
            let stopped = recorder.stop_batch(batch, user.as_ref()).wait();
            stopped.map(|stopped| (started, stopped)).map_err(|error| error.to_string())
        }),
        Procedure::Batches => run.compare(Twin::<MemographM>::new, |device| {
            let status = Memograph::from(device).read_batches().wait();
            status.map(|status| (Batch::ALL.map(|batch| status.state(batch)), status.last_result()))
        }),
        Procedure::Probe => run.compare(Twin::new, |device| Xm::from(device).probe().wait()),
    }
}

struct Run<'a>(Procedure, &'a [u8]);

impl Run<'_> {
    /// Runs `procedure` with the twists and, if they told no lie and it succeeds, without them.
    fn compare<M: Simulate, R: PartialEq + Debug, E: ToString>(
        &self,
        twin: fn() -> Twin<M>,
        procedure: impl Fn(Device<M, &mut Unruly<'_>>) -> Result<R, E>,
    ) {
        let run = |twists| {
            let twin =
                Recalled::new(M::MAP, discriminant(&self.0), move || Bus::new().with(UNIT, twin()));
            let mut unit = Unruly::new(twin, twists);
            let result = procedure(Device::new(&mut unit, UNIT)).map_err(|error| error.to_string());
            (result, unit.has_lied())
        };
        match run(self.1) {
            (Err(error), _) => assert!(!error.is_empty()),
            (result, false) => assert_eq!(result, run(&[]).0),
            _ => {}
        }
    }
}

fn in_multi_mode() -> Twin<Wpmz3> {
    let twin = Twin::new();
    let mut meter = Wpmz::<Wpmz3>::new(twin.clone(), UNIT);
    meter.set_mode(Mode::Multi).wait().expect("a WPMZ-3 has every mode");
    twin
}

fn index<I: Index>(number: u8) -> I {
    I::at(number % I::LABELS.count()).expect("the position is in range")
}
