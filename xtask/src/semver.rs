//! Checks that programs and scripts written for an earlier commit still work: its Rust API, and its
//! models, point names and choices.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::workspace::{self, Workspace};

/// With no commit given, the baseline is the last one that changed this file.
const MARKER: &str = ".ci/baseline";

pub(crate) fn run(args: &[String]) -> Result {
    let commit = match args {
        [] => shell::output(Command::new("git").args(["log", "-1", "--format=%H", "--", MARKER]))?,
        [commit] => commit.clone(),
        _ => return Err("usage: cargo xtask semver [COMMIT]".into()),
    };
    let (commit, scratch) = (commit.trim(), tempfile::tempdir()?);
    let archive = scratch.path().join("baseline.tar");
    shell::output(Command::new("git").args(["archive", commit, "--output"]).arg(&archive))?;
    shell::output(Command::new("tar").arg("-xmf").arg(&archive).arg("-C").arg(scratch.path()))?;

    let Workspace { packages, target_directory: target } = workspace::load()?;
    let before = names(scratch.path(), &target.join("baseline"))?;
    let now = names(workspace::root(), &target)?;
    if let Some(lost) = before.difference(&now).next() {
        let count = before.difference(&now).count();
        return Err(format!("{count} names of {commit} are gone, such as: {lost}").into());
    }
    eprintln!("All {} models, points and choices of {commit} remain.", before.len());

    if !cargo("semver-checks --version").output()?.status.success() {
        shell::run(&mut cargo("install cargo-semver-checks --version 0.51.0 --locked"))?;
    }
    // The version number is no excuse: every release keeps every earlier program working.
    let mut check =
        cargo("semver-checks --workspace --exclude keiki-cli --all-features --release-type minor");
    let released = workspace::load_from(scratch.path())?.packages;
    for new in packages.iter().filter(|now| released.iter().all(|old| old.name != now.name)) {
        check.args(["--exclude", &new.name]);
    }
    shell::run(check.arg("--baseline-root").arg(scratch.path()))
}

/// Every model, point, choice and flag that the `keiki` of the source in `root` lists.
fn names(root: &Path, target: &Path) -> Result<BTreeSet<String>> {
    shell::run(
        cargo("build --package keiki-cli").current_dir(root).env("CARGO_TARGET_DIR", target),
    )?;
    let rows = |args: &[&str]| -> Result<Vec<serde_json::Value>> {
        let lines = shell::output(
            Command::new(target.join("debug/keiki")).args(args).args(["--format", "json"]),
        )?;
        Ok(lines.lines().map(serde_json::from_str).collect::<std::result::Result<_, _>>()?)
    };
    let mut names = BTreeSet::new();
    for model in rows(&["models"])? {
        let model = model["model"].as_str().ok_or("a model has no name")?;
        for row in rows(&["registers", model])? {
            let point = format!("{model} {}", row["point"]);
            let values = ["choices", "flags"]
                .into_iter()
                .filter_map(|field| row[field].as_object())
                .flatten();
            names.extend(values.map(|(name, _)| format!("{point} = {name}")));
            names.insert(point);
        }
    }
    Ok(names)
}
