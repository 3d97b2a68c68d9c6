//! A recorder that acts after it has acknowledged, or not at all.

use endress_memograph::batch::*;
use endress_memograph::limit::*;
use endress_memograph::*;
use keiki_registers::Device;
use keiki_registers::named::Change;
use keiki_sim::Respond;

use crate::lossy::{Loss, Lossy};
use crate::{Twin, UNIT, simulated};

const LATENESSES: [&str; 3] = ["late-writes=20", "late-writes=100", "late-writes=900"];
const SECOND: Batch = Batch::of::<2>();

fn with_quirk(quirk: &str) -> (Twin, Memograph<Twin>) {
    let (twin, recorder) = simulated();
    twin.set_quirk(quirk).unwrap();
    (twin, recorder)
}

fn change(number: u8) -> LimitChange {
    LimitChange::new(Limit::new(number).unwrap())
}

#[test]
fn a_late_selection_never_shows_an_active_limit_as_off() {
    for quirk in LATENESSES {
        let (_, mut recorder) = with_quirk(quirk);
        let mut read = |number| {
            let setting = recorder.read_limit(Limit::new(number).unwrap()).wait().unwrap();
            setting.map(|setting| setting.value().value().unwrap())
        };
        let expected = [Some(2.5), Some(-999_999.0), None, Some(100.0), Some(-20.0)];
        assert_eq!([3, 1, 5, 7, 2].map(&mut read), expected, "{quirk}");
    }
}

/// A line on which each exchange takes 40 ms.
struct Slow(Twin);

impl Transport for Slow {
    async fn exchange(
        &mut self,
        call: &bus::Call<'_>,
        reply: &mut bus::Buffer,
    ) -> Result<usize, bus::Error> {
        self.0.advance(std::time::Duration::from_millis(40));
        self.0.exchange(call, reply).await
    }
}

#[test]
fn a_lap_is_whole_wherever_an_earlier_read_out_left_the_ring() {
    for (quirk, left_at) in LATENESSES.iter().flat_map(|it| [1, 3, 7, 255].map(|at| (it, at))) {
        let mut twin = Twin::new();
        twin.respond(&[0x06, 0x0C, 0x90, 0x04, left_at]);
        twin.set_quirk(quirk).unwrap();
        let limits = Memograph::new(Slow(twin), UNIT).read_limits().wait().unwrap();
        let numbers: Vec<_> = limits.iter().map(|setting| setting.limit().number()).collect();
        assert_eq!(numbers, [1, 2, 3, 4, 7], "{quirk}, left at {left_at}");
    }
}

#[test]
fn a_late_change_is_made_and_a_late_refusal_is_no_success() -> Result<(), LimitError> {
    for quirk in LATENESSES {
        let (twin, mut recorder) = with_quirk(quirk);
        recorder.change_limits(&[change(7).with_value(78.5)?], None).wait()?;
        assert_eq!(twin.edit(|memory| memory.state.limits[&Limit::of::<7>()].value), 78.5);
        twin.edit(|memory| memory.state.limits_locked = true);
        assert!(recorder.change_limits(&[change(7).with_value(80.0)?], None).wait().is_err());
    }
    Ok(())
}

#[test]
fn a_band_is_not_inverted_from_either_end() -> Result<(), LimitError> {
    let (twin, mut recorder) = simulated();
    let mut set = |changes: &[_]| recorder.change_limits(changes, None).wait();
    assert_eq!(
        set(&[change(4).with_value(90.0)?]).unwrap_err().to_string(),
        "limit4 is a band, and its lower end (value) would be 90, above its upper end (value2) of 60; \
         change both together"
    );
    for inverted in [change(4).with_value2(9.5)?, change(1).with_value(2.0)?.with_value2(1.0)?] {
        assert!(matches!(set(&[inverted]), Err(LimitError::InvertedBand { .. })));
    }
    assert_eq!(crate::events(&twin), [""; 0]);
    set(&[change(4).with_value(90.0)?, change(7).with_value(500.0)?, change(4).with_value2(95.0)?])
}

#[test]
fn a_batch_result_is_that_of_its_own_command() -> Result<(), BatchError> {
    for quirk in LATENESSES {
        let (twin, mut recorder) = with_quirk(quirk);
        assert_eq!(recorder.start_batch(SECOND, None).wait()?.state(SECOND), BatchState::Running);
        let again = recorder.start_batch(SECOND, None).wait().unwrap_err().to_string();
        assert!(again.ends_with("(result 3)"), "{quirk}: {again}");
        assert_eq!(recorder.stop_batch(SECOND, None).wait()?.state(SECOND), BatchState::Stopped);

        twin.edit(|memory| memory.state.batches.clear());
        let details = BatchDetails::new().with_name("Ale")?.with_number("7")?;
        let missing = recorder.describe_batch(SECOND, &details).wait().unwrap_err().to_string();
        assert!(missing.ends_with("(result 4)"), "{quirk}: {missing}");
    }
    Ok(())
}

#[test]
fn a_state_that_does_not_follow_is_a_failure() {
    let (twin, mut recorder) = with_quirk("stalled-batches");
    assert_eq!(
        recorder.start_batch(SECOND, None).wait().unwrap_err().to_string(),
        "the recorder reports no fault in the command to start batch 2, but the batch is stopped; see \
         its event list"
    );
    twin.edit(|memory| memory.state.batches.get_mut(&SECOND).unwrap().running = true);
    let stopped = recorder.stop_batch(SECOND, None).wait();
    assert!(matches!(stopped, Err(BatchError::NotFollowed { .. })), "{stopped:?}");
}

