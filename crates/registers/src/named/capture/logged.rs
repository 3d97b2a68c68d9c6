//! Taking a frame out of what another tool printed around it.

use std::str::FromStr;
use std::string::String;
use std::vec::Vec;

use super::frame::{Side, is_whole};
use super::hex::{HexError, parse_hex};
use crate::value::narrow;

/// The words that come before a frame in a log, and a `:` or `>`.
const LABELS: &[(&str, Side)] = &[
    ("tx", Side::Request),
    ("send", Side::Request),
    ("sent", Side::Request),
    ("request", Side::Request),
    ("rx", Side::Reply),
    ("recv", Side::Reply),
    ("received", Side::Reply),
    ("processing", Side::Reply),
    ("reply", Side::Reply),
    ("response", Side::Reply),
];

/// What pymodbus and `--trace` print after a frame.
const TRAILERS: &[&str] = &["extra data:", "old_data:", "addr=", "(skipped)"];

const MODBUS_PORT: u16 = 502;

/// One frame as a tool shows it.
///
/// | Tool | Text |
/// | --- | --- |
/// | Any | What [`parse_hex`] takes |
/// | Wireshark | `0000   01 04 ...   ascii`, on as many lines as it needs, and with or without the packet's other headers |
/// | pymodbus | `... SEND: 0x1 0x4 ...` |
/// | Modbus Poll | `Tx:000012-01 04 ...`, `000012-Tx:01 04 ...` |
/// | mbpoll, libmodbus | `[01][04]...`, `<01><04>...` |
/// | `keiki --trace` | `> 01 04 ...`, `< 01 04 ...`, `! no reply ...` |
///
/// ```
/// use keiki_registers::named::{LoggedFrame, Side};
///
/// let frame: LoggedFrame = "Rx:000013-01 84 02 C2 C1".parse()?;
/// assert_eq!(frame.bytes(), [0x01, 0x84, 0x02, 0xC2, 0xC1]);
/// assert_eq!(frame.side(), Some(Side::Reply));
/// # Ok::<(), keiki_registers::named::HexError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoggedFrame {
    bytes: Vec<u8>,
    side: Option<Side>,
}

impl LoggedFrame {
    /// The frame, unchecked. It is empty only if the line says that no reply came.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Which frame it is, if the text shows that. The log is taken to be a client's: in a server's,
    /// what was sent is the reply.
    pub const fn side(&self) -> Option<Side> {
        self.side
    }
}

impl FromStr for LoggedFrame {
    type Err = HexError;

    fn from_str(text: &str) -> Result<Self, HexError> {
        let text: String = text.chars().map(|letter| narrow(letter).to_ascii_lowercase()).collect();
        let text = without_bus(text.trim());
        if text.starts_with("! no reply") {
            return Ok(Self { bytes: Vec::new(), side: Some(Side::Reply) });
        }
        let (side, rest) = split_label(text);
        let end = TRAILERS.iter().filter_map(|trailer| rest.find(trailer)).min();
        let plain = parse_hex(&rest[..end.unwrap_or(rest.len())]);
        // An offset of 0000 looks like a transaction id, so the frame's own length decides.
        let dumped = hex_dump(text).filter(|_| !plain.as_deref().is_ok_and(is_whole));
        let frame = match dumped {
            Some(bytes) => Self { bytes, side: None },
            None => Self { bytes: plain?, side },
        };
        Ok(tcp_payload(&frame.bytes).filter(|_| !is_whole(&frame.bytes)).unwrap_or(frame))
    }
}

/// A poll of several buses begins each line of its trace with `bus 2`.
fn without_bus(line: &str) -> &str {
    let number = line.strip_prefix("bus ").and_then(|rest| rest.split_once(' '));
    number.map_or(line, |(_, rest)| rest)
}

/// The side that the line names, and what follows the name.
fn split_label(line: &str) -> (Option<Side>, &str) {
    let labelled = LABELS.iter().flat_map(|&(label, side)| {
        line.match_indices(label).filter_map(move |(at, _)| {
            let rest = line[at + label.len()..].trim_start().strip_prefix([':', '>'])?;
            (!line[..at].ends_with(char::is_alphabetic)).then_some((at, side, rest))
        })
    });
    if let Some((_, side, rest)) = labelled.max_by_key(|&(at, ..)| at) {
        return (Some(side), without_stamp(rest.trim_start()));
    }
    match line.as_bytes() {
        [b'>', ..] | [b'[', _, _, b']', b'[', ..] => (Some(Side::Request), line),
        [b'<', ..] => (Some(Side::Reply), line),
        _ => (None, line.strip_prefix('?').unwrap_or(line)),
    }
}

/// Drops a frame's number or time, which ends in a hyphen. Bytes that hyphens divide have no spaces.
fn without_stamp(rest: &str) -> &str {
    let is_stamp = |stamp: &str| {
        stamp.trim_end().chars().all(|letter| matches!(letter, '0'..='9' | ':' | '.' | '-'))
    };
    match rest.rsplit_once('-') {
        Some((stamp, bytes)) if is_stamp(stamp) && bytes.trim().contains(' ') => bytes,
        _ => rest,
    }
}

/// The bytes of lines that each have an offset, up to 16 bytes, and perhaps the same bytes as text.
fn hex_dump(text: &str) -> Option<Vec<u8>> {
    let is_hex = |word: &str| word.bytes().all(|digit| digit.is_ascii_hexdigit());
    let (mut bytes, mut first) = (Vec::new(), None);
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (offset, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let offset = Some(offset.trim_end_matches(':')).filter(|offset| offset.len() >= 4)?;
        let offset = usize::from_str_radix(offset, 16).ok()?;
        if offset.checked_sub(*first.get_or_insert(offset))? != bytes.len() {
            return None;
        }
        // The text can look like bytes, but stands further off than they do.
        let words = rest.trim_start().split("   ").next()?.split_whitespace();
        let pairs = words.take(16).take_while(|word| word.len() == 2 && is_hex(word));
        bytes.extend(pairs.filter_map(|pair| u8::from_str_radix(pair, 16).ok()));
    }
    // A damaged frame is taken for a dump only if it is laid out like one.
    let is_meant = first? % 16 == 0
        && text.trim_start_matches(|c: char| c.is_ascii_hexdigit()).starts_with("  ");
    Some(bytes).filter(|bytes| {
        is_whole(bytes) || tcp_payload(bytes).is_some() || (is_meant && !bytes.is_empty())
    })
}

/// The frame in a packet of TCP over IP, whatever link-layer header comes first.
fn tcp_payload(packet: &[u8]) -> Option<LoggedFrame> {
    const TCP: u8 = 6;
    let word = |bytes: &[u8], at: usize| Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?));
    (0..=20).find_map(|start| {
        let ip = packet.get(start..)?;
        let segment = match (ip.first()? >> 4, *ip.get(6)?, *ip.get(9)?) {
            (4, _, TCP) => ip.get(4 * usize::from(ip[0] & 0xF)..word(ip, 2)?.into())?,
            (6, TCP, _) => ip.get(40..40 + usize::from(word(ip, 4)?))?,
            _ => return None,
        };
        let bytes = segment.get(4 * usize::from(segment.get(12)? >> 4)..)?;
        let side = match (word(segment, 0)?, word(segment, 2)?) {
            (_, MODBUS_PORT) => Some(Side::Request),
            (MODBUS_PORT, _) => Some(Side::Reply),
            _ => None,
        };
        is_whole(bytes).then(|| LoggedFrame { bytes: bytes.to_vec(), side })
    })
}
