//! Functions 08H, 0BH, 0CH and 11H, as the Modbus specification has them.

use keiki_registers::bus::wire::{Counter, Diagnostic, MAX_PDU};
use keiki_registers::bus::{Client, Exception};
use keiki_registers::{Table, UnitId, Wait};
use keiki_sim::{Bus, Refusal, Respond, SerialLine, Twin};

use crate::gauge::*;

#[test]
fn an_echo_repeats_all_its_data() {
    let request = [0x08, 0, 0, 0xA5, 0x37, 0x12, 0x34];
    assert_eq!(simulated().0.respond(&request).unwrap().pdu(), request);
}

#[test]
fn each_counter_counts_its_own_kind() {
    let (mut twin, mut client) = simulated();
    let refusals = [
        Exception::Busy,
        Exception::NegativeAcknowledge,
        Exception::NegativeAcknowledge,
        Exception::DeviceFailure,
    ];
    for refusal in refusals.map(Refusal::from).into_iter().chain([Refusal::Silence; 3]) {
        twin.edit(|memory| memory.state = Some(refusal));
        twin.respond(&[0x03, 0, 0, 0, 1]);
    }
    [true; 5].into_iter().chain([false; 10]).for_each(|damaged| twin.overhear(damaged));

    // Each request for a counter is a message too.
    for (counter, expected) in [
        (Counter::Messages, 7 + 1),
        (Counter::BusMessages, 7 + 10 + 2),
        (Counter::CrcErrors, 5),
        (Counter::Exceptions, 4),
        (Counter::Unanswered, 3),
        (Counter::Naks, 2),
        (Counter::Busy, 1),
        (Counter::Overruns, 0),
    ] {
        assert_eq!(client.counter(counter).wait(), Ok(expected), "{counter:?}");
    }
}

#[test]
fn on_a_line_it_counts_the_messages_for_other_units() {
    let other = UnitId::from_byte(2);
    let bus = Bus::new().with(UNIT, Twin::<Gauge>::new()).with(other, Twin::<Gauge>::new());
    let mut link = SerialLine::new(bus).link();
    Client::new(&mut link, other).read_holding(0, &mut [0]).wait().unwrap();
    let mut client = Client::new(link, UNIT);
    assert_eq!(client.counter(Counter::BusMessages).wait(), Ok(2));
    assert_eq!(client.counter(Counter::Messages).wait(), Ok(2));
}

#[test]
fn a_counter_returns_to_0_after_65535() {
    let (mut twin, mut client) = simulated();
    (0..65_537).for_each(|_| twin.overhear(true));
    assert_eq!(client.counter(Counter::CrcErrors).wait(), Ok(1));
}

#[test]
fn clearing_or_restarting_leaves_every_counter_at_0() {
    for sub_function in [Diagnostic::ClearCounters, Diagnostic::Restart] {
        let (_, mut client) = simulated();
        client.read_holding(0, &mut [0]).wait().unwrap();
        client.read_holding(9, &mut [0]).wait().unwrap_err();
        assert_eq!(client.diagnostic(sub_function, 0).wait(), Ok(0));
        assert_eq!(client.event_counter().wait().unwrap().events, 0);
        assert_eq!(client.counter(Counter::Exceptions).wait(), Ok(0));
    }
}

#[test]
fn clearing_the_overruns_leaves_the_other_counters() {
    let (mut twin, mut client) = simulated();
    twin.overhear(true);
    assert_eq!(client.diagnostic(Diagnostic::ClearOverruns, 0).wait(), Ok(0));
    assert_eq!(client.counter(Counter::CrcErrors).wait(), Ok(1));
}

#[test]
fn in_listen_only_mode_nothing_is_done_or_answered_until_a_restart() {
    let (mut twin, mut client) = simulated();
    let (listen_only, clear, restart) =
        ([8, 0, 0x04, 0, 0], [8, 0, 0x0A, 0, 0], [8, 0, 0x01, 0, 0]);
    for request in [listen_only, [0x06, 0, 0, 0, 7], clear, [0x2B, 0, 0, 0, 0], restart] {
        assert_eq!(twin.respond(&request), None, "{request:02X?}");
    }
    assert_eq!(twin.words(Table::Holding, 0, 1), [0]);
    assert_eq!(client.counter(Counter::Unanswered).wait(), Ok(0));
}

#[test]
fn the_event_counter_passes_over_exceptions_and_itself() {
    let (_, mut client) = simulated();
    client.read_holding(0, &mut [0]).wait().unwrap();
    client.write_register(0, 1).wait().unwrap();
    client.read_holding(9, &mut [0]).wait().unwrap_err();
    for _ in 0..2 {
        assert_eq!(client.event_counter().wait().unwrap().events, 2);
    }
    let mut buffer = [0; MAX_PDU];
    let log = client.event_log(&mut buffer).wait().unwrap();
    assert_eq!((log.counter.events, log.messages), (2, 6));
}

#[test]
fn it_names_its_model_and_refuses_other_sub_functions() {
    let (_, mut client) = simulated();
    assert_eq!(client.server_id(&mut [0; MAX_PDU]).wait().unwrap(), b"gauge\xFF");
    assert_eq!(client.diagnostic(Diagnostic::Register, 0).wait(), Ok(0));
    let unknown = client.diagnostic(Diagnostic::from_code(0x63), 0).wait();
    assert_eq!(refusal(unknown), Some(Exception::IllegalFunction));
}
