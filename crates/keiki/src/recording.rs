//! Recordings, pasted traces and overheard lines. All three are paired into exchanges in one place.
//!
//! ```text
//! a link ── writer ── a recording ── format ────────────┐
//! a pasted trace ──── pasted ───┬───────────────────────┼─ pairing ── observation ── replay
//! an overheard line ────────────┴── splitter ───────────┘
//! ```

mod doubt;
pub(crate) mod format;
pub(crate) mod observation;
pub(crate) mod pairing;
mod pasted;
mod recorded;
#[cfg(feature = "sim")]
mod replay;
pub(crate) mod splitter;
pub(crate) mod writer;

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use keiki_registers::file::FileError;

pub use self::observation::Observation;
pub use self::recorded::Recorded;

const MAX_SIZE: usize = 64 << 20;

/// The exchanges in a recording, in a log of `--trace`, or in another tool's trace.
///
/// ```
/// use keiki::{Options, Recording, named::Meaning};
///
/// let trace = b"Tx: 01 04 01 86 00 02 91 DE\nRx: 01 04 04 00 00 55 DD 04 8D";
/// let recording = Recording::parse("trace.txt", trace)?; // or `Recording::load("meter.rec")?`
/// let capture = recording.observations()[0].capture().unwrap();
///
/// let parts = capture.parts("wms-pe1n".parse::<keiki::Model>()?.map(), Options::NONE);
/// let Meaning::Value(point, sample) = parts[0].meaning() else { panic!() };
/// assert_eq!(format!("{point} = {sample}"), "ch1a.voltage.rs = 219.81 V");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The project's `docs/recordings.md` has the format, and the rules by which replies are paired.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "sim"), expect(dead_code, reason = "only a replay needs them all"))]
pub struct Recording {
    path: PathBuf,
    observations: Vec<Observation>,
    buses: usize,
}

impl Recording {
    /// Reads a file of up to 64 MiB.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::read(path.as_ref(), File::open(&path).map_err(unreadable(path.as_ref()))?)
    }

    /// As [`Recording::load`], for standard input.
    #[doc(hidden)]
    pub fn read(path: &Path, source: impl Read) -> Result<Self, FileError> {
        let mut bytes = Vec::new();
        source.take(MAX_SIZE as u64 + 1).read_to_end(&mut bytes).map_err(unreadable(path))?;
        Self::parse(path, &bytes)
    }

    /// As [`Recording::load`], for a file's bytes. `path` only names it in errors.
    pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, FileError> {
        let path = path.as_ref();
        if bytes.len() > MAX_SIZE {
            let why = "the file is larger than 64 MiB; cut it into parts at any line";
            return Err(FileError::new(path, why));
        }
        let text = plain_text(bytes);
        let (mut observations, buses) = match format::is_recording(&text) {
            true => (format::read(path, &text)?, 1),
            false => pasted::read(path, &text)?,
        };
        // That a request got no reply is known only later.
        observations.sort_by_key(Observation::line);
        Ok(Self { path: path.into(), observations, buses })
    }

    /// Its exchanges, and all that is none, in the order of their lines.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// A bus of the recorded units. It is a transport, and can be served on any kind of link.
    ///
    /// It answers the echo, and any read whose registers were all recorded. Anything else gets an
    /// exception, and `note` is told why. A read that is repeated gets the next recorded values, and
    /// in the end the last.
    ///
    /// ```
    /// use keiki::bus::{Client, Exception};
    /// use keiki::{Recording, UnitId, Wait};
    ///
    /// let trace = b"> 01 04 01 86 00 02 91 DE\n< 01 04 04 00 00 55 DD 04 8D";
    /// let bus = Recording::parse("trace.txt", trace)?.replay(|note| eprintln!("{note}"))?;
    ///
    /// let (mut client, mut word) = (Client::new(bus, UnitId::new(1)?), [0]);
    /// client.read_input(0x187, &mut word).wait()?;
    /// assert_eq!(word, [0x55DD]);
    /// let error = client.read_input(0x188, &mut word).wait().unwrap_err();
    /// assert_eq!(error.exception(), Some(Exception::DeviceFailure));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "sim")]
    pub fn replay(
        &self,
        note: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<keiki_sim::Bus, FileError> {
        let why = match self.buses {
            _ if self.observations.iter().all(|it| it.capture().is_none()) => "has no request",
            1 => return Ok(replay::bus(&self.observations, std::sync::Arc::new(note))),
            _ => "is a trace of several buses; keep the lines of one",
        };
        Err(FileError::new(&self.path, format_args!("cannot replay this file, which {why}")))
    }
}

fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> FileError {
    move |error| FileError::new(path, format_args!("cannot read the file: {error}"))
}

/// The text, with plain line ends and no colour codes. PowerShell saves a program's output as UTF-16.
fn plain_text(bytes: &[u8]) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        Cow::Owned(String::from_utf16_lossy(&units))
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => wide(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes),
    };
    let mut pieces = text.split("\u{1B}[");
    let first = pieces.next().unwrap_or_default();
    let is_colour = |letter: char| letter.is_ascii_digit() || letter == ';';
    let rest = pieces.map(|it| it.trim_start_matches(is_colour).strip_prefix('m').unwrap_or(it));
    let text: String = std::iter::once(first).chain(rest).collect();
    text.replace(['\u{FEFF}', '\u{1A}'], "").replace("\r\n", "\n").replace('\r', "\n")
}
