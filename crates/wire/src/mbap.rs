//! Modbus TCP frames: a seven-byte MBAP header, then a request or reply.

use byteorder::{BigEndian, ByteOrder};

use crate::{Error, MAX_PDU, Reply, Request, UnitId};

/// The bytes in a header.
pub const HEADER: usize = 7;

/// The most bytes in a frame.
pub const MAX_FRAME: usize = HEADER + MAX_PDU;

/// One whole frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame<'a> {
    /// The number that pairs a reply with its request.
    pub transaction: u16,
    /// The unit behind the connection.
    pub unit: UnitId,
    /// The request or reply.
    pub pdu: &'a [u8],
}

impl<'a> Frame<'a> {
    /// Reads the frame at the start of `bytes`, or returns `None` if more must arrive first.
    /// An impossible header is an error as soon as its first six bytes are there.
    #[inline]
    pub fn decode(bytes: &'a [u8]) -> Result<Option<Self>, Error> {
        let Some(&[a, b, c, d, e, f]) = bytes.first_chunk() else {
            return Ok(None);
        };
        let (protocol, length) = (u16::from_be_bytes([c, d]), u16::from_be_bytes([e, f]));
        if protocol != 0 || !(2..=MAX_PDU + 1).contains(&length.into()) {
            return Err(Error::Header { protocol, length });
        }
        Ok(bytes.get(HEADER..6 + usize::from(length)).map(|pdu| Self {
            transaction: u16::from_be_bytes([a, b]),
            unit: UnitId::from_byte(bytes[6]),
            pdu,
        }))
    }

    /// Builds the frame in `out`.
    pub fn encode<'b>(&self, out: &'b mut [u8]) -> Result<&'b [u8], Error> {
        frame(self.transaction, self.unit, out, |room| crate::pdu::put(room, &[], self.pdu))
    }
}

/// Builds the frame of a request in `out`.
#[inline]
pub fn encode_request<'b>(
    transaction: u16,
    unit: UnitId,
    request: &Request<'_>,
    out: &'b mut [u8],
) -> Result<&'b [u8], Error> {
    frame(transaction, unit, out, |pdu| request.encode(pdu))
}

/// Builds the frame of a reply in `out`.
pub fn encode_reply<'b>(
    transaction: u16,
    unit: UnitId,
    reply: &Reply<'_>,
    out: &'b mut [u8],
) -> Result<&'b [u8], Error> {
    frame(transaction, unit, out, |pdu| reply.encode(pdu))
}

#[inline]
fn frame(
    transaction: u16,
    unit: UnitId,
    out: &mut [u8],
    fill: impl FnOnce(&mut [u8]) -> Result<usize, Error>,
) -> Result<&[u8], Error> {
    let len = fill(out.get_mut(HEADER..).ok_or(Error::TooLong)?)?;
    let length = crate::pdu::byte_count(len + 1)?;
    BigEndian::write_u16_into(&[transaction, 0, length.into()], &mut out[..6]);
    out[6] = unit.get();
    Ok(&out[..HEADER + len])
}

/// Collects a byte stream, however it is split, and hands out its frames. It serves both directions.
///
/// ```
/// use modbus_wire::mbap::Framer;
///
/// let mut framer = Framer::new();
/// framer.push(&[0, 7, 0, 0, 0]);
/// assert_eq!(framer.next_frame()?, None);
/// framer.push(&[3, 1, 0x84, 0x02]);
/// assert_eq!(framer.next_frame()?.map(|frame| frame.transaction), Some(7));
/// # Ok::<(), modbus_wire::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Framer {
    bytes: [u8; MAX_FRAME],
    start: usize,
    end: usize,
}

impl Framer {
    /// A framer at the start of a stream.
    pub const fn new() -> Self {
        Self { bytes: [0; MAX_FRAME], start: 0, end: 0 }
    }

    /// Room to read into, followed by [`Framer::filled`]. It is never empty once
    /// [`Framer::next_frame`] has returned `None`.
    #[inline]
    pub fn space(&mut self) -> &mut [u8] {
        if self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        &mut self.bytes[self.end..]
    }

    /// Counts the first `len` bytes of [`Framer::space`] as received.
    #[inline]
    pub fn filled(&mut self, len: usize) {
        self.end = self.end.saturating_add(len).min(MAX_FRAME);
    }

    /// Copies in as much of `bytes` as there is room for, and returns how much that was.
    pub fn push(&mut self, bytes: &[u8]) -> usize {
        let space = self.space();
        let len = space.len().min(bytes.len());
        space[..len].copy_from_slice(&bytes[..len]);
        self.filled(len);
        len
    }

    /// Takes the next whole frame. After an error the stream has no known frame boundary, so the
    /// error repeats until [`Framer::clear`].
    #[inline]
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>, Error> {
        let frame = Frame::decode(&self.bytes[self.start..self.end])?;
        self.start += frame.map_or(0, |frame| HEADER + frame.pdu.len());
        Ok(frame)
    }

    /// The bytes received that no frame has taken.
    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// Forgets everything, for a new connection.
    pub fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }
}

impl Default for Framer {
    fn default() -> Self {
        Self::new()
    }
}
