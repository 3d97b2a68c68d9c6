use modbus_transport_rtu::{Cause, Line, Outcome};

use crate::bench::{Bench, Pieces, flipped, frame, holding, pair, sound, split};

fn expecting_echo() -> Bench {
    Bench::on(Line::new(19_200).with_echo(true))
}

fn echo_and_answer(request: &[u8]) -> Pieces {
    vec![(4, request.to_vec()), (20, sound(request))]
}

fn echo_alone(request: &[u8]) -> Pieces {
    vec![(4, request.to_vec())]
}

#[test]
fn expected_echo_is_consumed_however_it_is_split() {
    for cut in 0..16 {
        let mut bench = expecting_echo();
        for _ in 0..2 {
            bench.react(move |request| split(&[request, &sound(request)].concat(), cut, 4, 50));
        }
        assert_eq!((bench.read(1, 0x0409), bench.write(1)), (Ok([9, 9]), Ok(())));
        assert_eq!(bench.link.counters().skipped_bytes, 0);
    }
}

#[test]
fn echo_with_no_reply_behind_it_is_a_timeout() {
    let mut bench = expecting_echo();
    assert!(bench.react(echo_alone).write(1).unwrap_err().is_timeout());
    let error = bench.react(echo_alone).react(echo_alone).write(1).unwrap_err();
    assert_eq!((error.is_timeout(), error.outcome()), (true, Outcome::NotSent));
}

#[test]
fn missing_or_damaged_echo_is_an_error() {
    assert_eq!(expecting_echo().read(1, 9).unwrap_err().cause(), Cause::NoEcho);
    let mut bench = expecting_echo();
    bench.react(|request| vec![(4, flipped(request, 30)), (20, sound(request))]);
    assert_eq!(bench.read(1, 9).unwrap_err().cause(), Cause::NoEcho);
    assert_eq!(bench.react(echo_and_answer).react(echo_and_answer).read(1, 9), Ok([9, 9]));
}

#[test]
fn broadcast_echo_is_consumed_and_checked() {
    assert_eq!(expecting_echo().react(echo_alone).write(0), Ok(()));
    assert_eq!(expecting_echo().ignore().write(0).unwrap_err().cause(), Cause::NoEcho);
}

#[test]
fn read_that_sees_its_own_request_says_so() {
    let error = Bench::new().react(echo_and_answer).read(1, 9).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the adapter echoed the request for unit 1; switch the `echo` setting on"
    );
}

#[test]
fn echo_that_has_the_form_of_the_reply_is_no_value() {
    // With a zero after it, this request is a valid reply of two registers.
    let mut bench = Bench::new();
    bench.react(|request| vec![(4, [request, &[0]].concat())]);
    assert_eq!(bench.read(1, 0x0400).unwrap_err().cause(), Cause::OwnEcho);

    // Without its last byte, which is zero, this one is a valid reply of one register.
    let request = |unit, low| frame(unit, &[0x03, 0x02, low, 0x00, 0x01]);
    let mut candidates = (1..=247).flat_map(|unit| (0..=255).map(move |low| (unit, low)));
    let (unit, low) = candidates.find(|&(unit, low)| request(unit, low)[7] == 0).unwrap();
    let mut bench = Bench::new();
    bench.react(|request| split(request, 7, 4, 50));
    let error = bench.read_some::<1>(unit, 0x0200 + u16::from(low)).unwrap_err();
    assert_eq!(error.cause(), Cause::OwnEcho);
}

#[test]
fn reply_that_begins_with_the_request_is_a_reply() {
    let request = frame(1, &[0x03, 0x08, 0x00, 0x00, 0x04]);
    let reply = holding(1, &[&request[3..], &[1, 2, 3]].concat());
    assert!(reply.starts_with(&request));
    let words = Bench::new().answer(split(&reply, 8, 10, 50)).read_some::<4>(1, 0x0800).unwrap();
    assert_eq!((words[0], words[3]), (0x0000, 0x0203));
}

#[test]
fn echoed_fence_confirms_no_write() {
    let mut bench = Bench { first_fence: true, ..Bench::new() };
    let error = bench.react(echo_alone).react(echo_alone).write(1).unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::OwnEcho, Outcome::NotSent));
    assert_eq!(bench.functions(), [0x08, 0x0B]);
}

#[test]
fn first_write_goes_through_where_there_is_no_echo() {
    for silent_on_probe in [false, true] {
        let mut bench = Bench { first_fence: true, ..Bench::new() };
        if silent_on_probe {
            bench.react(|fence| vec![(10, sound(fence))]).ignore();
        }
        assert_eq!((bench.write(1), bench.write(1)), (Ok(()), Ok(())));
        assert_eq!(bench.functions().iter().filter(|&&function| function == 0x0B).count(), 1);
    }
}

#[test]
fn echoed_fence_lets_no_late_reply_through() {
    let mut bench = Bench { first_fence: true, ..Bench::new() };
    bench.react(echo_alone).react(|request| vec![(1, pair(1, 66)), (17, request.to_vec())]);
    assert_eq!(bench.read(1, 9).unwrap_err().cause(), Cause::OwnEcho);
}

#[test]
fn reply_behind_a_writes_echo_gives_the_echo_away() {
    let refused = |request: &[u8]| vec![(4, request.to_vec()), (20, frame(1, &[0x86, 0x03]))];
    assert_eq!(Bench::new().react(refused).write(1).unwrap_err().cause(), Cause::OwnEcho);
    assert_eq!(Bench::new().react(echo_and_answer).write(1).unwrap_err().cause(), Cause::OwnEcho);
}

#[test]
fn adapter_that_has_echoed_is_sent_no_write_until_it_stops() {
    let mut bench = Bench::new();
    bench.react(echo_alone).read(1, 9).unwrap_err();
    let error = bench.react(echo_alone).write(2).unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::OwnEcho, Outcome::NotSent));
    assert_eq!((bench.write(2), bench.read(1, 9)), (Ok(()), Ok([9, 9])));
}

#[test]
fn slow_reply_behind_a_writes_echo_stops_the_next_write() {
    let mut bench = Bench::new();
    bench.react(|write| vec![(4, write.to_vec()), (200, write.to_vec())]).write(1).unwrap();
    bench.idle(500);
    let error = bench.react(echo_alone).write(2).unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::OwnEcho, Outcome::NotSent));
}
