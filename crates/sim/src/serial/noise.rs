//! What the faults of a serial line make of a reply.

use std::time::Duration;

use modbus_wire::rtu::{self, MAX_FRAME};
use modbus_wire::{MAX_PDU, UnitId};

use crate::misbehave::{Burst, acknowledge, falsify, precede, split};
use crate::{Bus, Fault, Faults};

/// Babble is a byte each millisecond for this many.
const BABBLE_BYTES: usize = 2_000;

/// From one reply to another that answers the same, or another master's, request.
const APART: Duration = Duration::from_millis(20);

/// The frame around `pdu`, cut to what a frame can hold.
pub(super) fn frame(unit: UnitId, pdu: &[u8]) -> Vec<u8> {
    let mut room = [0; MAX_FRAME];
    rtu::encode_pdu(unit, &pdu[..pdu.len().min(MAX_PDU)], &mut room).unwrap_or_default().to_vec()
}

/// All that the line carries when `unit` sends `pdu`.
pub(super) fn transmit(unit: UnitId, pdu: &[u8], bus: &Bus, faults: &Faults) -> Burst {
    let mut burst =
        acknowledge(damage(unit, pdu, bus, faults), pdu[0], |pdu| frame(unit, pdu), faults);
    if faults.strikes(Fault::SecondMaster) {
        burst = precede(frame(unit, &falsify(pdu)), APART, burst);
    }
    if faults.strikes(Fault::DoubledAddress) {
        let other = if pdu[0] <= 0x04 { falsify(pdu) } else { pdu.to_vec() };
        burst.push((APART, frame(unit, &other)));
    }
    burst
}

/// The one reply, and whatever comes with it.
fn damage(unit: UnitId, pdu: &[u8], bus: &Bus, faults: &Faults) -> Burst {
    let random = || faults.pick(..256) as u8;
    if faults.strikes(Fault::Babble) {
        return (0..BABBLE_BYTES).map(|_| (Duration::from_millis(1), vec![random()])).collect();
    }
    let mut bytes = Vec::new();
    // A unit on the bus would be answering a request that it never got, which no client can detect.
    let stranger = || {
        let mut units = (faults.pick(1..=247) as u8..=255).map(UnitId::from_byte);
        units.find(|&other| !bus.has(other)).unwrap_or(UnitId::DIRECT)
    };
    if faults.strikes(Fault::ForeignFrame) {
        bytes.extend(frame(stranger(), &falsify(pdu)));
    }
    if faults.strikes(Fault::NestedFrame) {
        bytes.extend(frame(stranger(), &nest(&frame(unit, &falsify(pdu)))));
    }
    if faults.strikes(Fault::LeadingNoise) {
        bytes.extend((0..faults.pick(1..=3)).map(|_| [0x00, 0xFF][faults.pick(..2)]));
    }
    let mut reply = frame(unit, pdu);
    if faults.strikes(Fault::BitFlip) {
        let bit = faults.pick(..reply.len() * 8);
        reply[bit / 8] ^= 1 << (bit % 8);
    }
    if faults.strikes(Fault::CutShort) {
        reply.truncate(faults.pick(2..reply.len()));
    }
    bytes.extend(reply);
    if faults.strikes(Fault::TrailingNoise) {
        bytes.extend((0..faults.pick(1..=3)).map(|_| random()));
    }
    if faults.strikes(Fault::SplitReply) {
        split(bytes, faults)
    } else {
        vec![(Duration::ZERO, bytes)]
    }
}

/// The reply to a register read that holds `inner`, or as much of it as fits.
fn nest(inner: &[u8]) -> Vec<u8> {
    let len = inner.len().next_multiple_of(2).min(250);
    [0x03, len as u8].into_iter().chain(inner.iter().copied().chain([0x55]).take(len)).collect()
}
