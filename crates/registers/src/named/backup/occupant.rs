//! What saving a backup would replace.

use std::fs;
use std::path::Path;
use std::string::String;

use super::parse::KEYS;
use crate::declaration::Map;
use crate::file::{self, Table};

/// What is at the path to which a backup is to be saved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackupOccupant {
    /// No file, an empty one, or a device, pipe or open descriptor, which is written to and not replaced.
    Nothing,
    /// A backup of the same model.
    SameModel,
    /// A backup of the model with this name.
    OtherModel(String),
    /// Any other file, or one that cannot be read.
    OtherFile,
}

impl BackupOccupant {
    /// Looks at `path`, for a backup of `map`. It opens only a regular file, so it never blocks on a pipe.
    pub fn at(path: impl AsRef<Path>, map: &Map) -> Self {
        let path = path.as_ref();
        let is_replaced = |it: &fs::Metadata| it.is_file() && file::open_descriptor(path).is_none();
        let size = fs::metadata(path).ok().filter(is_replaced).map_or(0, |it| it.len());
        // An editor leaves a line ending in a file that it has emptied.
        if size == 0 || (size <= 2 && fs::read(path).is_ok_and(|it| it.trim_ascii().is_empty())) {
            return Self::Nothing;
        }
        match file::read(path).ok().as_ref().and_then(model_of) {
            Some(model) if model.eq_ignore_ascii_case(map.name()) => Self::SameModel,
            Some(model) => Self::OtherModel(model.into()),
            None => Self::OtherFile,
        }
    }
}

fn model_of(root: &Table) -> Option<&str> {
    root.allow_only(KEYS).ok().and(root.get("version"))?;
    Some(root.get("model")?.text().ok()?.trim())
}
