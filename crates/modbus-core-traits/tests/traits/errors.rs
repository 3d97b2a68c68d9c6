use modbus_core_traits::wire::{self, Request};
use modbus_core_traits::{Call, Cause, Error, Exception, Framing, LinkError, Outcome, Table};

use crate::script::{TIMEOUT, UNIT};

const READ: Call<'_> = Call::new(UNIT, Request::Read { table: Table::Input, start: 0, count: 1 });
const WRITE: Call<'_> = Call::new(UNIT, Request::WriteCoil { address: 0, on: true });

#[test]
fn error_says_what_happened_and_what_to_try() {
    for (cause, text) in [
        (TIMEOUT, "unit 7 did not answer within 300 ms; check its address, baud rate and parity"),
        (
            Cause::Crc,
            "the reply from unit 7 had a CRC error; check the wiring, termination and parity",
        ),
        (
            Cause::BadReply(wire::Error::WrongCount { asked: 4, got: 2 }),
            "the reply from unit 7 does not answer the request: \
             the request was for 4 bytes of data but the reply has 2",
        ),
        (
            Cause::Exception(Exception::IllegalAddress),
            "unit 7 refused the request with exception 02H (illegal data address); \
             check that it is the model you named",
        ),
        (
            Cause::Exception(Exception::GatewayTargetSilent),
            "the gateway works, but unit 7 is unreachable behind it: exception 0BH (gateway target \
             failed to respond); check the unit's address and the gateway's serial settings",
        ),
        (Cause::Link(LinkError::Closed), "the link to unit 7 failed: the link was closed"),
        (
            Cause::OtherFraming(Framing::RtuOverTcp),
            "the peer that serves unit 7 seems to speak RTU over TCP; \
             use that framing, or change the peer's mode",
        ),
        (
            Cause::NeedsAwait,
            "the tokio transport to unit 7 was run with `.wait()`; \
             use `.await`, or a blocking transport",
        ),
    ] {
        assert_eq!(Error::unknown(&READ, cause).to_string(), text);
    }
}

#[test]
fn transport_can_replace_the_advice() {
    let error = Error::unknown(&READ, TIMEOUT).with_advice("plug it in");
    assert_eq!(error.to_string(), "unit 7 did not answer within 300 ms; plug it in");
}

#[test]
fn failed_write_says_what_became_of_it() {
    let closed = Cause::Link(LinkError::Closed);
    let note = |error: Error| error.to_string().split_once(" (").unwrap().1.to_owned();
    assert_eq!(note(Error::not_sent(&WRITE, closed)), "the write was not sent)");
    assert_eq!(
        note(Error::unknown(&WRITE, closed)),
        "outcome unknown: the write may have been carried out, and was not repeated)"
    );
    assert_eq!(
        note(Error::unknown(&WRITE.with_repeatable(true), closed)),
        "outcome unknown: the write may have been carried out)"
    );
}

#[test]
fn exception_tells_whether_the_device_may_have_acted() {
    for (code, outcome, is_timeout) in [
        (0x02, Outcome::Refused, false),
        (0x04, Outcome::Unknown, false),
        (0x05, Outcome::Unknown, false),
        (0x06, Outcome::Refused, false),
        (0x0A, Outcome::NotSent, false),
        (0x0B, Outcome::Unknown, true),
    ] {
        let error = Error::from_exception(&WRITE, Exception::from_code(code));
        assert_eq!(
            (error.outcome(), error.is_timeout(), error.unit()),
            (outcome, is_timeout, UNIT)
        );
    }
}
