//! `--record`, `decode --file` and `sim --replay`.

use std::fs;
use std::path::{Path, PathBuf};

use keiki::Model;
use keiki_sim::{Answer, Respond, Twin};
use serde_json::{Value, json};

use crate::harness::{Simulator, keiki, serve};

/// An empty folder for one test.
pub(crate) fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("recordings").join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// The output of `command` against a replay on Modbus TCP, and on RTU.
fn replayed(file: &Path, command: &str) -> [String; 2] {
    ["--tcp", "--rtu-over-tcp"].map(|link| {
        let replay = Simulator::start(&format!("--replay {} {link} 127.0.0.1:0", file.display()));
        keiki(&format!("{command} {link} {}", replay.place)).stdout
    })
}

/// The value and status of each row of the voltage.
fn voltages(file: impl AsRef<Path>) -> Value {
    let rows = keiki(&format!("decode wld --format json --file {}", file.as_ref().display()));
    let rows = rows.succeeds().json().into_iter().filter(|row| row["point"] == "voltage.rs");
    rows.map(|row| json!([row["value"], row["status"]])).collect()
}

#[test]
fn each_drivers_recordings_give_their_rows() {
    let folders = fs::read_dir("..").unwrap().map(|it| it.unwrap().path().join("tests/recordings"));
    let files = folders.filter_map(|folder| fs::read_dir(folder).ok()).flatten();
    let mut files: Vec<_> = files.map(|file| file.unwrap().path().with_extension("rec")).collect();
    files.sort();
    files.dedup();
    assert!(!files.is_empty());
    for file in files {
        let name = file.display();
        let rows = fs::read_to_string(file.with_extension("rows"));
        let rows = rows.unwrap_or_else(|_| panic!("{name} has no .rows")).replace('\r', "");
        let (command, rows) = rows.split_once('\n').unwrap();
        assert_eq!(replayed(&file, command.trim_start_matches("keiki ")), [rows; 2], "{name}");
    }
}

#[test]
fn every_models_read_gives_the_same_rows_from_its_recording() {
    let folder = folder("models");
    for model in Model::all() {
        let (file, read) = (folder.join(model.name()), format!("read {model} --format json"));
        let live = keiki(&format!("{read} --sim --record {}", file.display())).succeeds().stdout;
        assert_eq!(replayed(&file, &read), [&*live; 2], "{model}");
    }
}

#[test]
fn a_recording_of_modbus_tcp_replays_on_rtu() {
    let (file, meter) = (folder("tcp").join("a"), Simulator::start("xm-110 --tcp 127.0.0.1:0"));
    let live = keiki(&format!("read xm-110 --tcp {} --record {}", meter.place, file.display()));
    assert_eq!(replayed(&file, "read xm-110"), [&*live.succeeds().stdout; 2]);
}

#[test]
fn a_unit_that_refused_the_echo_can_be_read_from_its_replay() {
    let (file, mut twin) = (folder("echo").join("a"), Twin::<watanabe_wms::Wld>::new());
    let (_server, link) = serve(move |request: &[u8]| match request[0] {
        0x08 => Some(Answer::new([0x88, 0x01])),
        _ => twin.respond(request),
    });
    keiki(&format!("check wld {link} --record {}", file.display())).succeeds();
    assert_eq!(replayed(&file, "read wld"), [&*keiki("read wld --sim").stdout; 2]);
    let checks = replayed(&file, "check wld");
    assert!(checks.iter().all(|it| it.contains("08H does not echo")), "{checks:?}");
}

#[test]
fn a_reply_that_is_left_out_is_not_called_missing() {
    let file = folder("left-out").join("a");
    let trace = "01 04 01 86 00 02 91 DE\n01 04 00 00 00 02 71 CB\n01 04 04 00 00 55 DD 04 8D";
    fs::write(&file, trace).unwrap();
    let rows = keiki(&format!("decode wld --format json --file {}", file.display())).json();
    assert_eq!(rows.len(), 2);
    for row in rows {
        assert_eq!(json!([row["value"], row["status"]]), json!([null, "error"]));
        assert!(row["error"].as_str().unwrap().starts_with("a reply was left out"), "{row}");
    }
}

#[test]
fn a_number_whose_high_words_are_in_another_request_is_partial() {
    let file = folder("halves").join("d.toml");
    let head = "version = 1\nmodel = 'd'\ntable = 'input'\norder = 'ABCD'\n[points]";
    fs::write(&file, format!("{head}\nx = {{ address = [0, 300], type = 'u32' }}")).unwrap();
    let frames = "0001000000060104012C0001 0001000000050104020007";
    let row = &keiki(&format!("decode {} {frames} --format json", file.display())).json()[0];
    assert_eq!(
        json!([row["point"], row["status"], row["error"]]),
        json!(["x", "partial", "its high words are not in the capture"])
    );
}

