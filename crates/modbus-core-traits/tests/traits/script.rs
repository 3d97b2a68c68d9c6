//! A transport that gives set answers and notes what it was asked.

use std::collections::VecDeque;
use std::time::Duration;

use modbus_core_traits::wire::MAX_PDU;
use modbus_core_traits::{Buffer, Call, Cause, Error, SendTransport, Transport, UnitId};

pub(crate) const UNIT: UnitId = UnitId::from_byte(7);
pub(crate) const TIMEOUT: Cause = Cause::Timeout(Duration::from_millis(300));

#[derive(Clone, Copy)]
pub(crate) enum Step {
    Reply(&'static [u8]),
    NotSent(Cause),
    Lost(Cause),
}

#[derive(Default)]
pub(crate) struct Script {
    steps: VecDeque<Step>,
    pub(crate) requests: Vec<Vec<u8>>,
    pub(crate) gaps_ms: Vec<u128>,
    pub(crate) holds: Vec<bool>,
    pub(crate) releases: usize,
}

impl Script {
    pub(crate) fn new(steps: impl IntoIterator<Item = Step>) -> Self {
        Self { steps: steps.into_iter().collect(), ..Self::default() }
    }
}

impl Transport for Script {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let mut pdu = [0; MAX_PDU];
        let len = call.request().encode(&mut pdu).unwrap();
        self.requests.push(pdu[..len].to_vec());
        self.gaps_ms.push(call.gap().as_millis());
        self.holds.push(call.holds_bus());
        match self.steps.pop_front().expect("one request too many") {
            Step::Reply(pdu) => {
                reply[..pdu.len()].copy_from_slice(pdu);
                Ok(pdu.len())
            }
            Step::NotSent(cause) => Err(Error::not_sent(call, cause)),
            Step::Lost(cause) => Err(Error::unknown(call, cause)),
        }
    }

    fn release(&mut self) {
        self.releases += 1;
    }
}

impl SendTransport for Script {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).await
    }
}
