//! Asking a unit's new address whether it is free.

use std::format;
use std::string::String;
use std::vec::Vec;

use modbus_core_traits::wire::{Diagnostic, MAX_PDU, Reply, Request, Words};
use modbus_core_traits::{Call, Cause, Client, Exception, Transport, UnitId};

use crate::device::Device;
use crate::named::assignment::Assignment;
use crate::named::procedures::AnyCommission;

/// No unit on a serial line has this address.
const RESERVED: UnitId = UnitId::from_byte(250);

/// A warning for each new address in `values` at which something answers.
pub(in crate::named) async fn clashes<M: AnyCommission, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Vec<String> {
    let mut warnings = Vec::new();
    for value in values {
        let Some(unit) =
            (device.model().point_rules().new_address)(value).filter(|&unit| unit != device.unit())
        else {
            continue;
        };
        if is_taken(device, value, unit).await {
            warnings.push(format!(
                "something already answers at unit {unit}, and two devices with one address garble \
                 each other's replies; give {} a free one",
                value.entry()
            ));
        }
    }
    warnings
}

/// Some devices ignore a read of an address that they lack, and others ignore the echo.
async fn is_taken<M: AnyCommission, T: Transport>(
    device: &mut Device<M, T>,
    value: &Assignment,
    unit: UnitId,
) -> bool {
    let read = device.map().dialect(device.options()).to_wire(value.entry().span()).read_request();
    let data = Words::from_bytes(&[0x55, 0xAA]).unwrap_or_default();
    let (own, mut buffer) = (device.client().prepare(read), [0; MAX_PDU]);
    let timeout = Some(own.timeout_or(Default::default())).filter(|&it| it > own.response_delay());
    let mut client = Client::new(device.client().transport_mut(), unit);
    for request in [read, Request::Diagnostic { sub_function: Diagnostic::Echo, data }] {
        let call = Call::new(unit, request).with_timeout(timeout).with_gap(own.gap());
        match client.call(call.with_repeatable(false), &mut buffer).await.map_err(|it| it.cause()) {
            // A device on TCP may answer for any unit, and then shows the address that it has.
            Ok(Some(Reply::Holding(words))) if words.get(0) == Some(own.unit().get().into()) => {
                let call = Call::new(RESERVED, read).with_timeout(timeout).with_gap(own.gap());
                return client.call(call.with_repeatable(false), &mut buffer).await.is_err();
            }
            Err(Cause::Exception(
                Exception::GatewayPathUnavailable | Exception::GatewayTargetSilent,
            )) => {}
            Ok(_) | Err(Cause::Exception(_) | Cause::Crc | Cause::BadReply(_)) => return true,
            Err(_) => {}
        }
    }
    false
}
