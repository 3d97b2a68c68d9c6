//! Runs the targets in `fuzz/` one after the other, with cargo-fuzz on the stable toolchain.

mod coverage;
mod llvm;
mod report;

use std::fs;
use std::path::Path;
use std::process::Command;

use self::llvm::Llvm;
use crate::error::Result;
use crate::shell::{self, cargo};
use crate::workspace;

const USAGE: &str = "usage: cargo xtask fuzz [--seconds N] [--coverage | TARGET...]";
const DEFAULT_SECONDS: u32 = 120;
/// How long `--coverage` grows a corpus that is missing.
const GROWTH_SECONDS: u32 = 30;

/// Sanitizers need a nightly compiler, and find little where there is no `unsafe`.
const BUILD_FLAGS: &str = "--release --sanitizer none --codegen-units 16";

#[derive(Default)]
struct Args<'a> {
    seconds: Option<u32>,
    coverage: bool,
    targets: Vec<&'a str>,
}

pub(crate) fn run(args: &[String]) -> Result {
    let args = parse(args)?;
    let llvm = args.coverage.then(Llvm::find).transpose()?;
    if !shell::works(&mut cargo("fuzz --version")) {
        shell::run(&mut cargo("install cargo-fuzz --version ^0.13 --locked --debug"))?;
    }
    workspace::share_lock_file(Path::new("fuzz"))?;
    let known = shell::output(&mut cargo("fuzz list"))?;
    let known: Vec<_> = known.split_whitespace().collect();
    if let Some(name) = args.targets.iter().find(|name| !known.contains(name)) {
        return Err(format!("there is no target {name}; there are: {}", known.join(", ")).into());
    }

    let folder = workspace::load()?.target_directory.join("fuzz");
    let mut targets = if args.targets.is_empty() { known.clone() } else { args.targets };
    let Some(llvm) = llvm else {
        return fuzz_each(&targets, args.seconds.unwrap_or(DEFAULT_SECONDS), &folder);
    };
    targets.retain(|target| args.seconds.is_some() || !has_corpus(target));
    fuzz_each(&targets, args.seconds.unwrap_or(GROWTH_SECONDS), &folder)?;
    let corpora: Vec<_> = known.iter().map(|&target| (target, corpus(target))).collect();
    report::check(&coverage::measure(&llvm, &corpora, &folder.join("coverage"))?)
}

fn parse(args: &[String]) -> Result<Args<'_>> {
    let (mut parsed, mut args) = (Args::default(), args.iter());
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--seconds" => {
                // To libFuzzer, 0 means for ever.
                let seconds = args.next().and_then(|n| n.parse().ok()).filter(|&n| n > 0);
                parsed.seconds = Some(seconds.ok_or(USAGE)?);
            }
            "--coverage" => parsed.coverage = true,
            flag if flag.starts_with('-') => return Err(USAGE.into()),
            target => parsed.targets.push(target),
        }
    }
    if parsed.coverage && !parsed.targets.is_empty() { Err(USAGE.into()) } else { Ok(parsed) }
}

fn corpus(target: &str) -> String {
    format!("fuzz/corpus/{target}")
}

fn has_corpus(target: &str) -> bool {
    fs::read_dir(workspace::root().join(corpus(target)))
        .is_ok_and(|mut files| files.next().is_some())
}

fn fuzz_each(targets: &[&str], seconds: u32, folder: &Path) -> Result {
    match targets {
        [] => return Ok(()),
        [target] => shell::run(cargo_fuzz("build", folder).arg(target))?,
        _ => shell::run(&mut cargo_fuzz("build", folder))?,
    }
    let mut failed = Vec::new();
    for &target in targets {
        match fuzz(target, seconds, folder) {
            Ok(rate) => println!("{target:<12} {rate:>9} inputs a second"),
            Err(error) => {
                eprintln!("{error}");
                failed.push(target);
            }
        }
    }
    match failed.as_slice() {
        [] => Ok(()),
        _ => Err(format!("{} failed; any inputs are in fuzz/artifacts", failed.join(", ")).into()),
    }
}

/// Returns how many inputs it ran in a second. The error is all that the fuzzer said.
fn fuzz(target: &str, seconds: u32, folder: &Path) -> Result<u64> {
    let exists = |path: &String| workspace::root().join(path).exists();
    // libFuzzer adds to the first corpus only, so the seeds stay as they were written.
    fs::create_dir_all(workspace::root().join(corpus(target)))?;
    let seeds = Some(format!("fuzz/seeds/{target}")).filter(exists);
    let dictionary = Some(format!("fuzz/dictionaries/{target}.dict")).filter(exists);
    let output = cargo_fuzz("run", folder)
        .args([target, &corpus(target)])
        .args(seeds)
        .args(["--", &format!("-max_total_time={seconds}"), "-timeout=60"])
        // Slow targets would spend a short run on inputs of a few bytes.
        .args(["-len_control=0", "-max_len=1024"])
        // Weighing inputs by their rarity takes up to a third of the time, and reaches no more.
        .arg("-entropic=0")
        // A short run is a check, so it repeats. A full one explores: 0 picks a seed.
        .arg(format!("-seed={}", if seconds < DEFAULT_SECONDS { 1 } else { 0 }))
        .args(["-verbosity=0", "-print_funcs=0", "-print_final_stats=1"])
        .args(dictionary.map(|path| format!("-dict={path}")))
        .output()?;
    let log = String::from_utf8_lossy(&output.stderr);
    let rate = log.lines().find_map(|line| line.strip_prefix("stat::average_exec_per_sec:"));
    match rate.and_then(|rate| rate.trim().parse().ok()) {
        Some(rate) if output.status.success() => Ok(rate),
        _ => Err(log.into()),
    }
}

fn cargo_fuzz(verb: &str, folder: &Path) -> Command {
    let mut command = cargo(&format!("fuzz {verb} {BUILD_FLAGS} --target-dir"));
    command.arg(folder);
    command
}

#[cfg(test)]
mod tests {
    fn parse(line: &str) -> Option<(Option<u32>, bool, String)> {
        let args: Vec<_> = line.split_whitespace().map(String::from).collect();
        super::parse(&args).ok().map(|args| (args.seconds, args.coverage, args.targets.join(" ")))
    }

    #[test]
    fn a_run_is_never_endless_and_coverage_is_of_every_target() {
        assert_eq!(parse(""), Some((None, false, String::new())));
        assert_eq!(parse("reply --seconds 5"), Some((Some(5), false, "reply".into())));
        assert_eq!(parse("--coverage --seconds 5"), Some((Some(5), true, String::new())));
        for line in ["--seconds 0", "--seconds", "-s 5", "--coverage reply"] {
            assert_eq!(parse(line), None, "{line}");
        }
    }
}
