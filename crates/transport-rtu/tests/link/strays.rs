//! Replies that nobody here asked for: a second master, or two units at one address.

use modbus_transport_rtu::{Cause, Fence, Outcome, Wait};

use crate::bench::{Bench, Pieces, READ_FENCE, frame, holding, ms, pair, sound};
use crate::server::{Program, Server};

/// The results of reading unit 1 at each of `times`, with the right values checked.
fn poll(program: &mut Program, times: impl Iterator<Item = u64>) -> Vec<(u64, Option<Cause>)> {
    let read = |at| {
        let result = program.read_at(at, 1);
        assert!(result.is_err() || result == Ok([7, 7]), "{result:?} at {at} ms");
        (at, result.err().map(|error| error.cause()))
    };
    times.map(read).collect()
}

fn beside(count: u8, times: impl Iterator<Item = u64>) -> Program {
    let mut server = Server::default();
    server.other_reads(1, count, times);
    Program::new(server)
}

#[test]
fn master_that_was_there_first_gets_no_value_through_at_any_phase() {
    for fence in [Fence::Echo, READ_FENCE] {
        for (period, phase) in
            [25, 50, 130].into_iter().flat_map(|ms| (0..ms).map(move |at| (ms, at)))
        {
            for interval in [1, 100] {
                let mut program =
                    Program { fence, ..beside(2, (phase..9_000).step_by(period as usize)) };
                poll(&mut program, (0..40).map(|cycle| cycle * interval));
                assert_eq!(program.notices(), ["strays from 1"]);
            }
        }
    }
}

/// It is not if it asks in the 2 ms before this link does, which is the limit that docs/reliability.md gives.
#[test]
fn master_that_joins_later_is_caught_by_its_early_reply() {
    let fooled = (0..100).filter(|phase| {
        let mut program = beside(2, (1_000 + phase..9_000).step_by(700));
        (0..80).any(|cycle| program.read_at(cycle * 100, 1) == Ok([66, 66]))
    });
    assert_eq!(fooled.collect::<Vec<_>>(), [0, 98, 99]);
}

#[test]
fn second_keiki_gives_itself_away_by_its_fence_at_any_phase() {
    for phase in 0..100 {
        let mut server = Server::default();
        server.other_sends(1_000 + phase, frame(1, &[0x08, 0, 0, 0x5A, 0x01]));
        server.other_reads(1, 2, (1_022 + phase..5_000).step_by(100));
        let mut program = Program::new(server);
        poll(&mut program, (0..5_000).step_by(100));
        assert_eq!(program.notices(), ["strays from 1"]);
    }
}

#[test]
fn values_are_withheld_until_3_s_after_the_last_stray() {
    let mut program = beside(2, (1_050..5_000).step_by(100));
    for (at, cause) in poll(&mut program, (0..12_000).step_by(500)) {
        assert_eq!(cause, (1_050..=8_000).contains(&at).then_some(Cause::Strays), "at {at} ms");
    }
    let error = beside(2, (0..999).step_by(50)).read_at(0, 1).unwrap_err();
    assert_eq!(
        error.to_string(),
        "unit 1 sends replies that were not asked for, so its own cannot be told; either a second \
         master is using the line or its serial server, or two units have this address"
    );
}

#[test]
fn slow_master_gets_no_value_through_when_the_withholding_has_lapsed() {
    for fence in [Fence::Echo, READ_FENCE] {
        for (period, phase) in
            [5_000, 600_000].into_iter().flat_map(|ms| (0..100).map(move |at| (ms, at)))
        {
            let times = (1..6).map(|turn| turn * period + phase);
            let mut program = Program { fence, ..beside(2, [550].into_iter().chain(times)) };
            let times =
                (0..6).flat_map(|turn| (0..5_000).step_by(100).map(move |at| turn * period + at));
            let results = poll(&mut program, times);
            assert!(results.iter().filter(|(_, cause)| cause.is_none()).count() > 60);
        }
    }
}

