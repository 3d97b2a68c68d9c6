//! The rules of the session, with exact times.

use std::time::Duration;

use modbus_transport_tcp::session::Session;
use modbus_transport_tcp::wire::{self, Diagnostic, Request, Words};
use modbus_transport_tcp::{Call, Cause, Framing, LinkError, Outcome, Settings, Table, Traffic};

use crate::port::{Port, READ, UNIT, WRITE, at_once, ms, value, written};

const CLOSE: [u8; 0] = [];

#[test]
fn back_to_back_reads_are_one_send_and_one_receive() {
    let mut port = Port::new((1..=2).map(|id| vec![at_once(value(id, 42))]));
    port.read().unwrap();
    assert_eq!(port.call_for(2, READ), Some(Ok(vec![0x04, 2, 0, 42])));
    assert_eq!(port.requests[1].1, [0, 2, 0, 0, 0, 6, 1, 0x04, 0, 0, 0, 1]);
}

#[test]
fn late_reply_is_skipped_whether_it_comes_before_or_after_the_next_request() {
    for idle in [ms(0), ms(500)] {
        let mut port = Port::new([vec![(ms(400), value(1, 11))], vec![(ms(150), value(2, 22))]]);
        assert_eq!(port.read().unwrap_err().cause(), Cause::Timeout(ms(300)));
        port.now += idle;
        assert_eq!(port.read(), Ok(22));
        let counters = port.session.counters();
        assert_eq!((counters.requests, counters.timeouts, counters.reconnects), (2, 1, 0));
        assert_eq!((counters.skipped_frames, counters.skipped_bytes), (1, 11));
    }
}

#[test]
fn stale_frame_and_reply_are_read_whole_wherever_they_are_split() {
    let stream = [value(0xFFFF, 11), value(1, 22)].concat();
    for first in 1..stream.len() {
        for second in first + 1..=stream.len() {
            let pieces = [&stream[..first], &stream[first..second], &stream[second..]];
            let pieces = pieces.iter().filter(|piece| !piece.is_empty());
            let mut port = Port::new([pieces.map(|piece| (ms(50), piece.to_vec())).collect()]);
            assert_eq!(port.read(), Ok(22), "split at {first} and {second}");
        }
    }
}

#[test]
fn frame_that_comes_before_its_request_is_not_its_reply() {
    let early = [value(1, 11), value(2, 99)].concat();
    let mut port = Port::new([vec![at_once(early)], vec![at_once(value(2, 22))]]);
    assert_eq!((port.read(), port.read()), (Ok(11), Ok(22)));
}

#[test]
fn right_id_from_the_wrong_unit_is_an_error() {
    let mut foreign = value(1, 11);
    foreign[6] = 9;
    let mut port = Port::new([vec![at_once(foreign)], vec![at_once(value(2, 22))]]);
    let wrong_unit = wire::Error::WrongUnit { asked: 1, got: 9 };
    assert_eq!(port.read().unwrap_err().cause(), Cause::BadReply(wrong_unit));
    assert_eq!(port.read(), Ok(22));
}

#[test]
fn id_with_a_reply_outstanding_is_not_used_again_on_that_connection() {
    // A request that is never sent draws an id too, and must not step over the open one.
    let invalid = Call::new(UNIT, Request::Read { table: Table::Input, start: 0, count: 0 });
    for draws_one_unsent in [false, true] {
        let mut port = Port::new([vec![], vec![]]);
        port.read().unwrap_err();
        port.read().unwrap_err();
        for id in (3..=u16::MAX).chain([0]) {
            port.answers.push_back(vec![at_once(value(id, 5))]);
            assert_eq!(port.read(), Ok(5));
        }
        assert_eq!(port.connects, 1);
        if draws_one_unsent {
            port.call(invalid).unwrap_err();
        }
        port.answers.push_back(vec![at_once(value(1 + u16::from(draws_one_unsent), 6))]);
        assert_eq!((port.read(), port.connects), (Ok(6), 2));
    }
}

