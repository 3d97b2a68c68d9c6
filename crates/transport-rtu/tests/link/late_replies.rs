use std::cell::RefCell;
use std::rc::Rc;

use modbus_transport_rtu::wire::Diagnostic;
use modbus_transport_rtu::{Cause, Exception, Fence, LinkError, Outcome, Table, Wait};

use crate::bench::{Bench, READ_FENCE, flipped, frame, holding, ms, pair, sound, split};

const fn read_fence(longest: u16) -> Fence {
    Fence::Read { table: Table::Holding, start: 0x100, longest }
}

/// A unit that refuses function 08H.
fn refusing(request: &[u8]) -> Vec<u8> {
    if request[1] == 0x08 { frame(request[0], &[0x88, 0x01]) } else { sound(request) }
}

#[test]
fn healthy_line_sends_no_fence() {
    let mut bench = Bench::new();
    assert_eq!(
        (bench.read(1, 7), bench.write(1), bench.read(1, 9)),
        (Ok([7, 7]), Ok(()), Ok([9, 9]))
    );
    assert_eq!(bench.functions(), [0x03, 0x06, 0x03]);
}

#[test]
fn late_reply_is_never_taken_however_late() {
    for (fence, fences) in
        [(Fence::Echo, 1), (READ_FENCE, 2), (read_fence(2), 3), (read_fence(1), 7)]
    {
        let mut bench = Bench::fenced_by(fence);
        assert_eq!(bench.ignore().read(1, 7).unwrap_err().cause(), Cause::Timeout(ms(300)));
        bench.idle(86_400_000);
        bench.react(|fence| vec![(10, pair(1, 7)), (20, sound(fence))]);
        assert_eq!(bench.read(1, 9), Ok([9, 9]));
        assert_eq!(
            (bench.link.counters().fences, bench.link.counters().skipped_frames),
            (fences, 1)
        );
    }
}

#[test]
fn other_units_need_no_fence() {
    let mut bench = Bench::new();
    bench.ignore().read(1, 7).unwrap_err();
    assert_eq!(bench.answer(vec![(5, pair(1, 7)), (15, pair(2, 9))]).read(2, 9), Ok([9, 9]));
    assert_eq!(bench.functions(), [0x03, 0x03]);
}

#[test]
fn unanswered_fence_costs_one_timeout_and_sends_no_write() {
    let mut bench = Bench::new();
    bench.first_fence = true;
    bench.read(1, 7).unwrap();
    let began = bench.now();
    bench.ignore().read(1, 7).unwrap_err();
    let error = bench.ignore().write(1).unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::Timeout(ms(300)), Outcome::NotSent));
    assert_eq!(bench.functions()[2..], [0x03, 0x08]);
    assert_eq!((bench.now() - began).as_millis(), 621);
}

/// Each frame in turn has the unit send none, one or all of the replies that it has kept back.
#[test]
fn no_order_of_late_replies_and_late_fences_gives_a_wrong_value() {
    type Device = fn(&[u8]) -> Vec<u8>;
    let units: [(Fence, Device); 4] = [
        (Fence::Echo, sound),
        (Fence::Echo, refusing),
        (READ_FENCE, sound),
        (read_fence(2), sound),
    ];
    for ((fence, device), order) in
        units.iter().flat_map(|unit| (0..3_u32.pow(7)).map(move |n| (unit, n)))
    {
        let (mut bench, kept) = (Bench::fenced_by(*fence), Rc::new(RefCell::new(Vec::new())));
        for step in 0..40 {
            let (kept, device) = (Rc::clone(&kept), *device);
            bench.react(move |request| {
                let mut kept = kept.borrow_mut();
                kept.push(device(request));
                let choice = if step < 7 { order / 3_u32.pow(step) % 3 } else { 2 };
                let count = [0, 1, kept.len()][choice as usize];
                vec![(10, kept.drain(..count).flatten().collect())]
            });
        }
        for start in 1..=8 {
            let read = bench.read(1, start);
            assert!(read.is_err() || read == Ok([start; 2]), "{fence:?}, order {order}");
        }
        assert_eq!(bench.read(1, 9), Ok([9, 9]), "{fence:?}, order {order}");
    }
}

#[test]
fn dead_unit_comes_back_even_with_all_that_it_was_asked() {
    for fence in [Fence::Echo, READ_FENCE, read_fence(2)] {
        let mut bench = Bench::fenced_by(fence);
        for _ in 0..300 {
            assert!(bench.ignore().ignore().read(1, 7).unwrap_err().is_timeout());
        }
        bench.forget_reactions();
        let sent = &bench.link.port().sent;
        let owed: Vec<u8> = sent.iter().take(40).flat_map(|(_, request)| sound(request)).collect();
        bench.react(move |fence| vec![(10, [owed.clone(), sound(fence)].concat())]);
        assert_eq!(bench.read(1, 9), Ok([9, 9]));
    }
}

