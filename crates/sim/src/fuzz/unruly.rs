use std::fmt;

use modbus_core_traits::{Buffer, Call, Cause, DEFAULT_TIMEOUT, Error, Transport};
use modbus_wire::{MAX_PDU, Reply};

use super::input::Input;
use crate::Respond;

/// A transport to a twin whose replies are lost, refused or falsified as a fuzzer's input says.
///
/// It panics if a request is not valid, if one is repeated blindly, or if the requests do not end.
pub struct Unruly<'a> {
    twin: Box<dyn Respond>,
    input: Input<'a>,
    /// How many more replies stay as they are.
    spared: u8,
    exchanges: usize,
    has_lied: bool,
    /// The last request, if its outcome is unknown and it may not be repeated.
    unsettled: Option<Vec<u8>>,
    /// No read of a change has a side effect, though a wait keeps the link from repeating its reads.
    pub(super) may_reread: bool,
    pub(super) was_written: bool,
    /// The writes that went unconfirmed, and were not confirmed when they were sent again.
    pub(super) failed_writes: Vec<Vec<u8>>,
}

impl<'a> Unruly<'a> {
    /// Twists the replies of `twin` until `input` is used up, and then leaves them alone.
    pub fn new(twin: impl Respond, input: &'a [u8]) -> Self {
        Self {
            twin: Box::new(twin),
            input: Input(input),
            spared: 0,
            exchanges: 0,
            has_lied: false,
            unsettled: None,
            may_reread: false,
            was_written: false,
            failed_writes: Vec::new(),
        }
    }

    /// Whether any reply may have said something untrue of the device. Silence and faults do not.
    pub const fn has_lied(&self) -> bool {
        self.has_lied
    }

    /// Most twists keep the form of the reply, so that it reaches the decoders.
    fn respond(&mut self, request: &[u8]) -> Option<Vec<u8>> {
        let twist = if self.spared > 0 { 0 } else { self.input.byte() % 8 };
        self.spared = self.spared.saturating_sub(1);
        if twist == 3 {
            let code = self.input.byte();
            self.has_lied |= code < 0x04;
            return Some(vec![request[0] | 0x80, code]);
        }
        self.has_lied |= twist > 3;
        let mut reply = self.twin.respond(request).map(|answer| answer.pdu().to_vec());
        match (twist, reply.as_deref_mut()) {
            (1, _) => self.spared = self.input.byte(),
            (2, _) => return None,
            (4, _) => return Some(self.input.bytes().iter().take(MAX_PDU).copied().collect()),
            (5.., Some([0x01..=0x04 | 0x0C | 0x11, _, data @ ..])) => {
                let at = (2 * usize::from(self.input.byte())).checked_rem(data.len()).unwrap_or(0);
                let lie = self.input.bytes();
                // Once, or over and over.
                let len = if twist == 7 { data.len() } else { lie.len() };
                let lie = lie.iter().cycle().take(len);
                data[at..].iter_mut().zip(lie).for_each(|(old, new)| *old = *new);
            }
            _ => {}
        }
        reply
    }
}

impl Transport for Unruly<'_> {
    async fn exchange(&mut self, call: &Call<'_>, buffer: &mut Buffer) -> Result<usize, Error> {
        let len = call.request().encode(buffer).expect("a driver's request is valid");
        let (request, is_write) = (buffer[..len].to_vec(), call.request().may_change_device());
        self.exchanges += 1;
        assert!(self.exchanges <= 20_000, "the call does not end");
        assert!(self.unsettled.as_ref() != Some(&request), "{request:02X?} was repeated blindly");

        let reply = self.respond(&request);
        let answer = reply.as_ref().and_then(|pdu| Reply::decode_for(call.request(), pdu).ok());
        let may_repeat = if self.may_reread { !is_write } else { call.is_repeatable() };
        self.unsettled = (answer.is_none() && !may_repeat).then(|| request.clone());
        self.was_written |= is_write;
        self.failed_writes.retain(|failed| *failed != request);
        if is_write && matches!(answer, None | Some(Reply::Exception { .. })) {
            self.failed_writes.push(request);
        }
        let reply = reply.ok_or(Error::unknown(call, Cause::Timeout(DEFAULT_TIMEOUT)))?;
        buffer[..reply.len()].copy_from_slice(&reply);
        Ok(reply.len())
    }
}

impl fmt::Debug for Unruly<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unruly").field("has_lied", &self.has_lied).finish_non_exhaustive()
    }
}
