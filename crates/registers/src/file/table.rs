use std::fmt::Display;
use std::string::String;
use std::vec::Vec;
use std::{format, vec};

use super::error::Place;
use super::{Content, FileError, Item};
use crate::named::suggest;

/// A whole file, or a table in it.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) place: Place,
    pub(super) items: Vec<Item>,
}

impl Table {
    /// The items, in the order of the file.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The item with this key.
    pub fn get(&self, key: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.key() == key)
    }

    /// The item with this key, which must be there.
    pub fn require(&self, key: &str) -> Result<&Item, FileError> {
        self.get(key).ok_or_else(|| {
            self.error(format_args!("the key {key} is missing; add a line `{key} = ...`"))
        })
    }

    /// Refuses the first key that is not one of `keys`, and suggests the nearest.
    pub fn allow_only(&self, keys: &[&str]) -> Result<(), FileError> {
        let Some(item) = self.items.iter().find(|item| !keys.contains(&item.key())) else {
            return Ok(());
        };
        let advice = match suggest(item.key(), keys.iter().copied()) {
            Some(nearest) => format!("did you mean {nearest}?"),
            None => format!("the keys here are {}", keys.join(", ")),
        };
        Err(item.error(format_args!("unknown key {:?}; {advice}", item.key())))
    }

    /// Every item under this table that is not itself a table, in the order of the file, with its keys
    /// joined by dots. So `"a.b" = 1`, `a.b = 1` and `b = 1` under `[a]` all give `a.b`.
    pub fn flatten(&self) -> Vec<(String, &Item)> {
        let leaves = self.items.iter().flat_map(|item| match item.content() {
            Content::Table(table) => (table.flatten().into_iter())
                .map(|(name, leaf)| (format!("{}.{name}", item.key()), leaf))
                .collect(),
            _ => vec![(item.key().into(), item)],
        });
        let mut leaves: Vec<_> = leaves.collect();
        leaves.sort_by_key(|(_, item)| item.line());
        leaves
    }

    /// An error on the line where this table begins.
    pub fn error(&self, message: impl Display) -> FileError {
        self.place.error(message)
    }
}
