use crate::Twin;
use endress_memograph::batch::*;
use endress_memograph::bus::Retry;
use endress_memograph::sim::State;
use endress_memograph::*;

use crate::lossy::{Loss, Lossy};
use crate::{UNIT, events, messages, simulated};

const FOURTH: Batch = Batch::of::<4>();

#[test]
fn each_batch_runs_on_its_own() {
    let (_, mut recorder) = simulated();
    for batch in Batch::all() {
        let status = recorder.start_batch(batch, None).wait().unwrap();
        assert!(
            Batch::all()
                .all(|other| (status.state(other) == BatchState::Running) == (other == batch))
        );
        assert_eq!(
            recorder.stop_batch(batch, None).wait().unwrap().state(batch),
            BatchState::Stopped
        );
    }
}

#[test]
fn the_longest_texts_are_sent_whole() -> Result<(), BatchError> {
    let (twin, mut recorder) = simulated();
    let text = "0123456789".repeat(3);
    recorder.describe_batch(FOURTH, &BatchDetails::new().with_number(&text)?).wait()?;
    recorder.start_batch(FOURTH, Some(&User::new(&text[..8], &text[..20])?)).wait()?;
    assert_eq!(
        messages(&twin),
        [&format!("\x05\x04{text}"), "\x01\x0401234567;01234567890123456789 "]
    );
    assert_eq!(twin.edit(|memory| memory.state.batches[&FOURTH].number.clone()), text);
    Ok(())
}

#[test]
fn text_is_never_cut_or_split() {
    let details = BatchDetails::new();
    for text in ["", " ", "a;b", "麦酒", "tab\t", &"x".repeat(31)] {
        assert!(details.with_identifier(text).is_err(), "{text}");
        assert!(details.with_name(text).is_err() && details.with_number(text).is_err(), "{text}");
        assert!(User::new(text, "name").is_err() && User::new("id", text).is_err(), "{text}");
    }
    assert_eq!(User::new("123456789", "name").unwrap_err().field(), "user ID");
    assert_eq!(
        User::new("id", &"x".repeat(21)).unwrap_err().to_string(),
        "cannot send the user name: it is longer than 20 bytes"
    );
}

#[test]
fn a_preset_is_sent_exactly_or_not_at_all() {
    for (typed, sent) in [
        ("99999999", "99999999"),
        ("12.34500000", "12.345"),
        ("100000000", "1E8"),
        ("0.000001", "0.000001"),
        ("0.000000123", "1.23E-7"),
        ("1234560000", "123456E4"),
    ] {
        assert_eq!(typed.parse::<Preset>().unwrap().as_str(), sent);
    }
    for typed in
        ["0", "-1", "123456789", "1234.5678", "0.1234567", "1E39", "1E-99", "NaN", "", "1;2"]
    {
        assert!(typed.parse::<Preset>().is_err(), "{typed}");
    }
}

#[test]
fn each_refusal_has_its_code_and_its_words() {
    fn refusal(set_up: fn(&mut State)) -> String {
        let (twin, mut recorder) = simulated();
        twin.edit(|memory| set_up(&mut memory.state));
        let message = recorder.start_batch(FOURTH, None).wait().unwrap_err().to_string();
        message.strip_prefix("the recorder would not start batch 4: ").unwrap().into()
    }
    assert_eq!(
        [
            refusal(|state| state.batches.get_mut(&FOURTH).unwrap().requires_details = true),
            refusal(|state| state.users.push(("id".into(), "name".into()))),
            refusal(|state| state.batches.get_mut(&FOURTH).unwrap().running = true),
            refusal(|state| state.batches.clear()),
            refusal(|state| state.batches.get_mut(&FOURTH).unwrap().controlled_by_input = true),
        ],
        [
            "required data is missing; give the details that its set-up asks for (result 1)",
            "no responsible user is logged in; give a user's ID and name (result 2)",
            "the batch is already running; stop it first (result 3)",
            "the batch is not set up on the recorder (result 4)",
            "a control input starts and stops the batch (result 5)",
        ]
    );
}

#[test]
fn a_running_batch_keeps_its_details() -> Result<(), BatchError> {
    let (twin, mut recorder) = simulated();
    recorder.start_batch(FOURTH, None).wait()?;
    let details = BatchDetails::new().with_name("late")?.with_number("1")?;
    let result = recorder.describe_batch(FOURTH, &details).wait();
    assert!(
        matches!(result, Err(BatchError::Refused { batch: FOURTH, command: BatchCommand::Name, result, .. })
            if result == BatchResult::AlreadyRunning),
        "{result:?}"
    );
    assert_eq!(messages(&twin), ["\x01\x04", "\x04\x04late"]);
    assert_eq!(recorder.read_batches().wait()?.last_result(), BatchResult::AlreadyRunning);
    Ok(())
}

#[test]
fn a_start_whose_reply_is_lost_is_unconfirmed_and_not_repeated() {
    // The status is read before the start.
    for lost in [&[1][..], &[2, 3, 4]] {
        let twin = Twin::new();
        let mut recorder =
            Memograph::new(Retry::new(Lossy::new(&twin, Loss::Reply, lost), 2), UNIT);
        let result = recorder.start_batch(FOURTH, None).wait();
        assert!(matches!(result, Err(BatchError::Unconfirmed { .. })), "{result:?}");
        assert_eq!((messages(&twin).len(), events(&twin)), (1, vec!["Batch 4 started".into()]));
    }
}

#[test]
fn unknown_codes_are_kept_as_numbers() {
    let reply = ("05 03 0C 10 00 03 06 DA", "05 03 06 00 07 00 00 02 00 A7 15");
    let mut recorder = Memograph::new(keiki_sim::Script::new([reply]), UnitId::from_byte(5));
    let status = recorder.read_batches().wait().unwrap();
    assert_eq!(status.last_result(), Coded::Unlisted(7));
    assert_eq!(status.state(Batch::of::<3>()), Coded::Unlisted(2));
}

#[test]
fn a_review_sends_nothing_and_lets_a_running_batch_only_stop() {
    let (twin, mut recorder) = simulated();
    assert!(recorder.review_batch(FOURTH, BatchCommand::Start).wait().is_ok());
    assert!(messages(&twin).is_empty());
    recorder.start_batch(FOURTH, None).wait().unwrap();
    let again = recorder.review_batch(FOURTH, BatchCommand::Start).wait();
    assert!(matches!(again, Err(BatchError::Refused { .. })), "{again:?}");
    let status = recorder.review_batch(FOURTH, BatchCommand::Stop).wait().unwrap();
    assert_eq!(status.state(FOURTH), BatchState::Running);
}
