//! How a limit function fails.

use core::fmt;

use keiki_registers::macro_support::display;
use keiki_registers::{Coded, Error, Text, choices};

use crate::{FieldError, Limit};

choices! {
    #![extras]
    /// What the recorder says of the last limit function.
    #[doc(alias = "通信ステータス")]
    pub enum LimitStatus {
        /// It was carried out.
        Ok = 0 "ok",
        /// The function or the limit's number is wrong.
        BadNumber = 1 "bad-number",
        /// Data is missing.
        DataMissing = 2 "data-missing",
        /// The limit is switched off.
        NotActive = 3 "not-active",
        /// A value is outside what the limit allows.
        OutOfRange = 4 "out-of-range",
        /// The function cannot be used at present.
        NotPossibleNow = 5 "not-possible-now",
        /// It failed for another reason.
        Failed = 9 "failed",
    }
}

fn in_words(status: Coded<LimitStatus>) -> impl fmt::Display {
    display(move |f| {
        let words = match status.listed() {
            Some(LimitStatus::Ok) => "it reports no fault",
            Some(LimitStatus::BadNumber) => "it does not know the function or the limit's number",
            Some(LimitStatus::DataMissing) => "data is missing",
            Some(LimitStatus::NotActive) => "the limit is switched off; set it up on the recorder",
            Some(LimitStatus::OutOfRange) => "a value is outside the range that the limit allows",
            Some(LimitStatus::NotPossibleNow) => "that is not possible at present; try again later",
            Some(LimitStatus::Failed) => "it reports an error, without saying which",
            None => "the manual does not list its answer",
        };
        write!(f, "{words} (status {})", status.code())
    })
}

/// One exchange of a limit procedure, with its status check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LimitStep {
    /// Beginning a change.
    Begin,
    /// Sending this limit's new numbers.
    Change(Limit),
    /// Giving the reason.
    Reason,
    /// Making the changes take effect.
    Accept,
    /// Reading the settings from this limit on.
    Read(Limit),
}

impl fmt::Display for LimitStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Begin => f.write_str("begin a limit change"),
            Self::Change(limit) => write!(f, "change limit {}", limit.number()),
            Self::Reason => f.write_str("take the reason for the limit change"),
            Self::Accept => f.write_str("accept the limit change"),
            Self::Read(limit) => write!(f, "read out limit {}", limit.number()),
        }
    }
}

/// Why limits were not read or changed. Only after [`Unconfirmed`](Self::Unconfirmed) or
/// [`NotKept`](Self::NotKept) may a change have taken effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LimitError {
    /// A change does not fit its fields.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// The recorder could not be read.
    #[error(transparent)]
    Device(#[from] Error),
    /// The recorder turned a step down.
    #[error("the recorder would not {step}: {}", in_words(*status))]
    #[non_exhaustive]
    Refused {
        /// The step.
        step: LimitStep,
        /// The recorder's answer.
        status: Coded<LimitStatus>,
    },
    /// An exchange failed before the changes were accepted. Begin again.
    #[error("no limit was changed, as the request to {step} failed: {error}")]
    #[non_exhaustive]
    Stopped {
        /// The step.
        step: LimitStep,
        /// How it failed.
        error: Error,
    },
    /// The recorder was told to accept the changes, and its answer is unknown.
    #[error("the limit change may or may not have taken effect; read the limits to see: {0}")]
    Unconfirmed(Error),
    /// The change would put a band's lower end above its upper. Nothing was changed.
    #[error(
        "{limit} is a band, and its lower end (value) would be {lower}, above its upper end (value2) of {upper}; change both together"
    )]
    #[non_exhaustive]
    InvertedBand {
        /// The limit.
        limit: Limit,
        /// The lower end, as text.
        lower: Text<24>,
        /// The upper end, as text.
        upper: Text<24>,
    },
    /// The recorder accepted the changes, but a limit reads back otherwise.
    #[error(
        "{limit}: the recorder accepted the change, but reads back other numbers: {field} is {shown}, not {sent}"
    )]
    #[non_exhaustive]
    NotKept {
        /// The limit.
        limit: Limit,
        /// `value`, `span`, `delay` or `value2`.
        field: &'static str,
        /// The number that was sent, as text.
        sent: Text<24>,
        /// The number that the recorder shows, as text.
        shown: Text<24>,
    },
}
