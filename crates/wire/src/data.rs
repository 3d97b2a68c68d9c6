use core::fmt;

use byteorder::{BigEndian, ByteOrder};

use crate::Error;

/// Registers as they are on the wire, high byte first.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    /// Takes bytes that are already in wire order. Their number must be even.
    #[inline]
    pub const fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        if bytes.len() % 2 == 0 { Ok(Self(bytes)) } else { Err(Error::Length) }
    }

    /// Lays `values` out in `buffer`.
    pub fn pack(values: &[u16], buffer: &'a mut [u8]) -> Result<Self, Error> {
        let bytes = buffer.get_mut(..values.len() * 2).ok_or(Error::TooLong)?;
        BigEndian::write_u16_into(values, bytes);
        Ok(Self(bytes))
    }

    /// The number of registers.
    pub const fn len(&self) -> usize {
        self.0.len() / 2
    }

    /// Whether there are no registers.
    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The register at `index`, counted from the first of the message.
    #[inline]
    pub fn get(&self, index: usize) -> Option<u16> {
        self.0.chunks_exact(2).nth(index).map(|pair| u16::from_be_bytes([pair[0], pair[1]]))
    }

    /// Every register in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u16> + use<'a> {
        self.0.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]]))
    }

    /// The bytes in wire order.
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.0
    }
}

impl fmt::Debug for Words<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// Coils or discrete inputs as they are on the wire, eight to a byte and lowest bit first.
#[derive(Clone, Copy, Default)]
pub struct Bits<'a> {
    bytes: &'a [u8],
    len: usize,
}

impl<'a> Bits<'a> {
    /// Takes the first `len` bits of `bytes`, which must be just long enough to hold them.
    pub const fn from_bytes(bytes: &'a [u8], len: usize) -> Result<Self, Error> {
        if bytes.len() == len.div_ceil(8) { Ok(Self { bytes, len }) } else { Err(Error::Length) }
    }

    /// Lays `values` out in `buffer`.
    pub fn pack(values: &[bool], buffer: &'a mut [u8]) -> Result<Self, Error> {
        let bytes = buffer.get_mut(..values.len().div_ceil(8)).ok_or(Error::TooLong)?;
        for (byte, bits) in bytes.iter_mut().zip(values.chunks(8)) {
            *byte = bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        }
        Ok(Self { bytes, len: values.len() })
    }

    /// The number of bits.
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bit at `index`, counted from the first of the message.
    pub fn get(&self, index: usize) -> Option<bool> {
        (index < self.len).then(|| self.bit(index))
    }

    /// Every bit in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = bool> + use<'a> {
        let bits = *self;
        (0..bits.len).map(move |index| bits.bit(index))
    }

    /// The packed bytes.
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    fn bit(&self, index: usize) -> bool {
        self.bytes[index / 8] >> (index % 8) & 1 == 1
    }
}

/// The padding in the last byte is not compared.
impl PartialEq for Bits<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Bits<'_> {}

impl fmt::Debug for Bits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(u8::from)).finish()
    }
}
