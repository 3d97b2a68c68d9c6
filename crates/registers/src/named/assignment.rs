use std::fmt;
use std::vec::Vec;

use super::NameError;
use crate::codec::{Codec, Context, Raw};
use crate::{Entry, Error, Options, Point, Role, Sample};

/// A point and a value that has been checked for it. It displays as `point = value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    entry: Entry,
    words: Vec<u16>,
    options: Options,
}

impl Assignment {
    /// Reads `text` as a value for `entry`.
    pub fn parse(entry: Entry, text: &str, options: Options) -> Result<Self, NameError> {
        let encoder = entry.register().erased.encoder.ok_or(NameError::ReadOnly(entry))?;
        if entry.register().role() == Role::Step {
            return Err(NameError::InProcedure(entry));
        }
        match encoder.words(text, Context::from(options).of(entry)) {
            Ok(words) => Ok(Self { entry, words, options }),
            Err(problem) => Err(NameError::BadValue { point: entry, value: text.into(), problem }),
        }
    }

    /// The point.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// The value as registers.
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    /// The value as it would read back.
    pub fn sample(&self) -> Result<Sample, Error> {
        self.entry.decode(&self.words, self.options.into())
    }

    /// The typed point and value, if this assigns to a `P`.
    pub fn get<P: Point>(&self) -> Option<(P, <P::Codec as Codec>::Value)> {
        let point = P::from_entry(self.entry)?;
        let context = Context::from(self.options).of(self.entry);
        Some((point, P::CODEC.decode(Raw::from_slice(&self.words)?, context).ok()?))
    }
}

impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sample() {
            Ok(sample) => write!(f, "{} = {sample}", self.entry),
            Err(_) => write!(f, "{} = registers {:04X?}", self.entry, self.words),
        }
    }
}
