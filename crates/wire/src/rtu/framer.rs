use super::boundary::{Direction, Rules, Start};
use super::{Expected, MAX_FRAME};
use crate::UnitId;

/// The longest frame, and two more bytes to see whether an outer frame's CRC follows it.
const CAPACITY: usize = MAX_FRAME + 2;

/// One whole frame with a good CRC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame<'a>(&'a [u8]);

impl<'a> Frame<'a> {
    /// The unit that it is from or for.
    pub const fn unit(&self) -> UnitId {
        UnitId::from_byte(self.0[0])
    }

    /// The function code and data.
    #[inline]
    pub fn pdu(&self) -> &'a [u8] {
        &self.0[1..self.0.len() - 2]
    }

    /// The whole frame.
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.0
    }
}

/// A stretch of the stream. Every byte is in exactly one piece, and pieces come in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Piece<'a> {
    /// A frame.
    Frame(Frame<'a>),
    /// Bytes that are no frame: junk, or a frame that is damaged or was cut by a silence.
    Noise(&'a [u8]),
}

/// Collects a byte stream, however it is split, and hands out its frames.
///
/// A frame ends by its length and CRC, so it comes out with its last byte. Only what its header
/// cannot delimit waits for the line to fall quiet: damaged frames, functions of unknown layout, and
/// frames after junk, which may be the data of a damaged frame and are then not handed out.
///
/// ```
/// use modbus_wire::rtu::{Framer, Piece};
///
/// let mut framer = Framer::replies();
/// framer.push(&[0x00, 0x01, 0x84]);
/// assert_eq!(framer.next_piece(false), None);
/// framer.push(&[0x02, 0xC2, 0xC1]);
/// assert_eq!(framer.next_piece(false), Some(Piece::Noise(&[0x00])));
/// let Some(Piece::Frame(frame)) = framer.next_piece(false) else { panic!() };
/// assert_eq!((frame.unit().get(), frame.pdu()), (1, &[0x84, 0x02][..]));
/// ```
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Framer {
    start: u16,
    end: u16,
    /// How many bytes before `start` are the head of a frame that a silence cut. If its rest comes
    /// after all, it is known for what it is.
    head: u16,
    /// The length of a frame found at `start`, whose leading noise was handed out first.
    found: u16,
    /// Undecided bytes of this burst were dropped to make room.
    overrun: bool,
    direction: Direction,
    /// Last, so that firmware reaches the other fields with shorter instructions.
    bytes: [u8; CAPACITY],
}

impl Framer {
    /// A framer for what a client hears.
    pub const fn replies() -> Self {
        Self::new(Direction::Replies)
    }

    /// A framer for what a server hears.
    pub const fn requests() -> Self {
        Self::new(Direction::Requests)
    }

    const fn new(direction: Direction) -> Self {
        let bytes = [0; CAPACITY];
        Self { bytes, start: 0, end: 0, head: 0, found: 0, overrun: false, direction }
    }

    /// Room to read into, followed by [`Framer::filled`]. It is never empty once
    /// [`Framer::next_piece`] has returned `None`.
    #[inline]
    pub fn space(&mut self) -> &mut [u8] {
        let spent = self.start - self.head;
        if spent == self.end {
            (self.start, self.end) = (0, 0);
        } else if spent > 0 {
            super::move_to_front(&mut self.bytes[..self.end.into()], spent.into());
            self.start -= spent;
            self.end -= spent;
        }
        &mut self.bytes[self.end.into()..]
    }

    /// Counts the first `len` bytes of [`Framer::space`] as received.
    #[inline]
    pub fn filled(&mut self, len: usize) {
        self.end += len.min(CAPACITY - usize::from(self.end)) as u16;
    }

    /// Copies in as much of `bytes` as there is room for, and returns how much that was.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> usize {
        let space = self.space();
        let len = space.len().min(bytes.len());
        space[..len].copy_from_slice(&bytes[..len]);
        self.filled(len);
        len
    }

    /// Takes the next piece. `quiet` says that the line has been silent for so long that no more of
    /// these bytes' frame will come; every pending byte is then handed out.
    pub fn next_piece(&mut self, quiet: bool) -> Option<Piece<'_>> {
        self.next_piece_for(&Expected::ANYTHING, quiet)
    }

    /// The same, for a client that knows what it sent. The request's echo comes out as a frame.
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn next_piece_for(&mut self, expected: &Expected, quiet: bool) -> Option<Piece<'_>> {
        let rules = Rules { direction: self.direction, expected };
        if self.found > 0 {
            return Some(self.frame_at(0, self.found.into()));
        }
        if self.pending().is_empty() {
            self.overrun &= !quiet;
            return None;
        }
        if self.head > 0 {
            match rules.by_header(&self.bytes[(self.start - self.head).into()..self.end.into()]) {
                Start::Frame(len) if len > self.head.into() => {
                    let rest = len - usize::from(core::mem::take(&mut self.head));
                    return Some(Piece::Noise(self.take(rest)));
                }
                Start::Unfinished if !quiet => return None,
                Start::Unfinished => {}
                _ => self.head = 0,
            }
        }
        if quiet {
            return Some(self.settle(rules));
        }
        let pending = self.pending();
        let glitches = rules.glitches(pending);
        match rules.start(&pending[glitches..], false) {
            Start::Frame(len) if !self.overrun => Some(self.frame_at(glitches, len)),
            _ if pending.len() == CAPACITY => Some(self.make_room(rules, glitches)),
            _ => None,
        }
    }

    /// The bytes received that no piece has taken.
    #[inline]
    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.start.into()..self.end.into()]
    }

    /// Whether nothing pending can be part of a frame, so that no more bytes need be waited for.
    pub fn is_between_frames(&self, expected: &Expected) -> bool {
        let (rules, pending) = (Rules { direction: self.direction, expected }, self.pending());
        pending.is_empty() || (self.head == 0 && rules.glitches(pending) == pending.len())
    }

    /// Whether the pending bytes begin with the header of a frame that is not whole yet.
    pub fn is_inside_frame(&self, expected: &Expected) -> bool {
        let (rules, pending) = (Rules { direction: self.direction, expected }, self.pending());
        let bytes = &pending[rules.glitches(pending)..];
        !self.overrun && !bytes.is_empty() && rules.start(bytes, false) == Start::Unfinished
    }

    /// The lengths that the header at the start of `bytes` gives a request and a reply, or the least
    /// that they can be while it is not whole. It is for a listener, which hears both.
    #[doc(hidden)]
    #[inline]
    pub fn lengths(bytes: &[u8]) -> [Option<usize>; 2] {
        [Direction::Requests, Direction::Replies]
            .map(|direction| Rules { direction, expected: &Expected::ANYTHING }.length(bytes))
    }

    /// Forgets everything, for a new port or connection.
    pub fn clear(&mut self) {
        *self = Self::new(self.direction);
    }

    /// Decides about the first bytes of a burst that has ended.
    fn settle(&mut self, rules: Rules<'_>) -> Piece<'_> {
        let lost = core::mem::take(&mut self.overrun);
        let burst = self.pending();
        if let Some((at, len)) = rules.search(burst, lost) {
            self.head = 0;
            return self.frame_at(at, len);
        }
        let (len, body) = (burst.len(), &burst[rules.glitches(burst)..]);
        if self.head > 0 {
            self.head += len as u16;
        } else if self.direction == Direction::Replies
            && !lost
            && rules.by_header(body) == Start::Unfinished
        {
            self.head = body.len() as u16;
        }
        Piece::Noise(self.take(len))
    }

    /// Drops the bytes before the first position where a frame may yet be found.
    fn make_room(&mut self, rules: Rules<'_>, glitches: usize) -> Piece<'_> {
        if glitches > 0 {
            return Piece::Noise(self.take(glitches));
        }
        let pending = self.pending();
        let hopeful = |&at: &usize| match rules.start(&pending[at..], false) {
            Start::Frame(len) => at + len + 2 > CAPACITY,
            start => start == Start::Unfinished,
        };
        let len = (1..CAPACITY).find(hopeful).unwrap_or(CAPACITY - 1);
        self.overrun = true;
        Piece::Noise(self.take(len))
    }

    /// The frame at `at`, or first the noise before it.
    #[inline]
    fn frame_at(&mut self, at: usize, len: usize) -> Piece<'_> {
        if at == 0 {
            self.found = 0;
            Piece::Frame(Frame(self.take(len)))
        } else {
            self.found = len as u16;
            Piece::Noise(self.take(at))
        }
    }

    #[inline]
    fn take(&mut self, len: usize) -> &[u8] {
        let start = usize::from(self.start);
        self.start += len as u16;
        &self.bytes[start..start + len]
    }
}
