use std::collections::BTreeSet;

use keiki_registers::named::Catalog;
use keiki_registers::{Model, Table};
use watanabe_wpmz::*;

/// The manual's decimal column: 30001 is input register 0, and 40001 holding register 0.
#[test]
fn the_first_and_last_instance_of_each_block_is_where_the_manual_has_it() {
    let catalog = Catalog::new(Wpmz3::MAP);
    for (name, absolute, words) in [
        ("terminals", 30102, 1),
        ("pattern.active", 30103, 1),
        ("a.display", 30201, 5),
        ("b.display", 30301, 5),
        ("a.input.raw", 30251, 3),
        ("b.input.percent", 30354, 2),
        ("calc.display", 30601, 4),
        ("a.waveform.state", 30701, 1),
        ("b.waveform.result", 30752, 1),
        ("a.multi.state", 30801, 1),
        ("b.multi.s4.result", 30856, 1),
        ("a.multi.s1.display", 30807, 5),
        ("b.multi.s4.display", 30872, 5),
        ("al1.status", 31001, 1),
        ("al4.output", 31152, 1),
        ("a.go.status", 31161, 1),
        ("b.go.output", 31172, 1),
        ("status", 39001, 4),
        ("model", 39021, 16),
        ("serial-number", 39049, 16),
        ("pattern.override", 40103, 1),
        ("a.hold.present", 40112, 1),
        ("b.hold.max", 40116, 1),
        ("both.hold.min", 40120, 1),
        ("a.digital-zero", 40123, 1),
        ("a.hold.amplitude", 40126, 1),
        ("b.hold.deviation", 40130, 1),
        ("both.hold.average", 40134, 1),
        ("both.reset.hold", 40137, 1),
        ("b.multi.trigger", 40140, 1),
        ("a.waveform.trigger", 40141, 1),
        ("a.reset.waveform-logs.ng", 40144, 1),
        ("b.reset.waveform-logs.ok", 40145, 1),
        ("al1.simulation.enabled", 41001, 1),
        ("b.go.simulation.output", 41172, 1),
        ("settings.lock", 43001, 2),
        ("settings.refusal", 43003, 1),
        ("a.pattern1.range", 43811, 1),
        ("a.pattern1.unit", 43825, 1),
        ("a.pattern1.linearisation.point1.input", 43845, 2),
        ("a.pattern1.linearisation.point16.output", 43907, 2),
        ("b.pattern8.stable.time", 43913 + 1950, 1),
        ("calc.pattern1.formula", 45891, 1),
        ("calc.pattern8.limit.upper", 45908 + 210, 2),
        ("terminal1.function", 46131, 1),
        ("terminal5.function", 46135, 1),
        ("al1.pattern1.source", 46141, 1),
        ("al1.pattern1.zone.upper", 46149, 2),
        ("al1.pattern1.zone.lower", 46151, 2),
        ("al4.pattern8.change.interval", 46163 + 930, 1),
        ("rs485.address", 47421, 1),
        ("rs232c.protocol", 47436, 1),
        ("screen.numbers.show.a", 47441, 1),
        ("screen.numbers.show.calc-alarms", 47456, 1),
        ("screen.level.show.both", 47464, 1),
        ("screen.trend.show.a", 47481, 1),
        ("screen.level.pattern1.a.lower", 47501, 2),
        ("screen.level.pattern1.calc.upper", 47511, 2),
        ("screen.level.pattern1.al1", 47513, 1),
        ("screen.level.pattern8.al4", 47516 + 210, 1),
        ("screen.trend.pattern1.a.lower", 47741, 2),
        ("screen.trend.pattern8.time-base", 47765 + 210, 1),
        ("mode", 47990, 1),
        ("key.up.function", 48001, 1),
        ("key.right.function", 48004, 1),
        ("alarm-log.trigger.al1", 48011, 1),
        ("waveform-log.overwrite", 48021, 1),
        ("screen.waveform.show.b", 50002, 1),
        ("screen.multi-numbers.show.b", 50005, 1),
        ("screen.multi-graph.show.a", 50004, 1),
        ("a.pattern1.hold.present-mode", 50051, 1),
        ("b.pattern8.hold.averaging", 50055 + 450, 1),
        ("a.pattern1.multi.switching", 50601, 1),
        ("b.pattern8.multi.time-base", 50615 + 450, 1),
        ("a.pattern1.multi.s1.start.condition", 51101, 1),
        ("b.pattern1.multi.s1.start.condition", 51101 + 320, 1),
        ("a.pattern1.multi.s2.alarm.lower", 51120 + 640, 2),
        ("b.pattern8.multi.s4.alarm.if-undetected", 51125 + 2520, 1),
        ("a.pattern1.waveform.start.condition", 53801, 1),
        ("b.pattern8.waveform.done-output", 53816 + 450, 1),
        ("waveform.point1", 54311, 2),
        ("waveform.point150", 54609, 2),
        ("alarm-log.point1", 55014, 2),
        ("alarm-log.point150", 55312, 2),
        ("waveform-log.point1", 55514, 2),
        ("waveform-log.point150", 55812, 2),
    ] {
        let span = catalog.find(name).unwrap().span();
        let base = if span.table() == Table::Input { 30_001 } else { 40_001 };
        assert_eq!((base + u32::from(span.start()), span.count()), (absolute, words), "{name}");
    }
}

