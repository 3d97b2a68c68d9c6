//! From bytes to text.
//!
//! The keys and values decide the encoding. Comments do not, since they are what gets added later,
//! with another editor.

use std::borrow::Cow;
use std::string::String;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// What stands in for bytes that do not fit the encoding.
const DAMAGE: char = char::REPLACEMENT_CHARACTER;

/// A file's text, and the offset of the first bytes outside a comment that fit no encoding.
pub(super) fn decode(bytes: &[u8]) -> (Cow<'_, str>, Option<usize>) {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or_else(|| unmarked_utf16(bytes)) {
        return decode_as(encoding, bytes);
    }
    let is_japanese = std::str::from_utf8(bytes).is_err() && may_be_shift_jis(bytes);
    let japanese = is_japanese.then(|| decode_as(SHIFT_JIS, bytes));
    japanese.filter(|(_, damage)| damage.is_none()).unwrap_or_else(|| decode_as(UTF_8, bytes))
}

fn decode_as<'b>(encoding: &'static Encoding, bytes: &'b [u8]) -> (Cow<'b, str>, Option<usize>) {
    let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
    let text = with_plain_spaces(with_plain_lines(text));
    let first = || not_ascii(&text).find_map(|(offset, word)| Some(offset + word.find(DAMAGE)?));
    let damage = is_damaged.then(first).flatten();
    (text, damage)
}

/// TOML cannot hold a zero byte, so one that pairs with its punctuation gives the byte order.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    bytes.chunks(2).find_map(|unit| match unit {
        [b'=' | b'#', 0] => Some(UTF_16LE),
        [0, b'=' | b'#'] => Some(UTF_16BE),
        _ => None,
    })
}

/// Western code pages and UTF-8 are often valid Shift-JIS too: `盤1` would be `逶､1`.
fn may_be_shift_jis(bytes: &[u8]) -> bool {
    let mut lines = bytes.split(|byte| matches!(byte, b'\r' | b'\n'));
    if !lines.any(|line| std::str::from_utf8(line).is_err() && looks_japanese(line)) {
        return false;
    }
    let (text, _) = decode_as(UTF_8, bytes);
    let mut words = not_ascii(&text).peekable();
    words.peek().is_some() && !words.any(|(_, word)| is_surely_utf8(word))
}

/// Kana and the common kanji begin with 81H to 9FH. Accented letters are above that, and turn into a
/// rare kanji or a lone half-width kana.
fn looks_japanese(line: &[u8]) -> bool {
    let has_word = || {
        let (text, _) = SHIFT_JIS.decode_without_bom_handling(line);
        text.split(|c: char| c.is_ascii() || c == DAMAGE).any(|run| run.chars().nth(1).is_some())
    };
    line.iter().any(|byte| (0x81..=0x9F).contains(byte)) || has_word()
}

/// Two half-width kana can be one letter of UTF-8 by chance, but would not stand in a Latin word.
fn is_surely_utf8(word: &str) -> bool {
    let may_be_kana = |byte: u8| byte.is_ascii() || (0xA1..=0xDF).contains(&byte);
    let is_latin = |pair: &[u8]| !pair.is_ascii() && pair.iter().any(u8::is_ascii_alphabetic);
    !word.contains(DAMAGE)
        && (!word.bytes().all(may_be_kana) || word.as_bytes().windows(2).any(is_latin))
}

/// The keys and values that are not all ASCII, with their offsets.
fn not_ascii(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let tokens = Source::new(text).lex().filter(|token| token.kind() != TokenKind::Comment);
    let words =
        tokens.map(|token| token.span()).map(|at| (at.start(), &text[at.start()..at.end()]));
    words.filter(|(_, word)| !word.is_ascii())
}

/// Makes every line ending `\n`. `copy` on Windows ends a file with Ctrl-Z, and joining files leaves
/// byte-order marks at line starts.
fn with_plain_lines(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains(['\r', '\u{FEFF}', '\u{1A}']) {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    let lines = text.trim_end_matches('\u{1A}').lines().flat_map(|line| line.split('\r'));
    for (index, line) in lines.enumerate() {
        plain.extend([if index == 0 { "" } else { "\n" }, line.trim_start_matches('\u{FEFF}')]);
    }
    plain.into()
}

/// Makes ASCII spaces of the others, except in quotes.
fn with_plain_spaces(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_special = |letter: char| letter.is_whitespace() && !letter.is_ascii();
    if !text.contains(is_special) {
        return text;
    }
    // The lexer needs real spaces to find the quotes. Each byte gets one, so that offsets hold.
    let mut plain = String::with_capacity(text.len());
    for letter in text.chars() {
        match is_special(letter) {
            true => plain.push_str(&"   "[..letter.len_utf8()]),
            false => plain.push(letter),
        }
    }
    let mut bytes = text.into_owned().into_bytes();
    for token in Source::new(&plain).lex().filter(|token| token.kind() == TokenKind::Whitespace) {
        bytes[token.span().start()..token.span().end()].fill(b' ');
    }
    String::from_utf8(bytes).unwrap_or(plain).into()
}
