use std::time::Duration;

use modbus_core_traits::wire::{MAX_PDU, Request};
use modbus_core_traits::{
    Call, Cause, Client, Error, Framing, LinkError, Outcome, Retry, SendTransport, Table,
    Transport, Wait,
};

use crate::script::Step::{self, Lost, NotSent, Reply};
use crate::script::{Script, TIMEOUT, UNIT};

const READ: Call<'_> = Call::new(UNIT, Request::Read { table: Table::Input, start: 0, count: 1 });
const WRITE: Call<'_> = Call::new(UNIT, Request::WriteRegister { address: 1, value: 2 });
const VALUE: Step = Reply(&[0x04, 2, 0, 42]);
const WRITTEN: Step = Reply(&[0x06, 0, 1, 0, 2]);
const CLOSED: Cause = Cause::Link(LinkError::Closed);

/// Makes `call` with two retries, and returns its result and the number of attempts.
fn attempt(call: Call<'_>, steps: &[Step]) -> (Result<(), Error>, usize) {
    let mut client = Client::new(Retry::new(Script::new(steps.to_vec()), 2), UNIT);
    let result = client.call(call, &mut [0; MAX_PDU]).wait().map(drop);
    (result, client.into_transport().into_inner().requests.len())
}

#[test]
fn read_is_repeated_after_a_passing_fault() {
    for fault in [
        Lost(TIMEOUT),
        Lost(Cause::Crc),
        Lost(Cause::CutShort),
        Lost(Cause::Noise),
        Lost(CLOSED),
        NotSent(CLOSED),
        Reply(&[0x04, 4, 0, 1, 0, 2]),
        Reply(&[0x03, 2, 0, 1]),
        Reply(&[0x84, 0x0A]),
        Reply(&[0x84, 0x0B]),
    ] {
        assert_eq!(attempt(READ, &[fault, VALUE]), (Ok(()), 2));
    }
}

#[test]
fn what_a_retry_cannot_cure_is_final() {
    for fault in [
        Reply(&[0x84, 0x02]),
        Reply(&[0x84, 0x04]),
        Lost(Cause::OtherFraming(Framing::RtuOverTcp)),
        Lost(Cause::OwnEcho),
        NotSent(Cause::NeedsAwait),
        NotSent(Cause::BroadcastRead),
    ] {
        assert!(matches!(attempt(READ, &[fault, VALUE]), (Err(_), 1)));
    }
}

#[test]
fn write_that_may_have_arrived_is_never_repeated() {
    for fault in [
        Lost(TIMEOUT),
        Lost(Cause::Crc),
        Lost(CLOSED),
        Reply(&[6, 0, 1, 0, 3]),
        Reply(&[0x86, 0x0B]),
    ] {
        let (result, attempts) = attempt(WRITE, &[fault, WRITTEN]);
        assert_eq!((result.unwrap_err().outcome(), attempts), (Outcome::Unknown, 1));
    }
}

#[test]
fn write_that_was_not_sent_is_tried_again() {
    assert_eq!(attempt(WRITE, &[NotSent(CLOSED), Reply(&[0x86, 0x0A]), WRITTEN]), (Ok(()), 3));
}

#[test]
fn read_with_a_side_effect_is_not_repeated() {
    assert!(matches!(attempt(READ.with_repeatable(false), &[Lost(TIMEOUT), VALUE]), (Err(_), 1)));
}

#[test]
fn last_failure_is_reported_once_the_retries_are_spent() {
    let (result, attempts) =
        attempt(READ, &[Lost(TIMEOUT), Lost(TIMEOUT), Lost(Cause::Crc), VALUE]);
    assert_eq!((result.unwrap_err().cause(), attempts), (Cause::Crc, 3));
}

#[test]
fn call_is_not_reported_as_unsent_if_an_earlier_attempt_went_out() {
    let steps = [Lost(TIMEOUT), NotSent(CLOSED), Reply(&[0x86, 0x0A])];
    let (result, _) = attempt(WRITE.with_repeatable(true), &steps);
    assert_eq!(result.unwrap_err().outcome(), Outcome::Unknown);
}

#[test]
fn busy_is_not_multiplied_by_the_retries() {
    assert!(matches!(attempt(READ, &[Reply(&[0x84, 0x06]); 18]), (Err(_), 6)));
}

#[test]
fn call_without_a_reply_is_sent_once() {
    let mut retry = Retry::new(Script::new([Reply(&[])]), 2);
    assert_eq!(retry.exchange(&WRITE.with_repeatable(true), &mut [0; MAX_PDU]).wait(), Ok(0));
}

#[test]
fn pause_doubles_up_to_a_cap_and_never_shortens_the_gap() {
    let ms = Duration::from_millis;
    let mut retry = Retry::new(Script::new([Lost(TIMEOUT); 256]), 255).with_pause(ms(10));
    retry.exchange_send(&READ.with_gap(ms(15)), &mut [0; MAX_PDU]).wait().unwrap_err();
    assert_eq!(retry.get_ref().gaps_ms[..9], [15, 15, 20, 40, 80, 160, 320, 320, 320]);
    assert_eq!(retry.get_ref().gaps_ms.len(), 256);
}

#[test]
fn hold_and_release_pass_through() {
    let mut client = Client::new(Retry::new(Script::new([Lost(TIMEOUT), VALUE]), 1), UNIT);
    client.hold().read_input(0, &mut [0]).wait().unwrap();
    let script = client.into_transport().into_inner();
    assert_eq!((script.holds, script.releases), (vec![true, true], 1));
}
