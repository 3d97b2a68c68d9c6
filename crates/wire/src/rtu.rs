//! RTU frames: a unit, a request or reply, and a CRC.

mod boundary;
mod checksum;
mod expected;
mod framer;

use crate::{Error, MAX_PDU, Reply, Request, UnitId};

pub use checksum::crc;
pub use expected::{Echo, Expected};
pub use framer::{Frame, Framer, Piece};

/// The bytes that a frame adds to its request or reply.
pub const OVERHEAD: usize = 3;

/// The most bytes in a frame.
pub const MAX_FRAME: usize = MAX_PDU + OVERHEAD;

/// Builds the frame of a request in `out`.
#[inline]
pub fn encode_request<'b>(
    unit: UnitId,
    request: &Request<'_>,
    out: &'b mut [u8],
) -> Result<&'b [u8], Error> {
    frame(unit, out, |pdu| request.encode(pdu))
}

/// Builds the frame of a reply in `out`.
pub fn encode_reply<'b>(
    unit: UnitId,
    reply: &Reply<'_>,
    out: &'b mut [u8],
) -> Result<&'b [u8], Error> {
    frame(unit, out, |pdu| reply.encode(pdu))
}

/// Builds a frame in `out` around a request or reply that is already encoded.
pub fn encode_pdu<'b>(unit: UnitId, pdu: &[u8], out: &'b mut [u8]) -> Result<&'b [u8], Error> {
    frame(unit, out, |room| crate::pdu::put(room, &[], pdu))
}

/// Checks the CRC of one whole frame, and returns its unit and the request or reply inside it.
#[inline]
pub fn decode(frame: &[u8]) -> Result<(UnitId, &[u8]), Error> {
    let [unit, ref pdu @ .., low, high] = *frame else { return Err(Error::Length) };
    if pdu.is_empty() {
        return Err(Error::Length);
    }
    if frame.len() > MAX_FRAME {
        return Err(Error::TooLong);
    }
    if crc(&frame[..frame.len() - 2]) != u16::from_le_bytes([low, high]) {
        return Err(Error::Crc);
    }
    Ok((UnitId::from_byte(unit), pdu))
}

#[inline]
fn frame(
    unit: UnitId,
    out: &mut [u8],
    fill: impl FnOnce(&mut [u8]) -> Result<usize, Error>,
) -> Result<&[u8], Error> {
    let end = 1 + fill(out.get_mut(1..).ok_or(Error::TooLong)?)?;
    let frame = out.get_mut(..end + 2).ok_or(Error::TooLong)?;
    frame[0] = unit.get();
    [frame[end], frame[end + 1]] = crc(&frame[..end]).to_le_bytes();
    Ok(frame)
}

/// Moves the bytes from `start` on to the front.
fn move_to_front(bytes: &mut [u8], start: usize) {
    if cfg!(target_os = "none") {
        // `copy_within` would link 1.5 KB of `memmove`.
        (start..bytes.len()).for_each(|at| bytes[at - start] = bytes[at]);
    } else {
        bytes.copy_within(start.., 0);
    }
}
