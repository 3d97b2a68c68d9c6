//! A device file in place of a model's name, and the help with writing one.

use std::fs;
use std::path::PathBuf;

use keiki_registers::Table;
use keiki_sim::Twin;
use serde_json::json;
use watanabe_wms::Wld;

use crate::harness::{Outcome, Simulator, command, finish, keiki, serve};

const PZEM: &str = "../../devices/peacefair-pzem-004t.toml";

const EM3: &str = "model = 'em3'
    table = 'holding'
    identify = { point = 'name', starts_with = 'EM3' }
    [points]
    volts = { address = 0, type = 'u16', scale = 0.1, symbol = 'V' }
    name = { address = 1, type = 'text', words = 2, role = 'detail' }
    mode = { address = 3, type = 'u16', choices = { off = 0, auto = 1 }, access = 'rw', role = 'setting' }";

/// A folder that has `メーター@1.toml`, and is removed when this is dropped.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let folder = std::env::temp_dir().join(format!("keiki-{name}-{}", std::process::id()));
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("メーター@1.toml"), EM3).unwrap();
        Self(folder)
    }

    fn keiki(&self, line: &str) -> Outcome {
        finish(command(&line.replace("FILE", "メーター@1.toml")).current_dir(&self.0))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

#[test]
fn a_device_file_is_simulated_found_polled_written_saved_and_restored() {
    let folder = Folder::new("described");
    let file = folder.0.join("メーター@1.toml");
    let sim = Simulator::start(&format!("{}@2 wld@3 --tcp 127.0.0.1:0", file.display()));
    let run = |line: &str| folder.keiki(&format!("{line} --tcp {}", sim.place)).succeeds();

    let found = run("scan --model FILE --units 2-3 --output bus.toml --format json").json();
    assert_eq!(found, [json!({"unit": 2, "model": "em3"}), json!({"unit": 3, "model": "wld"})]);
    let row = &folder.keiki("poll bus.toml --cycles 1 --format json").succeeds().json()[0];
    assert_eq!(
        [&row["device"], &row["point"], &row["value"]],
        [&json!("unit-2"), &json!("volts"), &json!(230.1)]
    );

    let mode = || run("read FILE mode --unit 2 --format json").json()[0]["value"].clone();
    run("backup FILE saved.toml --unit 2");
    run("write FILE mode=auto --unit 2 --yes");
    assert_eq!(mode(), "auto");
    run("restore FILE saved.toml --unit 2 --yes");
    assert_eq!(mode(), "off");
}

#[test]
fn a_wrong_file_is_a_usage_error_with_every_line() {
    let folder = Folder::new("misdescribed");
    fs::write(folder.0.join("bad.toml"), EM3.replace("scale", "scael").replace("words = 2, ", ""))
        .unwrap();
    for line in ["read bad.toml --sim", "generate bad.toml", "sim bad.toml --tcp 127.0.0.1:0"] {
        folder
            .keiki(line)
            .fails(2, "bad.toml:5: unknown key \"scael\"")
            .fails(2, "bad.toml:6: name has no words");
    }
}

#[test]
fn every_example_file_has_a_twin_that_gives_every_value_and_passes_a_check() {
    let files: Vec<_> =
        fs::read_dir("../../devices").unwrap().map(|it| it.unwrap().path()).collect();
    assert_eq!(files.len(), 3);
    for file in files {
        let rows =
            keiki(&format!("read {} * --sim --format json", file.display())).succeeds().json();
        assert!(rows.len() > 5 && rows.iter().all(|row| row["status"] == "ok"), "{rows:?}");
        keiki(&format!("check {} --sim", file.display())).succeeds();
    }
}

#[test]
fn a_reply_is_decoded_and_listed_by_a_file() {
    // 220.0 V, and 70.000 A with its low word first.
    let frames = "000100000006010400000003 000100000009010406089811700001";
    let rows = keiki(&format!("decode {PZEM} {frames} --format json")).succeeds().stdout;
    assert!(rows.contains("\"value\":220.0,") && rows.contains("\"value\":70.000,"), "{rows}");
    let row = &keiki(&format!("registers {PZEM} current --format json")).succeeds().json()[0];
    assert_eq!(
        [&row["address"], &row["words"], &row["step"]],
        [&json!(1), &json!(2), &json!(0.001)]
    );
}

#[test]
fn raw_read_shows_a_type_in_each_order() {
    let twin = Twin::<Wld>::new();
    twin.set_words(Table::Input, 0x0186, &[0x4366, 0x199A, 0xFFFF, 0xFFFE]);
    let (_server, link) = serve(twin);
    let orders = |rest: &str| {
        let rows =
            keiki(&format!("raw read input 0186H {rest} {link} --format json")).succeeds().json();
        Vec::from_iter(
            rows.iter()
                .map(|row| json!(["address", "ABCD", "CDAB", "BADC", "DCBA"].map(|it| &row[it]))),
        )
    };
    assert_eq!(orders("--as f32")[0][1], 230.1);
    assert_eq!(orders("4 --as f32")[1][1], "NaN");
    assert_eq!(orders("4 --as i32")[1], json!([392, -2, -65_537, -257, -16_777_217]));
    assert_eq!(orders("2 --as u16")[0], json!([390, 0x4366, 0x4366, 0x6643, 0x6643]));
    keiki(&format!("raw read input 0186H 3 --as f32 {link}")).fails(2, "a multiple of 2");
    keiki(&format!("raw read coil 0 --as u16 {link}")).fails(2, "input and holding");
}