#[test]
fn all_247_units_can_owe_a_reply_at_once() {
    for fence in [Fence::Echo, READ_FENCE] {
        let mut bench = Bench::fenced_by(fence);
        for unit in 1..=247 {
            bench.ignore().read(unit, 7).unwrap_err();
        }
        for unit in 1..=247 {
            bench.react(move |fence| vec![(10, pair(unit, 7)), (20, sound(fence))]);
            assert_eq!(bench.read(unit, 9), Ok([9, 9]));
        }
    }
}

#[test]
fn unit_that_refuses_the_echo_is_fenced_by_its_refusal() {
    let mut bench = Bench::new();
    bench.ignore().read(1, 7).unwrap_err();
    bench.react(|fence| vec![(10, pair(1, 7)), (20, refusing(fence))]);
    assert_eq!(bench.read(1, 9), Ok([9, 9]));
    assert_eq!(bench.functions(), [0x03, 0x08, 0x03]);
}

#[test]
fn late_exception_answers_neither_the_fence_nor_the_request() {
    for (fence, delay) in [(Fence::Echo, 20), (READ_FENCE, 20), (READ_FENCE, 200)] {
        let mut bench = Bench::fenced_by(fence);
        bench.ignore().read(1, 7).unwrap_err();
        bench.react(move |fence| vec![(10, frame(1, &[0x83, 0x02])), (delay, sound(fence))]);
        bench.react(|next| vec![(200, sound(next))]);
        assert_eq!(bench.read(1, 9), Ok([9, 9]));
    }
    let mut bench = Bench::fenced_by(READ_FENCE);
    bench.ignore().read(1, 7).unwrap_err();
    let failure = frame(1, &[0x83, 0x04]);
    bench.answer(vec![(10, failure.clone())]);
    bench.react(move |next| vec![(10, failure.clone()), (20, sound(next))]);
    assert_eq!(bench.read(1, 9), Ok([9, 9]));
}

#[test]
fn unit_that_refuses_everything_is_reported_by_its_exception() {
    let mut bench = Bench { first_fence: true, ..Bench::fenced_by(READ_FENCE) };
    for _ in 0..3 {
        for _ in 0..20 {
            bench.answer(vec![(10, frame(1, &[0x83, 0x02]))]);
        }
        assert_eq!(bench.read(1, 9).unwrap_err().exception(), Some(Exception::IllegalAddress));
    }
    bench.forget_reactions();
    assert_eq!(bench.read(1, 9), Ok([9, 9]));
}

#[test]
fn damaged_or_misfitting_frame_may_not_have_been_the_reply() {
    for decoy in [flipped(&pair(1, 66), 30), holding(1, &[0, 66])] {
        let mut bench = Bench::new();
        bench.answer(vec![(10, decoy)]).read(1, 7).unwrap_err();
        bench.react(|fence| vec![(10, pair(1, 7)), (20, sound(fence))]);
        assert_eq!(bench.read(1, 9), Ok([9, 9]));
    }
}

#[test]
fn late_reply_that_is_half_there_hides_its_data() {
    let late = holding(1, &pair(2, 66));
    for (cut, pause) in (1..late.len()).flat_map(|cut| [(cut, 50), (cut, 100)]) {
        let mut bench = Bench::new();
        bench.ignore().read_some::<5>(1, 0).unwrap_err();
        bench.inject(split(&late, cut, 0, pause));
        assert_eq!(bench.answer(vec![(60, pair(2, 9))]).read(2, 9), Ok([9, 9]), "{cut}, {pause}");
    }
}

#[test]
fn late_reply_that_is_damaged_or_cut_hides_its_data() {
    let late = holding(1, &pair(2, 66));
    let cut = (3..late.len()).map(|len| late[..len].to_vec());
    for bytes in (0..late.len() * 8).map(|bit| flipped(&late, bit)).chain(cut) {
        let mut bench = Bench::new();
        bench.ignore().read_some::<5>(1, 0).unwrap_err();
        assert!(bench.answer(vec![(10, bytes.clone())]).read(2, 9).is_err(), "{bytes:02X?}");
    }
}

