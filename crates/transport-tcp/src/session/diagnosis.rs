//! What a failure most likely means, and what to try.

use modbus_core_traits::{Call, Cause};
use modbus_wire::rtu;

pub(crate) const CANNOT_CONNECT: &str =
    "check the address and port, and that the device is on and has a connection to spare";

pub(super) const UNFINISHED: &str =
    "a reply began but did not end, so check the network, or allow a longer time-out";

/// Whether `bytes` begin with a whole RTU frame.
pub(super) fn is_rtu_frame(bytes: &[u8]) -> bool {
    (rtu::OVERHEAD + 2..=bytes.len()).any(|len| rtu::decode(&bytes[..len]).is_ok())
}

/// Whether `bytes` begin as the RTU reply to `call` would, and not as the frame `transaction`.
pub(super) fn begins_rtu_reply(bytes: &[u8], call: &Call<'_>, transaction: u16) -> bool {
    !bytes.starts_with(&transaction.to_be_bytes())
        && matches!(*bytes, [unit, function, ..]
        if unit == call.unit().get() && function & 0x7F == call.request().function())
}

/// Whether a request before the one with the id `newest` has had the id `transaction`, since they wrapped.
pub(super) fn was_used(transaction: u16, newest: u16) -> bool {
    (1..newest).contains(&transaction)
}

/// Whether a frame begins here, and is for the request `transaction`, as far as `bytes` go.
pub(super) fn may_begin_reply(bytes: &[u8], transaction: u16) -> bool {
    let [high, low] = transaction.to_be_bytes();
    bytes.iter().zip([high, low, 0, 0, 0]).all(|(&got, due)| got == due)
}

/// Advice for a failure on an open connection.
pub(super) fn advice(cause: Cause, has_answered: bool) -> Option<&'static str> {
    Some(match cause {
        Cause::Timeout(_) if has_answered => {
            "check the unit's address, the network, and a gateway's serial settings"
        }
        // A peer that expects a CRC takes an MBAP frame for noise, and ignores it or hangs up.
        Cause::Timeout(_) => {
            "nothing has answered on this link yet, so check the unit's address, and whether the \
             peer speaks RTU over TCP and not Modbus TCP"
        }
        Cause::Link(_) | Cause::BadReply(modbus_wire::Error::Header { .. }) if !has_answered => {
            "nothing has answered on this link yet, so check the port, that the peer has a \
             connection to spare, and whether it speaks RTU over TCP and not Modbus TCP"
        }
        Cause::Link(_) | Cause::BadReply(modbus_wire::Error::Header { .. }) => {
            "the next request will use a fresh connection"
        }
        Cause::BadReply(modbus_wire::Error::WrongTransaction { .. }) => {
            "a peer must repeat the id, or a late reply could not be told from a fresh one; update \
             its firmware, or set it to pass RTU frames through and use RTU over TCP"
        }
        Cause::BadReply(modbus_wire::Error::WrongUnit { .. }) => {
            "check the unit's address and a gateway's routing"
        }
        _ => return None,
    })
}
