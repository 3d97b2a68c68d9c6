use std::time::Duration;

use modbus_core_traits::wire::{self, Counter, Diagnostic, EventCounter, MAX_PDU, Request};
use modbus_core_traits::{Cause, Client, Exception, Fence, Outcome, Table, UnitId, Wait};

use crate::script::Step::{Lost, Reply};
use crate::script::{Script, TIMEOUT, UNIT};

fn answering(replies: &[&'static [u8]]) -> Client<Script> {
    Client::new(Script::new(replies.iter().copied().map(Reply)), UNIT)
}

#[test]
fn each_table_is_read_with_its_own_function() {
    let mut client =
        answering(&[&[1, 1, 0b101], &[2, 1, 0b010], &[3, 2, 0, 12], &[4, 2, 0x55, 0xDD]]);
    let (mut coils, mut discrete, mut holding, mut input) = ([false; 3], [false; 2], [0], [0]);
    client.read_coils(0x0004, &mut coils).wait().unwrap();
    client.read_discrete(0x0080, &mut discrete).wait().unwrap();
    client.read_holding(0x100E, &mut holding).wait().unwrap();
    client.read_input(0x0187, &mut input).wait().unwrap();
    assert_eq!(
        (coils, discrete, holding, input),
        ([true, false, true], [false, true], [12], [21_981])
    );
    assert_eq!(
        client.into_transport().requests,
        [[1, 0, 0x04, 0, 3], [2, 0, 0x80, 0, 2], [3, 0x10, 0x0E, 0, 1], [4, 0x01, 0x87, 0, 1]]
    );
}

#[test]
fn each_write_has_its_own_function() {
    let (coil, register): (&[u8], &[u8]) = (&[0x05, 0, 4, 0xFF, 0], &[0x06, 0x10, 0x28, 0, 9]);
    let mut client = answering(&[coil, register, &[0x0F, 0, 4, 0, 3], &[0x10, 0, 0, 0, 1]]);
    client.write_coil(4, true).wait().unwrap();
    client.write_register(0x1028, 9).wait().unwrap();
    client.write_coils(4, &[true, true, false]).wait().unwrap();
    client.write_registers(0, &[40_000]).wait().unwrap();
    assert_eq!(
        client.into_transport().requests,
        [coil, register, &[0x0F, 0, 4, 0, 3, 1, 0b011], &[0x10, 0, 0, 0, 1, 2, 0x9C, 0x40]]
    );
}

#[test]
fn line_diagnostics_come_back_typed() {
    let mut client = answering(&[
        &[0x08, 0, 0x0C, 1, 0x2C],
        &[0x0B, 0xFF, 0xFF, 0, 5],
        &[0x0C, 7, 0, 0, 0, 5, 0, 9, 0x20],
        &[0x11, 2, b'O', b'K'],
    ]);
    assert_eq!(client.counter(Counter::CrcErrors).wait(), Ok(300));
    assert_eq!(client.event_counter().wait(), Ok(EventCounter { status: 0xFFFF, events: 5 }));
    let mut buffer = [0; MAX_PDU];
    let log = client.event_log(&mut buffer).wait().unwrap();
    assert_eq!((log.counter.events, log.messages, log.log), (5, 9, &[0x20][..]));
    assert_eq!(client.server_id(&mut buffer).wait(), Ok(&b"OK"[..]));
}

#[test]
fn request_beyond_the_limits_is_not_sent() {
    let mut client = answering(&[]);
    let quantity = |count, max| wire::Error::Quantity { count, max };
    for (result, expected) in [
        (client.read_input(0, &mut []).wait(), quantity(0, 125)),
        (client.read_holding(0, &mut [0; 126]).wait(), quantity(126, 125)),
        (client.write_registers(0, &[0; 124]).wait(), quantity(124, 123)),
        (client.write_registers(0, &[0; 500]).wait(), quantity(500, 123)),
        (client.write_coils(0, &[true; 3000]).wait(), quantity(3000, 1968)),
        (
            client.read_input(0xFFFF, &mut [0; 2]).wait(),
            wire::Error::AddressOverflow { start: 0xFFFF, count: 2 },
        ),
    ] {
        let error = result.unwrap_err();
        assert_eq!(
            (error.cause(), error.outcome()),
            (Cause::BadRequest(expected), Outcome::NotSent)
        );
    }
}

#[test]
fn reply_that_does_not_fit_leaves_the_values_untouched() {
    for reply in [&[4, 2, 0, 1][..], &[3, 4, 0, 1, 0, 2], &[4, 4, 0, 1], &[]] {
        let mut words = [77, 77];
        let error = answering(&[reply]).read_input(0, &mut words).wait().unwrap_err();
        assert!(matches!(error.cause(), Cause::BadReply(_)), "{error}");
        assert_eq!(words, [77, 77]);
    }
}

#[test]
fn busy_device_is_asked_again_after_a_pause_even_for_a_write() {
    let mut client = answering(&[&[0x86, 6], &[0x86, 6], &[0x06, 0, 1, 0, 2]]);
    assert_eq!(client.write_register(1, 2).wait(), Ok(()));
    assert_eq!(client.into_transport().gaps_ms, [0, 50, 100]);
}

#[test]
fn device_that_stays_busy_is_given_up() {
    let mut client = answering(&[&[0x84, 6][..]; 6]);
    let error = client.read_input(0, &mut [0]).wait().unwrap_err();
    assert_eq!((error.exception(), error.outcome()), (Some(Exception::Busy), Outcome::Refused));
    assert_eq!(client.into_transport().gaps_ms, [0, 50, 100, 200, 400, 800]);
}

#[test]
fn write_whose_reply_is_lost_is_not_repeated() {
    let mut client = Client::new(Script::new([Lost(TIMEOUT)]), UNIT);
    assert_eq!(client.write_coil(0, true).wait().unwrap_err().outcome(), Outcome::Unknown);
    assert_eq!(client.into_transport().requests.len(), 1);
}

#[test]
fn only_a_broadcast_write_or_listen_only_may_go_unanswered() {
    let mut broadcast = Client::new(Script::new([Reply(&[]); 2]), UnitId::BROADCAST);
    assert_eq!(broadcast.write_register(1, 2).wait(), Ok(()));
    assert!(broadcast.read_input(0, &mut [0]).wait().is_err());
    assert_eq!(answering(&[&[]]).diagnostic(Diagnostic::ListenOnly, 0).wait(), Ok(0));
    assert!(answering(&[&[]]).write_register(1, 2).wait().is_err());
}

#[test]
fn unit_settings_reach_every_call() {
    let ms = Duration::from_millis;
    let mut client = answering(&[]);
    assert_eq!(client.prepare(Request::ServerId).timeout_or(ms(1500)), ms(1500));
    let fence = Fence::Read { table: Table::Input, start: 4, longest: 8 };
    client.set_timeout(ms(300));
    client.set_response_delay(ms(50));
    client.set_gap(ms(20));
    client.set_fence(fence);
    client.set_first_fence(true);
    let call = client.prepare(Request::WriteCoil { address: 0, on: true });
    assert_eq!((call.unit(), call.timeout_or(ms(1500)), call.gap()), (UNIT, ms(350), ms(20)));
    assert_eq!((call.fence(), call.fences_first(), call.is_repeatable()), (fence, true, false));
}

#[test]
fn inner_hold_does_not_end_the_outer_one() {
    let mut client = answering(&[&[0x06, 0, 1, 0, 2][..]; 3]);
    let mut outer = client.hold();
    outer.hold().write_register(1, 2).wait().unwrap();
    outer.write_register(1, 2).wait().unwrap();
    drop(outer);
    client.write_register(1, 2).wait().unwrap();
    let script = client.into_transport();
    assert_eq!((script.holds, script.releases), (vec![true, true, false], 1));
}
