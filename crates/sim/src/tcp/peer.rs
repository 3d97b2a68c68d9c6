//! What one connection's far end does with each request, faults included.

use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use modbus_wire::mbap::{self, Frame};
use modbus_wire::{Exception, MAX_PDU, UnitId, rtu};

use crate::misbehave::{self, Burst, falsify, split};
use crate::network::{Endpoint, Gateway};
use crate::{Answer, Bus, Fault, Faults};

const TRICKLE_PAUSE: Duration = Duration::from_millis(200);
const FLOOD_PAUSE: Duration = Duration::from_millis(2);
const FLOOD_FRAMES: u16 = 500;

/// What a request leads to.
#[derive(Default)]
pub(super) struct Reaction {
    pub(super) delay: Duration,
    pub(super) burst: Burst,
    pub(super) then_close: bool,
}

pub(super) struct Peer {
    bus: Bus,
    faults: Faults,
    endpoint: Endpoint,
    late: HashMap<UnitId, Vec<u8>>,
}

impl Peer {
    pub(super) fn new(bus: Bus, faults: Faults, gateway: &Gateway) -> Self {
        Self { bus, endpoint: Endpoint::new(&faults, gateway), faults, late: HashMap::new() }
    }

    pub(super) fn welcome(&self) -> Reaction {
        let (text, then_close) = self.endpoint.welcome();
        Reaction { burst: at_once(text), then_close, ..Reaction::default() }
    }

    pub(super) fn react(&mut self, request: Frame<'_>) -> Reaction {
        let Some(greeting) = self.endpoint.hear() else { return Reaction::default() };
        let answer = self.ask(request);
        if self.faults.strikes(Fault::Unplug) {
            return Reaction { then_close: true, ..Reaction::default() };
        }
        let (delay, gave_up) = self.endpoint.queue(answer.is_none());
        let answer =
            if gave_up { refusal(request, Exception::GatewayTargetSilent) } else { answer };
        let mut reaction = Reaction { delay, burst: at_once(greeting), then_close: false };
        reaction.burst.extend(self.late.remove(&request.unit).map(|late| (Duration::ZERO, late)));
        let Some(answer) = answer else { return reaction };
        let reply = Frame { pdu: answer.pdu(), ..request };
        if self.faults.strikes(Fault::LateReply) {
            self.late.insert(request.unit, encode(reply));
        } else {
            let (burst, function) = (transmit(reply, &self.faults), request.pdu[0]);
            let frame = |pdu: &[u8]| encode(Frame { pdu, ..reply });
            reaction.delay = delay.saturating_add(answer.delay());
            reaction.burst.extend(misbehave::acknowledge(burst, function, frame, &self.faults));
            reaction.then_close = self.faults.strikes(Fault::IdleClose);
        }
        reaction
    }

    fn ask(&self, request: Frame<'_>) -> Option<Answer> {
        if self.faults.strikes(Fault::GatewayNoPath) {
            return refusal(request, Exception::GatewayPathUnavailable);
        }
        let unit = match request.unit {
            UnitId::BROADCAST | UnitId::DIRECT => self.bus.only_unit().unwrap_or(request.unit),
            unit => unit,
        };
        // A device that panics on an odd request stays silent, and the others are still served.
        let ask = AssertUnwindSafe(|| misbehave::ask(&self.bus, unit, request.pdu, &self.faults));
        let answer = panic::catch_unwind(ask).ok().flatten();
        if self.faults.strikes(Fault::GatewayNoReply) {
            return refusal(request, Exception::GatewayTargetSilent);
        }
        if self.faults.strikes(Fault::GatewayFailure) {
            return refusal(request, Exception::DeviceFailure);
        }
        answer.filter(|answer| answer.pdu().len() <= MAX_PDU)
    }
}

fn refusal(request: Frame<'_>, why: Exception) -> Option<Answer> {
    Some(Answer::new([request.pdu.first()? | 0x80, why.code()]))
}

fn at_once(bytes: &[u8]) -> Burst {
    if bytes.is_empty() { Burst::new() } else { vec![(Duration::ZERO, bytes.to_vec())] }
}

/// All that the connection carries for `reply`. At most one of these faults strikes it.
fn transmit(reply: Frame<'_>, faults: &Faults) -> Burst {
    let mut bytes = encode(reply);
    if faults.strikes(Fault::SplitReply) {
        return split(bytes, faults);
    } else if faults.strikes(Fault::Trickle) {
        return bytes.into_iter().map(|byte| (TRICKLE_PAUSE, vec![byte])).collect();
    } else if faults.strikes(Fault::StaleFlood) {
        let pdu = &falsify(reply.pdu);
        let stale = |age| Frame { transaction: reply.transaction.wrapping_sub(age), pdu, ..reply };
        return (1..=FLOOD_FRAMES).map(|age| (FLOOD_PAUSE, encode(stale(age)))).collect();
    } else if faults.strikes(Fault::DoubleReply) {
        bytes.extend_from_within(..);
    } else if faults.strikes(Fault::CutShort) {
        bytes.truncate(faults.pick(1..bytes.len()));
    } else if faults.strikes(Fault::WrongUnit) {
        let unit = UnitId::from_byte(reply.unit.get() ^ faults.pick(1..256) as u8);
        bytes = encode(Frame { unit, pdu: &falsify(reply.pdu), ..reply });
    } else if faults.strikes(Fault::BadHeader) {
        // Either byte of the protocol id, the length's high byte, or a length of 0.
        let at = faults.pick(2..=5);
        bytes[at] = if at == 5 { 0 } else { faults.pick(1..256) as u8 };
    } else if faults.strikes(Fault::ZeroTransaction) {
        bytes = encode(Frame { transaction: 0, ..reply });
    } else if faults.strikes(Fault::RtuFraming) {
        let mut room = [0; rtu::MAX_FRAME];
        bytes = rtu::encode_pdu(reply.unit, reply.pdu, &mut room).unwrap_or_default().to_vec();
    }
    vec![(Duration::ZERO, bytes)]
}

fn encode(frame: Frame<'_>) -> Vec<u8> {
    frame.encode(&mut [0; mbap::MAX_FRAME]).unwrap_or_default().to_vec()
}
