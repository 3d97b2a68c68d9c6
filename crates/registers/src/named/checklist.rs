//! What a driver tells a [check](super::check): how its points are related, and what is still open.
//!
//! It is hidden from the docs, since the first real units may well change it.

mod evidence;
mod law;
mod power;

use std::string::String;
use std::vec::Vec;

pub use self::evidence::Evidence;
pub(super) use self::evidence::History;
pub use self::law::Law;
pub(super) use self::law::Outcome;
pub use self::power::Load;
use crate::declaration::Entry;

/// One driver's knowledge. Points that the unit's model lacks are passed over, so one list serves a
/// whole family.
#[derive(Clone, Copy, Debug)]
pub struct Checklist {
    /// The laws between the points, given a first read of them.
    pub laws: fn(&Evidence) -> Vec<Law>,
    /// Why a sound unit may refuse this point, or hold what the driver does not expect there.
    pub excuse: fn(&Evidence, Entry) -> Option<&'static str>,
    /// Points that the unit is not known to have, to be asked for once, for the questions' sake.
    pub knocks: fn(&Evidence) -> Vec<Entry>,
    /// The open questions, as the driver's front page words and orders them.
    pub questions: &'static [Question],
}

impl Checklist {
    /// That of a model which is only a map.
    pub const NONE: Self =
        Self { laws: |_| Vec::new(), excuse: |_, _| None, knocks: |_| Vec::new(), questions: &[] };
}

/// Something that a manual leaves open.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub(super) text: &'static str,
    /// What would settle it, to follow the word "needs".
    pub(super) needs: &'static str,
    pub(super) answer: fn(&Evidence) -> Option<Answer>,
}

impl Question {
    /// One on which reading shows nothing.
    pub const fn new(text: &'static str, needs: &'static str) -> Self {
        Self { text, needs, answer: |_| None }
    }

    /// Says what reading shows.
    #[must_use]
    pub const fn with(self, answer: fn(&Evidence) -> Option<Answer>) -> Self {
        Self { answer, ..self }
    }
}

/// What a unit shows on a [`Question`].
#[derive(Clone, Debug)]
pub enum Answer {
    /// It leaves no doubt.
    Settled(String),
    /// It is worth knowing, and proves nothing alone.
    Seen(String),
}