#[test]
fn healthy_connection_outlives_the_wrap_of_its_ids() {
    let mut port = Port::new((1..70_000_u32).map(|id| vec![at_once(value(id as u16, 5))]));
    (1..70_000).for_each(|_| assert_eq!(port.read(), Ok(5)));
    assert_eq!(port.connects, 1);
}

#[test]
fn impossible_header_is_an_error_at_once_and_then_a_fresh_connection() {
    for (protocol, length) in [(1, 5), (0, 0), (0, 1), (0, 255), (0, 0xFFFF)] {
        let header = [1, protocol, length].map(u16::to_be_bytes).concat();
        let mut port = Port::new([vec![at_once(header)], vec![at_once(value(2, 22))]]);
        let cause = port.read().unwrap_err().cause();
        assert_eq!(cause, Cause::BadReply(wire::Error::Header { protocol, length }));
        assert_eq!((port.now, port.closes.len()), (ms(0), 1));
        assert_eq!((port.read(), port.session.counters().reconnects), (Ok(22), 1));
    }
}

#[test]
fn unfinished_frame_cannot_swallow_the_next_reply() {
    for len in 1..11 {
        let mut port =
            Port::new([vec![at_once(&value(1, 11)[..len])], vec![at_once(value(2, 22))]]);
        let error = port.read().unwrap_err();
        assert!(error.is_timeout());
        assert_eq!(error.to_string().contains("began but did not end"), len >= 2);
        assert_eq!((port.read(), port.connects), (Ok(22), 2));
    }
}

#[test]
fn junk_after_a_reply_does_not_disturb_the_next_exchange() {
    for junk in [&[0xFF][..], &[0xFF; 20]] {
        let first = [&value(1, 11), junk].concat();
        let mut port = Port::new([vec![at_once(first)], vec![at_once(written(2))]]);
        assert_eq!(port.read(), Ok(11));
        assert_eq!(port.call(WRITE), Ok(vec![0x06, 0, 1, 0, 2]));
        assert_eq!(port.session.counters().skipped_bytes as usize, junk.len());
    }
}

#[test]
fn flood_and_trickle_end_at_the_time_out() {
    let flood = vec![(ms(1), value(0xFFFF, 11)); 2000];
    let trickle = value(1, 11).into_iter().map(|byte| (ms(100), vec![byte])).collect();
    for answer in [flood, trickle] {
        let mut port = Port::new([answer, vec![at_once(value(2, 22))]]);
        assert_eq!(
            (port.read().unwrap_err().cause(), port.now),
            (Cause::Timeout(ms(300)), ms(300))
        );
        port.now += ms(2000);
        assert_eq!(port.read(), Ok(22));
    }
}

#[test]
fn peer_that_keeps_talking_unasked_loses_its_connection() {
    let mut first = vec![at_once(value(0xFFFF, 99)); 2000];
    first.insert(0, at_once(value(1, 11)));
    let mut port = Port::new([first, vec![at_once(written(2))]]);
    port.read().unwrap();
    assert!(port.call(WRITE).is_ok());
    assert!(port.connects == 2 && port.checks < 50);
}

#[test]
fn closed_connection_is_noticed_before_sending() {
    for (call, idle, reply) in [(READ, ms(2), value(2, 22)), (WRITE, ms(0), written(2))] {
        // A duplicate stands between the client and the end of the stream.
        let first = vec![at_once(value(1, 11)), at_once(value(1, 11)), at_once(CLOSE)];
        let mut port = Port::new([first, vec![at_once(reply)]]);
        port.read().unwrap();
        port.now += idle;
        assert!(port.call(call).is_ok());
        assert_eq!((port.requests.len(), port.connects), (2, 2));
    }
}

