//! From bytes to text.

use std::borrow::Cow;
use std::string::String;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};

/// A file's text, with `\n` for every line ending.
pub(super) struct Decoded {
    pub(super) text: String,
    /// Some bytes fit no encoding, and U+FFFD stands in for them.
    pub(super) is_damaged: bool,
}

pub(super) fn decode(bytes: &[u8]) -> Decoded {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let encoding = marked.or_else(|| unmarked_utf16(bytes)).unwrap_or(UTF_8);
    let (mut text, mut is_damaged) = encoding.decode_without_bom_handling(bytes);
    if is_damaged
        && marked.is_none()
        && encoding == UTF_8
        && let Some(japanese) = shift_jis(bytes)
    {
        (text, is_damaged) = (japanese, false);
    }
    // `copy` on Windows ends a file with Ctrl-Z, and joining files leaves marks at line starts.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace("\n\u{FEFF}", "\n");
    Decoded { text, is_damaged }
}

/// TOML cannot hold a zero byte, so one that pairs with its punctuation gives the byte order.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    bytes.as_chunks().0.iter().find_map(|unit| match unit {
        [b'=' | b'#', 0] => Some(UTF_16LE),
        [0, b'=' | b'#'] => Some(UTF_16BE),
        _ => None,
    })
}

/// Western code pages and damaged UTF-8 are often valid Shift-JIS too, so it must also look Japanese.
fn shift_jis(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let is_utf8_japanese = |line| {
        str::from_utf8(line).is_ok_and(|line| line.chars().filter(|&c| c >= '\u{3000}').count() > 1)
    };
    if bytes.split(|&byte| byte == b'\n').any(is_utf8_japanese) {
        return None;
    }
    let text = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes)?;
    // Kana and the common kanji begin with 81H to 9FH. Accented letters are above that, and turn
    // into a rare kanji or a lone half-width kana.
    let has_common_letter = bytes.iter().any(|byte| (0x81..=0x9F).contains(byte));
    let has_word = || text.split(|c: char| c.is_ascii()).any(|run| run.chars().nth(1).is_some());
    (has_common_letter || has_word()).then_some(text)
}
