use crate::Twin;
use endress_memograph::bus::{Retry, ThreadBus};
use endress_memograph::limit::*;
use endress_memograph::sim::SimLimit;
use endress_memograph::units::Seconds;
use endress_memograph::*;

use crate::lossy::{Loss, Lossy};
use crate::{UNIT, events, messages, simulated};

fn limit(number: u8) -> Limit {
    Limit::new(number).unwrap()
}

fn change(number: u8) -> LimitChange {
    LimitChange::new(limit(number))
}

fn value_of(twin: &Twin, number: u8) -> f32 {
    twin.edit(|memory| memory.state.limits[&limit(number)].value)
}

/// Each limit's threshold is its own number.
fn with_limits(numbers: &[u8]) -> Twin {
    let twin = Twin::new();
    let upper = |&number: &u8| (limit(number), SimLimit::new(LimitKind::Upper, number.into()));
    twin.edit(|memory| memory.state.limits = numbers.iter().map(upper).collect());
    twin
}

/// The messages that are not selections.
fn edits(twin: &Twin) -> Vec<String> {
    messages(twin).into_iter().filter(|message| !message.starts_with('\x04')).collect()
}

fn numbers(settings: &LimitSettings) -> Vec<u8> {
    let number = |setting: LimitSetting| {
        assert_eq!(setting.value(), Reading::Ok(setting.limit().number().into()));
        setting.limit().number()
    };
    settings.iter().map(number).collect()
}

#[test]
fn only_the_fields_being_changed_are_sent() -> Result<(), LimitError> {
    let (twin, mut recorder) = simulated();
    let changes = [
        change(1).with_value(5.22)?.with_delay(Seconds::new(60))?,
        change(2).with_value(5.34)?,
        change(3).with_delay(Seconds::new(10))?,
        change(4).with_value2(50.0)?.with_value(20.0)?,
        change(7)
            .with_value(-0.0)?
            .with_span(Seconds::new(60))?
            .with_delay(Seconds::new(99_999))?,
    ];
    recorder.change_limits(&changes, None).wait()?;
    assert_eq!(
        edits(&twin),
        [
            "\x01*",
            "\x03\x015.22;;60",
            "\x03\x025.34",
            "\x03\x03;;10",
            "\x03\x0420;;;50 ",
            "\x03\x070;60;99999",
            "\x02*"
        ]
    );
    let third = recorder.read_limit(limit(3)).wait()?.unwrap();
    assert_eq!(
        (third.value(), third.span(), third.delay()),
        (Reading::Ok(2.5), Seconds::new(30), Seconds::new(10))
    );
    assert_eq!(recorder.read_limit(limit(7)).wait()?.unwrap().delay(), Seconds::new(99_999));
    assert_eq!(events(&twin), ["Limits changed"]);
    Ok(())
}

#[test]
fn what_does_not_fit_its_field_is_refused() {
    for seconds in [dec!(-1), dec!(61), dec!(1.5)] {
        assert_eq!(change(1).with_span(Seconds::new(seconds)).unwrap_err().field(), "span");
    }
    assert_eq!(
        change(1).with_delay(Seconds::new(100_000)).unwrap_err().to_string(),
        "cannot send the delay: 100000 is out of range: the range is 0 to 99999"
    );
    for value in [f32::NAN, f32::INFINITY, 1e30, 1e-30] {
        assert!(change(1).with_value(value).is_err() && change(1).with_value2(value).is_err());
    }
    assert!(change(1).with_value(1e29).unwrap().with_span(Seconds::new(1)).is_err());
    for text in ["", "a;b", "größer", &"x".repeat(31)] {
        assert!(ChangeReason::new(text).is_err(), "{text}");
    }
}

