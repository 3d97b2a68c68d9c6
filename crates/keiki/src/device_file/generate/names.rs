//! Rust names for whatever a file has called things.

use std::collections::{HashMap, HashSet};

/// What the prelude, the imports and the macros' expansions already mean something by.
const TYPES: &str = "Self Option Some None Result Ok Err From Into TryFrom TryInto Default Clone Copy Send \
    Sync Sized Unpin Drop Fn FnMut FnOnce AsRef AsMut Future IntoFuture Iterator IntoIterator Extend \
    FromIterator ExactSizeIterator DoubleEndedIterator Eq PartialEq Ord PartialOrd Hash Debug Of New Slots \
    Captured Output InternalBitFlags TABLES NOTHING MAP D I M N P S T \
    Coded Decimal Driver Error Identity IndexError Options OrCode Plan Reading Reason RequestCost Text \
    Total TotalAccumulator TotalStep Transport UnitId ValueError Wait \
    Apart Device Endianness Fence Field Function Labels LongText Map Model ModelString OneBit OneOf \
    Span Switch Table";

/// The units that `keiki-registers` has.
#[rustfmt::skip]
pub(super) const UNITS: &[(&str, &str)] = &[
    ("V", "Volts"), ("A", "Amperes"), ("mA", "Milliamperes"), ("W", "Watts"), ("var", "Vars"),
    ("Wh", "WattHours"), ("varh", "VarHours"), ("Hz", "Hertz"), ("°C", "Celsius"), ("%", "Percent"),
    ("min", "Minutes"), ("s", "Seconds"), ("ms", "Milliseconds"),
];

/// Good names for common units that it lacks.
#[rustfmt::skip]
pub(super) const OTHER_UNITS: &[(&str, &str)] = &[
    ("kW", "Kilowatts"), ("kWh", "KilowattHours"), ("kvar", "Kilovars"), ("kvarh", "KilovarHours"),
    ("VA", "VoltAmperes"), ("kVA", "KilovoltAmperes"), ("VAh", "VoltAmpereHours"), ("Ah", "AmpereHours"),
    ("kV", "Kilovolts"), ("MWh", "MegawattHours"), ("mV", "Millivolts"), ("°", "Degrees"), ("h", "Hours"),
];

/// The names that one scope has.
#[derive(Default)]
pub(super) struct Names {
    taken: HashSet<String>,
    /// The last number that was put after each name.
    numbers: HashMap<String, usize>,
}

impl Names {
    pub(super) fn of_types() -> Self {
        Self::without(TYPES.split_whitespace().chain(UNITS.iter().map(|(_, name)| *name)))
    }

    pub(super) fn of_variants() -> Self {
        Self::without(["Self", "ALL", "LISTED"])
    }

    pub(super) fn of_flags() -> Self {
        Self::without(["FLAGS", "SENSE"])
    }

    fn without<'n>(names: impl IntoIterator<Item = &'n str>) -> Self {
        Self { taken: names.into_iter().map(String::from).collect(), ..Self::default() }
    }

    /// `wanted` if it is free, or else that with `suffix`, and then with a number.
    pub(super) fn take(&mut self, wanted: &str, suffix: &str) -> String {
        let (mut name, number) =
            (wanted.to_owned(), self.numbers.entry(wanted.into()).or_insert(0));
        while !self.taken.insert(name.clone()) {
            *number += 1;
            name = if *number == 1 {
                format!("{wanted}{suffix}")
            } else {
                format!("{wanted}{suffix}{number}")
            };
        }
        name
    }
}

/// The runs of ASCII letters and digits in `name`, after `first` unless they begin with a letter.
fn words<'n>(name: &'n str, first: &'n str) -> impl Iterator<Item = &'n str> {
    let words =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let has_letter = words.clone().next().is_some_and(|word| word.starts_with(char::is_alphabetic));
    (!has_letter).then_some(first).into_iter().chain(words)
}

pub(super) fn camel_case(name: &str, first: &str) -> String {
    let word = |word: &str| {
        let (head, tail) = word.split_at(1);
        let is_mixed = tail.contains(char::is_lowercase);
        head.to_ascii_uppercase()
            + &if is_mixed { tail.to_owned() } else { tail.to_ascii_lowercase() }
    };
    words(name, first).map(word).collect()
}

pub(super) fn upper_case(name: &str, first: &str) -> String {
    words(name, first).collect::<Vec<_>>().join("_").to_ascii_uppercase()
}
