use std::fmt;
use std::string::ToString;
use std::vec::Vec;

use crate::declaration::{Entry, Options, Role};
use crate::named::assignment::Assignment;
use crate::value::{Reading, Sample, Value};

/// A setting and its value, which may be one that the manual does not allow. It displays as the value.
#[derive(Clone, Debug)]
pub struct Setting {
    entry: Entry,
    words: Vec<u16>,
    options: Options,
}

impl Setting {
    pub(super) const fn new(entry: Entry, words: Vec<u16>, options: Options) -> Self {
        Self { entry, words, options }
    }

    /// The point.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// The value as registers.
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    /// The value with its unit, if the registers make sense at all.
    pub fn sample(&self) -> Option<Sample> {
        self.entry.decode(&self.words, self.options.into()).ok()
    }

    /// The write that gives a device this value, if the manual allows it.
    pub fn assignment(&self) -> Option<Assignment> {
        let assignment = Assignment::parse(self.entry, &self.value()?.to_string(), self.options);
        assignment.ok().filter(|assignment| assignment.sample().ok() == self.sample())
    }

    pub(in crate::named) fn is_line(&self) -> bool {
        self.entry.register().role() == Role::Line
    }

    pub(super) fn value(&self) -> Option<Value> {
        match *self.sample()?.reading() {
            Reading::Ok(value) => Some(value),
            _ => None,
        }
    }
}

/// Two forms of one valid value are equal, such as a name padded with spaces and with zeros.
impl PartialEq for Setting {
    fn eq(&self, other: &Self) -> bool {
        let same_write =
            || self.assignment().is_some_and(|write| Some(write) == other.assignment());
        self.entry == other.entry && (self.words == other.words || same_write())
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sample() {
            Some(sample) => sample.fmt(f),
            None => {
                f.write_str("registers")?;
                self.words.iter().try_for_each(|word| write!(f, " {word:04X}H"))
            }
        }
    }
}