#[test]
fn read_on_a_connection_that_turns_out_dead_is_sent_once_more() {
    let dies = || vec![at_once(CLOSE)];
    let mut port = Port::new([
        vec![at_once(value(1, 11))],
        dies(),
        vec![at_once(value(2, 22))],
        dies(),
        dies(),
    ]);
    assert_eq!((port.read(), port.read()), (Ok(11), Ok(22)));
    assert_eq!(port.read().unwrap_err().cause(), Cause::Link(LinkError::Closed));
    assert_eq!(port.requests.len(), 5);
}

#[test]
fn unrepeatable_call_on_a_connection_that_turns_out_dead_is_not_sent_again() {
    for call in [WRITE, READ.with_repeatable(false)] {
        let mut port = Port::new([vec![at_once(value(1, 11))], vec![at_once(CLOSE)]]);
        port.read().unwrap();
        assert_eq!(port.call(call).unwrap_err().outcome(), Outcome::Unknown);
        assert_eq!(port.requests.len(), 2);
    }
}

#[test]
fn failure_to_connect_is_not_sent_unless_the_request_had_already_left() {
    let mut port = Port::new([vec![at_once(value(1, 11))], vec![at_once(CLOSE)]]);
    port.read().unwrap();
    port.refuses = true;
    assert_eq!(port.read().unwrap_err().outcome(), Outcome::Unknown);
    assert_eq!(port.call(WRITE).unwrap_err().outcome(), Outcome::NotSent);
}

#[test]
fn third_unanswered_request_in_a_row_ends_the_connection() {
    let mut port = Port::new([vec![], vec![], vec![at_once(value(3, 33))]]);
    let connects = [(); 7].map(|()| (port.read(), port.connects).1);
    assert_eq!(connects, [1, 1, 1, 1, 1, 1, 2]);
}

#[test]
fn abandoned_requests_count_as_unanswered() {
    let mut port = Port::new([vec![at_once(value(1, 11))]]);
    port.read().unwrap();
    (0..3).for_each(|_| assert_eq!(port.call_for(1, READ), None));
    port.answers.push_back(vec![at_once(value(5, 55))]);
    assert_eq!((port.read(), port.connects), (Ok(55), 2));
}

#[test]
fn connection_with_a_write_in_doubt_is_reset_so_that_it_cannot_arrive_later() {
    for (call, reset) in [(READ, false), (WRITE, true)] {
        let mut port = Port::on(Session::new(Settings::new().with_max_unanswered(1)), []);
        port.call(call).unwrap_err();
        port.read().unwrap_err();
        assert_eq!(port.closes, [reset]);
    }
}

#[test]
fn exchange_dropped_at_any_step_leaves_the_next_one_its_own_reply() {
    for window in [1, 5, 12] {
        for actions in 0..20 {
            let settings = Settings::new().with_connect_pause(ms(10));
            let mut port = Port::on(Session::new(settings), [vec![(ms(5), written(1))]]);
            port.window = window;
            let _ = port.call_for(actions, WRITE);
            port.answers = [vec![(ms(5), value(2, 22))]].into();
            assert_eq!(port.read(), Ok(22), "dropped after {actions} actions");
            let (sent_at, request) = port.requests.last().unwrap();
            assert_eq!(request, &[0, 2, 0, 0, 0, 6, 1, 0x04, 0, 0, 0, 1]);
            assert!(*sent_at >= ms(10));
        }
    }
}

#[test]
fn peer_that_stops_reading_ends_at_the_time_out() {
    let mut port = Port::new([]);
    port.window = 0;
    assert_eq!(port.call(WRITE).unwrap_err().outcome(), Outcome::NotSent);
    assert_eq!((port.now, port.closes.len()), (ms(300), 1));
}

#[test]
fn pause_follows_every_connection_and_is_not_taken_from_the_time_out() {
    let settings = Settings::new().with_timeout(ms(300)).with_connect_pause(ms(1000));
    let answers = [vec![(ms(299), value(1, 11)), at_once(CLOSE)], vec![at_once(written(2))]];
    let mut port = Port::on(Session::new(settings), answers);
    assert!(port.read().is_ok() && port.call(WRITE).is_ok());
    assert_eq!((port.requests[0].0, port.requests[1].0), (ms(1000), ms(2299)));
}

