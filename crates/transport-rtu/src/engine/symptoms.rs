//! What has been heard since the last frame went out, short of its answer, and the fault that it
//! points to.

use modbus_core_traits::{Cause, Framing};
use modbus_wire::{Exception, mbap};

use super::sent::{SHORTEST_REPLY, Sent};

#[derive(Clone, Copy, Debug)]
pub(super) struct Symptoms {
    noise: u8,
    damaged: bool,
    cut_short: bool,
    modbus_tcp: bool,
    promised: bool,
    misfit: Option<modbus_wire::Error>,
}

impl Symptoms {
    pub(super) const NONE: Self = Self {
        noise: 0,
        damaged: false,
        cut_short: false,
        modbus_tcp: false,
        promised: false,
        misfit: None,
    };

    /// Whether the reply seems to have come and gone, so that waiting on is no use.
    pub(super) fn are_conclusive(self) -> bool {
        self.damaged || self.modbus_tcp
    }

    pub(super) fn note_noise(&mut self, noise: &[u8], sent: &Sent, may_be_modbus_tcp: bool) {
        self.noise = self.noise.saturating_add(u8::try_from(noise.len()).unwrap_or(u8::MAX));
        self.modbus_tcp |= may_be_modbus_tcp && matches!(mbap::Frame::decode(noise), Ok(Some(_)));
        if sent.is_arriving(noise) {
            self.cut_short = true;
        } else {
            self.damaged |= sent.is_damaged_reply(noise);
        }
    }

    pub(super) fn note_damage(&mut self) {
        self.damaged = true;
    }

    /// Exception 05H is reported only if nothing follows it.
    pub(super) fn note_promise(&mut self) {
        self.promised = true;
    }

    /// Why a good frame from the unit was no answer.
    pub(super) fn note_misfit(&mut self, error: modbus_wire::Error) {
        self.misfit = Some(error);
    }

    /// The fault, with `pending` bytes still undecided. `None` is plain silence.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn diagnose(self, echo_is_due: bool, pending: usize) -> Option<Cause> {
        if self.modbus_tcp {
            Some(Cause::OtherFraming(Framing::ModbusTcp))
        } else if echo_is_due {
            Some(Cause::NoEcho)
        } else if self.damaged && pending == 0 {
            Some(Cause::Crc)
        } else if self.cut_short && pending == 0 {
            Some(Cause::CutShort)
        } else if self.promised {
            Some(Cause::Exception(Exception::Acknowledge))
        } else if let Some(error) = self.misfit {
            Some(Cause::BadReply(error))
        } else {
            (usize::from(self.noise) + pending >= SHORTEST_REPLY).then_some(Cause::Noise)
        }
    }
}
