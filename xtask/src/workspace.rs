//! The workspace as cargo sees it, so that a new crate or feature needs no edit here.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::Result;
use crate::shell;

#[derive(Deserialize)]
pub(crate) struct Workspace {
    pub(crate) packages: Vec<Package>,
    pub(crate) target_directory: PathBuf,
}

#[derive(Deserialize)]
pub(crate) struct Package {
    pub(crate) name: String,
    pub(crate) version: String,
    pub(crate) features: BTreeMap<String, Vec<String>>,
    publish: Option<Vec<String>>,
}

impl Package {
    pub(crate) fn is_published(&self) -> bool {
        self.publish.is_none()
    }
}

pub(crate) fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

pub(crate) fn load() -> Result<Workspace> {
    load_from(root())
}

pub(crate) fn load_from(root: &Path) -> Result<Workspace> {
    let mut metadata = shell::cargo("metadata --format-version 1 --no-deps");
    Ok(serde_json::from_str(&shell::output(metadata.current_dir(root))?)?)
}

/// The folders of the repository's other workspaces, from its root.
pub(crate) fn satellites() -> Result<Vec<PathBuf>> {
    let (mut found, mut unvisited) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(parent) = unvisited.pop() {
        for entry in fs::read_dir(root().join(&parent))? {
            let entry = entry?;
            let name = entry.file_name();
            let is_ours = name != "target" && !name.as_encoded_bytes().starts_with(b".");
            if !is_ours || !entry.file_type()?.is_dir() {
                continue;
            }
            let manifest = fs::read_to_string(entry.path().join("Cargo.toml")).unwrap_or_default();
            let is_workspace = manifest.lines().any(|line| line == "[workspace]");
            if is_workspace { &mut found } else { &mut unvisited }.push(parent.join(name));
        }
    }
    found.sort();
    Ok(found)
}

/// Starts a satellite from the main lock file, which keeps every dependency at the version tested.
/// One whose own lock file is in the repository keeps that.
pub(crate) fn share_lock_file(satellite: &Path) -> Result {
    let folder = root().join(satellite);
    let ignored = fs::read_to_string(folder.join(".gitignore")).unwrap_or_default();
    if ignored.lines().any(|line| line.ends_with("Cargo.lock")) {
        fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_other_workspaces_are_found_and_members_are_not() {
        let found = super::satellites().unwrap();
        let has = |folder: &str| found.contains(&folder.into());
        assert!(has("fuzz") && has("xtask/no-std-check") && !has("xtask"), "{found:?}");
    }
}
