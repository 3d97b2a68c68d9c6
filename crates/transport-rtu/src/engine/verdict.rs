//! What a good frame is to the call that hears it.

use modbus_wire::rtu::Frame;
use modbus_wire::{Reply, Request};

use super::adapter::{Adapter, may_equal_reply};
use super::outstanding::{Batch, Shapes};
use super::sent::Sent;

#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    /// An echo, or a reply that shows the one before it to have been an echo, with the setting off.
    UnexpectedEcho,
    /// From the addressed unit, where the echo should have come first.
    BeforeEcho,
    /// It fits the frame that was sent last.
    Answer { len: u8, shapes: Shapes, refused: bool, equals_request: bool },
    /// It may answer an older fence. If it is an exception, it may as well answer the request.
    Older { exception: Option<u8> },
    /// From the addressed unit, and no answer to anything.
    Misfit(modbus_wire::Error),
    /// From the unit that was addressed last, when nothing is awaited.
    Late { may_be_echo: bool },
    /// From another unit, or from an exchange that is over.
    Foreign,
}

/// What the call is listening for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Awaited<'a> {
    Nothing,
    /// A sign that the reply in hand was an echo.
    SecondReply,
    Reply {
        request: Request<'a>,
        /// What was outstanding when it went out.
        older: Batch,
        /// The fences before it, if it is the call's own request.
        fenced: Option<Shapes>,
        /// It has had one answer already.
        again: bool,
    },
}

impl Awaited<'_> {
    pub(super) fn judge(&self, frame: Frame<'_>, sent: &Sent, adapter: Adapter) -> Verdict {
        if sent.unit() != Some(frame.unit()) {
            return Verdict::Foreign;
        }
        let (pdu, function) = (frame.pdu(), sent.function());
        let equals_request = sent.equals(frame.as_bytes());
        let unexpected = equals_request && !adapter.is_set_to_echo();
        let refuses = pdu[0] == function | 0x80;
        match *self {
            Self::SecondReply if unexpected || (refuses && may_equal_reply(function)) => {
                Verdict::UnexpectedEcho
            }
            Self::Reply { again: false, .. } if unexpected && !may_equal_reply(function) => {
                Verdict::UnexpectedEcho
            }
            Self::Reply { again: false, .. } if adapter.echo_is_due() => Verdict::BeforeEcho,
            Self::Reply { ref request, older, fenced, .. } => {
                let shapes = Shapes::of_reply(pdu);
                match Reply::decode_for(request, pdu) {
                    Ok(_) if refuses && fenced.is_some() && older.holds(shapes) => {
                        Verdict::Older { exception: Some(pdu[1]) }
                    }
                    Ok(_) => {
                        let len = pdu.len() as u8;
                        Verdict::Answer { len, shapes, refused: refuses, equals_request }
                    }
                    Err(_) if older.holds(shapes) => Verdict::Older { exception: None },
                    // An earlier program's reply may have answered the first fence, and this is its own.
                    Err(_) if fenced.is_some_and(|fenced| fenced.meets(shapes)) => Verdict::Foreign,
                    Err(error) => Verdict::Misfit(error),
                }
            }
            _ => Verdict::Late { may_be_echo: unexpected },
        }
    }
}
