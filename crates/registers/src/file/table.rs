use std::boxed::Box;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::string::String;
use std::sync::Arc;
use std::vec::Vec;
use std::{format, vec};

use super::error::Place;
use super::{Content, FileError, Item};
use crate::value::suggest;

/// A table with more items than this keeps an index of them.
const SHORT: usize = 16;

/// A whole file, or a table in it.
#[derive(Clone, Debug)]
pub struct Table(Box<Parts>);

/// Boxed, so that the many items that are not tables stay small.
#[derive(Clone, Debug)]
struct Parts {
    place: Place,
    origin: Origin,
    items: Vec<Item>,
    positions: BTreeMap<Arc<str>, u32>,
}

/// What made a table, which decides what TOML lets add to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// `[a]` or `[[a]]`.
    Header,
    /// The `a` of `[a.b]`.
    InHeader,
    /// The `a` of `a.b = 1`.
    Dotted,
    /// `{ ... }`.
    Inline,
}

impl Table {
    /// The items, in the order of the file.
    pub fn items(&self) -> &[Item] {
        &self.0.items
    }

    /// The item with this key.
    pub fn get(&self, key: &str) -> Option<&Item> {
        self.position(key).map(|position| &self.0.items[position])
    }

    /// The item with this key, which must be there.
    pub fn require(&self, key: &str) -> Result<&Item, FileError> {
        self.get(key).ok_or_else(|| {
            self.error(format_args!("the key {key} is missing; add a line `{key} = ...`"))
        })
    }

    /// Refuses the first key that is not one of `keys`, and suggests the nearest.
    pub fn allow_only(&self, keys: &[&str]) -> Result<(), FileError> {
        let Some(item) = self.items().iter().find(|item| !keys.contains(&item.key())) else {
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
        let leaves = self.items().iter().flat_map(|item| match item.content() {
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
        self.0.place.error(message)
    }

    pub(super) fn new(place: Place, origin: Origin) -> Self {
        Self(Box::new(Parts { place, origin, items: Vec::new(), positions: BTreeMap::new() }))
    }

    pub(super) fn origin(&self) -> Origin {
        self.0.origin
    }

    pub(super) fn redefine(&mut self, place: Place, origin: Origin) {
        (self.0.place, self.0.origin) = (place, origin);
    }

    /// The content under `key`, and whether it had to be made.
    pub(super) fn get_or_add(
        &mut self,
        key: &Arc<str>,
        place: &Place,
        make: impl FnOnce() -> Content,
    ) -> (&mut Content, bool) {
        if let Some(position) = self.position(key) {
            return (&mut self.0.items[position].content, false);
        }
        let Parts { items, positions, .. } = &mut *self.0;
        let position = items.len();
        Item { key: key.clone(), place: place.clone(), content: make() }.add_to(items);
        if items.len() > SHORT {
            let new = (positions.len()..items.len()).map(|at| (items[at].key.clone(), at as u32));
            positions.extend(new);
        }
        (&mut items[position].content, true)
    }

    fn position(&self, key: &str) -> Option<usize> {
        match self.items() {
            items if items.len() <= SHORT => items.iter().position(|item| item.key() == key),
            _ => self.0.positions.get(key).map(|&position| position as usize),
        }
    }
}
