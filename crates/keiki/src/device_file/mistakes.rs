//! Gathering all that is wrong with a file.

use std::fmt;

use keiki_registers::file::{FileError, Item, Table};
use keiki_registers::named::suggest;

/// A file with more is the wrong file, and each suggestion takes time.
const MOST: usize = 100;

/// It displays as a line for each mistake, in the order of the file.
#[derive(Default)]
pub(super) struct Mistakes(Vec<FileError>);

impl Mistakes {
    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.0.len() >= MOST
    }

    pub(super) fn add(&mut self, error: FileError) {
        self.0.push(error);
    }

    pub(super) fn keep<T>(&mut self, result: Result<T, FileError>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    /// The value under `key`, if it is there and is right.
    pub(super) fn get<'t, T>(
        &mut self,
        table: &'t Table,
        key: &str,
        read: impl FnOnce(&'t Item) -> Result<T, FileError>,
    ) -> Option<T> {
        self.keep(read(table.get(key)?))
    }

    /// Notes each key that is not one of `keys`.
    pub(super) fn allow_only(&mut self, table: &Table, keys: &[&str]) {
        for item in table.items().iter().filter(|item| !keys.contains(&item.key())).take(MOST) {
            let advice = match meant(item, keys) {
                Some(nearest) => format!("did you mean {nearest}?"),
                None => format!("the keys here are {}", keys.join(", ")),
            };
            self.add(item.error(format_args!("unknown key {:?}; {advice}", item.key())));
        }
    }

    /// Notes `problem` unless `key` is there, if only misspelt or with a wrong value.
    pub(super) fn require(
        &mut self,
        table: &Table,
        keys: &[&str],
        key: &str,
        problem: impl fmt::Display,
    ) {
        if !has(table, keys, key) {
            self.add(table.error(problem));
        }
    }
}

/// Whether `table` has `key`, or a key that is not among `keys` and was meant to be it.
pub(super) fn has(table: &Table, keys: &[&str], key: &str) -> bool {
    let mut unknown = table.items().iter().filter(|item| !keys.contains(&item.key())).take(MOST);
    table.get(key).is_some() || unknown.any(|item| meant(item, keys) == Some(key))
}

/// The key that was meant, which other tools may have under another name.
fn meant<'k>(item: &Item, keys: &[&'k str]) -> Option<&'k str> {
    let usual = match item.key() {
        "unit" | "units" | "uom" | "unit_of_measurement" => "symbol",
        "factor" | "multiplier" | "gain" => "scale",
        "endian" | "endianness" | "swap" | "word_order" | "byte_order" => "order",
        "register" | "addr" => "address",
        "data_type" | "datatype" | "format" => "type",
        "length" | "size" => "words",
        "enum" | "values" => "choices",
        "name" => "model",
        key => key,
    };
    keys.iter()
        .copied()
        .find(|key| *key == usual)
        .or_else(|| suggest(item.key(), keys.iter().copied()))
}

impl fmt::Display for Mistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut errors = Vec::from_iter(self.0.iter().take(MOST));
        errors.sort_by_key(|error| error.line());
        // A message may quote a name, and a terminal obeys some control characters.
        let line = |error: &FileError| error.to_string().replace(char::is_control, " ");
        f.write_str(&Vec::from_iter(errors.into_iter().map(line)).join("\n"))?;
        if self.is_full() { f.write_str("\nthere are too many mistakes to list") } else { Ok(()) }
    }
}
