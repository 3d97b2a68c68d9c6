//! A device whose replies the input decides.

use std::slice;
use std::time::Duration;

use arbitrary::Arbitrary;
use keiki_registers::bus::{Buffer, Call, Cause, Error, Transport};
use keiki_sim::{Respond, Twin};
use modbus_wire::MAX_PDU;

use crate::spec;

/// What becomes of one reply. Most keep its form, so that it reaches the decoders.
#[derive(Arbitrary, Debug)]
pub enum Twist<'a> {
    /// This one and so many more stay as they are.
    Spare(u8),
    /// A read has these registers at this offset.
    Words(u8, Vec<u16>),
    /// A read holds these registers, over and over.
    Fill(Vec<u16>),
    /// The device does nothing, and gives this exception.
    Exception(u8),
    /// The device acts, but its reply is lost.
    Lost,
    /// The device acts, and answers with this.
    Raw(&'a [u8]),
}

/// A request and what came back.
#[derive(Debug)]
pub struct Exchange {
    /// The request's function code and data.
    pub request: Vec<u8>,
    /// The reply's, unless it was lost.
    pub reply: Option<Vec<u8>>,
    is_write: bool,
    is_repeatable: bool,
}

impl Exchange {
    /// The reply, if it fits the request and is no exception.
    pub fn good_reply(&self) -> Option<&[u8]> {
        self.reply.as_deref().filter(|reply| spec::answers(&self.request, reply) && reply[0] < 0x80)
    }

    fn was_refused(&self) -> bool {
        self.reply
            .as_deref()
            .is_some_and(|reply| spec::answers(&self.request, reply) && reply[0] >= 0x80)
    }
}

/// A twin with its replies twisted, as a transport. It checks what must hold for any driver: every
/// request is valid, none is repeated blindly, and a call ends.
pub struct Unruly<'a> {
    twin: Box<dyn Respond>,
    twists: slice::Iter<'a, Twist<'a>>,
    spared: u8,
    /// Every exchange so far.
    pub log: Vec<Exchange>,
    /// Whether any reply may have said something untrue of the device. Silence and faults do not.
    pub has_lied: bool,
}

impl<'a> Unruly<'a> {
    /// Applies `twists` to the replies of `twin` in turn, and then leaves them alone.
    pub fn new<M: keiki_sim::Simulate>(twin: Twin<M>, twists: &'a [Twist<'a>]) -> Self {
        let (twin, twists) = (Box::new(twin), twists.iter());
        Self { twin, twists, spared: 0, log: Vec::new(), has_lied: false }
    }

    /// Whether any request so far could have changed the device.
    pub fn was_written(&self) -> bool {
        self.log.iter().any(|exchange| exchange.is_write)
    }

    /// Whether a write went unconfirmed, and was not confirmed when it was sent again.
    pub fn has_failed_write(&self) -> bool {
        self.log.iter().enumerate().any(|(index, failed)| {
            let confirms =
                |later: &Exchange| later.request == failed.request && later.good_reply().is_some();
            failed.is_write && !self.log[index..].iter().any(confirms)
        })
    }

    fn ask(&mut self, call: &Call<'_>) -> Result<Vec<u8>, Error> {
        let mut buffer = [0; MAX_PDU];
        let len = call.request().encode(&mut buffer).expect("a driver's request is valid");
        let request = buffer[..len].to_vec();
        assert!(self.log.len() < 20_000, "the call does not end");
        if let Some(last) = self.log.last().filter(|last| last.request == request) {
            let is_settled = last.good_reply().is_some() || last.was_refused();
            assert!(is_settled || last.is_repeatable, "{request:02X?} was repeated blindly");
        }
        let reply = self.respond(&request);
        let (is_write, is_repeatable) = (call.request().may_change_device(), call.is_repeatable());
        self.log.push(Exchange { request, reply: reply.clone(), is_write, is_repeatable });
        reply.ok_or(Error::unknown(call, Cause::Timeout(Duration::from_secs(1))))
    }

    fn respond(&mut self, request: &[u8]) -> Option<Vec<u8>> {
        let twist = if self.spared > 0 { None } else { self.twists.next() };
        self.spared = self.spared.saturating_sub(1);
        self.has_lied |=
            !matches!(twist, None | Some(Twist::Spare(_) | Twist::Lost | Twist::Exception(0x04..)));
        if let Some(&Twist::Exception(code)) = twist {
            return Some(vec![request[0] | 0x80, code]);
        }
        let mut reply = self.twin.respond(request).map(|answer| answer.pdu().to_vec());
        let data = match reply.as_deref_mut() {
            Some([0x01..=0x04 | 0x0C | 0x11, _, data @ ..]) => data,
            _ => &mut [],
        };
        match twist {
            Some(Twist::Spare(more)) => self.spared = *more,
            Some(Twist::Words(at, words)) => {
                let at = (2 * usize::from(*at)).checked_rem(data.len()).unwrap_or(0);
                overwrite(&mut data[at..], words.iter());
            }
            Some(Twist::Fill(words)) => overwrite(data, words.iter().cycle()),
            Some(Twist::Lost) => return None,
            Some(Twist::Raw(pdu)) => return Some(pdu[..pdu.len().min(MAX_PDU)].to_vec()),
            Some(Twist::Exception(_)) | None => {}
        }
        reply
    }
}

fn overwrite<'w>(data: &mut [u8], words: impl Iterator<Item = &'w u16>) {
    data.iter_mut()
        .zip(words.flat_map(|word| word.to_be_bytes()))
        .for_each(|(old, new)| *old = new);
}

impl Transport for Unruly<'_> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let pdu = self.ask(call)?;
        reply[..pdu.len()].copy_from_slice(&pdu);
        Ok(pdu.len())
    }
}
