//! A scan takes a read with no clear answer for the mark of another model. This shows which had none.

use std::time::Duration;
use std::vec::Vec;

use modbus_core_traits::wire::{Diagnostic, Reply, Request};
use modbus_core_traits::{Buffer, Call, Cause, Client, Error, Transport};

use crate::device::is_refusal;

/// A unit's transport, with that unit's own time-out, gap and fence.
pub(super) struct Witness<'c, T> {
    client: &'c mut Client<T>,
    sent: usize,
    faults: Vec<(usize, Error)>,
}

impl<'c, T> Witness<'c, T> {
    /// `earlier` is a fault that the unit has just shown.
    pub(super) fn new(client: &'c mut Client<T>, earlier: Option<Error>) -> Self {
        Self { client, sent: 0, faults: earlier.map(|fault| (0, fault)).into_iter().collect() }
    }

    /// Each request that was neither answered nor refused, by its number.
    pub(super) fn into_faults(self) -> Vec<(usize, Error)> {
        self.faults
    }
}

impl<T: Transport> Transport for Witness<'_, T> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        if self.makes_up(call) {
            let echo = call.request().encode(reply);
            return echo.map_err(|error| Error::not_sent(call, Cause::BadRequest(error)));
        }
        let own = self.client.prepare(*call.request());
        let timeout = own.with_response_delay(Duration::ZERO).timeout_or(Duration::ZERO);
        let call = call
            .with_timeout(Some(timeout).filter(|timeout| !timeout.is_zero()))
            .with_response_delay(own.response_delay())
            .with_gap(own.gap().max(call.gap()))
            .with_fence(own.fence());
        let result = self.client.transport_mut().exchange(&call, reply).await;
        self.sent += 1;
        let fault = result.map_or_else(Some, |len| fault_in(&call, reply.get(..len)?));
        self.faults
            .extend(fault.filter(|fault| !is_refusal(&(*fault).into())).map(|it| (self.sent, it)));
        result
    }

    /// The unit has just answered, so the scan need not find out whether it echoes.
    fn makes_up(&self, call: &Call<'_>) -> bool {
        matches!(call.request(), Request::Diagnostic { sub_function: Diagnostic::Echo, .. })
    }
}

fn fault_in(call: &Call<'_>, pdu: &[u8]) -> Option<Error> {
    match Reply::decode_for(call.request(), pdu) {
        Ok(Reply::Exception { exception, .. }) => Some(Error::from_exception(call, exception)),
        Ok(_) => None,
        Err(error) => Some(Error::unknown(call, Cause::BadReply(error))),
    }
}
