//! Any bytes as a recording. An error names its line, and a replay gives only what was recorded.
#![no_main]

use std::collections::BTreeSet;

use keiki::named::Capture;
use keiki::registers::Map;
use keiki::{Options, Recording, UnitId};
use keiki_fuzz::spec;

static NO_MODEL: Map = Map::new("", "", &[], &[]);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let recording = match Recording::parse("fuzzed.rec", bytes) {
        Ok(recording) => recording,
        Err(error) => return assert!(error.line().is_some_and(|line| line <= bytes.len() + 1)),
    };
    let captures = || recording.observations().iter().filter_map(|it| it.capture());
    let recorded: BTreeSet<_> = captures().flat_map(values).collect();
    let Ok(bus) = recording.replay(|_| {}) else { return };
    for &(unit, function, address, _) in recorded.iter().take(8) {
        for (start, count) in [(address, 1), (address, 2), (address.wrapping_sub(1), 3)] {
            let [high, low] = start.to_be_bytes();
            let request = [function, high, low, 0, count];
            let answer = bus.deliver(UnitId::from_byte(unit), &request);
            let Some(answer) = answer.filter(|_| spec::is_request(&request)) else { continue };
            let frames = [&request, answer.pdu()].map(|pdu| spec::rtu_frame(unit, pdu));
            let capture = Capture::new(&frames[0], Some(&frames[1])).expect("the answer fits");
            assert!(values(capture).iter().all(|value| recorded.contains(value)), "{capture}");
        }
    }
});

/// Each value with its unit, the function that reads it, and its address.
fn values(capture: Capture<'_>) -> Vec<(u8, u8, u16, u16)> {
    let parts = capture.parts(&NO_MODEL, Options::NONE);
    let values = parts.iter().filter_map(|part| {
        let (span, &word) = (part.span(), part.words().first()?);
        Some((capture.unit().get(), span.table().read_function().code(), span.start(), word))
    });
    values.collect()
}