#[test]
fn a_recording_is_neither_standard_output_nor_the_backup() {
    keiki("read wld --sim --record -").fails(2, "cannot go to standard output");
    let folder = folder("same");
    let files = format!("{0}/a --record {0}/../same/a", folder.display());
    keiki(&format!("backup wld {files} --sim --force")).fails(2, "is also given to --record");
    assert!(!folder.join("a").exists());
}

#[test]
fn files_of_version_1_open() {
    let (ok, lost) = (|volts: f64| json!([volts, "ok"]), json!([null, "no-reply"]));
    let recording = "tests/fixtures/recording-v1.rec";
    assert_eq!(voltages(recording), json!([ok(219.81), lost, lost, ok(220.0), ok(221.0)]));
    assert_eq!(voltages("tests/fixtures/trace-v1.txt"), json!([ok(219.81), lost, ok(220.0)]));
    let rows = keiki(&format!("decode wld --file {recording} --format json")).json();
    assert_eq!(rows[0]["time"], "2026-01-31T09:30:00.021Z");
    keiki(&format!("decode wld --file {recording} --unit 2")).fails(1, "unit 2 was asked nothing");
    keiki("decode wld --file Cargo.toml").fails(2, "Cargo.toml:1: this is neither");
}

#[test]
fn time_outs_and_damaged_frames_are_kept_and_no_file_is_replaced() {
    for (fault, sign) in [("lost-reply", "Z ! no reply within 50 ms"), ("bit-flip", "Z ? ")] {
        let file = folder(fault).join("a");
        let meter = Simulator::start(&format!("wld --rtu-over-tcp 127.0.0.1:0 --fault {fault}"));
        let timeout = if fault == "lost-reply" { "50ms" } else { "1s" };
        let link = format!("--rtu-over-tcp {} --timeout {timeout} --retries 0", meter.place);
        let read = format!("raw read input 390 {link} --record {}", file.display());
        assert_eq!(keiki(&read).status, 1);
        let text = fs::read_to_string(&file).unwrap();
        assert!(text.contains(sign) && !text.contains("Z < "), "{text}");
        keiki(&read).fails(2, "it exists");
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
}

#[test]
fn a_port_that_cannot_be_opened_leaves_no_file() {
    let (port, file) = (folder("missing").join("port"), folder("missing").join("a"));
    let read = format!("read wld --serial {} --record {}", port.display(), file.display());
    keiki(&read).fails(1, "cannot open");
    assert!(!file.exists());
}

#[test]
#[cfg(unix)]
fn a_sweep_records_each_setting_and_its_bus_file_records_nothing() {
    let (folder, meter) = (folder("sweep"), Simulator::start("wld --pty"));
    let files = format!("--record {0}/a --output {0}/bus.toml", folder.display());
    keiki(&format!(
        "scan --serial {} --units 1-2 --sweep all --retries 0 --timeout 30ms {files}",
        meter.place
    ))
    .succeeds();
    let text = fs::read_to_string(folder.join("a")).unwrap();
    assert!(text.contains("baud 19200") && text.contains("baud 9600"), "{text}");
    assert!(!fs::read_to_string(folder.join("bus.toml")).unwrap().contains("record ="));
}

#[test]
fn a_restarted_poll_adds_to_the_recording_beside_its_bus_file() {
    let folder = folder("poll");
    let device = "[[bus.device]]\nname = 'a'\nmodel = 'wld'\npoints = ['voltage.rs']";
    fs::write(folder.join("bus.toml"), format!("[[bus]]\nsim = true\nrecord = 'a.rec'\n{device}"))
        .unwrap();
    let poll = format!("poll {}/bus.toml --cycles 1", folder.display());
    keiki(&poll).succeeds();
    keiki(&poll).succeeds();
    keiki(&format!("{poll} --record {}/b.rec", folder.display())).succeeds();
    assert_eq!(voltages(folder.join("a.rec")), json!([[219.81, "ok"], [219.81, "ok"]]));
    assert_eq!(voltages(folder.join("b.rec")), json!([[219.81, "ok"]]));
}

#[test]
#[cfg(unix)]
fn a_full_disk_is_told_and_the_command_goes_on() {
    let file = folder("full").join("a");
    let read = format!("read wms-pe6n-07 --sim --record {}", file.display());
    let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {read}");
    let mut shell = std::process::Command::new("sh");
    let outcome = crate::harness::finish(shell.args(["-c", &script, env!("CARGO_BIN_EXE_keiki")]));
    assert_eq!(
        outcome.fails(1, "the recording ends here").stdout,
        keiki("read wms-pe6n-07 --sim").stdout
    );
    keiki(&format!("decode wms-pe6n-07 --file {}", file.display())).succeeds();
}
