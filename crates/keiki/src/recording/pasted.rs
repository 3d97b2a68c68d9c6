//! Traces as `--trace` and other tools print them, with their other lines in between.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use keiki_registers::bus::wire::rtu;
use keiki_registers::file::FileError;
use keiki_registers::named::{HexError, LoggedFrame, Side};

use super::observation::{Heard, Observation, Stamp, is_frame, is_rtu};
use super::pairing::Pairing;
use super::splitter::{Lull, Splitter};

/// The bytes on a line of a hex dump.
const ROW: usize = 16;

#[derive(Default)]
struct Bus {
    pairing: Pairing,
    /// For lines that hold several frames, or part of one.
    splitter: Splitter,
    has_rtu: bool,
    side: Option<Side>,
    /// The last whole frame, which the next line may yet discredit.
    held: Option<Heard>,
}

/// The observations, and the number of buses that they are from.
pub(super) fn read(path: &Path, text: &str) -> Result<(Vec<Observation>, usize), FileError> {
    let (mut buses, mut doubted) = (BTreeMap::<_, Bus>::new(), BTreeSet::new());
    let mut lines = (1..).zip(text.lines()).peekable();
    while let Some((number, line)) = lines.next() {
        let (label, line) = own_trace(without_time(line.split('#').next().unwrap_or(line)));
        let (mut block, stamp) = (line.to_owned(), Stamp::line(number));
        let mut next_row = offset(line).map(|first| first.saturating_add(ROW));
        while let Some((_, row)) =
            lines.next_if(|it| next_row.is_some() && offset(it.1) == next_row)
        {
            block.extend(["\n", row]);
            next_row = next_row.map(|offset| offset.saturating_add(ROW));
        }
        // After this warning a link withholds some replies, and its trace does not show which.
        doubted.extend(unit_with_strays(line));
        let is_doubted = |frame: &LoggedFrame| {
            line.starts_with('<') && frame.bytes().first().is_some_and(|it| doubted.contains(it))
        };
        match block.parse::<LoggedFrame>() {
            _ if line.starts_with("! no reply") => buses.entry(label).or_default().timed_out(stamp),
            Ok(frame) if line.starts_with('?') || is_doubted(&frame) => {
                buses.entry(label).or_default().skipped(&stamp.on(frame.bytes()));
            }
            Ok(frame)
                if frame.side().is_some()
                    || frame.bytes().len() > rtu::OVERHEAD
                    || begins_with_bytes(line, 1) =>
            {
                buses.entry(label).or_default().line(stamp.on(frame.bytes()), frame.side());
            }
            Err(error) if error != HexError::Empty && is_meant_as_frame(line) => {
                let why = format!("{error}; correct the line, or begin it with #");
                return Err(FileError::new(path, why).on_line(number));
            }
            _ => {}
        }
    }
    if buses.is_empty() {
        let why = "this is neither a recording nor a trace; give frames in hexadecimal, such as \"01 04 01 86 00 02 91 DE\"";
        return Err(FileError::new(path, why).on_line(1));
    }
    let count = buses.len();
    Ok((buses.into_values().flat_map(Bus::finish).collect(), count))
}

impl Bus {
    fn line(&mut self, heard: Heard, side: Option<Side>) {
        // pymodbus logs a reply as it comes, and again as it is processed.
        let is_repeat = self.held.as_ref().is_some_and(|held| held.bytes == heard.bytes);
        if is_repeat && (self.side, side) == (Some(Side::Reply), Some(Side::Reply)) {
            return;
        }
        // Where nothing shows the side, the end of a line need not be the end of an RTU frame.
        let may_be_rtu =
            self.has_rtu || (4..=8).any(|len| heard.bytes.get(..len).is_some_and(is_rtu));
        let is_whole = is_frame(&heard.bytes) && (side.is_some() || !may_be_rtu);
        if is_whole || side != self.side || self.held.is_some() {
            self.flush(heard.stamp);
        }
        self.side = side;
        match is_whole {
            true => self.held = Some(heard),
            false => self.split(&heard.bytes, heard.stamp, Lull::None),
        }
    }

