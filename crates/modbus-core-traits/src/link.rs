use core::fmt;

/// What went wrong with the port or connection itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkError {
    /// The port or connection went away.
    Closed,
    /// There is no such serial port.
    PortMissing,
    /// This user may not open the serial port.
    PortDenied,
    /// Another program has the serial port.
    PortBusy,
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
            Self::PortMissing => f.write_str(
                "the port does not exist; check that the adapter is plugged in, \
                 and look for its name with `keiki ports`",
            ),
            Self::PortDenied => f.write_str(
                "permission to use the port was denied; add your user to the port's group \
                 (usually `dialout` or `uucp`) and log in again",
            ),
            Self::PortBusy if cfg!(windows) => {
                f.write_str("the port is in use by another program; close that program")
            }
            Self::PortBusy => f.write_str(
                "the port is in use by another program; close that program (`fuser` names it)",
            ),
            #[cfg(feature = "std")]
            Self::Io { code: Some(code), .. } => std::io::Error::from_raw_os_error(code).fmt(f),
            #[cfg(feature = "std")]
            Self::Io { kind, .. } => kind.fmt(f),
            Self::Other(text) => f.write_str(text),
        }
    }
}

impl core::error::Error for LinkError {}
