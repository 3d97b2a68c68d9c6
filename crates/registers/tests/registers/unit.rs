//! A device that answers anything, in a way that shows which request a value came from.

use std::time::Duration;

use keiki_registers::bus::wire::Request;
use keiki_registers::bus::{Buffer, Call, Cause, Error, Exception, LinkError};
use keiki_registers::{Device, Model, Span, Transport, UnitId};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Turn {
    Answer,
    Refuse,
    Fail,
    Silence,
    Unplugged,
}

type Rule = Box<dyn Fn(Span) -> bool + Send + Sync>;

/// A register holds the request's number, from 1, in its high byte and its own address in its low
/// byte. A bit is on if its address is a multiple of 3.
#[derive(Default)]
pub(crate) struct Unit {
    /// What becomes of each request. Later ones are answered.
    pub(crate) turns: Vec<Turn>,
    /// Each request's function code and data.
    pub(crate) requests: Vec<Vec<u8>>,
    pub(crate) reads: Vec<Span>,
    /// Which reads it refuses whatever their turn, and how.
    pub(crate) refuses: Option<(Rule, Exception)>,
}

impl Unit {
    pub(crate) fn taking(turns: &[Turn]) -> Self {
        Self { turns: turns.to_vec(), ..Self::default() }
    }

    pub(crate) fn device<M: Model>(&mut self) -> Device<M, &mut Self> {
        Device::new(self, UnitId::from_byte(1))
    }

    fn answer(&self, request: &Request<'_>, pdu: &[u8]) -> Vec<u8> {
        let &Request::Read { table, start, count } = request else { return pdu[..5].to_vec() };
        let addresses: Vec<_> = (start..=start + (count - 1)).collect();
        let data: Vec<u8> = if table.holds_bits() {
            let byte =
                |bits: &[u16]| bits.iter().rfold(0, |byte, at| byte << 1 | u8::from(at % 3 == 0));
            addresses.chunks(8).map(byte).collect()
        } else {
            addresses.iter().flat_map(|&at| [self.requests.len() as u8, at as u8]).collect()
        };
        [&[pdu[0], data.len() as u8], &data[..]].concat()
    }
}

impl Transport for Unit {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let len = call.request().encode(reply).unwrap();
        let turn = self.turns.get(self.requests.len()).copied().unwrap_or(Turn::Answer);
        self.requests.push(reply[..len].to_vec());
        if let Request::Read { table, start, count } = *call.request() {
            let span = Span::new(table, start, count);
            self.reads.push(span);
            if let Some((_, exception)) = self.refuses.as_ref().filter(|(rule, _)| rule(span)) {
                return Err(Error::from_exception(call, *exception));
            }
        }
        let pdu = match turn {
            Turn::Answer => self.answer(call.request(), &reply[..len]),
            Turn::Refuse => vec![reply[0] | 0x80, Exception::IllegalAddress.code()],
            Turn::Fail => vec![reply[0] | 0x80, Exception::DeviceFailure.code()],
            Turn::Silence => {
                return Err(Error::unknown(call, Cause::Timeout(Duration::from_secs(1))));
            }
            Turn::Unplugged => return Err(Error::not_sent(call, Cause::Link(LinkError::Closed))),
        };
        reply[..pdu.len()].copy_from_slice(&pdu);
        Ok(pdu.len())
    }
}
