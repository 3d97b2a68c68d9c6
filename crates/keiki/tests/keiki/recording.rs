//! Writing a recording, reading it, and what its replay answers.

use std::path::PathBuf;
use std::sync::mpsc;
use std::{env, fs, process};

use keiki::bus::Client;
use keiki::named::parse_hex;
use keiki::sim::Bus;
use keiki::{Recorded, Recording, UnitId, Wait};

use crate::pairing::bytes;

const UNIT: UnitId = UnitId::of::<1>();

/// A recording of these lines, each a sign and the rest.
fn text(lines: &[&str]) -> String {
    let line =
        |line: &&str| format!("2026-01-31T09:30:00.000000Z {} {}\n", &line[..1], bytes(&line[2..]));
    format!("keiki recording 1\n{}", lines.iter().map(line).collect::<String>())
}

fn replay(lines: &[&str]) -> Bus {
    Recording::parse("test", text(lines).as_bytes()).unwrap().replay(|_| {}).unwrap()
}

#[track_caller]
fn assert_answers(bus: &Bus, exchanges: &[(&str, &str)]) {
    for (request, reply) in exchanges {
        let answer = bus.deliver(UNIT, &parse_hex(request).unwrap());
        assert_eq!(answer.map(|it| it.pdu().to_vec()), parse_hex(reply).ok(), "{request}");
    }
}

fn scratch(name: &str) -> PathBuf {
    env::temp_dir().join(format!("keiki-{name}-{}.rec", process::id()))
}

#[test]
fn a_replay_answers_any_read_of_recorded_registers_and_invents_none() {
    let recording = text(&[
        "> 01 03 00 00 00 03 +",
        "< 01 03 06 00 00 11 11 EE EE +",
        "> 01 03 00 02 00 02 +",
        "< 01 03 04 22 22 33 33 +",
        "> 01 01 00 00 00 0A +",
        "< 01 01 02 80 02 +",
        "> 01 06 00 09 00 01 +",
        "< 01 06 00 09 00 01 +",
    ]);
    let (sender, notes) = mpsc::channel();
    let recording = Recording::parse("test", recording.as_bytes()).unwrap();
    let bus = recording.replay(move |note| sender.send(note.to_owned()).unwrap()).unwrap();
    assert_answers(
        &bus,
        &[
            ("08 0000 1234", "08 0000 1234"),
            ("03 0001 0001", "03 02 1111"),
            ("03 0001 0003", "03 06 1111 2222 3333"),
            ("01 0007 0003", "01 01 05"),
            ("03 0003 0002", "83 04"),
            ("04 0000 0001", "84 04"),
            ("03 0009 0001", "83 04"),
            ("06 0009 0001", "86 01"),
        ],
    );
    assert_eq!(bus.deliver(UnitId::of::<2>(), &[3, 0, 0, 0, 1]).unwrap().pdu(), [0x83, 0x0B]);
    let notes: Vec<_> = notes.try_iter().collect();
    assert_eq!(notes.len(), 6);
    assert!(notes[0].contains("0001H to 0003H from 2 recorded reads"), "{notes:?}");
    assert_eq!(
        notes[1],
        "unit 1 has no whole answer to a read of holding 0003H to 0004H in the recording"
    );
}

#[test]
fn a_value_and_its_scale_move_on_together_and_stay_at_the_last() {
    let (value, scale) = ("> 01 03 00 00 00 01 +", "> 01 03 00 50 00 01 +");
    let [one, two, three] = ["< 01 03 02 00 01 +", "< 01 03 02 00 02 +", "< 01 03 02 00 03 +"];
    let bus = replay(&[
        value,
        one,
        scale,
        one,
        value,
        "! no reply",
        scale,
        two,
        value,
        three,
        scale,
        three,
    ]);
    let [first, second, third] = ["03 02 0001", "03 02 0002", "03 02 0003"];
    for (value, scale) in [(first, first), ("", second), (third, third), (third, third)] {
        assert_answers(&bus, &[("03 0000 0001", value), ("03 0050 0001", scale)]);
    }
}

#[test]
fn a_request_that_failed_in_a_pass_is_not_answered_from_the_next() {
    let (value, scale) = ("> 01 03 00 00 00 02 +", "> 01 03 00 50 00 01 +");
    let [one, two] = ["< 01 03 02 00 01 +", "< 01 03 02 00 02 +"];
    let lines = [scale, one, value, value, scale, two, value, "< 01 03 04 00 07 00 08 +"];
    for (read, failure, reply) in
        [("03 0000 0002", "", "03 04 0007 0008"), ("03 0001 0001", "83 04", "03 02 0008")]
    {
        let (bus, failed, echo) = (replay(&lines), (read, failure), "08 0000 1234");
        assert_answers(
            &bus,
            &[("03 0050 0001", "03 02 0001"), failed, (echo, echo), failed, failed],
        );
        assert_answers(&bus, &[("03 0050 0001", "03 02 0002"), (read, reply)]);
    }
}

