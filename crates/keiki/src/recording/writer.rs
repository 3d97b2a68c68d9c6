//! Adding to a recording, with one write for each line, so that a killed program loses none.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::format::{self, HEADER, Mark, TORN};
use super::observation::hex;
use crate::error::SetupError;

#[derive(Debug)]
pub(crate) struct Writer {
    path: PathBuf,
    /// It ends at the first error, since after a hole a reply could follow another's request.
    file: Option<File>,
    failure: Option<String>,
}

impl Writer {
    /// Begins a run at the end of `path`, which must be new, empty or a recording.
    pub(crate) fn open(path: &Path, link: impl Display) -> Result<Self, SetupError> {
        let opened = open(path).and_then(|(mut file, repair)| {
            file.write_all((repair + &format::heading(link)).as_bytes()).map(|()| file)
        });
        let file = opened.map_err(|error| {
            SetupError::new(format_args!("cannot record in {}: {error}", path.display()), None)
        })?;
        Ok(Self { path: path.into(), file: Some(file), failure: None })
    }

    pub(crate) fn bytes(&mut self, time: Timestamp, mark: Mark, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.write(&format::line(time, mark, hex(bytes)));
        }
    }

    pub(crate) fn failed(&mut self, why: impl Display) {
        self.write(&format::line(Timestamp::now(), Mark::Failed, why));
    }

    /// Why the recording has ended, the first time that it is asked.
    pub(crate) fn take_failure(&mut self) -> Option<String> {
        self.failure.take()
    }

    fn write(&mut self, line: &str) {
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_all(line.as_bytes())) {
            let path = self.path.display();
            self.failure = Some(format!("cannot write {path}: {error}; the recording ends here"));
            self.file = None;
        }
    }
}

/// The file, and what ends its last line if a power cut or a full disk tore that.
fn open(path: &Path) -> io::Result<(File, String)> {
    let mut options = File::options();
    // Two links' lines must not mix. Others may still read.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 1);
    let file = options.append(true).create(true).open(path)?;
    if !file.metadata()?.is_file() {
        return Ok((file, String::new()));
    }
    #[cfg(unix)]
    if rustix::fs::flock(&file, rustix::fs::FlockOperation::NonBlockingLockExclusive)
        == Err(rustix::io::Errno::WOULDBLOCK)
    {
        return Err(io::Error::other("another link is recording there; give each its own file"));
    }
    if file.metadata()?.len() == 0 {
        return Ok((file, String::new()));
    }
    let (mut old, mut head, mut last) = (File::open(path)?, Vec::new(), [0]);
    (&old).take(HEADER.len() as u64 + 1).read_to_end(&mut head)?;
    if head.trim_ascii_end() != HEADER.as_bytes() {
        return Err(io::Error::other("it exists, and is not a recording; name another file"));
    }
    old.seek(SeekFrom::End(-1))?;
    old.read_exact(&mut last)?;
    Ok((file, if last == *b"\n" { String::new() } else { format!("{TORN}\n") }))
}
