use std::fs;
use std::path::PathBuf;

use keiki::Model;
use keiki_registers::Table;
use keiki_sim::{Answer, Respond, Twin};
use watanabe_wms::{Pe1n, Wld};

use crate::harness::{Outcome, command, finish, keiki, serve};

/// A file of one test's own, which is removed afterwards.
pub(crate) struct File(pub(crate) PathBuf);

impl File {
    pub(crate) fn absent(name: &str) -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR"));
        Self(folder.join(format!("{}-{name}.toml", std::process::id())))
    }

    pub(crate) fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let file = Self::absent(name);
        fs::write(&file.0, contents).unwrap();
        file
    }

    pub(crate) fn text(&self) -> String {
        fs::read_to_string(&self.0).unwrap()
    }

    /// Runs `line` with the file as its last argument.
    pub(crate) fn pass_to(&self, line: &str) -> Outcome {
        finish(command(line).arg(&self.0))
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

#[test]
fn a_backup_has_named_choices_and_exact_decimals() {
    let twin = Twin::<Pe1n>::new();
    twin.set_words(Table::Holding, 0x1020, &[3]);
    let (_server, link) = serve(twin.clone());
    let text = keiki(&format!("backup wms-pe1n - {link}")).succeeds().stdout;
    let lines = text.lines().map(|line| line.split('#').next().unwrap().trim());
    assert_eq!(
        lines.filter(|line| !line.is_empty()).collect::<Vec<_>>(),
        [
            "version = 1",
            r#"model = "wms-pe1n""#,
            "[settings]",
            r#""low-cut" = 0.3"#,
            r#""ch1.wiring" = "3p3w""#,
            r#""ch1.input-current" = "200a""#,
            r#""ch1.primary-current" = "200a""#,
            r#""system1.input-voltage" = "220v""#,
            r#""system1.primary-voltage" = "220v""#,
        ]
    );
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn every_model_gives_the_same_file_twice_and_takes_it_back() {
    let file = File::absent("every-model");
    for model in Model::all() {
        file.pass_to(&format!("backup --sim {model}")).succeeds();
        assert!(
            keiki(&format!("backup --sim --unit 9 {model} -")).stdout == file.text(),
            "{model}"
        );
        let outcome = file.pass_to(&format!("restore --sim {model}")).succeeds();
        assert!(outcome.stderr.contains("nothing to write"), "{model}: {}", outcome.stderr);
    }
}

#[test]
fn a_model_with_no_settings_says_so() {
    let outcome = File::absent("no-settings").pass_to("backup --sim wld").succeeds();
    assert!(outcome.stderr.contains("wld has no settings"), "{}", outcome.stderr);
}

#[test]
fn a_failed_read_or_another_model_leaves_the_older_backup() {
    const OLDER: &str = "version = 1\nmodel = 'wms-pe1n'";
    let file = File::with("older", OLDER);
    let mut twin = Twin::<Pe1n>::new();
    let (_server, link) = serve(move |request: &[u8]| match request {
        [0x03, 0x10, 0x20, ..] => Some(Answer::new([0x83, 0x04])),
        _ => twin.respond(request),
    });
    file.pass_to(&format!("backup {link} wms-pe1n")).fails(1, "04H");
    let (_server, link) = serve(Twin::<Wld>::new());
    file.pass_to(&format!("backup {link} wms-pe1n")).fails(2, "identifies as the model \"WLD");
    assert_eq!(file.text(), OLDER);
}

#[test]
fn what_the_manual_does_not_allow_is_kept_but_never_written() {
    let twin = Twin::<Pe1n>::new();
    twin.set_words(Table::Holding, 0x1000, &[9]);
    twin.set_words(Table::Holding, 0x1020, &[51]);
    let ((_server, link), file) = (serve(twin.clone()), File::absent("unlisted"));
    let saved = file.pass_to(&format!("backup {link} wms-pe1n")).succeeds();
    assert!(saved.stderr.contains("ch1.wiring is unlisted code 9"), "{}", saved.stderr);
    assert!(file.text().contains(r#""ch1.wiring" = { raw = [0x0009] }"#));
    assert!(
        file.text().contains(r#""low-cut" = { raw = [0x0033] }  # not valid by the manual: 5.1 %"#)
    );

    file.pass_to(&format!("restore {link} --yes wms-pe1n")).succeeds();
    assert_eq!(twin.take_writes(), []);
    file.pass_to("restore --sim --yes wms-pe1n").fails(
        2,
        "ch1.wiring is 3p3w on the device, and the backup's value (unlisted code 9) is not",
    );
}

#[test]
fn a_meter_that_was_left_unlocked_gets_a_warning() {
    use watanabe_wpmz::{Activity, PresentActivity, Wpmz1};
    let twin = Twin::<Wpmz1>::new();
    twin.set(PresentActivity, Activity::Setting);
    let (_server, link) = serve(twin);
    assert!(keiki(&format!("backup wpmz-1 - {link}")).succeeds().stderr.contains("left unsaved"));
}

#[test]
fn a_file_that_is_not_a_backup_needs_force_and_the_link_is_never_opened() {
    for text in [
        "[[bus]]\nserial = 'x'",
        "# notes",
        "\u{0}\u{1}\u{2}",
        "version = 1\nmodel = 'x'\n[points]",
    ] {
        let file = File::with("bus", text);
        file.pass_to("backup --serial /no/such/port wms-pe1n").fails(2, "add --force");
        assert_eq!(file.text(), text);
        file.pass_to("backup --sim --force wms-pe1n").succeeds();
        assert!(file.text().contains("low-cut"));
    }
    for (text, warns) in [("", false), ("\r\n", false), ("version = 1\nmodel = 'wld'", true)] {
        let stderr = File::with("bus", text).pass_to("backup --sim wms-pe1n").succeeds().stderr;
        assert_eq!(stderr.contains("is a backup of \"wld\""), warns, "{stderr}");
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_to_and_never_read() {
    assert!(keiki("backup --sim wms-pe1n /dev/stdout").succeeds().stdout.contains("low-cut"));
}

#[test]
fn a_backup_goes_on_without_what_is_refused_but_replaces_no_fuller_one() {
    let mut twin = Twin::<Pe1n>::new();
    let (_server, link) = serve(move |request: &[u8]| match request {
        [0x03, 0x10, 0x20, ..] => Some(Answer::new([0x83, 0x02])),
        _ => twin.respond(request),
    });
    let (file, line) = (File::absent("refused"), format!("backup {link} wms-pe1n"));
    for _ in 0..2 {
        file.pass_to(&line)
            .fails(0, "refuses to show low-cut (1020H)")
            .fails(0, "saved 5 settings");
    }
    file.pass_to("backup --sim wms-pe1n").succeeds();
    file.pass_to(&line).fails(1, "would be lost, from low-cut on");
    assert!(file.text().contains("\"low-cut\" = "));
}
