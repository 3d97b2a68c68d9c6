//! The kinds of value that several parts of the file have.

use std::time::Duration;

use keiki_registers::file::{Content, FileError, Item, Table};

/// The length of time under `key`, if there is one.
pub(super) fn time(
    table: &Table,
    key: &str,
    parse: fn(&str) -> Result<Duration, String>,
) -> Result<Option<Duration>, FileError> {
    let read = |item: &Item| match item.content() {
        Content::Text(text) => {
            parse(text).map_err(|problem| item.error(format_args!("{key}: {problem}")))
        }
        _ => Err(item.wrong_type(
            "a length of time in quotes and with its unit, such as \"300ms\" or \"1s\"",
        )),
    };
    table.get(key).map(read).transpose()
}

/// The switch under `key`, which is off unless it is given.
pub(super) fn switch(table: &Table, key: &str) -> Result<bool, FileError> {
    table.get(key).map_or(Ok(false), Item::switch)
}