#[test]
fn the_map_has_every_listed_address_and_no_reserved_one() {
    let once = |ranges: &[(u32, u32)]| {
        ranges.iter().map(|&(first, last)| (first, last, 1, 0)).collect::<Vec<_>>()
    };
    let mut blocks = once(&[
        (30001, 30002),
        (30102, 30103),
        (30601, 30604),
        (31161, 31162),
        (31171, 31172),
        (39001, 39064),
        (40103, 40105),
        (40112, 40146),
        (41161, 41162),
        (41171, 41172),
        (43001, 43003),
        (46131, 46135),
        (47421, 47423),
        (47431, 47436),
        (47441, 47445),
        (47454, 47456),
        (47461, 47464),
        (47481, 47484),
        (47981, 47983),
        (47985, 47991),
        (48001, 48004),
        (48011, 48016),
        (48021, 48021),
        (50001, 50006),
        (54301, 54302),
        (54311, 54610),
        (55001, 55003),
        (55010, 55313),
        (55501, 55504),
        (55510, 55813),
    ]);
    // First and last address, how often the block comes, and its stride.
    blocks.extend([
        (30201, 30205, 2, 100),
        (30251, 30255, 2, 100),
        (30701, 30702, 2, 50),
        (30801, 30826, 2, 50),
        (31001, 31002, 4, 50),
        (41001, 41002, 4, 50),
        (43811, 43913, 16, 130),
        (45891, 45909, 8, 30),
        (46141, 46163, 32, 30),
        (47501, 47516, 8, 30),
        (47741, 47752, 8, 30),
        (47761, 47765, 8, 30),
        (50051, 50055, 16, 30),
        (50601, 50615, 16, 30),
        (51101, 51125, 64, 40),
        (53801, 53816, 16, 30),
    ]);
    let listed: BTreeSet<u32> = blocks
        .into_iter()
        .flat_map(|(first, last, times, stride)| {
            (0..times).flat_map(move |n| first + n * stride..=last + n * stride)
        })
        .collect();
    let declared: BTreeSet<u32> = Wpmz3::MAP
        .entries()
        .flat_map(|entry| {
            let span = entry.span();
            let base = if span.table() == Table::Input { 30_001 } else { 40_001 };
            base + u32::from(span.start())..base + span.end()
        })
        .collect();
    assert_eq!(listed.symmetric_difference(&declared).collect::<Vec<_>>(), [&0; 0]);
}

#[test]
fn a_wpmz_1_lists_nothing_of_the_multi_and_waveform_modes() {
    let mut names = Wpmz1::MAP.entries().map(|entry| entry.to_string());
    assert_eq!(names.find(|name| name.contains("multi") || name.contains("waveform")), None);
    assert_eq!((wpmz1::Unit::ALL.len(), wpmz3::Unit::ALL.len()), (0x43, 22));
}
