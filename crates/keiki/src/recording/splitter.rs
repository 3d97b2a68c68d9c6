//! Cutting a stream of both requests and replies into frames, by their lengths and CRCs.
//!
//! A link's framer knows which of the two it hears, and has silences to go by. Here there is neither.

use keiki_registers::bus::wire::rtu::{self, Framer, MAX_FRAME, OVERHEAD};

use super::observation::{Heard, Stamp, is_glitch};

/// How long no byte has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lull {
    None,
    /// A whole frame will not turn out to be the head of a longer one.
    #[cfg_attr(not(feature = "rtu"), expect(dead_code, reason = "only a listener has a clock"))]
    Short,
    /// An unfinished frame will stay so.
    Long,
}

enum Start {
    Frame(usize),
    Unfinished,
    Nothing,
}

#[derive(Debug, Default)]
pub(crate) struct Splitter {
    bytes: Vec<u8>,
    /// One for each byte.
    stamps: Vec<Stamp>,
    /// How many of the first bytes begin no frame of a known layout.
    passed: usize,
}

impl Splitter {
    /// Takes more bytes, and gives the frames and noise that are now certain. No byte is lost.
    pub(crate) fn split(&mut self, bytes: &[u8], stamp: Stamp, lull: Lull) -> Vec<Heard> {
        let mut pieces = Vec::new();
        for bytes in bytes.chunks(MAX_FRAME) {
            self.bytes.extend(bytes);
            self.stamps.resize(self.bytes.len(), stamp);
            pieces.extend(std::iter::from_fn(|| self.next(Lull::None)));
        }
        pieces.extend(std::iter::from_fn(|| self.next(lull)));
        pieces
    }

    /// When the bytes that it still holds began.
    #[cfg(feature = "rtu")]
    pub(crate) fn pending(&self) -> Option<Stamp> {
        self.stamps.first().copied()
    }

    fn next(&mut self, lull: Lull) -> Option<Heard> {
        let len = loop {
            let rest = &self.bytes[self.passed..];
            if self.passed >= 2 * MAX_FRAME || (rest.is_empty() && lull == Lull::Long) {
                break unknown_piece(&self.bytes[..self.passed]);
            }
            match start(rest, lull) {
                Start::Frame(len) if self.passed == 0 => break len,
                Start::Frame(_) => break unknown_piece(&self.bytes[..self.passed]),
                Start::Unfinished => return None,
                Start::Nothing => self.passed += 1,
            }
        };
        self.passed = self.passed.saturating_sub(len);
        let stamp = self.stamps.drain(..len).next()?;
        Some(Heard { bytes: self.bytes.drain(..len).collect(), stamp })
    }
}

/// The lengths at which `bytes` begin with a frame, and whether more bytes could add one.
fn lengths(bytes: &[u8]) -> (impl Iterator<Item = usize> + Clone, bool) {
    let claimed = Framer::lengths(bytes).into_iter().flatten().filter(|&len| len <= MAX_FRAME);
    let is_sound = |&len: &usize| bytes.get(..len).is_some_and(|it| rtu::decode(it).is_ok());
    (claimed.clone().filter(is_sound), claimed.clone().any(|len| len > bytes.len()))
}

fn start(bytes: &[u8], lull: Lull) -> Start {
    let (sound, may_grow) = lengths(bytes);
    match sound.clone().min().zip(sound.max()) {
        None if may_grow && lull != Lull::Long => Start::Unfinished,
        None => Start::Nothing,
        Some(_) if may_grow && lull == Lull::None => Start::Unfinished,
        // A frame followed by 00H keeps a good CRC. The byte stays with it unless it begins a broadcast.
        Some((short, long)) if short < long => {
            let (mut next, may_grow) = lengths(&bytes[short..]);
            match next.next() {
                Some(_) => Start::Frame(short),
                None if may_grow && lull == Lull::None => Start::Unfinished,
                None => Start::Frame(long),
            }
        }
        Some((len, _)) => Start::Frame(len),
    }
}

/// The length of the first piece of a `run` between known frames.
///
/// Only the CRC ends a function of unknown layout. Some length fits one position in 256 by chance, so
/// it is sought only here, where it cannot swallow a known frame.
fn unknown_piece(run: &[u8]) -> usize {
    let frame_len = |bytes: &[u8]| {
        let len = (OVERHEAD + 1..=bytes.len()).find(|&len| rtu::decode(&bytes[..len]).is_ok())?;
        Some(len + usize::from(bytes.get(len) == Some(&0) && len < MAX_FRAME))
    };
    let glitches = run.iter().take_while(|&&byte| is_glitch(byte)).count();
    frame_len(run).or_else(|| frame_len(&run[glitches..]).map(|_| glitches)).unwrap_or(run.len())
}
