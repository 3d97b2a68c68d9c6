//! Telling RTU frames from Modbus TCP frames, and checking their envelopes.

use std::fmt;

use modbus_core_traits::UnitId;
use modbus_core_traits::wire::{self, mbap, rtu};

use super::hex::bytes;

/// One of the two frames of an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The client's.
    Request,
    /// The device's.
    Reply,
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Request { "request" } else { "reply" })
    }
}

/// Why two frames are not a request and its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CaptureError {
    /// An RTU frame is damaged.
    #[error(
        "the {side}'s CRC is wrong: it ends in {}, where its other bytes give {}; \
         the frame is damaged, or was not copied whole",
        bytes(found),
        bytes(expected)
    )]
    Crc {
        /// The frame.
        side: Side,
        /// Its last two bytes.
        found: [u8; 2],
        /// What they should be.
        expected: [u8; 2],
    },
    /// A frame breaks the rules of Modbus.
    #[error("the {0} is not a valid Modbus {0}: {1}; give two whole frames, the request first")]
    Malformed(Side, wire::Error),
    /// The reply is to another request.
    #[error("the reply does not belong to the request: {0}")]
    Unrelated(wire::Error),
    /// The reply is to another Modbus TCP transaction.
    #[error(
        "the reply does not belong to the request: the request is transaction {0} but the reply is {1}"
    )]
    OtherTransaction(u16, u16),
}

pub(super) struct Frame<'a> {
    pub(super) unit: UnitId,
    /// Only Modbus TCP has one.
    pub(super) transaction: Option<u16>,
    pub(super) pdu: &'a [u8],
}

pub(super) fn open<'a>(
    request: &'a [u8],
    reply: Option<&'a [u8]>,
) -> Result<(Frame<'a>, Option<Frame<'a>>), CaptureError> {
    let open = if is_tcp(request, reply) { open_tcp } else { open_rtu };
    let request = open(Side::Request, request)?;
    let reply = reply.map(|reply| open(Side::Reply, reply)).transpose()?;
    match request.transaction.zip(reply.as_ref().and_then(|reply| reply.transaction)) {
        Some((asked, got)) if asked != got => Err(CaptureError::OtherTransaction(asked, got)),
        _ => Ok((request, reply)),
    }
}

/// An RTU read of two registers at address 0 is also a whole Modbus TCP frame, so a header alone
/// does not decide.
fn is_tcp(request: &[u8], reply: Option<&[u8]>) -> bool {
    const RTU_READ: usize = 8;
    let has_crc = |frame| rtu::decode(frame).is_ok();
    let has_header = |frame| open_tcp(Side::Request, frame).is_ok();
    if has_crc(request) && reply.is_none_or(has_crc) {
        return false;
    }
    match (has_header(request), reply.is_some_and(has_header)) {
        (true, true) => true,
        (true, false) => request.len() > RTU_READ && !has_crc(request),
        (false, has_header) => has_header && !has_crc(request),
    }
}

/// Whether `bytes` are one whole frame of either kind.
pub(super) fn is_whole(bytes: &[u8]) -> bool {
    rtu::decode(bytes).is_ok() || open_tcp(Side::Request, bytes).is_ok()
}

fn open_tcp(side: Side, bytes: &[u8]) -> Result<Frame<'_>, CaptureError> {
    let frame = mbap::Frame::decode(bytes).map_err(|error| CaptureError::Malformed(side, error))?;
    let frame = frame.filter(|frame| mbap::HEADER + frame.pdu.len() == bytes.len());
    let frame = frame.ok_or(CaptureError::Malformed(side, wire::Error::Length))?;
    Ok(Frame { unit: frame.unit, transaction: Some(frame.transaction), pdu: frame.pdu })
}

fn open_rtu(side: Side, bytes: &[u8]) -> Result<Frame<'_>, CaptureError> {
    match (rtu::decode(bytes), bytes.split_last_chunk()) {
        (Ok((unit, pdu)), _) => Ok(Frame { unit, transaction: None, pdu }),
        (Err(wire::Error::Crc), Some((body, &found))) => {
            Err(CaptureError::Crc { side, found, expected: rtu::crc(body).to_le_bytes() })
        }
        (Err(error), _) => Err(CaptureError::Malformed(side, error)),
    }
}
