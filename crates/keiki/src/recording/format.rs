//! The text of a recording, version 1. `docs/recordings.md` describes it, and it never changes.

use std::fmt::Display;
use std::path::Path;

use jiff::Timestamp;
use keiki_registers::file::FileError;
use keiki_registers::named::{Side, parse_hex};

use super::observation::{Heard, Observation, Stamp, hex, is_frame};
use super::pairing::Pairing;

const TITLE: &str = "keiki recording";
pub(super) const HEADER: &str = "keiki recording 1";

/// What a later program adds to a last line that has no end.
pub(super) const TORN: &str = " (cut short)";

/// How many lines after a reply it can be withdrawn. One call's closing fences take fewer.
const REACH: usize = 256;

/// What a line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Sent,
    /// The link took it as the reply to the last frame sent.
    Taken,
    Skipped,
    /// A frame that was taken, and that the link then found reason to doubt.
    Withdrawn,
    /// Why a call failed, in words.
    Failed,
    /// A frame or noise on another master's line.
    Overheard,
}

const SIGNS: [(Mark, &str); 6] = [
    (Mark::Sent, ">"),
    (Mark::Taken, "<"),
    (Mark::Skipped, "?"),
    (Mark::Withdrawn, "x"),
    (Mark::Failed, "!"),
    (Mark::Overheard, "~"),
];

pub(super) fn heading(link: impl Display) -> String {
    format!("{HEADER}\nlink {}\n", one_line(link))
}

pub(super) fn line(time: Timestamp, mark: Mark, text: impl Display) -> String {
    let sign = SIGNS.iter().find(|it| it.0 == mark).map_or("", |it| it.1);
    format!("{time:.6} {sign} {}\n", one_line(text))
}

fn one_line(text: impl Display) -> String {
    text.to_string().replace(char::is_control, " ")
}

/// Whether `text` is a recording, or some lines cut from one.
pub(super) fn is_recording(text: &str) -> bool {
    let has_time = |line: &str| split(line).is_some() && line.find('Z') == Some(26);
    text.lines().map(content).any(|line| line.starts_with(TITLE) || has_time(line))
}

struct Entry {
    /// `None` begins another run.
    mark: Option<Mark>,
    /// For [`Mark::Failed`], the bytes are its words.
    heard: Heard,
}

pub(super) fn read(path: &Path, text: &str) -> Result<Vec<Observation>, FileError> {
    let mut entries: Vec<Entry> = Vec::new();
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let is_torn = !line.ends_with('\n') || line.trim_end().ends_with(TORN);
        match entry(number, content(line)) {
            Ok(None) => {}
            Ok(Some(Entry { mark: Some(Mark::Withdrawn), heard })) => {
                let is_it =
                    |it: &&mut Entry| it.mark == Some(Mark::Taken) && it.heard.bytes == heard.bytes;
                if let Some(taken) = entries.iter_mut().rev().take(REACH).find(is_it) {
                    taken.mark = Some(Mark::Skipped);
                }
            }
            Ok(Some(entry)) => entries.push(entry),
            Err(_) if is_torn && number > 1 => {
                let why = "the line is cut short, and is left out";
                let heard = Stamp::line(number).on(why.as_bytes());
                entries.push(Entry { mark: Some(Mark::Failed), heard });
            }
            Err(why) => return Err(FileError::new(path, why).on_line(number)),
        }
    }
    Ok(pair(entries))
}

/// The link has judged what it sent and took, so there each request settles all before it.
fn pair(entries: Vec<Entry>) -> Vec<Observation> {
    let mut pairing = Pairing::default();
    for Entry { mark, heard } in entries {
        if matches!(mark, None | Some(Mark::Sent | Mark::Failed)) {
            pairing.finish();
        }
        match mark {
            Some(Mark::Sent) => pairing.frame(heard, Some(Side::Request)),
            Some(Mark::Taken) => pairing.frame(heard, Some(Side::Reply)),
            Some(Mark::Overheard) => pairing.overhear(heard),
            Some(Mark::Skipped) => pairing.skipped(&heard),
            Some(Mark::Failed) => {
                pairing.remark(heard.stamp, String::from_utf8_lossy(&heard.bytes))
            }
            Some(Mark::Withdrawn) | None => {}
        }
    }
    pairing.finish();
    pairing.take()
}

fn content(line: &str) -> &str {
    line.split('#').next().unwrap_or(line).trim()
}

fn entry(number: usize, line: &str) -> Result<Option<Entry>, String> {
    if line.is_empty() || line.starts_with("link ") {
        return Ok(None);
    }
    if let Some(version) = line.strip_prefix(TITLE) {
        return match version.trim().parse::<u32>() {
            Ok(1) => Ok(Some(Entry { mark: None, heard: Stamp::line(number).on(&[]) })),
            Ok(version @ 2..) => Err(format!(
                "this recording is of version {version}, and this keiki reads up to version 1; install a newer keiki"
            )),
            _ => Err(format!("this line should be \"{HEADER}\"")),
        };
    }
    let (time, mark, rest) = split(line).ok_or(
        "this is not a time, a sign and bytes, such as \"2026-01-31T09:30:00.000000Z > 01 04 01 86 00 02 91 DE\"; begin a comment with #",
    )?;
    let bytes = match mark {
        Mark::Failed => rest.into(),
        _ => parse_hex(rest).map_err(|error| error.to_string())?,
    };
    if matches!(mark, Mark::Sent | Mark::Taken | Mark::Withdrawn) && !is_frame(&bytes) {
        return Err(format!(
            "{} has a wrong CRC or length, so the line has been changed; restore it, or remove it",
            hex(&bytes)
        ));
    }
    let stamp = Stamp { time: Some(time), line: Some(number) };
    Ok(Some(Entry { mark: Some(mark), heard: Heard { bytes, stamp } }))
}

fn split(line: &str) -> Option<(Timestamp, Mark, &str)> {
    let (time, rest) = line.split_once(char::is_whitespace)?;
    let (sign, rest) = rest.trim_start().split_once(char::is_whitespace)?;
    let &(mark, _) = SIGNS.iter().find(|it| it.1 == sign)?;
    Some((time.parse().ok()?, mark, rest.trim_start()))
}
