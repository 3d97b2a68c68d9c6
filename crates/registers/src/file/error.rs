use std::fmt::{self, Display};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::sync::Arc;

/// What is wrong with a file, and where. It prints as `bus.toml:7: what happened; what to try`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {message}")]
pub struct FileError {
    place: Place,
    message: String,
}

impl FileError {
    /// A problem with the file as a whole. [`Item::error`](super::Item::error) makes one with a line.
    pub fn new(path: impl AsRef<Path>, message: impl Display) -> Self {
        Place::whole(path.as_ref()).error(message)
    }

    /// The same problem on a line, counted from 1, of a file that is not TOML.
    #[doc(hidden)]
    #[must_use]
    pub fn on_line(self, line: usize) -> Self {
        Self { place: self.place.at(line), ..self }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.place.path
    }

    /// The line, counted from 1, if the problem is on one.
    pub fn line(&self) -> Option<usize> {
        self.place.line()
    }

    /// What happened and what to try.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// A file, or a line of it. Every item has one, so it is kept to two words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Place {
    path: Arc<PathBuf>,
    line: Option<NonZeroUsize>,
}

impl Place {
    pub(super) fn whole(path: &Path) -> Self {
        Self { path: Arc::new(path.into()), line: None }
    }

    pub(super) fn at(&self, line: usize) -> Self {
        Self { path: self.path.clone(), line: NonZeroUsize::new(line) }
    }

    pub(super) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub(super) fn line(&self) -> Option<usize> {
        self.line.map(NonZeroUsize::get)
    }

    pub(super) fn error(&self, message: impl Display) -> FileError {
        FileError { place: self.clone(), message: shorten(message.to_string()) }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

/// Messages quote values, and a value can be megabytes long. The advice is at the end.
fn shorten(mut message: String) -> String {
    const KEPT: usize = 1000;
    if message.len() > 2 * KEPT {
        let boundary = |at| (0..=at).rfind(|&at| message.is_char_boundary(at)).unwrap_or(0);
        let middle = boundary(KEPT)..boundary(message.len() - KEPT);
        message.replace_range(middle, " ... ");
    }
    message
}
