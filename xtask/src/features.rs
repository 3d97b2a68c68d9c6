//! Checks each crate alone, since a workspace build merges features and hides a missing one.

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::workspace;

pub(crate) fn run(names: &[String]) -> Result {
    let packages = workspace::load()?.packages;
    if let Some(name) = names.iter().find(|&name| packages.iter().all(|p| p.name != *name)) {
        return Err(format!("the workspace has no crate named {name}").into());
    }
    for package in packages.iter().filter(|p| names.is_empty() || names.contains(&p.name)) {
        let features: Vec<_> = package.features.keys().map(String::as_str).collect();
        for flags in feature_sets(&features) {
            shell::run(&mut cargo(&format!("check --quiet -p {} {flags}", package.name)))?;
        }
    }
    Ok(())
}

/// Cargo's flags for no features, each one alone, and all.
fn feature_sets(features: &[&str]) -> Vec<String> {
    let mut sets = vec!["--no-default-features".to_owned()];
    sets.extend(features.iter().map(|name| format!("--no-default-features --features {name}")));
    sets.extend((features.len() > 1).then(|| "--all-features".to_owned()));
    sets
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_crate_is_checked_bare_with_each_feature_and_with_all() {
        assert_eq!(
            super::feature_sets(&["std", "tokio"]),
            [
                "--no-default-features",
                "--no-default-features --features std",
                "--no-default-features --features tokio",
                "--all-features",
            ]
        );
    }
}
