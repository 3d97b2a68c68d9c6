//! What one connection's far end does with each request, faults included.

use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use modbus_wire::mbap::{self, Frame};
use modbus_wire::{Exception, MAX_PDU, UnitId, rtu};

use crate::misbehave::{self, Burst, falsify, split};
use crate::{Answer, Bus, Fault, Faults};

const DEAF_FOR: Duration = Duration::from_millis(500);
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
    deaf_until: Instant,
    is_stalled: bool,
    late: HashMap<UnitId, Vec<u8>>,
}

impl Peer {
    pub(super) fn new(bus: Bus, faults: Faults) -> Self {
        let deaf = if faults.strikes(Fault::SlowStart) { DEAF_FOR } else { Duration::ZERO };
        let deaf_until = Instant::now() + deaf;
        Self { bus, faults, deaf_until, is_stalled: false, late: HashMap::new() }
    }

    pub(super) fn react(&mut self, request: Frame<'_>) -> Reaction {
        self.is_stalled = self.is_stalled || self.faults.strikes(Fault::Stall);
        if self.is_stalled || Instant::now() < self.deaf_until {
            return Reaction::default();
        }
        let answer = self.ask(request);
        if self.faults.strikes(Fault::Unplug) {
            return Reaction { then_close: true, ..Reaction::default() };
        }
        let mut reaction = Reaction::default();
        reaction.burst.extend(self.late.remove(&request.unit).map(|late| (Duration::ZERO, late)));
        let Some(answer) = answer else { return reaction };
        let reply = Frame { pdu: answer.pdu(), ..request };
        if self.faults.strikes(Fault::LateReply) {
            self.late.insert(request.unit, encode(reply));
        } else {
            reaction.delay = answer.delay();
            reaction.burst.extend(transmit(reply, &self.faults));
            reaction.then_close = self.faults.strikes(Fault::IdleClose);
        }
        reaction
    }

    fn ask(&self, request: Frame<'_>) -> Option<Answer> {
        let refusal = |why: Exception| Some(Answer::new([request.pdu.first()? | 0x80, why.code()]));
        if self.faults.strikes(Fault::GatewayNoPath) {
            return refusal(Exception::GatewayPathUnavailable);
        }
        let unit = match request.unit {
            UnitId::BROADCAST | UnitId::DIRECT => self.bus.only_unit().unwrap_or(request.unit),
            unit => unit,
        };
        // A device that panics on an odd request stays silent, and the others are still served.
        let ask = AssertUnwindSafe(|| misbehave::ask(&self.bus, unit, request.pdu, &self.faults));
        let answer = panic::catch_unwind(ask).ok().flatten();
        if self.faults.strikes(Fault::GatewayNoReply) {
            return refusal(Exception::GatewayTargetSilent);
        }
        answer.filter(|answer| answer.pdu().len() <= MAX_PDU)
    }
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
    } else if faults.strikes(Fault::RtuFraming) {
        let mut room = [0; rtu::MAX_FRAME];
        bytes = rtu::encode_pdu(reply.unit, reply.pdu, &mut room).unwrap_or_default().to_vec();
    }
    vec![(Duration::ZERO, bytes)]
}

fn encode(frame: Frame<'_>) -> Vec<u8> {
    frame.encode(&mut [0; mbap::MAX_FRAME]).unwrap_or_default().to_vec()
}