#[test]
fn other_lengths_and_units_keep_working() {
    let mut program = beside(3, [550].into_iter().chain((600..9_000).step_by(70)));
    for at in (0..8_000).step_by(100) {
        assert_eq!((program.read_at(at, 1), program.read_at(at, 3)), (Ok([7, 7]), Ok([7, 7])));
    }
    assert_eq!(program.client(1).write_register(7, 1).wait(), Ok(()));
    let error = program.client(1).read_holding(7, &mut [0; 3]).wait().unwrap_err();
    assert_eq!((error.cause(), program.notices().len()), (Cause::Strays, 1));
}

#[test]
fn one_stray_from_another_unit_is_only_skipped() {
    let mut server = Server::default();
    server.other_reads(3, 2, [1_050].into_iter());
    let mut program = Program::new(server);
    for at in (0..3_000).step_by(500) {
        assert_eq!((program.read_at(at, 3), program.read_at(at, 1)), (Ok([7, 7]), Ok([7, 7])));
    }
    assert_eq!(program.notices(), [""; 0]);
}

#[test]
fn line_pays_nothing_again_an_hour_after_the_last_stray() {
    let mut program = beside(2, [550].into_iter());
    let mut frames = |at| {
        let before = program.link.counters().requests;
        let _ = program.read_at(at, 1);
        program.link.counters().requests - before
    };
    assert_eq!([0, 500, 1_000, 3_600_000, 3_602_000].map(&mut frames), [2, 1, 2, 2, 1]);
}

#[test]
fn write_is_not_confirmed_by_another_masters_reply() {
    let written = frame(1, &[0x10, 0, 7, 0, 1]);
    let mut bench = Bench::new();
    bench.read(1, 7).unwrap();
    bench.inject(vec![(0, written.clone())]);
    let write = |bench: &mut Bench| bench.client(1).write_registers(7, &[1]).wait().unwrap_err();
    let error = write(&mut bench);
    assert_eq!((error.cause(), error.outcome()), (Cause::Strays, Outcome::NotSent));

    bench.idle(60_000);
    bench.answer(vec![(10, written), (200, frame(1, &[0x90, 0x03]))]);
    let error = write(bench.react(|fence| vec![(210, sound(fence))]));
    assert_eq!((error.cause(), error.outcome()), (Cause::Strays, Outcome::Unknown));
}

/// Both answer, and the second has other values.
fn two_units(apart: u64) -> impl FnMut(&[u8]) -> Pieces {
    move |request| {
        let other = match request[1] {
            0x03 => holding(1, &[0, 66].repeat(request[5].into())),
            _ => sound(request),
        };
        vec![(10, sound(request)), (10 + apart, other)]
    }
}

#[test]
fn two_units_at_one_address_give_no_mixed_value_however_far_apart() {
    for (fence, apart) in
        [Fence::Echo, READ_FENCE].into_iter().flat_map(|it| (0..280).map(move |ms| (it, ms)))
    {
        let mut bench = Bench { first_fence: true, ..Bench::fenced_by(fence) };
        for _ in 0..200 {
            bench.react(two_units(apart));
        }
        for start in 0..30 {
            bench.idle(u64::from(start / 20) * 5_000);
            let read = bench.read(1, start);
            // Before the second unit has been heard, the first one's own value is all there is.
            let is_own = read == Ok([start; 2]) && apart > 70 && bench.now() < ms(apart + 100);
            assert!(is_own || read.is_err(), "{fence:?}, {apart} ms, read {start}: {read:?}");
            assert!(
                start < 29 || read.unwrap_err().cause() == Cause::Strays,
                "{apart} ms: {read:?}"
            );
        }
        bench.forget_reactions();
        bench.idle(1_000);
        let _ = bench.read(1, 9);
        bench.idle(3_300);
        assert_eq!(bench.read(1, 9), Ok([9, 9]), "{fence:?}, {apart} ms");
    }
}

#[test]
fn plain_client_withholds_too_once_it_has_heard_a_stray() {
    let mut bench = Bench::new();
    bench.answer(vec![(10, pair(1, 7)), (30, pair(1, 66))]).read(1, 7).unwrap();
    bench.idle(100);
    assert_eq!(bench.read(1, 9).unwrap_err().cause(), Cause::Strays);
}
