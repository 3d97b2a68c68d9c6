//! Gateways that are busy, talkative or wrong, with exact times.

use std::sync::mpsc::{self, Receiver};

use modbus_transport_tcp::session::Session;
use modbus_transport_tcp::{Call, Cause, Observer, Settings, Traffic, UnitId, wire};

use crate::port::{Port, READ, Segment, WRITE, at_once, ms, value, written};

const READ_2: Call<'_> = Call::new(UnitId::from_byte(2), *READ.request());

/// A port with a time-out of 300 ms, and what its link concludes.
fn watched(answers: Vec<Vec<Segment>>) -> (Port<impl Observer>, Receiver<String>) {
    let (sender, notices) = mpsc::channel();
    let observer = move |traffic: Traffic<'_>| match traffic {
        Traffic::GatewayBusy(wait) => sender.send(format!("{wait:?}")).unwrap(),
        Traffic::Greeting(text) => sender.send(text.escape_ascii().to_string()).unwrap(),
        _ => {}
    };
    let session = Session::new(Settings::new().with_timeout(ms(300))).with_observer(observer);
    (Port::on(session, answers), notices)
}

fn exception(transaction: u8, unit: u8, function: u8, code: u8) -> Vec<u8> {
    vec![0, transaction, 0, 0, 0, 3, unit, function | 0x80, code]
}

#[test]
fn wait_for_a_dead_unit_is_learnt_from_a_late_reply_or_exception() {
    for gives_up_aloud in [false, true] {
        let dead =
            |id| Vec::from_iter(gives_up_aloud.then(|| (ms(1_000), exception(id, 2, 4, 0x0B))));
        let (mut port, notices) = watched(vec![
            vec![at_once(value(1, 11))],
            dead(2),
            vec![(ms(700), value(3, 33))],
            vec![(ms(100), value(4, 44))],
            dead(5),
            vec![(ms(700), value(6, 66))],
        ]);
        port.read().unwrap();
        port.call(READ_2).unwrap_err();
        let blamed = port.read().unwrap_err().to_string();
        assert!(blamed.contains("a gateway may still have been busy"), "{blamed}");
        port.now += ms(300);
        assert_eq!(port.read(), Ok(44));
        assert_eq!(port.call(READ_2).unwrap_err().cause(), Cause::Timeout(ms(300)));
        assert_eq!((port.read(), port.connects), (Ok(66), 1));
        assert_eq!(notices.try_iter().collect::<Vec<_>>(), ["1s"]);
    }
}

#[test]
fn unit_that_is_only_slow_teaches_no_wait() {
    let (mut port, notices) =
        watched(vec![vec![(ms(500), value(1, 11))], vec![(ms(250), value(2, 22))]]);
    assert_eq!((port.read().is_err(), port.read()), (true, Ok(22)));
    assert!(notices.try_recv().is_err());
}

#[test]
fn fresh_connection_is_kept_for_late_replies_while_several_units_are_silent() {
    let mut port = Port::new([]);
    let mut connects_by = |millis| {
        while port.now < ms(millis) {
            let _ = (port.read(), port.call(READ_2));
        }
        port.connects
    };
    assert_eq!([2_000, 20_000, 22_000].map(&mut connects_by), [2, 2, 3]);
}

#[test]
fn greeting_is_dropped_wherever_it_is_split_from_the_reply() {
    for greeting in
        [&b"OK\r\n"[..], b"Serial server ready\r\n", &[0xFF, 0xFB, 0x01], &[0, 0x90, 0xE8, 0, 1, 0]]
    {
        let stream = [greeting, &value(1, 11)].concat();
        for cut in 1..stream.len() {
            let mut port =
                Port::new([vec![at_once(&stream[..cut]), (ms(20), stream[cut..].to_vec())]]);
            assert_eq!((port.read(), port.connects), (Ok(11), 1), "{greeting:02X?}, {cut}");
        }
    }
}

#[test]
fn text_in_place_of_a_reply_is_shown_and_named() {
    for hang_up in [vec![], vec![at_once([])]] {
        let (mut port, notices) =
            watched(vec![[vec![at_once(*b"Port already in use\r\n")], hang_up].concat()]);
        let error = port.read().unwrap_err().to_string();
        assert!(error.contains("as a serial server does whose port is in use"), "{error}");
        assert_eq!(notices.try_recv().unwrap(), r"Port already in use\r\n");
    }
}

#[test]
fn text_in_the_registers_of_a_spoilt_reply_is_no_greeting() {
    let rtu = b"\x01\x04\x14WLD-PA33R-222M-4A000\x14\x2C";
    let bad_header = b"\x00\x01\x19\x00\x00\x17\x01\x04\x14WLD-PA33R-222M-4A000";
    for reply in [&rtu[..], bad_header] {
        let (mut port, notices) = watched(vec![vec![at_once(reply)]]);
        port.read().unwrap_err();
        let next = port.read().unwrap_err().to_string();
        assert!(next.contains("nothing has answered on this link yet"), "{next}");
        assert_eq!(notices.try_recv().ok(), None);
    }
    let (mut port, notices) = watched(vec![vec![at_once([&b"Ready\r\n"[..], rtu].concat())]]);
    port.read().unwrap_err();
    assert_eq!(notices.try_iter().collect::<Vec<_>>(), [r"Ready\r\n"]);
}

#[test]
fn transaction_id_that_no_request_had_is_named_and_not_taken() {
    for got in [0, 0x0100, 2] {
        let error = Port::new([vec![at_once(value(got, 11))]]).read().unwrap_err();
        assert_eq!(error.cause(), Cause::BadReply(wire::Error::WrongTransaction { asked: 1, got }));
    }
}

#[test]
fn reply_behind_exception_05_is_awaited() {
    let promise = |id, function| (ms(200), exception(id, 1, function, 0x05));
    let mut port = Port::new([
        vec![promise(1, 0x04), (ms(250), value(1, 11))],
        vec![promise(2, 0x06), (ms(250), written(2))],
        vec![promise(3, 0x06)],
    ]);
    assert_eq!((port.read(), port.call(WRITE)), (Ok(11), Ok(vec![0x06, 0, 1, 0, 2])));
    assert_eq!(port.call(WRITE), Ok(vec![0x86, 0x05]));
}

#[test]
fn transaction_id_that_never_changes_is_named() {
    let mut port = Port::new(vec![vec![at_once(value(1, 11))]; 2]);
    assert_eq!(port.read(), Ok(11));
    let stuck = wire::Error::WrongTransaction { asked: 2, got: 1 };
    assert_eq!(port.read().unwrap_err().cause(), Cause::BadReply(stuck));
}

#[test]
fn wait_is_shared_among_the_requests_of_a_replaced_connection() {
    // The fourth request leaves at 0.9 s on a new connection, and is given up at 4 s.
    let mut answers = vec![vec![]; 3];
    answers.push(vec![(ms(3_100), exception(4, 2, 4, 0x0B))]);
    let (mut port, notices) = watched(answers);
    (0..4).for_each(|_| _ = port.call(READ_2));
    port.call(READ.with_timeout(Some(ms(3_000)))).unwrap_err();
    assert_eq!((port.connects, notices.try_iter().collect()), (2, vec!["1s".to_owned()]));
}
