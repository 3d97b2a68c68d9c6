use std::sync::mpsc;

use modbus_transport_rtu::wire::{self, Diagnostic, Reply, Request, Words};
use modbus_transport_rtu::{Cause, Client, Framing, Outcome, Retry, Traffic, UnitId, Wait};

use crate::bench::{Bench, flipped, frame, holding, ms, pair, split};

#[test]
fn reply_split_anywhere_is_read_on_its_last_byte() {
    for (cut, pause) in (1..9).flat_map(|cut| [(cut, 16), (cut, 50), (cut, 200)]) {
        let mut bench = Bench::new();
        assert_eq!(bench.answer(split(&pair(1, 7), cut, 10, pause)).read(1, 0), Ok([7, 7]));
        assert_eq!(bench.waited(), 10 + u128::from(pause));
    }
}

#[test]
fn reply_that_begins_in_time_may_trickle_far_past_the_timeout() {
    let reply = holding(1, &[0x11; 250]);
    let pieces = (290..).step_by(50).zip(reply.into_iter().map(|byte| vec![byte])).collect();
    assert_eq!(Bench::new().answer(pieces).read_some(1, 0), Ok([0x1111; 125]));
}

#[test]
fn switching_glitches_cost_no_time() {
    for lead in [&[0x00][..], &[0xFF], &[0xFF, 0x00, 0xFE], &[0x00; 300]] {
        let mut bench = Bench::new();
        bench.answer(vec![(10, [lead, &pair(1, 7), &[0x00]].concat())]);
        assert_eq!((bench.read(1, 0), bench.read(1, 9)), (Ok([7, 7]), Ok([9, 9])));
        assert!(bench.now() < ms(25));
        assert_eq!(bench.link.counters().skipped_bytes as usize, lead.len() + 1);
    }
}

#[test]
fn junk_before_or_after_the_reply_disturbs_nothing() {
    let junks =
        [&[0x01][..], &[0x01, 0x03], &[0x01, 0x03, 0x04], &[0x37, 0x03, 0xF0], &[0xA5; 300]];
    for junk in junks {
        for bytes in [[junk, &pair(1, 7)].concat(), [&pair(1, 7), junk].concat()] {
            let mut bench = Bench::new();
            bench.answer(vec![(10, bytes.clone())]).answer(vec![(10, bytes.clone())]);
            let reads = [bench.read(1, 0), bench.read(1, 0), bench.read(1, 9)];
            assert_eq!(reads, [Ok([7, 7]), Ok([7, 7]), Ok([9, 9])], "{bytes:02X?}");
            assert_eq!(bench.link.counters().fences, 0);
        }
    }
}

#[test]
fn junk_on_both_sides_or_long_before_is_skipped() {
    let junk = vec![0xDE, 0xAD, 0xBE, 0xEF, 0x55, 0xAA];
    let around = vec![(10, [&junk[..], &pair(1, 7), &junk].concat())];
    assert_eq!(Bench::new().answer(around).read(1, 0), Ok([7, 7]));
    assert_eq!(Bench::new().answer(vec![(10, junk), (250, pair(1, 7))]).read(1, 0), Ok([7, 7]));
}

#[test]
fn frame_from_another_unit_is_skipped_counted_and_shown() {
    let (sender, seen) = mpsc::channel();
    let mut bench = Bench::new();
    bench.answer(vec![(10, [pair(2, 66), pair(1, 7)].concat())]);
    let mut link = bench.link.with_observer(|traffic: Traffic<'_>| {
        sender.send(format!("{traffic:02X?}")).unwrap();
    });
    let mut words = [0; 2];
    Client::new(&mut link, UnitId::from_byte(1)).read_holding(0, &mut words).wait().unwrap();
    assert_eq!(words, [7, 7]);
    assert_eq!((link.counters().skipped_frames, link.counters().skipped_bytes), (1, 9));
    let expected = [
        "Sent([01, 03, 00, 00, 00, 02, C4, 0B])".to_owned(),
        format!("Skipped({:02X?})", pair(2, 66)),
        format!("Received({:02X?})", pair(1, 7)),
    ];
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), expected);
}

#[test]
fn exception_inside_the_replys_data_is_data() {
    let reply = holding(1, &[0x01, 0x83, 0x02, 0xC0, 0xF1, 0x00]);
    for cut in 0..reply.len() {
        let words = Bench::new().answer(split(&reply, cut, 10, 50)).read_some(1, 0);
        assert_eq!(words, Ok([0x0183, 0x02C0, 0xF100]));
    }
}

#[test]
fn false_reply_inside_another_units_frame_is_never_taken() {
    let outer = holding(2, &pair(1, 66));
    for cut in 0..outer.len() {
        let pieces = [split(&outer, cut, 10, 50), vec![(65, pair(1, 7))]].concat();
        assert_eq!(Bench::new().answer(pieces).read(1, 0), Ok([7, 7]));
        for bit in 0..outer.len() * 8 {
            let result = Bench::new().answer(split(&flipped(&outer, bit), cut, 10, 50)).read(1, 0);
            assert!(result.is_err(), "cut {cut}, bit {bit}: {result:?}");
        }
    }
}

#[test]
fn flipped_bit_is_a_crc_error_once_the_line_is_quiet() {
    let nested = holding(1, &[0x01, 0x83, 0x02, 0xC0, 0xF1, 0x00]);
    for reply in [nested, frame(1, &[0x83, 0x04])] {
        for bit in 0..reply.len() * 8 {
            let mut bench = Bench::new();
            let error =
                bench.answer(vec![(10, flipped(&reply, bit))]).read_some::<3>(1, 0).unwrap_err();
            assert_eq!(
                (error.cause(), error.outcome()),
                (Cause::Crc, Outcome::Unknown),
                "bit {bit}"
            );
            assert_eq!((bench.waited(), bench.link.counters().crc_errors), (81, 1));
            assert_eq!(bench.read(1, 9), Ok([9, 9]));
        }
    }
}

