//! The field layouts that requests and replies share.

use crate::{Diagnostic, Error, Function, Words};

/// The most bytes in a request or reply without its frame: the function code and its data.
pub const MAX_PDU: usize = 253;

const COIL_ON: u16 = 0xFF00;

/// Writes `head` and then `tail`, and returns their length.
#[inline]
pub(crate) fn put(out: &mut [u8], head: &[u8], tail: &[u8]) -> Result<usize, Error> {
    let len = head.len() + tail.len();
    if len == 0 {
        return Err(Error::Length);
    }
    let pdu = out.get_mut(..len).filter(|_| len <= MAX_PDU).ok_or(Error::TooLong)?;
    let (front, back) = pdu.split_at_mut(head.len());
    front.copy_from_slice(head);
    back.copy_from_slice(tail);
    Ok(len)
}

/// A function code and two 16-bit fields.
#[inline]
pub(crate) fn head(function: u8, first: u16, second: u16) -> [u8; 5] {
    let ([a, b], [c, d]) = (first.to_be_bytes(), second.to_be_bytes());
    [function, a, b, c, d]
}

/// Data that is exactly two 16-bit fields.
#[inline]
pub(crate) fn pair(data: &[u8]) -> Result<(u16, u16), Error> {
    match *data {
        [a, b, c, d] => Ok((u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]))),
        _ => Err(Error::Length),
    }
}

/// Data that is a byte count and that many bytes.
#[inline]
pub(crate) fn counted(data: &[u8]) -> Result<&[u8], Error> {
    match data {
        [count, rest @ ..] if usize::from(*count) == rest.len() => Ok(rest),
        _ => Err(Error::Length),
    }
}

pub(crate) fn byte_count(len: usize) -> Result<u8, Error> {
    u8::try_from(len).map_err(|_| Error::TooLong)
}

pub(crate) fn coil_word(on: bool) -> u16 {
    if on { COIL_ON } else { 0 }
}

pub(crate) fn coil_state(word: u16) -> Result<bool, Error> {
    match word {
        0 => Ok(false),
        COIL_ON => Ok(true),
        _ => Err(Error::CoilValue(word)),
    }
}

/// Splits the data of function 08H into its sub-function and at least one register.
pub(crate) fn diagnostic(data: &[u8]) -> Result<(Diagnostic, Words<'_>), Error> {
    match data.split_first_chunk() {
        Some((code, rest)) if !rest.is_empty() => {
            Ok((Diagnostic::from_code(u16::from_be_bytes(*code)), Words::from_bytes(rest)?))
        }
        _ => Err(Error::Length),
    }
}

pub(crate) fn put_diagnostic(
    out: &mut [u8],
    sub_function: Diagnostic,
    data: Words<'_>,
) -> Result<usize, Error> {
    if data.is_empty() {
        return Err(Error::Length);
    }
    let [high, low] = sub_function.code().to_be_bytes();
    put(out, &[Function::Diagnostic.code(), high, low], data.as_bytes())
}
