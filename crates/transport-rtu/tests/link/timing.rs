use std::time::Duration;

use keiki_sim::{Answer, Bus, Fault, Faults, SerialLine};
use modbus_transport_rtu::wire::{Reply, Request};
use modbus_transport_rtu::{Cause, Client, Line, Outcome, Parity, Port, StopBits, UnitId, Wait};

use crate::bench::{Bench, frame, ms, pair};
use crate::faults::{UNIT, bus};

#[test]
fn next_request_keeps_the_silence_and_no_more() {
    for (line, micros) in [
        (Line::new(9_600).with_parity(Parity::Even), 4_010),
        (Line::new(19_200), 1_822),
        (Line::new(19_200).with_stop_bits(StopBits::Two), 2_005),
        (Line::new(38_400), 1_750),
        (Line::new(115_200), 1_750),
    ] {
        let mut bench = Bench::on(line);
        bench.read(1, 0).and(bench.read(2, 0)).unwrap();
        assert_eq!((bench.sent_at(1) - bench.sent_at(0) - ms(10)).as_micros(), micros);
    }
}

#[test]
fn gap_is_counted_from_the_last_byte_heard() {
    let mut bench = Bench::new();
    bench.answer(vec![(10, pair(1, 7)), (25, vec![0x00])]).read(1, 0).unwrap();
    let mut client = bench.client(2);
    client.set_gap(ms(500));
    client.read_holding(0, &mut [0]).wait().unwrap();
    assert_eq!(bench.sent_at(1) - bench.sent_at(0), ms(525));
}

#[test]
fn one_unit_can_have_its_own_timeout() {
    for timeout in [ms(900), Duration::MAX] {
        let mut bench = Bench::new();
        let mut client = bench.answer(vec![(800, pair(1, 7))]).client(1);
        client.set_timeout(timeout);
        assert_eq!(client.read_holding(0, &mut [0; 2]).wait(), Ok(()));
        let error = bench.answer(vec![(800, pair(2, 7))]).read(2, 0).unwrap_err();
        assert_eq!(
            error.to_string(),
            "unit 2 did not answer within 300 ms; check its address, baud rate and parity"
        );
    }
}

#[test]
fn line_time_is_added_to_the_timeout() {
    let device = |request: &[u8]| {
        Some(Answer::new(match request[0] {
            0x03 => [&[0x03, 250][..], &[0x11; 250]].concat(),
            _ => request[..5].to_vec(),
        }))
    };
    let unit = UnitId::from_byte(1);
    let line = Line::new(1_200).with_timeout(ms(100));
    let mut link = SerialLine::new(Bus::new().with(unit, device)).paced(line).link();
    let mut words = [0; 125];
    Client::new(&mut link, unit).read_holding(0, &mut words).wait().unwrap();
    assert_eq!((words, link.port().now().as_millis()), ([0x1111; 125], 2_250));
    assert_eq!(Client::new(&mut link, unit).write_registers(0, &words[..123]).wait(), Ok(()));
}

#[test]
fn uart_that_holds_bytes_back_costs_no_read_at_any_speed() {
    for fault in [Fault::FifoUart, Fault::IdleUart] {
        for (baud, count) in
            [300, 1_200, 9_600].into_iter().flat_map(|baud| [1, 13, 125].map(|n| (baud, n)))
        {
            let faults = Faults::new(1);
            faults.always(fault);
            let line = SerialLine::new(bus()).paced(Line::new(baud).with_timeout(ms(100)));
            let line = line.with_turnaround(ms(99)).with_faults(&faults);
            let (mut client, mut words) = (Client::new(line.link(), UNIT), vec![0; count]);
            client.set_first_fence(true);
            let read = client.read_holding(9, &mut words).wait();
            assert_eq!((read, words), (Ok(()), vec![9; count]), "{fault} at {baud}");
        }
    }
}

#[test]
fn pause_between_a_fifos_pieces_ends_no_frame() {
    // Only silence can end a function of unknown layout. Sixteen characters take 133 ms.
    let reply = frame(1, &[&[0x41][..], &[7; 40]].concat());
    let mut bench = Bench::on(Line::new(1_200));
    bench.answer((200..).step_by(134).zip(reply.chunks(16).map(<[u8]>::to_vec)).collect());
    let (mut client, buffer) = (bench.client(1), &mut [0; 253]);
    let reply = client.call(client.prepare(Request::Other { function: 0x41, data: &[] }), buffer);
    assert_eq!(reply.wait(), Ok(Some(Reply::Other { function: 0x41, data: &[7; 40] })));
}

/// 31 × ((8 + 65 + 3.5) characters + 10 ms) is 1.545 s.
#[test]
fn round_of_31_meters_takes_the_lines_limit() {
    let bus = Bus::new();
    let units = (1..=31).map(UnitId::from_byte);
    for unit in units.clone() {
        bus.attach(unit, |_: &[u8]| Some(Answer::new([&[0x04, 60][..], &[0; 60]].concat())));
    }
    let mut link = SerialLine::new(bus).with_turnaround(ms(10)).link();
    for unit in units {
        Client::new(&mut link, unit).read_input(0, &mut [0; 30]).wait().unwrap();
    }
    assert_eq!(link.port().now().as_millis(), 1_545);
    assert_eq!((link.port().tally().requests(), link.port().tally().early_requests()), (31, 0));
}

#[test]
fn broadcast_is_sent_once_and_followed_by_a_pause() {
    let mut bench = Bench { first_fence: true, ..Bench::new() };
    assert_eq!(bench.ignore().write(0), Ok(()));
    assert_eq!((bench.functions(), bench.waited()), (vec![0x06], 104));
    assert_eq!(bench.link.counters().timeouts, 0);
}

#[test]
fn broadcast_read_is_refused() {
    let mut bench = Bench::new();
    let error = bench.read(0, 0).unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::BroadcastRead, Outcome::NotSent));
    assert_eq!(bench.functions(), []);
}
