use keiki::named::{Backup, Change, LineSettings};
use keiki::registers::file;

use super::*;

const RW: &str = "access = 'rw', role = 'setting'";

#[track_caller]
fn writes(keys: &str, text: &str, wanted: Result<&[u16], &str>) {
    let (twin, mut meter) = unit(with_points(&format!("x = {{ address = 0, {keys}, {RW} }}")), &[]);
    let result = meter.write([("x", text)]).wait().map_err(|error| error.to_string());
    match wanted {
        Ok(words) => assert_eq!((result, twin.take_writes()), (Ok(()), vec![(0, words.to_vec())])),
        Err(problem) => {
            assert!(result.as_ref().is_err_and(|error| error.contains(problem)), "{result:?}");
            assert_eq!(requests(&twin), []);
        }
    }
}

#[test]
fn a_value_is_written_exactly_or_not_at_all() {
    let heat = "type = 'i16', scale = 0.5, offset = -40, symbol = '°C'";
    writes(heat, "21.5 °C", Ok(&[123]));
    writes(heat, "21.3", Err("the register holds multiples of 0.5"));
    writes(heat, "16344", Err("the range is -16424.0 to 16343.5"));
    writes("type = 'u16', scale = -0.1", "-1.5", Ok(&[15]));
    writes("type = 'u16', min = 1, max = 247", "248", Err("the range is 1 to 247"));
    writes("type = 'u16', invalid = [9999]", "9999", Err("keeps that number"));
    writes("type = 'u16', max = 60, choices = { never = 0 }", "0", Err("keeps that number"));
    writes("type = 'u32', order = 'DCBA', symbol = 'W'", "66.051 kW", Ok(&[0x0302, 0x0100]));
    writes("type = 'f32', order = 'CDAB', scale = 10", "2301", Ok(&[0x199A, 0x4366]));
    writes("type = 'f32', order = 'ABCD'", "2.5e-1", Ok(&[0x3E80, 0]));
    writes("type = 'f32', order = 'ABCD'", "16777217", Err("a 32-bit float cannot hold it"));
    writes(
        "type = 'f32', order = 'ABCD', choices = { 4800 = 1, 9600 = 2 }",
        "9600",
        Ok(&[0x4000, 0]),
    );
    writes("type = 'i32', order = 'ABCD', choices = { back = -1 }", "back", Ok(&[0xFFFF, 0xFFFF]));
    writes("type = 'u16', choices = { off = 0, auto = 1 }", "1", Err("not one of the choices"));
    writes("type = 'u16', flags = { hot = 0, door_open = 3 }", "hot+door_open", Ok(&[9]));
    writes("type = 'u16', flags = { hot = 0 }", "2", Err("some of these flags"));
    writes("type = 'text', words = 2, order = 'BADC'", "EM3", Ok(&[0x4D45, 0x0033]));
    writes("type = 'text', words = 2", "EM3-X", Err("longer than 4 bytes"));
}

fn fixture() -> (Twin<Strict>, Instrument<Twin<Strict>>) {
    let (twin, meter) = unit(load(FIXTURE), &[]);
    twin.set_words(Table::Input, 100, &[0x454D, 0x3300]);
    twin.set_words(Table::Holding, 8, &[215, 1, 0, 0xA0A0]);
    twin.set_words(Table::Holding, 20, &[1]);
    (twin, meter)
}

#[test]
fn bits_of_one_register_go_in_one_write_that_keeps_the_rest() {
    let (twin, mut meter) = fixture();
    meter.write([("alarm.mute", "on"), ("alarm.level", "5")]).wait().unwrap();
    assert_eq!(twin.take_writes(), [(11, vec![0xA5A8])]);
    let sent = requests(&twin);
    assert!(sent.ends_with(&[(3, 11, 1), (0x10, 11, 1), (3, 11, 1), (3, 11, 1)]), "{sent:?}");
}