#[test]
fn frame_that_was_waiting_in_the_port_is_not_the_reply() {
    let mut bench = Bench::new();
    bench.inject(vec![(0, pair(1, 66).repeat(100))]);
    bench.idle(1000);
    assert_eq!(bench.read(1, 9), Ok([9, 9]));
}

#[test]
fn first_request_to_each_unit_is_fenced_if_the_call_asks() {
    for (fence, fences) in [(Fence::Echo, 1), (READ_FENCE, 2)] {
        let mut bench = Bench { first_fence: true, ..Bench::fenced_by(fence) };
        let reads = [bench.read(1, 9), bench.read(1, 9), bench.read(2, 9)];
        assert_eq!((reads, bench.link.counters().fences), ([Ok([9, 9]); 3], 2 * fences));
        bench.react(|fence| vec![(10, pair(3, 66)), (20, sound(fence))]);
        bench.react(|next| vec![(20, sound(next))]);
        assert_eq!(bench.read(3, 9), Ok([9, 9]));
    }
}

#[test]
fn read_dropped_at_any_moment_leaves_the_next_its_own_reply() {
    for (delay, stop) in
        [20, 250].into_iter().flat_map(|delay| (0..280).map(move |stop| (delay, stop)))
    {
        let mut bench = Bench::new();
        bench.read(1, 0).unwrap();
        bench.answer(split(&pair(1, 7), 4, delay, 16)).drop_read(1, 7, stop);
        if bench.functions().len() == 2 {
            bench.react(|next| vec![(100, sound(next))]);
            assert_eq!(bench.read(1, 9), Ok([9, 9]), "{delay}, {stop}");
        }
    }
}

#[test]
fn reply_to_a_dropped_read_is_not_talked_over() {
    let mut bench = Bench::new();
    bench.answer(vec![(40, pair(1, 7))]).drop_read(1, 7, 10);
    assert_eq!(bench.read(2, 9), Ok([9, 9]));
    assert_eq!((bench.sent_at(1) - bench.sent_at(0)).as_micros(), 41_822);
}

#[test]
fn unit_in_listen_only_mode_can_be_restarted() {
    let mut bench = Bench::new();
    bench.ignore().client(1).diagnostic(Diagnostic::ListenOnly, 0).wait().unwrap();
    let error = bench.ignore().client(1).diagnostic(Diagnostic::Restart, 0).wait().unwrap_err();
    assert_eq!(error.outcome(), Outcome::Unknown);
    assert_eq!(bench.read(1, 9), Ok([9, 9]));
}

#[test]
fn late_reply_on_a_reopened_link_is_not_taken() {
    let mut bench = Bench::new();
    let error = bench.ignore().cut_link_in(20).read(1, 7).unwrap_err();
    assert_eq!(
        (error.cause(), error.outcome()),
        (Cause::Link(LinkError::Closed), Outcome::Unknown)
    );
    bench.react(|fence| vec![(10, pair(1, 7)), (20, sound(fence))]);
    assert_eq!(bench.read(1, 9), Ok([9, 9]));
    assert_eq!(bench.link.counters().reconnects, 1);
}

#[test]
fn reply_split_by_a_reopening_hides_its_data() {
    let late = holding(1, &pair(2, 66));
    for cut in 1..late.len() {
        let mut bench = Bench::new();
        bench.answer(split(&late, cut, 10, 300)).cut_link_in(20).read_some::<5>(1, 0).unwrap_err();
        assert_eq!(bench.answer(vec![(150, pair(2, 9))]).read(2, 9), Ok([9, 9]), "{cut}");
    }
}

/// The unit stays one reply behind, and up to two of its replies have the next frame's length.
#[test]
fn late_replies_with_a_wrong_count_pass_for_no_fence() {
    for (fence, misfits) in [READ_FENCE, read_fence(2)].into_iter().flat_map(|fence| {
        (0..64_u8).filter(|misfits| misfits.count_ones() <= 2).map(move |misfits| (fence, misfits))
    }) {
        let mut bench = Bench::fenced_by(fence);
        let kept = Rc::new(RefCell::new(vec![1, 0x03, 0, 7, 0, 2]));
        bench.ignore().read(1, 7).unwrap_err();
        for step in 0..6 {
            let kept = Rc::clone(&kept);
            bench.react(move |request| {
                let mut older = kept.replace(request.to_vec());
                if misfits >> step & 1 == 1 {
                    older[5] = request[5];
                }
                vec![(10, sound(&older))]
            });
        }
        for start in 8..14 {
            let read = bench.read(1, start);
            assert!(read.is_err() || read == Ok([start; 2]), "{fence:?}, {misfits:06b}: {read:?}");
        }
    }
}
