//! What a good frame is to the call that hears it.

use modbus_wire::rtu::Frame;
use modbus_wire::{Exception, Reply, Request};

use super::adapter::{Adapter, may_equal_reply};
use super::sent::Sent;
use super::strays::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Verdict {
    /// It fits the frame that was sent last.
    Answer,
    /// Exception 05H: the unit is at work, and a further reply may follow.
    Promise { is_awaited: bool },
    /// From the addressed unit, but it does not fit.
    Misfit(modbus_wire::Error),
    /// From another unit, or when nothing is awaited.
    Unawaited,
    /// An echo, or a reply that shows the one before it to have been an echo, with the setting off.
    UnexpectedEcho,
    /// From the addressed unit, where the echo should have come first.
    BeforeEcho,
}

/// What the call is listening for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Awaited<'a> {
    Reply(Request<'a>),
    /// A sign that the reply in hand is false.
    SecondReply,
    Nothing,
}

/// A frame that has been judged, without its data.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heard {
    pub(super) verdict: Verdict,
    pub(super) kind: Kind,
    pub(super) equals_sent: bool,
    pub(super) exception: Option<u8>,
    /// The number in it, if it is the echo of a fence.
    pub(super) number: Option<u16>,
}

impl Heard {
    pub(super) fn new(
        frame: Frame<'_>,
        awaited: &Awaited<'_>,
        sent: &Sent,
        adapter: Adapter,
    ) -> Self {
        let (pdu, function) = (frame.pdu(), sent.function());
        let equals_sent = sent.equals(frame.as_bytes());
        let refuses = pdu[0] == function | 0x80;
        let exception = if let [0x80..=0xFF, code] = *pdu { Some(code) } else { None };
        let promises = exception == Some(Exception::Acknowledge.code());
        let unexpected = equals_sent && !adapter.is_set_to_echo();
        let verdict = match awaited {
            _ if sent.unit() != Some(frame.unit()) => Verdict::Unawaited,
            Awaited::Reply(_) | Awaited::SecondReply
                if unexpected && !may_equal_reply(function) =>
            {
                Verdict::UnexpectedEcho
            }
            Awaited::SecondReply
                if !adapter.is_understood()
                    && (equals_sent || (refuses && may_equal_reply(function))) =>
            {
                Verdict::UnexpectedEcho
            }
            Awaited::Reply(_) if adapter.echo_is_due() => Verdict::BeforeEcho,
            Awaited::Reply(request) => {
                Reply::decode_for(request, pdu).map_or_else(Verdict::Misfit, |_| Verdict::Answer)
            }
            _ => Verdict::Unawaited,
        };
        Self {
            verdict: match verdict {
                Verdict::UnexpectedEcho | Verdict::BeforeEcho => verdict,
                _ if promises => Verdict::Promise { is_awaited: verdict == Verdict::Answer },
                // A gateway has given up an older request, which says nothing of this one.
                Verdict::Misfit(_) if exception.is_some_and(is_gateways) => Verdict::Unawaited,
                _ => verdict,
            },
            kind: Kind { unit: frame.unit(), function: pdu[0], len: pdu.len() as u8 },
            equals_sent,
            exception,
            number: match *pdu {
                [0x08, 0, 0, high, low] => Some(u16::from_be_bytes([high, low])),
                _ => None,
            },
        }
    }
}

/// Whether a gateway sends this exception, in place of a unit that it cannot reach.
pub(super) fn is_gateways(code: u8) -> bool {
    code == Exception::GatewayPathUnavailable.code()
        || code == Exception::GatewayTargetSilent.code()
}
