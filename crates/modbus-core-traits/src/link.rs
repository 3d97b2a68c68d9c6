use core::fmt;

/// What went wrong with the port or connection itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkError {
    /// The port or connection went away.
    Closed,
    /// The operating system reported an error.
    #[cfg(feature = "std")]
    #[non_exhaustive]
    Io {
        /// Its kind.
        kind: std::io::ErrorKind,
        /// Its number, if it had one.
        code: Option<i32>,
    },
    /// Anything else, in the transport's own words.
    Other(&'static str),
}

#[cfg(feature = "std")]
impl From<std::io::Error> for LinkError {
    fn from(error: std::io::Error) -> Self {
        Self::Io { kind: error.kind(), code: error.raw_os_error() }
    }
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Closed => f.write_str("the link was closed"),
            #[cfg(feature = "std")]
            Self::Io { code: Some(code), .. } => std::io::Error::from_raw_os_error(code).fmt(f),
            #[cfg(feature = "std")]
            Self::Io { kind, .. } => kind.fmt(f),
            Self::Other(text) => f.write_str(text),
        }
    }
}

impl core::error::Error for LinkError {}