#[test]
fn a_write_reads_its_scale_just_before() {
    let (twin, mut meter) = fixture();
    let change = Change::of(load(FIXTURE), [("alarm.limit", "30.5")], Options::NONE).unwrap();
    let reviewed = change.review(meter.device()).wait().unwrap();
    twin.set_words(Table::Holding, 9, &[2]);
    reviewed.apply(meter.device(), &mut |_, _| {}).wait().unwrap();
    assert_eq!(twin.take_writes(), [(8, vec![3050])]);

    let refusal = meter.write([("mode", "auto"), ("alarm.limit", "30.555")]).wait().unwrap_err();
    assert!(refusal.to_string().contains("multiples of 0.01"), "{refusal}");
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_new_scale_is_written_before_the_value_that_takes_it() {
    let (twin, mut meter) = fixture();
    meter.write([("alarm.limit", "30.555"), ("places", "3")]).wait().unwrap();
    assert_eq!(twin.take_writes(), [(9, vec![3]), (8, vec![30_555])]);
}

#[test]
fn values_that_share_a_register_all_hold_or_none_is_written() {
    let model = with_points(&format!(
        "all = {{ address = 0, type = 'u16', {RW} }}
         low = {{ address = 0, type = 'bits', bit = 0, {RW} }}
         places = {{ address = 0, type = 'bits', bit = 4, width = 2, role = 'detail' }}
         limit = {{ address = 1, type = 'u16', decimals_from = 'places', {RW} }}
         range = {{ address = 2, type = 'u16', access = 'rw', role = 'output' }}
         level = {{ address = 3, type = 'u16', decimals_from = 'range', {RW} }}
         fan = {{ address = 4, type = 'bits', bit = 0, access = 'rw', role = 'output' }}
         start = {{ address = 4, type = 'bits', bit = 1, access = 'rw', role = 'command' }}"
    ));
    let (twin, mut meter) = unit(model, &[0; 5]);
    for (pairs, problem) in [
        ([("all", "0"), ("low", "on")], "the same bits different values"),
        ([("range", "2"), ("level", "5")], "range changes the scale of level"),
        ([("fan", "on"), ("start", "on")], "could undo the earlier"),
    ] {
        let refusal = meter.write(pairs).wait().unwrap_err().to_string();
        assert!(refusal.contains(problem), "{refusal}");
        assert_eq!(twin.take_writes(), []);
    }
    meter.write([("limit", "1.5"), ("all", "33"), ("low", "on")]).wait().unwrap();
    assert_eq!(twin.words(Table::Holding, 0, 2), [33, 150]);
}

#[test]
fn a_restore_counts_a_value_that_must_follow_its_scale() {
    let (twin, mut meter) = fixture();
    let backup = Backup::read(meter.device(), &mut |_, _| {}).wait().unwrap();
    twin.set_words(Table::Holding, 8, &[2150, 2]);
    let restore =
        backup.compare(meter.device(), LineSettings::Keep, &mut |_, _| {}).wait().unwrap();
    assert_eq!((restore.differences().len(), restore.count()), (1, 2));
    restore.apply(meter.device(), &mut |_, _| {}).wait().unwrap();
    assert_eq!(twin.take_writes(), [(9, vec![1]), (8, vec![215])]);
}

#[test]
fn a_write_that_must_read_first_is_not_broadcast() {
    for pair in [("alarm.mute", "on"), ("alarm.limit", "30")] {
        let change = Change::of(load(FIXTURE), [pair], Options::NONE).unwrap();
        assert!(change.review_broadcast().unwrap_err().to_string().contains("begins with a read"));
    }
}

#[test]
fn a_unit_with_another_name_is_not_written() {
    let (twin, mut meter) = fixture();
    twin.set_words(Table::Input, 100, &[0x454D, 0x3400]);
    let refusal = meter.write([("mode", "auto")]).wait().unwrap_err().to_string();
    assert!(refusal.contains("identifies as the model \"EM4\", not acme-em3"), "{refusal}");
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_backup_holds_values_and_restores_them_at_another_scale() {
    let (twin, mut meter) = fixture();
    let text = Backup::read(meter.device(), &mut |_, _| {}).wait().unwrap().to_string();
    assert!(text.contains("\"alarm.limit\" = 21.5 ") && !text.contains("energy."), "{text}");

    // The limit's register stays as it is, and so means another value.
    twin.set_words(Table::Holding, 8, &[215, 2, 1, 0x0F08]);
    let backup =
        Backup::of(load(FIXTURE), &file::parse("backup.toml", text.as_bytes()).unwrap()).unwrap();
    let restore =
        backup.compare(meter.device(), LineSettings::Keep, &mut |_, _| {}).wait().unwrap();
    assert_eq!(restore.differences().len(), 5);
    restore.apply(meter.device(), &mut |_, _| {}).wait().unwrap();
    assert_eq!(twin.words(Table::Holding, 8, 4), [215, 1, 0, 0x0000]);
    assert_eq!(Backup::read(meter.device(), &mut |_, _| {}).wait().unwrap(), backup);
}

#[test]
fn write_function_decides_what_is_sent() {
    for (key, wanted) in [
        ("", [(0x10, 0, 2), (6, 5, 1)].as_slice()),
        ("write_function = '10'", &[(0x10, 0, 2), (0x10, 5, 1)]),
        ("write_function = 16", &[(0x10, 0, 2), (0x10, 5, 1)]),
        ("write_function = '06'", &[(6, 0, 1), (6, 1, 1), (6, 5, 1)]),
    ] {
        let point = "type = 'u16', access = 'w', role = 'output'";
        let points = format!(
            "'a{{n}}' = {{ address = 0, count = 2, {point} }}\nb = {{ address = 5, {point} }}"
        );
        let (twin, mut meter) = unit(
            load(&format!("model = 'test'\ntable = 'holding'\n{key}\n[points]\n{points}")),
            &[],
        );
        meter.write([("a1", "1"), ("a2", "2"), ("b", "3")]).wait().unwrap();
        assert_eq!(requests(&twin), wanted);
    }
}
