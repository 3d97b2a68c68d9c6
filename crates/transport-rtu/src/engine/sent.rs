//! The last frame sent, and whether bytes that are no frame resemble its reply. A resemblance decides
//! how long to wait and which error to give, and never what is taken as a reply.

use modbus_wire::rtu::{Expected, OVERHEAD};
use modbus_wire::{ReplyLength, UnitId};

/// The length of an exception's frame, which is the shortest reply.
pub(super) const SHORTEST_REPLY: usize = 5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sent(Expected);

impl Sent {
    pub(super) const NOTHING: Self = Self(Expected::ANYTHING);

    pub(super) fn new(frame: &[u8], reply: ReplyLength) -> Self {
        Self(Expected::after(frame, reply))
    }

    pub(super) fn expected(&self) -> Expected {
        self.0
    }

    pub(super) fn len(&self) -> usize {
        self.0.sent_len()
    }

    pub(super) fn equals(&self, frame: &[u8]) -> bool {
        self.0.is_sent(frame)
    }

    /// The unit that it was for, if there was a frame.
    pub(super) fn unit(&self) -> Option<UnitId> {
        self.0.sent_head().first().copied().map(UnitId::from_byte)
    }

    pub(super) fn function(&self) -> u8 {
        self.header()[1]
    }

    pub(super) fn has_reply(&self) -> bool {
        self.0.reply() != ReplyLength::NoReply
    }

    /// The length of the normal reply's frame, where the request fixes it.
    pub(super) fn reply_len(&self) -> Option<usize> {
        match self.0.reply() {
            ReplyLength::Exact(len) => Some(len + OVERHEAD),
            _ => None,
        }
    }

    /// Whether `pending` ends with the reply's header and less than its whole length.
    pub(super) fn is_arriving(&self, pending: &[u8]) -> bool {
        let [unit, function] = self.header();
        let header = |pair: &[u8]| pair[0] == unit && pair[1] & 0x7F == function;
        let Some(at) = pending.windows(2).position(header) else {
            return pending == [unit];
        };
        let (begun, count) = (&pending[at..], pending.get(at + 2).map(|&count| usize::from(count)));
        let len = match (self.0.reply(), count) {
            _ if begun[1] != function => SHORTEST_REPLY,
            (ReplyLength::Exact(len), Some(count)) if function <= 0x04 && count + 2 != len => 0,
            (ReplyLength::Exact(len), _) => len + OVERHEAD,
            (ReplyLength::Counted, count) => SHORTEST_REPLY + count.unwrap_or(0),
            (ReplyLength::Unknown | ReplyLength::NoReply, _) => 0,
        };
        begun.len() < len
    }

    /// Whether `noise` holds what would be the reply, but for a few bits.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn is_damaged_reply(&self, noise: &[u8]) -> bool {
        let [unit, function] = self.header();
        noise.windows(SHORTEST_REPLY).enumerate().any(|(at, head)| {
            let flips = u16::from_le_bytes([head[0] ^ unit, (head[1] ^ function) & 0x7F]);
            // A few bytes of junk may follow.
            let fits = |len: usize| (len..len + 4).contains(&(noise.len() - at));
            let whole =
                (head[1] & 0x80 != 0 && fits(SHORTEST_REPLY)) || self.reply_len().is_none_or(fits);
            flips == 0 || (flips.is_power_of_two() && whole)
        })
    }

    /// The unit and the function.
    fn header(&self) -> [u8; 2] {
        self.0.sent_head().first_chunk().copied().unwrap_or_default()
    }
}