#[test]
fn gap_counts_from_the_last_reply_or_failure() {
    let mut port = Port::new([vec![(ms(10), value(1, 11))]]);
    let spaced = READ.with_gap(ms(50));
    port.call(spaced).unwrap();
    port.now += ms(20);
    port.call(spaced).unwrap_err();
    port.call(spaced).unwrap_err();
    let times: Vec<_> = port.requests.iter().map(|(at, _)| *at).collect();
    assert_eq!(times, [ms(0), ms(60), ms(410)]);
}

#[test]
fn call_can_have_its_own_time_out_however_long() {
    let mut port = Port::new([vec![], vec![(ms(10_000_000), value(2, 22))]]);
    let slow = READ.with_timeout(Some(ms(2000))).with_response_delay(ms(500));
    assert_eq!(port.call(slow).unwrap_err().cause(), Cause::Timeout(ms(2500)));
    assert!(port.call(READ.with_timeout(Some(Duration::MAX))).is_ok());
}

#[test]
fn rtu_reply_of_any_kind_names_the_other_framing() {
    for pdu in [&[0x84, 0x02][..], &[0x04, 2, 0, 42], &[0x06, 0, 0, 0, 9], &[0x06, 0, 1, 0, 2]] {
        let frame = wire::rtu::encode_pdu(UNIT, pdu, &mut [0; 16]).unwrap().to_vec();
        let call = if pdu[0] == 0x06 { WRITE } else { READ };
        for answer in [vec![at_once(&frame[..])], frame.iter().map(|&b| (ms(1), vec![b])).collect()]
        {
            let cause = Port::new([answer]).call(call).unwrap_err().cause();
            assert_eq!(cause, Cause::OtherFraming(Framing::RtuOverTcp), "{frame:02X?}");
        }
    }
}

#[test]
fn silence_hang_up_or_junk_suggests_the_other_framing_until_the_peer_has_answered() {
    for answer in [vec![], vec![at_once(CLOSE)], vec![at_once(*b"HTTP/1.1 400")]] {
        let error = Port::new([answer.clone()]).call(WRITE).unwrap_err();
        assert!(error.to_string().contains("RTU over TCP"), "{error}");

        let mut port = Port::new([vec![at_once(value(1, 11))], answer]);
        port.read().unwrap();
        let error = port.call(WRITE).unwrap_err();
        assert!(!error.to_string().contains("RTU"), "{error}");
    }
}

#[test]
fn listen_only_awaits_no_reply() {
    let data = Words::from_bytes(&[0, 0]).unwrap();
    let request = Request::Diagnostic { sub_function: Diagnostic::ListenOnly, data };
    let mut port = Port::new([]);
    assert_eq!((port.call(Call::new(UNIT, request)), port.now), (Ok(vec![]), ms(0)));
}

#[test]
fn observer_sees_every_frame_in_order() {
    let mut seen = Vec::new();
    let session = Session::new(Settings::new()).with_observer(|traffic: Traffic<'_>| {
        seen.push(format!("{traffic:?}"));
    });
    let mut port =
        Port::on(session, [vec![], vec![at_once([value(1, 11), value(2, 22)].concat())]]);
    let _ = (port.read(), port.read());
    drop(port);
    assert_eq!(
        seen,
        [
            "Sent([0, 1, 0, 0, 0, 6, 1, 4, 0, 0, 0, 1])",
            "TimedOut(1.5s)",
            "Sent([0, 2, 0, 0, 0, 6, 1, 4, 0, 0, 0, 1])",
            "Skipped([0, 1, 0, 0, 0, 5, 1, 4, 2, 0, 11])",
            "Received([0, 2, 0, 0, 0, 5, 1, 4, 2, 0, 22])",
        ]
    );
}
