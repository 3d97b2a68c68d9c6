use std::fmt;
use std::string::ToString;
use std::vec::Vec;

use crate::declaration::{Context, Entry, Role};
use crate::named::assignment::Assignment;
use crate::value::{Reading, Sample, Value};

/// A setting and its value, which may be one that the manual does not allow. It displays as the value.
#[derive(Clone, Debug)]
pub struct Setting {
    entry: Entry,
    words: Vec<u16>,
    context: Context,
    /// A file's value that has no registers until the device's scale is known.
    unscaled: Option<Assignment>,
}

impl Setting {
    pub(super) fn new(entry: Entry, mut words: Vec<u16>, context: Context) -> Self {
        words.iter_mut().for_each(|word| *word &= entry.own_bits());
        Self { entry, words, context, unscaled: None }
    }

    pub(super) fn of(value: Assignment) -> Self {
        let setting = Self::new(value.entry(), value.words().to_vec(), value.context());
        Self { unscaled: value.awaits_scale().then_some(value), ..setting }
    }

    /// The point.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// The value as [registers](Assignment::words).
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    /// The value with its unit, if the registers make sense at all.
    pub fn sample(&self) -> Option<Sample> {
        let unscaled = self.unscaled.as_ref().map(Assignment::sample);
        unscaled.unwrap_or_else(|| self.entry.decode(&self.words, self.context)).ok()
    }

    /// The write that gives a device this value, if the manual allows it.
    pub fn assignment(&self) -> Option<Assignment> {
        let assignment =
            Assignment::parse(self.entry, &self.value()?.to_string(), self.context.options());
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
        // The same registers are another value at another scale.
        let same_words = self.words == other.words
            && (self.entry.context().is_none() || self.value() == other.value());
        self.entry == other.entry && (same_words || same_write())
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
