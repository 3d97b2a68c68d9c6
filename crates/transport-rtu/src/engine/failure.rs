//! The calls that are refused at once, and the error of a call that fails.

use modbus_core_traits::{Call, Cause, Error, LinkError};
use modbus_wire::UnitId;

use super::fencing::Fencing;
use super::transceiver::Transceiver;

const MAY_BE_MODBUS_TCP: &str = "the peer has never answered: check the unit's address and the \
                                 peer's serial settings, and whether it speaks Modbus TCP";

const MAY_LACK_ECHO: &str = "check its address, baud rate and parity, and if it ignores function \
                             08H, name another fence";

pub(super) fn refusal(call: &Call<'_>) -> Option<Cause> {
    let request = call.request();
    let asks_all = call.unit() == UnitId::BROADCAST && !request.may_change_device();
    match request.check() {
        Err(error) => Some(Cause::BadRequest(error)),
        Ok(()) => asks_all.then_some(Cause::BroadcastRead),
    }
}

#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn error(call: &Call<'_>, cause: Cause, fencing: &Fencing, line: &Transceiver) -> Error {
    let error = match fencing.has_sent_request() {
        true => Error::unknown(call, cause),
        false => Error::not_sent(call, cause),
    };
    match cause {
        Cause::Timeout(_) | Cause::Link(LinkError::Closed) if line.is_unknown_peer() => {
            error.with_advice(MAY_BE_MODBUS_TCP)
        }
        Cause::Timeout(_) if fencing.has_only_echo(call) => error.with_advice(MAY_LACK_ECHO),
        _ => error,
    }
}
