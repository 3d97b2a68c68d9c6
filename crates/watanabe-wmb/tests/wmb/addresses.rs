//! Every group's first and last address, as literals from the manual's tables.

use keiki_registers::Table::{self, Coil, Discrete, Holding, Input};
use keiki_registers::{Entry, Model};
use watanabe_wmb::*;

/// The name of a group's last point, its table, its first and last address, and the words of each.
type Group = (&'static str, Table, u16, u16, u16);

const EVERY_MODULE: [Group; 11] = [
    ("name", Holding, 0x1B58, 0x1B58, 16),
    ("wink", Holding, 0x1B68, 0x1B68, 1),
    ("reset.soft", Holding, 0x1B69, 0x1B69, 1),
    ("response-delay", Holding, 0x1B6A, 0x1B6A, 1),
    ("status", Input, 0x2328, 0x2328, 4),
    ("vendor", Input, 0x232C, 0x232C, 16),
    ("model", Input, 0x233C, 0x233C, 16),
    ("version.firmware", Input, 0x234C, 0x234C, 4),
    ("version.hardware", Input, 0x2350, 0x2350, 4),
    ("version.map", Input, 0x2354, 0x2354, 4),
    ("serial-number", Input, 0x2358, 0x2358, 16),
];

/// The map has these groups and no others.
#[track_caller]
fn assert_map<M: Model>(groups: &[Group]) {
    let found = M::MAP.registers().map(|register| {
        let (first, last): (_, Entry) = (register.first(), register.entries().last().unwrap());
        (last.to_string(), first.table(), first.start(), last.span().start(), first.count())
    });
    let expected = groups.iter().chain(&EVERY_MODULE);
    let expected = expected.map(|&(name, table, a, z, words)| (name.into(), table, a, z, words));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
fn di16_follows_section_5_3() {
    assert_map::<Di16>(&[
        ("ch16.input", Discrete, 0x0000, 0x000F, 1),
        ("ch16.count", Input, 0x0000, 0x001E, 2),
        ("ch16.on-time", Input, 0x0040, 0x005E, 2),
        ("ch16.count.limit", Holding, 0x0000, 0x001E, 2),
        ("ch16.preset.count", Holding, 0x0061, 0x007F, 2),
        ("ch16.preset.on-time", Holding, 0x00A1, 0x00BF, 2),
    ]);
    assert_map::<Di16Extended>(&[
        ("ch32.input", Discrete, 0x0000, 0x001F, 1),
        ("ch32.count", Input, 0x0000, 0x003E, 2),
        ("ch32.on-time", Input, 0x0040, 0x007E, 2),
        ("ch32.count.limit", Holding, 0x0000, 0x003E, 2),
        ("ch32.preset.count", Holding, 0x0061, 0x009F, 2),
        ("ch32.preset.on-time", Holding, 0x00A1, 0x00DF, 2),
    ]);
}

#[test]
fn dio8r_follows_section_5_4() {
    assert_map::<Dio8r>(&[
        ("ch8.input", Discrete, 0x0000, 0x0007, 1),
        ("ch8.count", Input, 0x0000, 0x000E, 2),
        ("ch8.on-time", Input, 0x0040, 0x004E, 2),
        ("ch8.count.limit", Holding, 0x0000, 0x000E, 2),
        ("ch8.preset.count", Holding, 0x0061, 0x006F, 2),
        ("ch8.preset.on-time", Holding, 0x00A1, 0x00AF, 2),
        ("ch8.output.actual", Discrete, 0x0080, 0x0087, 1),
        ("ch8.output", Coil, 0x0000, 0x0007, 1),
        ("ch8.output.inverted", Coil, 0x0080, 0x0087, 1),
        ("ch8.output.one-shot", Coil, 0x0100, 0x0107, 1),
        ("ch7-ch8.start-stop", Coil, 0x0180, 0x0183, 1),
        ("ch7-ch8.forced-stop", Coil, 0x0188, 0x018B, 1),
        ("pulse-width", Holding, 0x0060, 0x0060, 1),
    ]);
    assert_map::<Dio8rExtended>(&[
        ("ch16.input", Discrete, 0x0000, 0x000F, 1),
        ("ch16.count", Input, 0x0000, 0x001E, 2),
        ("ch16.on-time", Input, 0x0040, 0x005E, 2),
        ("ch16.count.limit", Holding, 0x0000, 0x001E, 2),
        ("ch16.preset.count", Holding, 0x0061, 0x007F, 2),
        ("ch16.preset.on-time", Holding, 0x00A1, 0x00BF, 2),
        ("ch16.output.actual", Discrete, 0x0080, 0x008F, 1),
        ("ch16.output", Coil, 0x0000, 0x000F, 1),
        ("ch16.output.inverted", Coil, 0x0080, 0x008F, 1),
        ("ch16.output.one-shot", Coil, 0x0100, 0x010F, 1),
        ("ch15-ch16.start-stop", Coil, 0x0180, 0x0187, 1),
        ("ch15-ch16.forced-stop", Coil, 0x0188, 0x018F, 1),
        ("pulse-width", Holding, 0x0060, 0x0060, 1),
    ]);
}

#[test]
fn ai8_follows_section_5_5() {
    assert_map::<Ai8>(&[
        ("ch8.input", Input, 0x0000, 0x0007, 1),
        ("ch8.input.span", Holding, 0x0000, 0x0007, 1),
        ("ch8.input.zero", Holding, 0x0010, 0x0017, 1),
        ("ch8.input.low-cut", Holding, 0x0020, 0x0027, 1),
    ]);
}

#[test]
fn mai6_follows_section_5_6() {
    assert_map::<Mai6>(&[
        ("ch3.input", Input, 0x0000, 0x0002, 1),
        ("ch3.input.span", Holding, 0x0000, 0x0002, 1),
        ("ch3.input.zero", Holding, 0x0010, 0x0012, 1),
        ("ch3.input.low-cut", Holding, 0x0020, 0x0022, 1),
        ("ch3.rtd.temperature", Input, 0x0020, 0x0022, 1),
        ("ch3.rtd.percent", Input, 0x0010, 0x0012, 1),
        ("ch3.rtd.span", Holding, 0x0030, 0x0032, 1),
        ("ch3.rtd.zero", Holding, 0x0040, 0x0042, 1),
    ]);
}

#[test]
fn ao4_follows_section_5_7() {
    assert_map::<Ao4>(&[
        ("ch4.output.actual", Input, 0x0000, 0x0003, 1),
        ("ch4.output", Holding, 0x0000, 0x0003, 1),
        ("ch4.output.span", Holding, 0x0010, 0x0013, 1),
        ("ch4.output.zero", Holding, 0x0020, 0x0023, 1),
        ("ch4.output.mode", Holding, 0x0030, 0x0033, 1),
        ("ch4.output.fixed", Holding, 0x0040, 0x0043, 1),
        ("ch4.output.initial", Holding, 0x0050, 0x0053, 1),
    ]);
}

#[test]
fn every_model_passes_the_audit() {
    use keiki_sim::audit;
    let faults = [
        audit::<Di16>(),
        audit::<Di16Extended>(),
        audit::<Dio8r>(),
        audit::<Dio8rExtended>(),
        audit::<Ai8>(),
        audit::<Mai6>(),
        audit::<Ao4>(),
    ];
    assert_eq!(faults.concat(), [""; 0]);
}