#[test]
fn a_relay_that_is_not_remote_fails_by_name_and_its_event_is_not_logged() {
    let (twin, _) = with_quirk("local-relays");
    let mut device = Device::<MemographM, _>::new(twin.clone(), UNIT);
    let change =
        Change::parse([("relay6.set", "on"), ("event", "Pump on")], Options::NONE).unwrap();
    let reviewed = change.review(&mut device).wait().unwrap();
    assert_eq!(
        reviewed.apply(&mut device, &mut |_, _| {}).wait().unwrap_err().to_string(),
        "the device accepted relay6.set but reads back another value\n\
         relay6.state is off, not on\n\
         not written: event"
    );
    assert_eq!(crate::events(&twin), [""; 0]);
}

#[test]
fn a_float_that_rounds_has_a_remark_and_an_exact_one_has_none() {
    let remark = |point, text| {
        let change = Change::<MemographM>::parse([(point, text)], Options::NONE).unwrap();
        change.values()[0].remark().map(String::from)
    };
    assert_eq!(
        remark("universal1.value", "123456.789:uncertain").unwrap(),
        "universal1.value=123456.789:uncertain is rounded to the nearest float, 123456.79"
    );
    assert!(remark("universal1.value.f64", "0.10000000000000001").unwrap().ends_with("float, 0.1"));
    for text in ["123.456", "-0.0", "+007.50 (uncertain)", "1.2e-3", "5E20", "open-wire"] {
        assert_eq!(remark("universal1.value", text), None, "{text}");
    }
}

#[test]
fn the_twin_takes_no_change_after_the_reason() {
    let (_, mut recorder) = simulated();
    let client = recorder.client();
    for words in [&[0x012A][..], &[0x0307, 0x3120], &[0x0501, 0x4120], &[0x0307, 0x3220]] {
        client.write_registers(3216, words).wait().unwrap();
    }
    let mut status = [0];
    client.read_holding(3216, &mut status).wait().unwrap();
    assert_eq!(status, [5]);
}

#[test]
fn a_recorder_has_30_s_to_store_its_limits() -> Result<(), LimitError> {
    for quirk in ["silent-restart=29000", "busy-restart=29000", "silent-restart=40000"] {
        let ((_, mut recorder), mut has_waited) = (with_quirk(quirk), false);
        let changes = [change(7).with_value(78.5)?];
        match recorder.change_limits_watching(&changes, None, || has_waited = true).wait() {
            Ok(()) => assert!(quirk.ends_with("29000")),
            Err(LimitError::Unconfirmed(_)) => assert!(quirk.ends_with("40000")),
            Err(other) => return Err(other),
        }
        assert!(has_waited);
    }
    Ok(())
}

#[test]
fn an_acceptance_that_never_arrived_is_no_success() -> Result<(), LimitError> {
    // The review, the beginning and the change take seven exchanges.
    let mut recorder = Lossy::recorder(&Twin::new(), Loss::Request, &[7]);
    let result = recorder.change_limits(&[change(7).with_value(78.5)?], None).wait();
    assert!(matches!(result, Err(LimitError::Unconfirmed(_))), "{result:?}");
    Ok(())
}

#[test]
fn a_window_that_stays_empty_has_three_seconds_to_show_a_limit() {
    for quirk in ["late-writes=1500", "late-writes=2900"] {
        let setting = with_quirk(quirk).1.read_limit(Limit::of::<3>()).wait().unwrap();
        assert_eq!(setting.unwrap().value(), Reading::Ok(2.5), "{quirk}");
        assert_eq!(with_quirk(quirk).1.read_limits().wait().unwrap().iter().count(), 5, "{quirk}");
    }
}

#[test]
fn a_lap_that_began_half_way_round_is_no_list_of_limits() {
    let mut twin = Twin::new();
    twin.respond(&[0x06, 0x0C, 0x90, 0x04, 1]);
    twin.set_quirk("late-writes=5000").unwrap();
    let error = Memograph::new(twin, UNIT).read_limits().wait().unwrap_err();
    assert!(error.to_string().contains("began at another limit"), "{error}");
}

/// A recorder that answers "not possible at present" to a read-out once a limit has changed.
struct Storing(Twin);

impl Transport for Storing {
    async fn exchange(
        &mut self,
        call: &bus::Call<'_>,
        reply: &mut bus::Buffer,
    ) -> Result<usize, bus::Error> {
        let len = self.0.exchange(call, reply).await?;
        let has_changed = self.0.edit(|it| it.state.limits[&Limit::of::<7>()].value == 78.5);
        if has_changed && reply.starts_with(&[0x03, 16]) {
            reply[2..len].fill(0);
            reply[3] = 5;
        }
        Ok(len)
    }
}

#[test]
fn a_refused_read_back_is_not_reported_as_a_refused_change() -> Result<(), LimitError> {
    let mut recorder = Memograph::new(Storing(Twin::new()), UNIT);
    let result = recorder.change_limits(&[change(7).with_value(78.5)?], None).wait();
    assert!(matches!(result, Err(LimitError::Unconfirmed(_))), "{result:?}");
    Ok(())
}