#[test]
fn an_echo_is_refused_if_every_recorded_one_was() {
    let (echo, refusal) = ("> 01 08 00 00 00 01 +", "< 01 88 01 +");
    assert_answers(&replay(&[echo, refusal]), &[("08 0000 1234", "88 01")]);
    let once = replay(&[echo, refusal, echo, "< 01 08 00 00 00 01 +"]);
    assert_answers(&once, &[("08 0000 1234", "08 0000 1234")]);
}

#[test]
fn exceptions_are_replayed_and_passing_troubles_only_if_no_retry_made_them_good() {
    let (refused, busy, lost) =
        ("> 01 03 00 00 00 01 +", "> 01 03 00 01 00 01 +", "> 01 03 00 02 00 01 +");
    let dead = "> 02 03 00 00 00 01 +";
    let bus = replay(&[
        refused,
        "< 01 83 02 +",
        busy,
        "< 01 83 06 +",
        busy,
        "< 01 03 02 00 07 +",
        lost,
        dead,
    ]);
    assert_answers(
        &bus,
        &[("03 0000 0001", "83 02"), ("03 0001 0001", "03 02 0007"), ("03 0002 0001", "")],
    );
    assert_eq!(bus.deliver(UnitId::of::<2>(), &[8, 0, 0, 0, 1]), None);
}

#[test]
fn unit_255_of_modbus_tcp_can_be_reached_on_a_serial_line() {
    let bus = replay(&["> 0001 0000 0006 FF 03 0000 0001", "< 0001 0000 0005 FF 03 02 0007"]);
    assert_answers(&bus, &[("03 0000 0001", "03 02 0007")]);
}

#[test]
fn a_recording_that_is_cut_anywhere_gives_only_whole_replies() {
    let whole = text(&["> 01 03 00 00 00 01 +", "< 01 03 02 12 34 +"]);
    for end in "keiki recording 1".len()..=whole.len() {
        let recording = Recording::parse("test", &whole.as_bytes()[..end]).unwrap();
        let has_reply =
            recording.observations().iter().filter_map(|it| it.capture()).any(|it| it.has_reply());
        assert_eq!(has_reply, end >= whole.len() - 1, "{end}");
    }
}

#[test]
fn bad_input_is_refused_with_its_line() {
    let error = |text: &[u8]| Recording::parse("in", text).unwrap_err().to_string();
    for (text, start) in [
        (text(&["> 01 03 00 00 00 01 84 0B"]), "in:2: 01 03 00 00 00 01 84 0B has a wrong CRC"),
        (text(&["? 00", "? 0G"]), "in:3: 'G' is not a hexadecimal digit"),
        (text(&[]) + "hello\n", "in:2: this is not a time"),
        ("keiki recording 2\n".into(), "in:1: this recording is of version 2"),
        ("note\n\nTx: 01 04 01 8G".into(), "in:3: 'G' is not a hexadecimal digit"),
        ("interval = '1s'".into(), "in:1: this is neither a recording nor a trace"),
    ] {
        assert!(error(text.as_bytes()).starts_with(start), "{}", error(text.as_bytes()));
    }
    assert!(error(&vec![0; (64 << 20) + 1]).contains("larger than 64 MiB"));
}

#[test]
fn a_second_run_adds_to_a_torn_recording_and_no_other_file_is_touched() {
    let (path, old) = (scratch("torn"), text(&[]) + "2026-01-31T09:30:00.000000Z > 01 0");
    fs::write(&path, &old).unwrap();
    let recorded = Recorded::new(Bus::new(), &path).unwrap();
    assert!(Recorded::new(Bus::new(), &path).is_err());
    Client::new(recorded, UNIT).read_input(0, &mut [0]).wait().unwrap_err();
    assert!(fs::read_to_string(&path).unwrap().starts_with(&old));
    let recording = Recording::load(&path).unwrap();
    let told: Vec<_> = recording.observations().iter().map(ToString::to_string).collect();
    assert!(
        told[0].contains("cut short") && told[1].ends_with("at 0000H; no reply given"),
        "{told:?}"
    );
    assert!(told[2].starts_with("unit 1 did not answer"), "{told:?}");

    fs::write(&path, "notes").unwrap();
    assert!(
        Recorded::new(Bus::new(), &path).unwrap_err().to_string().contains("is not a recording")
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "notes");
    fs::remove_file(path).unwrap();
}
