use super::{MAX_FRAME, OVERHEAD, decode};
use crate::ReplyLength;

/// The whole of most requests.
const HEAD: usize = 8;

/// What a client knows about the bytes that it is about to hear.
///
/// Of the frame that was sent it keeps only the first bytes, the length and the CRC. That tells an
/// echo as surely as a CRC tells any frame, and spares a microcontroller a second buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Expected {
    head: [u8; HEAD],
    crc: [u8; 2],
    len: u16,
    reply: Length,
    pub(super) echo: Echo,
    pub(super) late_replies: bool,
}

/// A [`ReplyLength`] in a quarter of the room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Length {
    Exact(u16),
    Counted,
    Unknown,
    NoReply,
}

/// Whether a request comes back from the adapter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Echo {
    /// It does, and has not yet.
    Due,
    /// Nothing has shown whether it does.
    Possible,
    /// It does not, or already has.
    Unlikely,
}

impl Expected {
    /// Nothing is known.
    pub const ANYTHING: Self = Self {
        head: [0; HEAD],
        crc: [0; 2],
        len: 0,
        reply: Length::Unknown,
        echo: Echo::Possible,
        late_replies: true,
    };

    /// The frame `sent` went out last, and its reply has this length.
    #[inline]
    pub fn after(sent: &[u8], reply: ReplyLength) -> Self {
        let (Some(&crc), 4..=MAX_FRAME) = (sent.last_chunk(), sent.len()) else {
            return Self::ANYTHING;
        };
        let padded = || core::array::from_fn(|at| sent.get(at).copied().unwrap_or(0));
        let head = sent.first_chunk().copied().unwrap_or_else(padded);
        let reply = match reply {
            ReplyLength::Exact(len) => Length::Exact(u16::try_from(len).unwrap_or(u16::MAX)),
            ReplyLength::Counted => Length::Counted,
            ReplyLength::Unknown => Length::Unknown,
            ReplyLength::NoReply => Length::NoReply,
        };
        Self { head, crc, len: sent.len() as u16, reply, late_replies: false, ..Self::ANYTHING }
    }

    /// Says whether the request itself will be heard.
    pub const fn with_echo(self, echo: Echo) -> Self {
        Self { echo, ..self }
    }

    /// Says whether replies to older requests may still come. Noise before a frame is then more
    /// readily taken for the head of one.
    pub const fn with_late_replies(self, late_replies: bool) -> Self {
        Self { late_replies, ..self }
    }

    /// The length of the frame that was sent.
    pub const fn sent_len(&self) -> usize {
        self.len as usize
    }

    /// That frame, or the first eight bytes of a longer one.
    #[inline]
    pub fn sent_head(&self) -> &[u8] {
        &self.head[..self.sent_len().min(HEAD)]
    }

    /// The length of its reply.
    pub const fn reply(&self) -> ReplyLength {
        match self.reply {
            Length::Exact(len) => ReplyLength::Exact(len as usize),
            Length::Counted => ReplyLength::Counted,
            Length::Unknown => ReplyLength::Unknown,
            Length::NoReply => ReplyLength::NoReply,
        }
    }

    /// Whether `frame` is the one that was sent.
    #[inline]
    pub fn is_sent(&self, frame: &[u8]) -> bool {
        frame.len() == self.sent_len()
            && frame.len() > OVERHEAD
            && frame.last_chunk() == Some(&self.crc)
            && frame.starts_with(self.sent_head())
            && (frame.len() <= HEAD || decode(frame).is_ok())
    }

    /// Whether `bytes` could grow into the frame that was sent.
    #[inline]
    pub(super) fn may_become_sent(&self, bytes: &[u8]) -> bool {
        bytes.len() < self.sent_len() && bytes.iter().zip(self.head).all(|(&got, sent)| got == sent)
    }

    #[inline]
    pub(super) fn is_addressed(&self, unit: u8) -> bool {
        self.sent_head().first() == Some(&unit)
    }
}
