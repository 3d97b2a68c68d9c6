//! Where frames begin and end in a run of bytes.

use super::{Echo, Expected, MAX_FRAME, OVERHEAD, decode};
use crate::ReplyLength;
use crate::function::EXCEPTION_BIT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Requests,
    Replies,
}

/// What begins at one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    /// A frame of this length, with a good CRC.
    Frame(usize),
    /// Perhaps a frame, if more bytes come.
    Unfinished,
    /// No frame that its header could delimit.
    Nothing,
}

/// The rules by which one stream is cut into frames.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub(super) direction: Direction,
    pub(super) expected: &'a Expected,
}

impl Rules<'_> {
    /// How many of the first bytes are what a line driver makes as it switches: 00H, or a start bit
    /// and mostly ones. No reply begins with one, unless such a unit was addressed.
    #[inline]
    pub(super) fn glitches(self, bytes: &[u8]) -> usize {
        let is_glitch = |&&byte: &&u8| {
            self.direction == Direction::Replies
                && matches!(byte, 0 | 248..)
                && !self.expected.is_addressed(byte)
        };
        bytes.iter().take_while(is_glitch).count()
    }

    /// What begins at the first of `bytes`. Once the line is `quiet`, no more of them will come.
    #[inline]
    pub(super) fn start(self, bytes: &[u8], quiet: bool) -> Start {
        let sent = self.expected.sent_len();
        if !quiet && self.expected.may_become_sent(bytes) {
            // Part of an echo can have a good CRC of its own.
            return Start::Unfinished;
        }
        let by_header = self.by_header(bytes);
        if !bytes.get(..sent).is_some_and(|frame| self.expected.is_sent(frame)) {
            return by_header;
        }
        // The request's echo, unless it is a longer reply that happens to begin the same way.
        let longer = |len| len > sent && self.expected.reply() == exact(len);
        match (self.expected.echo, by_header) {
            (Echo::Due, _) => Start::Frame(sent),
            (_, Start::Unfinished) if !quiet && self.length(bytes).is_some_and(longer) => by_header,
            (Echo::Unlikely, Start::Frame(len)) if longer(len) => by_header,
            // A frame followed by zeros keeps a good CRC, so they prove nothing.
            (_, Start::Frame(len))
                if longer(len) && bytes[sent..len].iter().any(|&byte| byte != 0) =>
            {
                by_header
            }
            _ => Start::Frame(sent),
        }
    }

    /// The position and length of the first frame in a finished burst that is not part of a
    /// damaged one. If the burst's beginning is `lost`, any part of it may be.
    pub(super) fn search(self, burst: &[u8], lost: bool) -> Option<(usize, usize)> {
        let first = self.glitches(burst);
        (0..burst.len()).find_map(|at| {
            let len = match self.start(&burst[at..], true) {
                Start::Frame(len) => len,
                _ if at <= first && !lost => self.by_silence(&burst[at..])?,
                _ => return None,
            };
            let nested = (lost && burst.len() >= at + len + 2)
                || (at > first && self.is_nested(burst, first, at, at + len));
            (!nested).then_some((at, len))
        })
    }

    /// Whether the bytes before the frame at `start..end` look like the head of one around it.
    fn is_nested(self, burst: &[u8], first: usize, start: usize, end: usize) -> bool {
        let late_replies = self.expected.late_replies;
        let claimed_end = |function: usize| function + 4 + usize::from(burst[function + 1]);
        if burst.len() < end + 2 {
            // No CRC follows, so the outer frame would have to be cut short just here.
            return self.direction == Direction::Replies
                && start >= first + 3
                && (late_replies || self.expected.is_addressed(burst[first]))
                && is_counted(burst[first + 1])
                && claimed_end(first + 1) >= end + 2;
        }
        // Any byte of the outer header may be the damaged one, so each is enough by itself.
        (0..start - 1).any(|function| {
            late_replies
                || is_counted(burst[function])
                || (end + 2..=burst.len()).contains(&claimed_end(function))
                || burst[..function].last().is_some_and(|&unit| self.expected.is_addressed(unit))
        })
    }

    #[inline]
    pub(super) fn by_header(self, bytes: &[u8]) -> Start {
        match self.length(bytes) {
            Some(len) if len > MAX_FRAME => Start::Nothing,
            Some(len) if len > bytes.len() => Start::Unfinished,
            Some(len) if decode(&bytes[..len]).is_ok() => Start::Frame(len),
            _ => Start::Nothing,
        }
    }

    /// The length of a frame that fills the burst, but for glitches after it.
    fn by_silence(self, bytes: &[u8]) -> Option<usize> {
        let glitches = bytes.iter().rev().take_while(|byte| matches!(byte, 0 | 248..)).count();
        (bytes.len() - glitches..bytes.len() + 1).rfind(|&len| decode(&bytes[..len]).is_ok())
    }

    /// The frame's length by its header, or the least that it can be while the header is not whole.
    /// The layouts are those of the Modbus application protocol, section 6.
    #[inline]
    pub(super) fn length(self, bytes: &[u8]) -> Option<usize> {
        let Some(&function) = bytes.get(1) else { return Some(OVERHEAD + 1) };
        let counted = |at: usize| at + 3 + bytes.get(at).map_or(0, |&count| usize::from(count));
        let asked = self.expected.sent_head().get(..2) == bytes.get(..2);
        Some(match (self.direction, function) {
            (Direction::Requests, 0x01..=0x06 | 0x08) => 8,
            (Direction::Requests, 0x07 | 0x0B | 0x0C | 0x11) => 4,
            (Direction::Requests, 0x0F | 0x10) => counted(6),
            (Direction::Requests, 0x14 | 0x15) => counted(2),
            (Direction::Requests, 0x16) => 10,
            (Direction::Requests, 0x17) => counted(10),
            (Direction::Replies, 0x08) if asked => match self.expected.reply() {
                ReplyLength::Exact(len) => len + OVERHEAD,
                _ => return None,
            },
            (Direction::Replies, 0x05 | 0x06 | 0x08 | 0x0B | 0x0F | 0x10) => 8,
            (Direction::Replies, 0x07) => 5,
            (Direction::Replies, 0x16) => 10,
            (Direction::Replies, _) if is_counted(function) => counted(2),
            (Direction::Replies, _) if function > EXCEPTION_BIT => 5,
            _ => return None,
        })
    }
}

/// Whether the reply to `function` is a byte count and that many bytes.
fn is_counted(function: u8) -> bool {
    matches!(function, 0x01..=0x04 | 0x0C | 0x11 | 0x14 | 0x15 | 0x17)
}

fn exact(frame_len: usize) -> ReplyLength {
    ReplyLength::Exact(frame_len - OVERHEAD)
}
