use std::fmt::Display;
use std::format;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;
use std::string::String;
use std::sync::Arc;
use std::vec::Vec;

use super::error::Place;
use super::{FileError, Table, quote};

/// A value in a file, with its key and its line.
#[derive(Clone, Debug)]
pub struct Item {
    pub(super) key: Arc<str>,
    pub(super) place: Place,
    pub(super) content: Content,
}

/// What an [`Item`] holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// A string.
    Text(String),
    /// A number's own digits, without `_` or a leading `+`. Hexadecimal, octal and binary integers
    /// are given in decimal. An exponent, `inf` and `nan` stay as they were written.
    Number(String),
    /// `true` or `false`.
    Switch(bool),
    /// A date, a time or both, in RFC 3339 form.
    Time(String),
    /// An array. Its items have the array's key and their own lines.
    List(Vec<Item>),
    /// A table.
    Table(Table),
}

impl Item {
    /// The key, without those of the tables around it.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.place.line().unwrap_or(1)
    }

    /// The value, of whatever type.
    pub fn content(&self) -> &Content {
        &self.content
    }

    /// An error on this item's line.
    pub fn error(&self, message: impl Display) -> FileError {
        self.place.error(message)
    }

    /// The error for a value that is not `wanted`, such as "a list of names".
    pub fn wrong_type(&self, wanted: impl Display) -> FileError {
        self.mismatch(wanted, None)
    }

    /// The value, which must be a string.
    pub fn text(&self) -> Result<&str, FileError> {
        match &self.content {
            Content::Text(text) => Ok(text),
            _ => Err(self.mismatch("text in quotes", self.scalar().map(quote))),
        }
    }

    /// The value, which must be a path. A relative one starts from this file's folder, and is made whole.
    pub fn path(&self) -> Result<PathBuf, FileError> {
        match self.text()?.trim() {
            "" => Err(self.error(format_args!("{} is empty; give a file's name", self.key))),
            path => {
                let path = self.place.folder().join(path);
                Ok(std::path::absolute(&path).unwrap_or(path))
            }
        }
    }

    /// The value, which must be `true` or `false`.
    pub fn switch(&self) -> Result<bool, FileError> {
        match self.content {
            Content::Switch(on) => Ok(on),
            _ => Err(self.wrong_type("true or false, without quotes")),
        }
    }

    /// The value, which must be a whole number within `range`.
    pub fn integer<N>(&self, range: RangeInclusive<N>) -> Result<N, FileError>
    where
        N: FromStr + PartialOrd + Display,
    {
        let number = self.scalar().and_then(|digits| digits.trim().parse().ok());
        match (number.filter(|number| range.contains(number)), &self.content) {
            (Some(number), Content::Number(_)) => Ok(number),
            (number, _) => Err(self.mismatch(
                format_args!("a whole number from {} to {}", range.start(), range.end()),
                number.map(|number| format!("{number}")),
            )),
        }
    }

    /// The value, which must be an array.
    pub fn list(&self) -> Result<&[Item], FileError> {
        match &self.content {
            Content::List(items) => Ok(items),
            Content::Text(text) => Err(self.mismatch("a list", Some(format!("[{}]", quote(text))))),
            Content::Table(_) => {
                Err(self.wrong_type("a list of tables, each headed in [[double brackets]]"))
            }
            _ => Err(self.wrong_type("a list in [brackets]")),
        }
    }

    /// The value, which must be a table.
    pub fn table(&self) -> Result<&Table, FileError> {
        match &self.content {
            Content::Table(table) => Ok(table),
            _ => Err(self.wrong_type("a table of keys and values")),
        }
    }

    /// The value as it would be typed on a command line, unless it is an array or a table.
    pub fn scalar(&self) -> Option<&str> {
        match &self.content {
            Content::Text(text) | Content::Number(text) | Content::Time(text) => Some(text),
            Content::Switch(on) => Some(if *on { "true" } else { "false" }),
            Content::List(_) | Content::Table(_) => None,
        }
    }

    /// Unlike `push`, it leaves no spare room in a short list, and most are short.
    pub(super) fn add_to(self, items: &mut Vec<Self>) {
        if items.len() < 8 {
            items.reserve_exact(1);
        }
        items.push(self);
    }

    fn mismatch(&self, wanted: impl Display, better: Option<String>) -> FileError {
        let found = match &self.content {
            Content::Text(text) => format!("the text {}", quote(text)),
            Content::List(_) => "a list".into(),
            Content::Table(_) => "a table".into(),
            _ => self.scalar().unwrap_or_default().into(),
        };
        let advice = better.map(|better| format!("; write it as {better}")).unwrap_or_default();
        self.error(format_args!(
            "{} must be {wanted}, not {found}{advice}",
            self.key.escape_debug()
        ))
    }
}
