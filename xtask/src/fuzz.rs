//! Runs the targets in `fuzz/` one after the other, with cargo-fuzz on the stable toolchain.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::shell::{self, cargo};
use crate::{Result, workspace};

const USAGE: &str = "usage: cargo xtask fuzz [--seconds N] [TARGET...]";
const DEFAULT_SECONDS: u32 = 120;

/// Sanitizers need a nightly compiler, and find little where there is no `unsafe`.
const BUILD_FLAGS: &str = "--sanitizer none --debug-assertions --codegen-units 16";

pub(crate) fn run(args: &[String]) -> Result {
    let (seconds, named) = parse(args)?;
    if !shell::works(&mut cargo("fuzz --version")) {
        shell::run(&mut cargo("install cargo-fuzz --version ^0.13 --locked"))?;
    }
    workspace::share_lock_file(Path::new("fuzz"))?;
    let known = shell::output(&mut cargo("fuzz list"))?;
    let known: Vec<_> = known.split_whitespace().collect();
    if let Some(name) = named.iter().find(|name| !known.contains(name)) {
        return Err(format!("there is no target {name}; there are: {}", known.join(", ")).into());
    }

    let folder = workspace::load()?.target_directory.join("fuzz");
    if named.is_empty() {
        shell::run(&mut cargo_fuzz("build", &folder))?;
    }
    let mut failed = Vec::new();
    for target in if named.is_empty() { known } else { named } {
        if let Err(error) = fuzz(target, seconds, &folder) {
            eprintln!("{error}");
            failed.push(target);
        }
    }
    match failed.as_slice() {
        [] => Ok(()),
        _ => Err(format!("{} failed; any inputs are in fuzz/artifacts", failed.join(", ")).into()),
    }
}

fn parse(args: &[String]) -> Result<(u32, Vec<&str>)> {
    let (mut seconds, mut targets, mut args) = (DEFAULT_SECONDS, Vec::new(), args.iter());
    while let Some(arg) = args.next() {
        if arg == "--seconds" {
            // To libFuzzer, 0 means for ever.
            seconds = args.next().and_then(|n| n.parse().ok()).filter(|&n| n > 0).ok_or(USAGE)?;
        } else if arg.starts_with('-') {
            return Err(USAGE.into());
        } else {
            targets.push(arg.as_str());
        }
    }
    Ok((seconds, targets))
}

fn fuzz(target: &str, seconds: u32, folder: &Path) -> Result {
    let exists = |path: &String| workspace::root().join(path).exists();
    // libFuzzer adds to the first corpus only, so the seeds stay as they were written.
    let corpus = format!("fuzz/corpus/{target}");
    fs::create_dir_all(workspace::root().join(&corpus))?;
    let seeds = Some(format!("fuzz/seeds/{target}")).filter(exists);
    let dictionary = Some(format!("fuzz/dictionaries/{target}.dict")).filter(exists);
    shell::run(
        cargo_fuzz("run", folder)
            .args([target, &corpus])
            .args(seeds)
            .args(["--", &format!("-max_total_time={seconds}"), "-timeout=60"])
            // Slow targets would spend a short run on inputs of a few bytes.
            .args(["-len_control=0", "-max_len=1024"])
            // A short run is a check, so it repeats. A full one explores: 0 picks a seed.
            .arg(format!("-seed={}", if seconds < DEFAULT_SECONDS { 1 } else { 0 }))
            .args(["-verbosity=0", "-print_funcs=0", "-print_final_stats=1"])
            .args(dictionary.map(|path| format!("-dict={path}"))),
    )
}

fn cargo_fuzz(verb: &str, folder: &Path) -> Command {
    let mut command = cargo(&format!("fuzz {verb} {BUILD_FLAGS} --target-dir"));
    command.arg(folder);
    command
}

#[cfg(test)]
mod tests {
    fn parse(line: &str) -> Option<String> {
        let args: Vec<_> = line.split_whitespace().map(String::from).collect();
        super::parse(&args).ok().map(|parsed| format!("{parsed:?}"))
    }

    #[test]
    fn a_run_is_two_minutes_unless_told_otherwise_and_never_endless() {
        assert_eq!(parse("").unwrap(), "(120, [])");
        assert_eq!(parse("reply --seconds 5").unwrap(), r#"(5, ["reply"])"#);
        assert_eq!([parse("--seconds 0"), parse("--seconds"), parse("-s 5")], [None, None, None]);
    }
}
