//! Any bytes as a trace, and as the plan of an overheard line. There each register holds its own
//! address, so a reply that is given for another's request shows.
#![no_main]

use keiki::registers::Map;
use keiki::{Options, Recording};
use keiki_fuzz::spec;

static NO_MODEL: Map = Map::new("", "", &[], &[]);

/// A trace has no times, so a unit that stays a reply behind for longer cannot be told.
const MOST_FAULTS: usize = 4;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = Recording::parse("fuzzed.txt", bytes) {
        assert!(error.line().is_some_and(|line| line <= bytes.len() + 1), "{error}");
    }
    assert!(bytes.is_empty() || Recording::parse("fuzzed.txt", &lines(bytes, 16)).is_ok());
    if let [width, plan @ ..] = bytes {
        overhear(plan, 4 + usize::from(*width));
    }
});

fn lines(stream: &[u8], width: usize) -> Vec<u8> {
    let line = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02X} ")).collect::<String>();
    stream.chunks(width).map(line).collect::<Vec<_>>().join("\n").into()
}

fn overhear(plan: &[u8], width: usize) {
    let (mut stream, mut late, mut faults, mut asked) = (Vec::new(), Vec::new(), 0, 0);
    for step in plan.chunks_exact(3).take(24) {
        let (unit, count) = (1 + (step[0] & 1), 1 + (step[0] >> 1 & 3));
        let start = u16::from_be_bytes([step[1] & 0x7F, step[2]]);
        let words = (start..start + u16::from(count)).flat_map(u16::to_be_bytes);
        let request = spec::rtu_frame(unit, &[3, step[1] & 0x7F, step[2], 0, count]);
        let reply =
            spec::rtu_frame(unit, &[3, 2 * count].into_iter().chain(words).collect::<Vec<_>>());
        let fault = if faults < MOST_FAULTS { step[0] >> 3 } else { 0 };
        stream.extend(request);
        match fault {
            1 => late.extend(reply),
            2 => stream.append(&mut late),
            3 => stream.extend(std::mem::replace(&mut late, reply)),
            _ => stream.extend(std::mem::take(&mut late).into_iter().chain(reply)),
        }
        faults += usize::from((1..=3).contains(&fault));
        asked += 1;
    }
    let Ok(recording) = Recording::parse("fuzzed.txt", &lines(&stream, width)) else {
        return assert_eq!(asked, 0);
    };
    let captures = recording.observations().iter().filter_map(|it| it.capture());
    let answered: Vec<_> = captures.filter(|capture| capture.has_reply()).collect();
    for part in answered.iter().flat_map(|capture| capture.parts(&NO_MODEL, Options::NONE)) {
        assert_eq!(part.words(), [part.span().start()], "{stream:02X?}");
    }
    assert!(faults > 0 || answered.len() == asked, "{stream:02X?}");
}