#[test]
fn an_empty_change_sends_nothing() {
    let (twin, mut recorder) = simulated();
    for changes in [&[][..], &[change(1).with_value(1.0).unwrap(), change(2)]] {
        assert!(matches!(recorder.change_limits(changes, None).wait(), Err(LimitError::Field(_))));
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn the_longest_reason_reaches_the_event_list() -> Result<(), LimitError> {
    let (twin, mut recorder) = simulated();
    let reason = "0123456789".repeat(3);
    recorder.change_limits(&[change(2).with_value(1.0)?], Some(&reason.parse()?)).wait()?;
    assert_eq!(events(&twin), [reason]);
    Ok(())
}

#[test]
fn a_refused_step_ends_the_change_and_says_why() -> Result<(), LimitError> {
    let (twin, mut recorder) = simulated();
    let changes = [change(2).with_value(1.0)?, change(5).with_value(1.0)?];
    let is_off = "the recorder would not change limit 5: the limit is switched off; set it up on the recorder (status 3)";
    assert_eq!(recorder.change_limits(&changes, None).wait().unwrap_err().to_string(), is_off);
    assert_eq!(edits(&twin), [""; 0]);
    let edit = recorder.begin_limit_change().wait()?.change(&changes[0]).wait()?;
    assert_eq!(edit.change(&changes[1]).wait().unwrap_err().to_string(), is_off);
    assert_eq!((messages(&twin).len(), value_of(&twin, 2)), (3, -20.0));

    let edit = recorder.begin_limit_change().wait()?.change(&changes[0]).wait()?;
    twin.edit(|memory| memory.state.limits_locked = true);
    let result = edit.accept().wait();
    assert!(
        matches!(result, Err(LimitError::Refused { step: LimitStep::Accept, status, .. })
            if status == LimitStatus::NotPossibleNow),
        "{result:?}"
    );
    assert_eq!(value_of(&twin, 2), -20.0);
    Ok(())
}

#[test]
fn a_lost_reply_leaves_the_limit_unchanged_unless_it_reads_back_changed() {
    for lost in 0..6 {
        let twin = Twin::new();
        // The review takes three exchanges.
        let mut recorder = Lossy::recorder(&twin, Loss::Reply, &[3 + lost]);
        let result = recorder.change_limits(&[change(2).with_value(1.0).unwrap()], None).wait();
        match (lost, result) {
            (0..4, Err(LimitError::Stopped { .. })) => assert_eq!(value_of(&twin, 2), -20.0),
            (4.., Ok(())) => assert_eq!(value_of(&twin, 2), 1.0),
            other => panic!("{other:?}"),
        }
        assert_eq!(edits(&twin).len(), lost / 2 + 1);
    }
}

#[test]
fn the_read_out_ends_after_one_lap_and_is_switched_off() {
    for active in [&[][..], &[1], &[60], &[17], &[2, 3, 59], &Vec::from_iter(1..=60)] {
        let twin = with_limits(active);
        let settings = Memograph::new(twin.clone(), UNIT).read_limits().wait().unwrap();
        assert_eq!(numbers(&settings), active);
        // A window with no limit is given two more looks.
        let selections = vec![(3216, vec![0x0401]); if active.is_empty() { 3 } else { 1 }];
        assert_eq!(twin.take_writes(), [selections, vec![(3216, vec![0x04FF])]].concat());
    }
}

#[test]
fn a_limit_that_is_off_is_not_mistaken_for_the_next() {
    let mut recorder = Memograph::new(with_limits(&[2, 9]), UNIT);
    let mut read = |number| recorder.read_limit(limit(number)).wait().unwrap().map(|it| it.value());
    assert_eq!(
        [1, 2, 3, 9, 60].map(&mut read),
        [None, Some(Reading::Ok(2.0)), None, Some(Reading::Ok(9.0)), None]
    );
    assert_eq!(Memograph::new(with_limits(&[]), UNIT).read_limit(limit(1)).wait(), Ok(None));
}

#[test]
fn any_two_lost_exchanges_neither_skip_a_limit_nor_give_the_wrong_one() {
    let twin = with_limits(&[2, 3, 9, 41]);
    for loss in [Loss::Request, Loss::Reply] {
        for lost in (0..8).flat_map(|first| (first..10).map(move |second| [first, second])) {
            // The retrying wrapper must not repeat the read behind the driver's back.
            let recorder = || Memograph::new(Retry::new(Lossy::new(&twin, loss, &lost), 2), UNIT);
            assert_eq!(
                numbers(&recorder().read_limits().wait().unwrap()),
                [2, 3, 9, 41],
                "{lost:?}"
            );
            assert_eq!(twin.take_writes().pop(), Some((3216, vec![0x04FF])));
            let one = recorder().read_limit(limit(3)).wait().unwrap();
            assert_eq!(one.map(|setting| setting.value()), Some(Reading::Ok(3.0)), "{lost:?}");
        }
    }
}

#[test]
fn a_read_out_that_keeps_failing_gives_an_error_and_is_still_switched_off() {
    let twin = Twin::new();
    let result = Lossy::recorder(&twin, Loss::Reply, &[3, 5, 7, 9]).read_limits().wait();
    assert!(matches!(result, Err(LimitError::Device(Error::Bus(error))) if error.is_timeout()));
    assert_eq!(messages(&twin), ["\x04\x01", "\x04\x02", "\x04\x02", "\x04\x02", "\x04\u{FF}"]);
}

#[test]
fn every_kind_has_the_code_of_the_manual() {
    let names = "off upper lower analysis1 analysis2 analysis3 analysis4 gradient frequency1 \
        frequency2 frequency3 frequency4 duration1 duration2 duration3 duration4 in-band out-band";
    let kinds = LimitKind::ALL.iter().map(|kind| (kind.code(), kind.name()));
    assert!(kinds.eq((0..).zip(names.split(' '))));
    assert!(LimitStatus::ALL.iter().map(|status| status.code()).eq([0, 1, 2, 3, 4, 5, 9]));
}

#[test]
fn threads_that_share_a_bus_each_read_a_whole_lap() {
    let bus = ThreadBus::new(with_limits(&[2, 3, 9, 41]));
    std::thread::scope(|scope| {
        for _ in 0..3 {
            let mut recorder = Memograph::new(bus.clone(), UNIT);
            scope.spawn(move || {
                for _ in 0..5 {
                    assert_eq!(numbers(&recorder.read_limits().wait().unwrap()), [2, 3, 9, 41]);
                }
            });
        }
    });
}

#[test]
fn procedures_can_be_spawned() {
    fn run_send<R>(future: impl Future<Output = R> + Send) -> R {
        future.wait()
    }
    let (_, mut recorder) = simulated();
    let details = batch::BatchDetails::new().with_name("x").unwrap();
    assert!(run_send(recorder.change_limits(&[change(1).with_value(1.0).unwrap()], None)).is_ok());
    assert!(run_send(recorder.read_limits()).is_ok());
    assert!(run_send(recorder.describe_batch(Batch::of::<1>(), &details)).is_ok());
    assert!(run_send(recorder.start_batch(Batch::of::<1>(), None)).is_ok());
    assert!(run_send(recorder.log_event("x")).is_ok());
}

#[test]
fn on_a_faulty_serial_line_a_lap_is_whole_or_an_error() {
    use keiki_sim::{Bus, Fault, Faults, SerialLine};

    for fault in [Fault::LateReply, Fault::LostReply, Fault::LostRequest, Fault::BitFlip] {
        let faults = Faults::new(45);
        faults.at_rate(fault, 0.15);
        let bus = Bus::new().with(UNIT, with_limits(&[2, 3, 9, 41]));
        let link = SerialLine::new(bus).with_faults(&faults).link();
        let mut recorder = Memograph::new(Retry::new(link, 1), UNIT);
        let laps: Vec<_> = (0..20).filter_map(|_| recorder.read_limits().wait().ok()).collect();
        assert!(laps.iter().all(|lap| numbers(lap) == [2, 3, 9, 41]), "{fault}");
        assert!(laps.len() >= 15 && faults.struck(fault) >= 10, "{fault}: {} laps", laps.len());
    }
}

#[test]
fn a_selection_that_was_repeated_does_not_claim_otherwise() {
    struct Silent;

    impl Transport for Silent {
        async fn exchange(
            &mut self,
            call: &bus::Call<'_>,
            _: &mut bus::Buffer,
        ) -> Result<usize, bus::Error> {
            Err(bus::Error::unknown(call, bus::Cause::Timeout(bus::DEFAULT_TIMEOUT)))
        }
    }

    let error = Memograph::new(Silent, UNIT).read_limit(limit(1)).wait().unwrap_err().to_string();
    assert!(error.contains("(outcome unknown: the write may have been carried out)"), "{error}");
}

#[test]
fn a_review_changes_nothing_and_refuses_a_limit_that_is_off() {
    let twin = with_limits(&[3]);
    let mut recorder = Memograph::new(twin.clone(), UNIT);
    let [on, off] = [3, 4].map(|number| change(number).with_value(9.0).unwrap());
    recorder.review_limits(&[on]).wait().unwrap();
    let refused = recorder.review_limits(&[on, off]).wait();
    assert!(matches!(refused, Err(LimitError::Refused { .. })), "{refused:?}");
    assert!(edits(&twin).is_empty());
    let settings = recorder.read_limits().wait().unwrap();
    let value = |change: LimitChange| settings.get(change.limit()).map(|it| it.value());
    assert_eq!([on, off].map(value), [Some(Reading::Ok(3.0)), None]);
}

#[test]
fn a_reason_is_kept_as_it_is_or_refused_with_its_problem() {
    assert_eq!(ChangeReason::new("new recipe").unwrap().as_str(), "new recipe");
    assert_eq!(ChangeReason::new(" ").unwrap_err().problem(), ValueError::Other("it is empty"));
}
