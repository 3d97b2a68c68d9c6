use watanabe_wpmz::bus::wire::Request;
use watanabe_wpmz::bus::{Buffer, Call};
use watanabe_wpmz::sim::Twin;
use watanabe_wpmz::trace::*;
use watanabe_wpmz::*;

use crate::{UNIT, simulated};

/// Lets a test change the twin before each read of the holding registers.
struct Meddling<F>(Twin<Wpmz3>, F);

impl<F: FnMut(&Twin<Wpmz3>, u16)> Transport for Meddling<F> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        if let Request::Read { start, .. } = *call.request() {
            self.1(&self.0, start);
        }
        self.0.exchange(call, reply).await
    }
}

fn read_log(
    meddle: impl FnMut(&Twin<Wpmz3>, u16),
) -> (Result<Option<LogHeader>, TraceError>, AlarmLog) {
    let mut meter = Wpmz::<Wpmz3>::new(Meddling(Twin::new(), meddle), UNIT);
    let mut log = AlarmLog::new();
    (meter.read_alarm_log(AlarmLogNumber::of::<1>(), Source::B, &mut log).wait(), log)
}

fn set(twin: &Twin<Wpmz3>, start: u16, words: &[u16]) {
    twin.set_words(keiki_registers::Table::Holding, start, words);
}

#[test]
fn a_point_is_a_status_byte_and_a_signed_24_bit_value() {
    let words = [
        0x0001, 0x869F, 0x00FE, 0x7961, 0x00FF, 0xFFFF, 0x8000, 1, 0x4001, 0x869F, 0x20FE, 0x7961,
        0x0001, 0x86A0,
    ];
    let (_, log) = read_log(|twin, _| set(twin, 0x3AA5, &words));
    assert_eq!(
        log[..7].iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "99999",
            "-99999",
            "-1",
            "invalid",
            "over range",
            "under range",
            "outside the documented range"
        ]
    );
}

#[test]
fn an_alarm_log_is_two_halves_in_order() {
    let (_, log) = read_log(|twin, _| {
        let half = twin.words(keiki_registers::Table::Holding, 0x3A9A, 1)[0];
        set(twin, 0x3AA5, &(0..150).flat_map(|at| [0, 150 * half + at]).collect::<Vec<_>>());
    });
    assert!(log.iter().copied().eq((0..300).map(Reading::Ok)));
}

#[test]
fn the_header_gives_the_age_and_the_alarms() {
    for (minutes, age) in [
        ([0, 1], Age::Minutes(1)),
        ([2, 0x2CE0], Age::Minutes(142_560)),
        ([2, 0x2CE1], Age::Older),
        ([0, 0], Age::Unlisted(0)),
    ] {
        let (header, _) = read_log(|twin, _| set(twin, 0x3AA2, &[minutes[0], minutes[1], 0b1010]));
        let header = header.unwrap().unwrap();
        assert_eq!((header.age, header.alarms), (age, Alarms::AL2 | Alarms::AL4));
    }
}

#[test]
fn an_empty_log_is_no_error_and_leaves_no_old_values() {
    let (twin, mut meter) = simulated::<Wpmz1>();
    let mut log = AlarmLog::new();
    assert!(
        meter
            .read_alarm_log(AlarmLogNumber::of::<1>(), Source::A, &mut log)
            .wait()
            .unwrap()
            .is_some()
    );
    twin.take_writes();
    assert_eq!(
        meter.read_alarm_log(AlarmLogNumber::of::<8>(), Source::Calculation, &mut log).wait(),
        Ok(None)
    );
    assert_eq!((log, twin.take_writes()), (AlarmLog::new(), vec![(0x3A98, vec![7, 2, 0])]));
}

#[test]
fn a_log_that_is_replaced_while_it_is_read_is_never_a_mixture() {
    let mut reads = 0;
    let (header, log) = read_log(|twin, _| {
        reads += 1;
        set(twin, 0x3AA5, &[0, if reads > 3 { 2 } else { 1 }].repeat(150));
    });
    assert!(header.is_ok() && log.iter().all(|point| *point == Reading::Ok(2)));
    let (header, log) = read_log(|twin, _| {
        reads += 1;
        set(twin, 0x3AA5, &[0, reads]);
    });
    assert_eq!((header, log), (Err(TraceError::Changing), AlarmLog::new()));
}

#[test]
fn a_failed_waveform_leaves_its_upper_band_and_a_passed_one_does_not() {
    let twin = sim::in_waveform_mode(Options::NONE);
    let (mut meter, mut waveform) = (Wpmz::<Wpmz3>::new(twin.clone(), UNIT), Waveform::new());
    for (kind, leaves) in [(WaveformLogKind::Ok, false), (WaveformLogKind::Ng, true)] {
        twin.take_writes();
        let read =
            meter.read_waveform_log(Channel::B, kind, WaveformLogNumber::of::<1>(), &mut waveform);
        assert!(read.wait().unwrap().is_some());
        let mut points = waveform.measured.iter().zip(*waveform.upper);
        assert_eq!(
            points.any(|(point, upper)| point.value().unwrap() > upper.value().unwrap()),
            leaves
        );
        assert_eq!(twin.take_writes()[2], (0x3C8C, vec![1, leaves.into(), 0, 2]));
    }
    let mut present = Waveform::new();
    meter.read_waveform(Channel::B, &mut present).wait().unwrap();
    assert_eq!((&present, &twin.take_writes()[1]), (&waveform, &(0x37DC, vec![1, 1])));
    let display = meter.read(DisplayOf(Channel::B)).wait().unwrap();
    assert_eq!(display.scale(present.lower[0]).to_string(), "-20.00");
}

#[test]
fn waveforms_need_waveform_mode() {
    let (twin, mut meter) = simulated::<Wpmz3>();
    let result = meter.read_waveform(Channel::A, &mut Waveform::new()).wait();
    assert!(matches!(result, Err(TraceError::Mode(_))) && twin.take_writes().is_empty());
}
