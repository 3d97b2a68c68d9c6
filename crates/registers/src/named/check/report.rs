use std::fmt;
use std::string::{String, ToString};
use std::vec::Vec;

/// What a check found.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// The tests, and then the driver's open questions.
    pub rows: Vec<Row>,
}

impl Report {
    /// Whether the unit agrees with its driver: no row has [failed](Verdict::Failed).
    ///
    /// The [module](crate::named::check) has an example.
    pub fn agrees(&self) -> bool {
        self.rows.iter().all(|row| row.verdict != Verdict::Failed)
    }
}

/// One result of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The test's name, such as `range` or `power`, or else `question`.
    pub test: &'static str,
    /// The point, option or question. It is empty in a row that sums a test up.
    pub subject: String,
    /// How it came out.
    pub verdict: Verdict,
    /// What was seen, in words.
    pub detail: String,
}

impl Row {
    pub(super) fn new(test: &'static str, verdict: Verdict, detail: impl fmt::Display) -> Self {
        Self { test, subject: String::new(), verdict, detail: detail.to_string() }
    }

    pub(super) fn about(self, subject: impl fmt::Display) -> Self {
        Self { subject: subject.to_string(), ..self }
    }
}

/// How a [`Row`] came out. It displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The unit does what its driver expects.
    Ok,
    /// It does not.
    Failed,
    /// The test could not tell, as with no load.
    Skipped,
    /// A fact that counts neither way.
    Note,
    /// The unit answers this question.
    Settled,
    /// It leaves this question open.
    Open,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ok => "ok",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
            Self::Note => "note",
            Self::Settled => "settled",
            Self::Open => "open",
        })
    }
}