    /// A link withholds a reply when another of its kind follows.
    fn skipped(&mut self, heard: &Heard) {
        let is_rival = |held: &mut Heard| {
            let (held, other) = (&held.bytes, &heard.bytes);
            held != other && held.len() == other.len() && held[..2] == other[..2] && is_frame(other)
        };
        if let Some(held) = self.held.take_if(|it| self.side == Some(Side::Reply) && is_rival(it)) {
            self.pairing.skipped(&held);
        }
        self.flush(heard.stamp);
        self.pairing.skipped(heard);
    }

    fn timed_out(&mut self, stamp: Stamp) {
        self.flush(stamp);
        self.pairing.disown();
    }

    fn split(&mut self, bytes: &[u8], stamp: Stamp, lull: Lull) {
        for piece in self.splitter.split(bytes, stamp, lull) {
            let is_frame = is_rtu(&piece.bytes);
            self.has_rtu |= is_frame;
            match is_frame {
                true => self.pairing.frame(piece, self.side),
                false => self.pairing.overhear(piece),
            }
        }
    }

    fn flush(&mut self, stamp: Stamp) {
        self.split(&[], stamp, Lull::Long);
        self.held.take().into_iter().for_each(|frame| self.pairing.frame(frame, self.side));
    }

    fn finish(mut self) -> Vec<Observation> {
        self.flush(Stamp::line(0));
        self.pairing.finish();
        self.pairing.take()
    }
}

/// The line without a date and a time of day at its start, whose digits could pass for bytes.
fn without_time(line: &str) -> &str {
    ["0000-00-00", "00:00:00"].into_iter().fold(line.trim(), |line, layout| {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let whole = word.trim_matches(['[', ']']).split(['.', ',']).next().unwrap_or(word);
        let shape = whole.replace(|it: char| it.is_ascii_digit(), "0").replace('/', "-");
        if shape == layout { rest.trim_start() } else { line }
    })
}

/// The bus and the rest of a line of `--trace`, without what a system's log has put before them.
fn own_trace(line: &str) -> (Option<&str>, &str) {
    let signs = [" > ", " < ", " ? ", " ! "].into_iter().filter_map(|sign| line.find(sign));
    let Some((before, rest)) = signs.min().map(|at| (&line[..at], &line[at + 1..])) else {
        return (None, line);
    };
    let mut words = before.split_whitespace().rev();
    match (words.next(), words.next()) {
        (number, Some("bus")) => (number, rest),
        // Such as `RX > 01 04`, where the sign is no direction.
        _ if line.parse::<LoggedFrame>().is_ok_and(|it| it.side().is_some()) => (None, line),
        _ if rest.starts_with('!') || begins_with_bytes(&rest[1..], 1) => (None, rest),
        _ => (None, line),
    }
}

fn unit_with_strays(line: &str) -> Option<u8> {
    let (before, _) = line.split_once(" sends replies that were not asked for")?;
    before.rsplit(' ').next()?.parse().ok()
}

/// The offset that begins a line of a hex dump.
fn offset(line: &str) -> Option<usize> {
    let word = line.split_whitespace().next()?.trim_end_matches(':');
    usize::from_str_radix(word, 16).ok().filter(|offset| word.len() >= 4 && offset % ROW == 0)
}

fn begins_with_bytes(text: &str, count: usize) -> bool {
    let is_byte = |word: &&str| {
        let digits = word.trim_start_matches("0x");
        digits.len() == 2 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    };
    text.split_whitespace().take(count).filter(is_byte).count() == count
}

/// Whether a line that is not hexadecimal is a frame with a slip in it, and no mere message.
fn is_meant_as_frame(line: &str) -> bool {
    let unlabelled = line.rsplit([':', '-']).next().unwrap_or(line);
    line.starts_with(['>', '<']) || begins_with_bytes(line, 2) || begins_with_bytes(unlabelled, 3)
}
