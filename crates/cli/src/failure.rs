//! How a command fails, and the exit status of each way.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use keiki::named::{ChangeError, NameError};

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The command or a file is wrong, and nothing was written. Exit status 2.
    Usage(String),
    /// The device, the link or the output failed. Exit status 1.
    Run(String),
    /// Whoever read the output has seen enough. Exit status 0.
    OutputClosed,
}

impl Failure {
    pub(crate) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub(crate) fn run(message: impl Display) -> Self {
        Self::Run(message.to_string())
    }

    pub(crate) fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Usage(message) => (message, 2),
            Self::Run(message) => (message, 1),
            Self::OutputClosed => return ExitCode::SUCCESS,
        };
        message.lines().for_each(|line| note(format_args!("keiki: {line}")));
        // Every check of a model ends so, and the library knows nothing of flags.
        if message.ends_with("check the unit's address and the model") {
            note("keiki: if both are right, --assume-model skips this check");
        }
        ExitCode::from(status)
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
///
/// Names from a file or a device must not drive the terminal, so control characters are spelt out.
pub(crate) fn note(line: impl Display) {
    let mut text = String::new();
    for letter in format!("{line}\n").chars() {
        match letter.is_control() && letter != '\n' {
            true => text.extend(letter.escape_default()),
            false => text.push(letter),
        }
    }
    let _ = io::stderr().write_all(text.as_bytes());
}

impl From<NameError> for Failure {
    fn from(error: NameError) -> Self {
        Self::usage(error)
    }
}

impl From<ChangeError> for Failure {
    fn from(error: ChangeError) -> Self {
        match error {
            ChangeError::Invalid(reason) => Self::Usage(reason),
            ChangeError::Failed(error) => Self::run(error),
        }
    }
}

impl From<keiki::registers::Error> for Failure {
    fn from(error: keiki::registers::Error) -> Self {
        ChangeError::from(error).into()
    }
}

/// For standard output. A file's errors need its name, so they are converted by hand.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::run(format_args!("cannot write the output: {error}")),
        }
    }
}
