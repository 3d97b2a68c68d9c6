mod meanwhile;

use keiki_registers::Table;
use keiki_sim::{Answer, Respond, Twin};
use serde_json::json;
use watanabe_wms::{Pe1n, Wld};
use watanabe_wpmz::Wpmz3;

use crate::backup::File;
use crate::harness::serve;

const VERSION_1: &str = include_str!("../fixtures/backup-v1.toml");

fn pe1n(name: &str, settings: &str) -> File {
    File::with(name, format!("version = 1\nmodel = \"wms-pe1n\"\n[settings]\n{settings}\n"))
}

#[test]
fn a_version_1_file_shows_its_differences_asks_and_is_written_once() {
    let (twin, file) = (Twin::<Pe1n>::new(), File::with("version-1", VERSION_1));
    let (_server, link) = serve(twin.clone());
    let restore = |flags| file.pass_to(&format!("restore {link} --format json {flags} wms-pe1n"));

    let differences = restore("--dry-run").succeeds().json();
    let row = |point, old, new, symbol| json!({"unit": 1, "point": point, "old": old, "new": new, "symbol": symbol});
    assert_eq!(differences.len(), 5);
    assert_eq!(differences[0], row("system1.input-voltage", json!("220v"), json!("110v"), ""));
    assert_eq!(differences[4]["new"], 1.5);
    restore("").fails(2, "erases the energy").fails(2, "--yes");
    assert_eq!(twin.take_writes(), []);

    assert_eq!(restore("--yes").succeeds().json(), differences);
    let addresses: Vec<_> = twin.take_writes().into_iter().map(|(address, _)| address).collect();
    assert_eq!(addresses, [0x1006, 0x1014, 0x1008, 0x100E, 0x1020]);
    assert_eq!(restore("").succeeds().stdout, "");
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_file_as_people_save_it_gives_the_same_differences() {
    let plan = |bytes: &[u8]| {
        File::with("saved-as", bytes).pass_to("restore --sim --dry-run wms-pe1n").succeeds().stdout
    };
    let utf16: Vec<_> =
        format!("\u{FEFF}{VERSION_1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let shouted = VERSION_1.replace("wms-pe1n", "WMS-PE1N").replace("750a", "750A");
    let variants: [Vec<u8>; 6] = [
        format!("\u{FEFF}{}", VERSION_1.replace('\n', "\r\n")).into(),
        utf16,
        [b"# \x8E\xF3\x93\x64\x94\xD5\n", VERSION_1.as_bytes()].concat(),
        shouted.replace("ch1.wiring", "CH1.Wiring").into(),
        VERSION_1.replace("\"ch1.primary-current\"", "ch1.primary-current").into(),
        VERSION_1.replace("= 1.5", "= \"1.50 %\"").into(),
    ];
    let clean = plan(VERSION_1.as_bytes());
    assert!(clean.contains("750a"));
    variants.iter().for_each(|variant| assert_eq!(plan(variant), clean));
}

#[test]
fn every_error_has_its_line_and_the_link_is_never_opened() {
    let file = pe1n(
        "errors",
        r#""ch1.wirng" = "3p3w"
           "low-cut" = 5.1
           "ch1.input-current" = "6a"
           "ch1a.voltage.rs" = 200
           "LOW-CUT" = 1
           "system1.input-voltage" = ["110v"]
           "ch1.primary-current" = { raw = [1, 2] }"#,
    );
    let outcome =
        file.pass_to("restore --serial /no/such/port wms-pe1n").fails(2, "errors.toml:4:");
    let expected = [
        ":4: wms-pe1n has no point \"ch1.wirng\"; did you mean ch1.wiring?",
        ":5: cannot set low-cut to \"5.1\": 5.1 is out of range",
        ":6: cannot set ch1.input-current to \"6a\": it is not one of the choices: 5a, 50a",
        ":7: ch1a.voltage.rs is a reading, not a setting",
        ":8: low-cut is also on line 5",
        ":9: system1.input-voltage must be a number, or text in quotes, not a list",
        ":10: ch1.primary-current has 1 raw registers, not 2",
    ];
    assert_eq!(outcome.stderr.lines().count(), expected.len(), "{}", outcome.stderr);
    for (line, expected) in outcome.stderr.lines().zip(expected) {
        assert!(line.contains(expected), "{line}");
    }
}

#[test]
fn a_wrong_heading_is_refused() {
    for (text, message) in [
        (VERSION_1.replace("version = 1", "version = 2"), ":4: the file is of version 2"),
        (VERSION_1.replace("version = 1", "verison = 1"), "did you mean version?"),
        (VERSION_1.replace("[settings]", "[setings]"), ":7: unknown key \"setings\""),
        (VERSION_1.replace("[settings]", ""), ":9: low-cut belongs under a line [settings]"),
        (VERSION_1.replace("\"wms-pe1n\"", "\"wld\""), ":5: the file is for the model \"wld\""),
        (String::new(), "the key version is missing"),
    ] {
        File::with("heading", text).pass_to("restore --sim --yes wms-pe1n").fails(2, message);
    }
}

#[test]
fn outputs_commands_and_presets_are_refused_for_every_model() {
    use keiki_registers::Role::{Line, Setting};
    for model in keiki::Model::all() {
        let others = model.map().registers().filter(|register| {
            !matches!(register.role(), Setting | Line) && register.access().letters() != "r"
        });
        let lines = others.flat_map(|register| register.entries().take(1)).take(40);
        let lines: Vec<_> = lines.map(|point| format!("\"{point}\" = 1\n")).collect();
        let text = format!("version = 1\nmodel = \"{model}\"\n[settings]\n{}", lines.concat());
        let outcome = File::with("roles", text).pass_to(&format!("restore --sim --yes {model}"));
        assert_eq!(outcome.stderr.matches("a restore never writes it").count(), lines.len());
        assert_eq!(outcome.status, if lines.is_empty() { 0 } else { 2 });
    }
}

#[test]
fn another_model_and_a_broken_rule_write_nothing() {
    let twin = Twin::<Wld>::new();
    let (_server, link) = serve(twin.clone());
    let file = File::with("other-model", VERSION_1);
    file.pass_to(&format!("restore {link} --yes wms-pe1n")).fails(2, "identifies as the model");
    assert_eq!(twin.take_writes(), []);
    pe1n("rule", "ch1.wiring = '1p3w'").pass_to("restore --sim --yes wms-pe1n").fails(2, "110 V");
}

/// A meter on which writing the low cut also puts `word` at `address`.
fn resetting(twin: &Twin<Pe1n>, address: u16, word: u16) -> impl Respond + use<> {
    let mut twin = twin.clone();
    move |request: &[u8]| -> Option<Answer> {
        twin.advance(std::time::Duration::from_secs(60));
        let answer = twin.respond(request);
        if request.starts_with(&[0x06, 0x10, 0x20]) {
            twin.set_words(Table::Holding, address, &[word]);
        }
        answer
    }
}

#[test]
fn a_setting_that_the_device_resets_is_written_again_whether_or_not_it_is_in_the_file() {
    for settings in ["low-cut = 1.5\nch1.wiring = '3p3w'", "low-cut = 1.5"] {
        let twin = Twin::<Pe1n>::new();
        let wiring = twin.words(Table::Holding, 0x1000, 1);
        let (_server, link) = serve(resetting(&twin, 0x1000, 0));
        let outcome = pe1n("resets", settings).pass_to(&format!("restore {link} --yes wms-pe1n"));
        let is_listed = outcome.succeeds().stderr.contains("put back ch1.wiring = 3p3w");
        assert_eq!(is_listed, !settings.contains("wiring"));
        assert_eq!(twin.take_writes(), [(0x1020, vec![15]), (0x1000, wiring)]);
    }
}

#[test]
fn a_reset_that_cannot_be_undone_is_reported() {
    let twin = Twin::<Pe1n>::new();
    twin.set_words(Table::Holding, 0x1000, &[9]);
    let (_server, link) = serve(resetting(&twin, 0x1000, 0));
    let outcome = pe1n("lost", "low-cut = 1.5").pass_to(&format!("restore {link} --yes wms-pe1n"));
    let warning =
        "ch1.wiring is not in the file, but the device changed it from unlisted code 9 to 1p2w";
    assert!(outcome.succeeds().stderr.contains(warning));
}

#[test]
fn a_setting_that_never_holds_ends_the_restore() {
    let mut twin = Twin::<toho_wsz::Z5038>::new();
    let (_server, link) = serve(move |request: &[u8]| match request {
        [0x06, ..] => Some(Answer::new(request)),
        [0x10, ..] => Some(Answer::new(&request[..5])),
        _ => twin.respond(request),
    });
    let file = File::with("never", "version = 1\nmodel = 'ws-z5038'\nsettings.response-delay = 9");
    file.pass_to(&format!("restore {link} ws-z5038"))
        .fails(1, "accepted response-delay but reads back another value")
        .fails(1, "response-delay is 5 ms, not 9 ms");
}

fn wpmz3(name: &str, settings: &str) -> File {
    File::with(name, format!("version = 1\nmodel = 'wpmz-3'\n[settings]\n{settings}\n"))
}

#[test]
fn line_settings_are_written_only_with_their_flag_and_consent() {
    let twin = Twin::<Wpmz3>::new();
    let (_server, link) = serve(twin.clone());
    let file = wpmz3("line", "system.language = 'english'\n[line]\nrs485.address = 7");
    let restore = |flags| file.pass_to(&format!("restore {link} {flags} wpmz-3"));

    let note = "skipped rs485.address: the device has 1 and the file 7";
    assert!(restore("--yes").succeeds().stderr.contains(note));
    restore("--line-settings").fails(2, "rs485.address changes a line setting");
    assert_eq!(twin.words(Table::Holding, 0x1F30, 1), [1]);
    assert_eq!(twin.words(Table::Holding, 0x1CFC, 1), [1]);
    restore("--line-settings --yes").succeeds();
    assert_eq!(twin.words(Table::Holding, 0x1CFC, 1), [7]);
}

#[test]
fn a_line_setting_that_ends_the_conversation_is_said_to_be_unconfirmed() {
    let mut twin = Twin::<Wpmz3>::new();
    let (_server, link) = serve(move |request: &[u8]| {
        let has_moved = twin.words(Table::Holding, 0x1CFC, 1) == [7];
        if has_moved { Some(Answer::new([request[0] | 0x80, 0x0A])) } else { twin.respond(request) }
    });
    let file = wpmz3("moved", "rs485.address = 7");
    let outcome = file.pass_to(&format!("restore {link} --line-settings --yes wpmz-3")).succeeds();
    assert!(outcome.stderr.contains("accepted rs485.address, and no longer answers"));
}

#[test]
fn a_backups_options_are_kept_and_must_not_be_contradicted() {
    let file = File::absent("options");
    file.pass_to("backup --sim --option rated-power=low wms-pe1n").succeeds();
    assert!(file.text().contains("[options]\nrated-power = \"low\""));
    file.pass_to("restore --sim wms-pe1n").succeeds();
    file.pass_to("restore --sim --option rated-power=high wms-pe1n")
        .fails(2, "the backup is of a device with rated-power=low, not high");
}

#[test]
fn after_a_move_the_next_run_is_sent_to_the_new_address() {
    let twin = Twin::<watanabe_wpmz::Wpmz1>::new();
    twin.set_quirk("new-line-cuts-link").unwrap();
    let mut cut = twin.clone();
    let (_server, link) = serve(move |request: &[u8]| {
        cut.respond(request).or(Some(Answer::new([request[0] | 0x80, 0x0B])))
    });
    let file = File::with("move", "version = 1\nmodel = 'wpmz-1'\nline.rs485.address = 7");
    file.pass_to(&format!("restore {link} --line-settings --yes wpmz-1"))
        .fails(1, "run it again with --unit 7");
}

#[test]
fn a_mask_in_a_file_is_spelt_out_and_a_question_lists_what_a_pipe_took() {
    let file =
        File::with("mask", "version = 1\nmodel = 'wms-pe6n-07'\nsettings.circuits-in-use = 12");
    file.pass_to("restore --sim wms-pe6n-07")
        .fails(
            2,
            "mask.toml:3: circuits-in-use=12 is taken as a mask of bits, which means ch2a+ch2b",
        )
        .fails(2, "to write: circuits-in-use = ch2a+ch2b");
}
