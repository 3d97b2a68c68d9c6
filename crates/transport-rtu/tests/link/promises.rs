//! Exception 05H, after which a unit may still send its reply.

use modbus_transport_rtu::{Exception, Fence, Outcome};

use crate::bench::{Bench, Pieces, READ_FENCE, frame, sound};

/// 05H at once, and the reply `after` so many milliseconds, whatever else is asked meanwhile.
fn at_work(after: u64) -> impl FnMut(&[u8]) -> Pieces {
    move |request| vec![(10, frame(1, &[request[1] | 0x80, 0x05])), (after, sound(request))]
}

#[test]
fn reply_behind_exception_05_is_the_calls_own() {
    let mut bench = Bench::new();
    bench.react(at_work(110)).react(at_work(305));
    assert_eq!(
        (bench.read(1, 7), bench.write(1), bench.read(1, 9)),
        (Ok([7, 7]), Ok(()), Ok([9, 9]))
    );
    assert_eq!(bench.functions(), [0x03, 0x06, 0x03]);
}

#[test]
fn exception_05_with_nothing_behind_it_is_an_unknown_outcome() {
    let mut bench = Bench::new();
    let error = bench.answer(vec![(10, frame(1, &[0x86, 0x05]))]).write(1).unwrap_err();
    assert_eq!(
        (error.exception(), error.outcome()),
        (Some(Exception::Acknowledge), Outcome::Unknown)
    );
    assert_eq!((bench.read(1, 9), bench.write(1)), (Ok([9, 9]), Ok(())));
}

#[test]
fn exception_05_is_no_answer_to_a_fence() {
    for fence in [Fence::Echo, READ_FENCE] {
        let mut bench = Bench { first_fence: true, ..Bench::fenced_by(fence) };
        assert_eq!(bench.react(at_work(110)).read(1, 9), Ok([9, 9]));
        assert!((bench.sent_at(1) - bench.sent_at(0)).as_millis() > 110);
    }
}

#[test]
fn promised_reply_that_comes_out_of_order_is_never_anothers() {
    for after in 320..500 {
        let mut bench = Bench::new();
        bench.react(at_work(after)).read(1, 7).unwrap_err();
        for start in 8..20 {
            let read = bench.read(1, start);
            assert!(read.is_err() || read == Ok([start; 2]), "{after} ms: {read:?}");
        }
        assert_eq!(bench.read(1, 9), Ok([9, 9]), "{after} ms");
    }
}

#[test]
fn unit_that_keeps_every_promise_too_late_gives_no_wrong_value() {
    let mut bench = Bench::new();
    for _ in 0..40 {
        bench.react(|request| match request[1] {
            0x03 => at_work(500)(request),
            _ => vec![(10, sound(request))],
        });
    }
    let reads = [1, 2, 3, 4].map(|start| bench.read(1, start).ok());
    assert_eq!(reads, [None, Some([2, 2]), None, Some([4, 4])]);
}
