//! From what people type to plain ASCII.

use core::fmt::Write;

use super::Text;
use crate::value::error::ValueError;

/// Room for the names of a whole word of flags.
const ROOM: usize = 255;

const UNCLEAR_COMMA: ValueError = ValueError::Other(
    "its comma could be a decimal point or divide thousands; write 1,500 as 1500 or as 1.5",
);

/// The ASCII character that `letter` is a form of, or else itself.
///
/// Japanese input methods and manuals have a full-width form of each, and several minus signs.
pub fn narrow(letter: char) -> char {
    match letter {
        '！'..='～' => char::from_u32(u32::from(letter) - 0xFEE0).unwrap_or(letter),
        '\u{2010}'..='\u{2015}' | '−' | 'ー' | 'ｰ' => '-',
        '。' | '｡' => '.',
        '、' | '､' => ',',
        _ if letter.is_whitespace() && !letter.is_ascii() => ' ',
        _ => letter,
    }
}

/// A name or a number of up to 255 bytes, trimmed, [narrow], and with no marks between thousands.
///
/// A comma that could be either a decimal point or a mark between thousands is refused.
///
/// ```
/// use keiki_registers::codec::spelling::plain;
///
/// assert_eq!(plain("　−１．５ Ａ")?, "-1.5 A");
/// assert_eq!(plain("1,500,000")?, "1500000");
/// assert!(plain("1,500").is_err());
/// # Ok::<(), keiki_registers::ValueError>(())
/// ```
pub fn plain(typed: &str) -> Result<Text<ROOM>, ValueError> {
    let narrowed = collect(typed.trim().chars().map(narrow))?;
    let is_of_number = |letter: char| matches!(letter, '0'..='9' | '.' | ',');
    let mut plain = Text::default();
    for piece in narrowed.split_inclusive(|letter| !is_of_number(letter)) {
        let number = piece.trim_end_matches(|letter: char| !letter.is_ascii_digit());
        let marks = if is_grouped(number)? { number.len() } else { 0 };
        let kept = piece.char_indices().filter(|&(at, letter)| letter != ',' || at >= marks);
        // It only shrinks, so it fits.
        let _ = plain.write_str(&collect(kept.map(|(_, letter)| letter))?);
    }
    Ok(plain)
}

/// Whether the commas of `number` can only be marks between thousands.
fn is_grouped(number: &str) -> Result<bool, ValueError> {
    let whole = number.split('.').next().unwrap_or(number);
    let Some((first, rest)) =
        whole.split_once(',').filter(|(first, _)| !matches!(*first, "" | "0"))
    else {
        return Ok(false);
    };
    if !number[first.len() + 1..].contains([',', '.']) {
        // Japanese groups may have four digits.
        return if rest.len() < 3 { Ok(false) } else { Err(UNCLEAR_COMMA) };
    }
    Ok(first.len() <= 3
        && rest.split(',').all(|group| group.len() == 3)
        && !number[whole.len()..].contains(','))
}

fn collect(mut letters: impl Iterator<Item = char>) -> Result<Text<ROOM>, ValueError> {
    let mut text = Text::default();
    let written = letters.try_for_each(|letter| text.write_char(letter));
    written.map(|()| text).map_err(|_| ValueError::TooLong { max_bytes: ROOM })
}
