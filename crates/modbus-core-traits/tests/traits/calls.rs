//! What a call tells a transport, and the ways to a transport that is wrapped.

use std::time::Duration;

use modbus_core_traits::wire::{MAX_PDU, Request};
use modbus_core_traits::{Call, Client, Error, Fence, LocalBus, Retry, Table, Trace, Wait};

use crate::script::Step::Reply;
use crate::script::{Script, TIMEOUT, UNIT};

const READ: Request<'_> = Request::Read { table: Table::Input, start: 0, count: 1 };
const WRITE: Request<'_> = Request::WriteRegister { address: 1, value: 2 };
const SECOND: Duration = Duration::from_secs(1);

#[test]
fn another_request_keeps_the_settings_and_decides_anew_on_repeating() {
    let fence = Fence::Read { table: Table::Holding, start: 9, longest: 4 };
    let read =
        Call::new(UNIT, READ).with_fence(fence).with_first_fence(true).with_response_delay(SECOND);
    let write = read.with_request(WRITE);
    assert_eq!(
        (write.fence(), write.fences_first(), write.response_delay()),
        (fence, true, SECOND)
    );
    assert_eq!((*write.request(), write.is_repeatable()), (WRITE, false));
    let calls = [read, read.with_repeatable(false), write, write.with_repeatable(true)];
    assert_eq!(calls.map(|call| call.has_effect()), [false, true, true, true]);
}

#[test]
fn a_call_says_whether_a_retry_stands_behind_it() {
    for (retries, expected) in [(0, false), (1, true)] {
        let mut seen = None;
        let trace = Trace::new(Script::new([Reply(&[0x04, 2, 0, 42])]), |call, _| {
            seen = Some(call.has_retry())
        });
        let mut client = Client::new(Retry::new(trace, retries), UNIT);
        client.call(Call::new(UNIT, READ), &mut [0; MAX_PDU]).wait().unwrap();
        assert_eq!(seen, Some(expected));
    }
}

#[test]
fn a_note_comes_before_the_advice() {
    let error = Error::unknown(&Call::new(UNIT, READ), TIMEOUT).with_advice("shut it");
    let text = error.with_note("its menu silences it").to_string();
    assert!(text.ends_with("its menu silences it; shut it"), "{text}");
}

#[test]
fn settings_go_to_another_transport_and_outlast_a_hold_once_shared() {
    let mut client = Client::new(Script::default(), UNIT);
    let mut held = client.hold();
    held.set_gap(SECOND);
    held.share_settings();
    drop(held);
    let other = client.on(Script::default());
    assert_eq!((other.unit().get(), other.prepare(READ).gap()), (7, SECOND));
}

#[test]
fn each_wrapper_lends_and_returns_its_transport() {
    let mut retry = Retry::new(Trace::new(Script::default(), |_, _| {}), 1);
    retry.get_mut().get_mut().releases = 3;
    assert_eq!(retry.get_ref().get_ref().releases, 3);
    let bus = LocalBus::<_, 2>::new(retry.into_inner().into_inner());
    assert_eq!(bus.into_inner().releases, 3);
}
