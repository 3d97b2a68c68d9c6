use std::time::Duration;

use keiki_sim::{Answer, Bus, SerialLine};
use modbus_transport_rtu::{Cause, Client, Line, Outcome, Parity, Port, StopBits, UnitId, Wait};

use crate::bench::{Bench, ms, pair};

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