#[test]
fn damaged_read_is_retried_and_damaged_write_is_not() {
    let mut bench = Bench::new();
    let (unit, mut words) = (UnitId::from_byte(1), [0; 2]);
    bench.answer(vec![(10, flipped(&pair(1, 7), 30))]);
    Client::new(Retry::new(&mut bench.link, 2), unit).read_holding(9, &mut words).wait().unwrap();
    assert_eq!(words, [9, 9]);
    bench.react(|write| vec![(10, flipped(write, 30))]);
    let error = Client::new(Retry::new(&mut bench.link, 2), unit).write_register(7, 1).wait();
    assert_eq!(error.unwrap_err().outcome(), Outcome::Unknown);
    assert_eq!(bench.functions(), [0x03, 0x08, 0x03, 0x06]);
}

#[test]
fn reply_that_stops_short_is_named_and_forgotten() {
    for len in 2..9 {
        let mut bench = Bench::new();
        let error = bench.answer(vec![(10, pair(1, 7)[..len].to_vec())]).read(1, 0).unwrap_err();
        assert_eq!(error.cause(), Cause::CutShort);
        assert_eq!(bench.read(1, 9), Ok([9, 9]));
    }
}

#[test]
fn undamaged_reply_that_was_not_asked_for_is_an_error() {
    for (pdu, error) in [
        (&[0x03, 0x02, 0, 7][..], wire::Error::WrongCount { asked: 4, got: 2 }),
        (&[0x03, 0x06, 0, 7, 0, 7, 0, 7], wire::Error::WrongCount { asked: 4, got: 6 }),
        (&[0x04, 0x04, 0, 7, 0, 7], wire::Error::WrongFunction { asked: 3, got: 4 }),
        (&[0x03, 0x04, 0, 7, 0, 7, 0, 7], wire::Error::Length),
    ] {
        let result = Bench::new().answer(vec![(10, frame(1, pdu))]).read(1, 0);
        assert_eq!(result.unwrap_err().cause(), Cause::BadReply(error));
    }
    let result = Bench::new().answer(vec![(10, frame(1, &[0x06, 0, 7, 0, 2]))]).write(1);
    assert_eq!(result.unwrap_err().cause(), Cause::BadReply(wire::Error::WrongEcho));
}

#[test]
fn babble_is_an_error_at_the_timeout_and_is_not_talked_over() {
    let frames = pair(2, 66);
    for (pattern, every) in [(&[0xA5][..], 1), (&[0x00], 1), (&[0x55], 30), (&frames, 1)] {
        let mut bench = Bench::new();
        let babble = (1..3000).step_by(every).map(|at| (at, pattern.to_vec())).collect();
        let first = bench.answer(babble).read(1, 0).unwrap_err();
        assert!(matches!(first.cause(), Cause::Noise | Cause::Timeout(_)), "{first:?}");
        assert!((300..400).contains(&bench.waited()), "{pattern:02X?}: {}", bench.waited());

        let second = bench.read(1, 0).unwrap_err();
        assert_eq!((second.cause(), second.outcome()), (Cause::Noise, Outcome::NotSent));
        assert!((600..800).contains(&bench.waited()), "{pattern:02X?}: {}", bench.waited());
        bench.idle(3000);
        assert_eq!(bench.read(1, 9), Ok([9, 9]));
    }
}

#[test]
fn replies_of_every_layout_are_delimited() {
    let mut bench = Bench::new();
    let buffer = &mut [0; 253];
    bench.answer(split(&frame(1, &[0x11, 0x03, b'W', b'M', b'S']), 4, 10, 50));
    assert_eq!(bench.client(1).server_id(buffer).wait(), Ok(&b"WMS"[..]));

    bench.answer(split(&frame(1, &[0x41, 1, 2, 3]), 4, 10, 50));
    let mut client = bench.client(1);
    let call = client.prepare(Request::Other { function: 0x41, data: &[] });
    let reply = client.call(call, buffer).wait();
    assert_eq!(reply, Ok(Some(Reply::Other { function: 0x41, data: &[1, 2, 3] })));

    let (sub_function, data) = (Diagnostic::Echo, Words::from_bytes(&[9; 250]).unwrap());
    assert_eq!(client.send(Request::Diagnostic { sub_function, data }).wait(), Ok(()));
}

#[test]
fn reserved_unit_can_be_asked() {
    assert_eq!(Bench::new().read(255, 9), Ok([9, 9]));
}

#[test]
fn peer_that_speaks_modbus_tcp_is_named() {
    let error =
        Bench::remote().answer(vec![(10, vec![1, 3, 0, 0, 0, 3, 0xC4, 0x8B, 1])]).read(1, 0);
    assert_eq!(error.unwrap_err().cause(), Cause::OtherFraming(Framing::ModbusTcp));

    let mut bench = Bench::remote();
    assert!(bench.ignore().read(1, 0).unwrap_err().to_string().contains("speaks Modbus TCP"));
    bench.read(2, 0).unwrap();
    assert!(!bench.ignore().read(3, 0).unwrap_err().to_string().contains("Modbus TCP"));
}

#[test]
fn reply_that_came_just_before_the_link_closed_counts() {
    assert_eq!(Bench::remote().cut_link_in(20).write(1), Ok(()));
    let after_junk = vec![(10, [&[0xA5][..], &pair(1, 7)].concat())];
    assert_eq!(Bench::remote().answer(after_junk).cut_link_in(20).read(1, 0), Ok([7, 7]));
}
