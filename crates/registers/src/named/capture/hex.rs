use std::fmt;
use std::string::String;
use std::vec::Vec;

use crate::value::{display, narrow};

/// Text that is not bytes in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HexError {
    /// There are no digits.
    #[error("there are no bytes; give them in hexadecimal, such as \"01 04 01 86\"")]
    Empty,
    /// A character is neither a digit nor a separator.
    #[error("{0:?} is not a hexadecimal digit")]
    NotADigit(char),
    /// A run of digits does not divide into bytes.
    #[error("{0} has an odd number of digits; a byte has two")]
    OddDigits(String),
}

/// Reads bytes as people paste them: in either case, with or without spaces, commas, colons, hyphens
/// or brackets, with `0x` or `\x` before or `H` after, and in full-width characters.
///
/// ```
/// use keiki_registers::named::parse_hex;
///
/// assert_eq!(parse_hex("0x01, 04H 0fa0"), Ok(vec![0x01, 0x04, 0x0F, 0xA0]));
/// ```
pub fn parse_hex(text: &str) -> Result<Vec<u8>, HexError> {
    let text: String = text.chars().map(|letter| narrow(letter).to_ascii_uppercase()).collect();
    let text = text.replace("0X", " ").replace("\\X", " ");
    let separates = |letter: char| letter.is_whitespace() || "H,;:-[]{}<>".contains(letter);
    let mut bytes = Vec::new();
    for run in text.split(separates) {
        let digit = |letter: char| letter.to_digit(16).ok_or(HexError::NotADigit(letter));
        let digits = run.chars().map(digit).collect::<Result<Vec<_>, _>>()?;
        if digits.len() > 1 && digits.len() % 2 == 1 {
            return Err(HexError::OddDigits(run.into()));
        }
        let byte = |pair: &[u32]| pair.iter().fold(0, |byte, &digit| byte << 4 | digit as u8);
        bytes.extend(digits.chunks(2).map(byte));
    }
    if bytes.is_empty() { Err(HexError::Empty) } else { Ok(bytes) }
}

pub(super) fn bytes(bytes: &[u8]) -> impl fmt::Display {
    display(move |f| match bytes {
        [] => f.write_str("(none)"),
        [first, rest @ ..] => {
            write!(f, "{first:02X}")?;
            rest.iter().try_for_each(|byte| write!(f, " {byte:02X}"))
        }
    })
}
