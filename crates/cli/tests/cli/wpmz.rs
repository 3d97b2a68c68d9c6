use keiki_registers::Table;
use serde_json::json;
use watanabe_wpmz::sim::Twin;
use watanabe_wpmz::{Wpmz1, Wpmz3};

use crate::harness::{Simulator, keiki, serve};

#[test]
fn a_display_has_the_unit_that_was_just_set() {
    let simulator = Simulator::start("wpmz-1 --pty");
    let link = format!("--serial {}", simulator.place);
    keiki(&format!("write wpmz-1 b.pattern1.unit=celsius b.pattern1.decimals=one {link}"))
        .succeeds();
    let rows = keiki(&format!("display wpmz-1 a b {link} --format json")).succeeds().json();
    assert_eq!([&rows[0]["value"], &rows[0]["symbol"]], [&json!(123.45), &json!("kN")]);
    assert_eq!([&rows[1]["value"], &rows[1]["symbol"]], [&json!(500.0), &json!("°C")]);
}

#[test]
fn a_broken_rule_or_an_unconfirmed_mode_writes_nothing() {
    let twin = Twin::<Wpmz3>::new();
    let (_server, link) = serve(twin.clone());
    keiki(&format!("write wpmz-3 screen.level.pattern2.a.lower=10000 {link}"))
        .fails(2, "level screen, input A, pattern 2: the lower scale value is not below the upper");
    keiki(&format!("write wpmz-3 mode=multi {link}"))
        .fails(2, "erases the alarm and waveform logs");
    keiki(&format!("waveform wpmz-3 {link}")).fails(2, "needs waveform mode");
    keiki(&format!("alarm-log wpmz-1 {link}")).fails(2, "WPMZ-3");
    keiki(&format!("waveform wpmz-1 {link}")).fails(2, "no waveforms");
    keiki(&format!("alarm-log wpmz-3 --number 9 {link}")).fails(2, "1 to 8");
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn silence_is_blamed_on_the_menu() {
    let twin = Twin::<Wpmz1>::new();
    twin.edit(|memory| memory.state.menu_open = true);
    let (_server, link) = serve(twin);
    keiki(&format!("read wpmz-1 a.display {link} --timeout 50ms")).fails(1, "menu is open");
}

#[test]
fn an_alarm_log_is_digits_unless_it_is_scaled() {
    let twin = Twin::<Wpmz1>::new();
    twin.set_words(Table::Input, 0x00CC, &[3]);
    let (_server, link) = serve(twin);
    let csv = keiki(&format!("alarm-log wpmz-1 {link} --format csv")).succeeds().stdout;
    let lines: Vec<_> = csv.lines().collect();
    assert_eq!(
        lines[..2],
        ["unit,index,value,status,symbol,age-minutes,alarms", "1,1,12345,ok,digits,42,al1"]
    );
    assert_eq!(lines.len(), 301);
    let scaled = keiki(&format!("alarm-log wpmz-1 {link} --scale --format json")).succeeds();
    assert_eq!(
        [&scaled.json()[150]["value"], &scaled.json()[150]["symbol"]],
        [&json!(18.345), &json!("kN")]
    );
    assert!(scaled.stderr.contains("scaled by the present display"));
}

#[test]
fn an_empty_log_is_not_a_failure() {
    let (_server, link) = serve(Twin::<Wpmz3>::new());
    for (format, lines) in [("table", 0), ("json", 0), ("csv", 1)] {
        let empty = keiki(&format!("alarm-log wpmz-3 --number 8 {link} --format {format}"));
        assert_eq!(empty.fails(0, "is empty").stdout.lines().count(), lines);
    }
}

#[test]
fn a_triggered_waveform_is_exported_with_its_bands() {
    let simulator = Simulator::start("wpmz-3 --tcp 127.0.0.1:0");
    let link = format!("--tcp {}", simulator.place);
    keiki(&format!("write wpmz-3 b.waveform.trigger=run mode=waveform {link} --yes")).succeeds();
    let rows = keiki(&format!("waveform wpmz-3 --input b {link} --format json")).succeeds().json();
    let peak = ["index", "lower", "value", "upper"].map(|field| rows[75][field].as_i64().unwrap());
    assert_eq!((rows.len(), peak), (150, [76, 10_000, 12_000, 14_000]));
    let never_triggered = keiki(&format!("waveform wpmz-3 {link}")).succeeds().stdout;
    assert!(never_triggered.contains("no point has a value"));
}

#[test]
fn a_failed_waveform_is_drawn_with_the_points_that_left_the_bands() {
    let chart = keiki("waveform wpmz-3 --log ng --scale --sim --baud 115200").succeeds().stdout;
    let lines: Vec<_> = chart.lines().collect();
    assert_eq!(lines[0], "ng waveform log 1 of input a, in kN, 1 min ago, alarms: al1");
    assert!(lines[1].starts_with("140.00 |") && lines[19].starts_with("-20.00 |"), "{chart}");
    assert!(['*', '-', '!'].iter().all(|&mark| lines[1..20].concat().contains(mark)), "{chart}");
    assert!(lines[22].ends_with("outside them: 13 of 150 points"), "{chart}");
}

#[test]
fn a_locked_log_is_unlocked_only_with_consent() {
    let twin = Twin::<Wpmz1>::new();
    twin.set_quirk("locked-logs").unwrap();
    let (_server, link) = serve(twin.clone());
    keiki(&format!("alarm-log wpmz-1 {link}")).fails(2, "unlocks the meter's").fails(2, "--yes");
    assert_eq!(twin.take_writes(), [(0x3A98, vec![0, 0, 0])]);
    let read = keiki(&format!("alarm-log wpmz-1 {link} --yes --format json")).succeeds();
    assert_eq!(read.json()[150]["value"], 18_345);
    assert!(!read.stderr.contains("waiting") && !twin.edit(|memory| memory.state.is_unlocked()));
}
