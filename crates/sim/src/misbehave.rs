//! The faults that are the same on every link.

use std::time::Duration;

use modbus_wire::{Exception, UnitId};

use crate::{Answer, Bus, Fault, Faults};

const SLOW: Duration = Duration::from_millis(500);
const AT_WORK: Duration = Duration::from_millis(100);

/// Bytes that hold the line from first to last, in pieces that each follow a pause.
pub(crate) type Burst = Vec<(Duration, Vec<u8>)>;

/// Hands a request to `unit`, and returns what comes of it under `faults`.
pub(crate) fn ask(bus: &Bus, unit: UnitId, request: &[u8], faults: &Faults) -> Option<Answer> {
    if !bus.has(unit) || faults.strikes(Fault::LostRequest) {
        return None;
    }
    if request.first() == Some(&0x08) && faults.strikes(Fault::IgnoreEcho) {
        return None;
    }
    let answer = match faults.strikes(Fault::Busy) {
        true => Answer::new([request.first()? | 0x80, Exception::Busy.code()]),
        false => bus.deliver(unit, request)?,
    };
    if answer.pdu().is_empty() || faults.strikes(Fault::LostReply) {
        return None;
    }
    let slow = if faults.strikes(Fault::SlowReply) { SLOW } else { Duration::ZERO };
    Some(Answer::new(misstate(answer.pdu().to_vec(), faults)).after(answer.delay() + slow))
}

/// A well-formed reply that may not be the one asked for.
fn misstate(mut pdu: Vec<u8>, faults: &Faults) -> Vec<u8> {
    match pdu[..] {
        [function @ 0x01..=0x04, count, ..] if faults.strikes(Fault::WrongCount) => {
            let step = if function <= 0x02 { 1 } else { 2 };
            let shorter = count > step && (count > 200 || faults.pick(..2) == 0);
            pdu[1] = if shorter { count - step } else { count + step };
            pdu.resize(2 + usize::from(pdu[1]), 0);
        }
        [0x05 | 0x06 | 0x0F | 0x10, _, _, _, _] if faults.strikes(Fault::WrongEcho) => {
            pdu[faults.pick(2..=3)] ^= 0xFF;
        }
        [0x08, _, _, _, _] if faults.strikes(Fault::GarbleEcho) => pdu[3] ^= 0xFF,
        _ => {}
    }
    // Each has a twin with the same layout.
    let twin = match pdu[0] {
        function @ 0x01..=0x06 => Some(((function - 1) ^ 1) + 1),
        0x0F => Some(0x10),
        0x10 => Some(0x0F),
        _ => None,
    };
    if let Some(twin) = twin.filter(|_| faults.strikes(Fault::WrongFunction)) {
        pdu[0] = twin;
    }
    pdu
}

/// Under [`Fault::Acknowledge`], puts exception 05H before the `reply` to `function`.
pub(crate) fn acknowledge(
    reply: Burst,
    function: u8,
    frame: impl FnOnce(&[u8]) -> Vec<u8>,
    faults: &Faults,
) -> Burst {
    match faults.strikes(Fault::Acknowledge) {
        true => precede(frame(&[function | 0x80, Exception::Acknowledge.code()]), AT_WORK, reply),
        false => reply,
    }
}

/// `first`, and after `pause` the `rest`.
pub(crate) fn precede(first: Vec<u8>, pause: Duration, mut rest: Burst) -> Burst {
    if let Some((before, _)) = rest.first_mut() {
        *before += pause;
    }
    rest.insert(0, (Duration::ZERO, first));
    rest
}

/// A reply of the same shape, whose data would be wrong if it were believed.
pub(crate) fn falsify(pdu: &[u8]) -> Vec<u8> {
    pdu.iter().enumerate().map(|(at, &byte)| if at < 2 { byte } else { !byte }).collect()
}

/// `bytes` in up to four pieces.
pub(crate) fn split(mut bytes: Vec<u8>, faults: &Faults) -> Burst {
    let mut burst = Burst::new();
    for _ in 0..faults.pick(1..=3) {
        if bytes.len() > 1 {
            let pause = Duration::from_millis(faults.pick(16..=50) as u64);
            burst.insert(0, (pause, bytes.split_off(faults.pick(1..bytes.len()))));
        }
    }
    burst.insert(0, (Duration::ZERO, bytes));
    burst
}
