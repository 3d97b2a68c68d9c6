mod unfinished;

use std::boxed::Box;
use std::fmt;
use std::string::{String, ToString};
use std::vec::Vec;

pub use self::unfinished::UnfinishedChange;
use crate::declaration::{Entry, Error};
use crate::value::{Listed, ValueError, display};

/// A name or value, as someone typed it, that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// No point has this name, or matches this pattern.
    #[error("{model} has no point {name:?}{}", hint(suggestion.as_deref()))]
    NoSuchPoint {
        /// The model.
        model: &'static str,
        /// What was given.
        name: String,
        /// The nearest name.
        suggestion: Option<String>,
    },
    /// The model has no such option.
    #[error("{model} has no option {name:?}{}", hint(*suggestion))]
    NoSuchOption {
        /// The model.
        model: &'static str,
        /// What was given.
        name: String,
        /// The nearest name.
        suggestion: Option<&'static str>,
    },
    /// The option has no such value.
    #[error("cannot set the option {option} to {value:?}: {}", ValueError::NoSuchChoice(choices))]
    BadOption {
        /// The option.
        option: &'static str,
        /// What was given.
        value: String,
        /// What it takes.
        choices: &'static [Listed],
    },
    /// The point is write-only.
    #[error("{0} can only be written")]
    WriteOnly(Entry),
    /// The point is read-only.
    #[error("{0} is read-only")]
    ReadOnly(Entry),
    /// The point means something only as a step of a procedure.
    #[error("{0} is a step of one of the device's procedures, and cannot be used on its own")]
    InProcedure(Entry),
    /// One change names the point more than once.
    #[error("{0} is given more than once")]
    Repeated(Entry),
    /// The value does not suit the point.
    #[error("cannot set {point} to {value:?}: {problem}")]
    BadValue {
        /// The point.
        point: Entry,
        /// What was given.
        value: String,
        /// What is wrong with it.
        problem: ValueError,
    },
}

fn hint(suggestion: Option<&str>) -> impl fmt::Display {
    display(move |f| suggestion.map_or(Ok(()), |name| write!(f, "; did you mean {name}?")))
}

/// Why a [`Change`](super::Change) was not made, or not finished.
#[derive(Debug, thiserror::Error)]
pub enum ChangeError {
    /// The change breaks a rule, or is for another model. Nothing was written.
    #[error("{0}")]
    Invalid(String),
    /// The device or the link failed. Part of the change may have been written, and
    /// [`ChangeError::unfinished`] says which.
    #[error(transparent)]
    Failed(Box<dyn std::error::Error + Send + Sync>),
}

impl ChangeError {
    /// The change breaks a rule, and nothing was written.
    pub fn invalid(reason: impl fmt::Display) -> Self {
        Self::Invalid(reason.to_string())
    }

    /// The device or the link failed.
    pub fn failed(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Failed(error.into())
    }

    /// As [`ChangeError::failed`], for a [`Commission::apply`](super::Commission::apply) that knows
    /// how far it came. Its other points count as not written.
    pub fn failed_after(
        written: impl IntoIterator<Item = Entry>,
        in_doubt: impl IntoIterator<Item = Entry>,
        error: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        Self::failed(UnfinishedChange {
            cause: error.into(),
            written: written.into_iter().collect(),
            in_doubt: in_doubt.into_iter().collect(),
            unwritten: Vec::new(),
            differing: Vec::new(),
            new_address: None,
        })
    }

    /// What became of each point. A change of one point whose write failed has only its cause.
    pub fn unfinished(&self) -> Option<&UnfinishedChange> {
        match self {
            Self::Failed(error) => error.downcast_ref(),
            Self::Invalid(_) => None,
        }
    }
}

impl From<Error> for ChangeError {
    fn from(error: Error) -> Self {
        match error {
            Error::Rejected { .. } | Error::WrongModel { .. } => Self::invalid(error),
            _ => Self::failed(error),
        }
    }
}

impl From<NameError> for ChangeError {
    fn from(error: NameError) -> Self {
        Self::invalid(error)
    }
}
