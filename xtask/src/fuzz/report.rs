//! The share of lines reached in each crate and each codec's file, and the floor under some of them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::{Result, workspace};

/// The percentage that every codec must reach, and the crate in [`WIRE`].
const FLOOR: usize = 90;
const WIRE: &str = "crates/wire";

#[derive(Clone, Copy, Default)]
struct Lines {
    reached: usize,
    all: usize,
}

/// Prints the table, and fails if a row that has a floor is below it.
pub(super) fn check(lcov: &str) -> Result {
    let root = workspace::root().canonicalize()?;
    let (mut crates, mut codecs) = (BTreeMap::from([(WIRE.into(), Lines::default())]), Vec::new());
    for (path, lines) in files(lcov) {
        let Ok(path) = root.join(path).canonicalize() else { continue };
        let Ok(own) = path.strip_prefix(&root) else { continue };
        if own.starts_with("crates") {
            let parts: Vec<_> = own.iter().map(|part| part.to_string_lossy()).collect();
            let sum: &mut Lines = crates.entry(parts[..2].join("/")).or_default();
            *sum = Lines { reached: sum.reached + lines.reached, all: sum.all + lines.all };
            if is_codec(own, &fs::read_to_string(&path)?) {
                codecs.push((parts.join("/"), lines));
            }
        }
    }
    if codecs.is_empty() {
        return Err("no line of any codec was counted".into());
    }

    let mut misses = Vec::new();
    let crates = crates.iter().map(|(name, lines)| (name, lines, name == WIRE));
    for (name, lines, has_floor) in
        crates.chain(codecs.iter().map(|(name, lines)| (name, lines, true)))
    {
        let share = 100.0 * lines.reached as f64 / lines.all.max(1) as f64;
        println!("{name:<52} {:>5} of {:>5} lines {share:>5.1}%", lines.reached, lines.all);
        if has_floor && lines.is_below_floor() {
            misses.push(name.as_str());
        }
    }
    match misses.as_slice() {
        [] => Ok(()),
        _ => Err(format!("below {FLOOR}%: {}; `--seconds N` grows the corpora", misses.join(", "))
            .into()),
    }
}

impl Lines {
    const fn is_below_floor(self) -> bool {
        self.all == 0 || 100 * self.reached < FLOOR * self.all
    }
}

/// Any file that implements a codec counts as a whole, so a new driver needs no edit here.
fn is_codec(path: &Path, source: &str) -> bool {
    let implements = |line: &str| line.starts_with("impl") && line.contains(" Codec for ");
    path.starts_with("crates/registers/src/codec") || source.lines().any(implements)
}

fn files(lcov: &str) -> impl Iterator<Item = (&str, Lines)> {
    lcov.split("end_of_record").filter_map(|record| {
        let field = |name| record.lines().filter_map(move |line| line.strip_prefix(name));
        let reached = field("DA:").filter(|count| !count.ends_with(",0")).count();
        Some((field("SF:").next()?, Lines { reached, all: field("DA:").count() }))
    })
}

#[cfg(test)]
mod tests {
    /// A record of ten lines, of which so many ran.
    fn record(path: &str, reached: usize) -> String {
        let lines =
            (0..10).map(|line| format!("DA:{line},{}\n", if line < reached { 20 } else { 0 }));
        format!("SF:crates/{path}\n{}end_of_record\n", lines.collect::<String>())
    }

    #[test]
    fn the_wire_crate_and_each_codec_must_reach_nine_lines_in_ten() {
        let check = |wire, codec| {
            let rest = record("sim/src/lib.rs", 0) + &record("registers/src/codec/ascii.rs", 10);
            let lcov = record("wire/src/lib.rs", wire) + &record("watanabe-wmb/src/name.rs", codec);
            super::check(&(lcov + &rest)).map_err(|error| error.to_string())
        };
        assert_eq!(check(9, 9), Ok(()));
        assert!(check(8, 9).unwrap_err().starts_with("below 90%: crates/wire;"));
        assert!(
            check(9, 8).unwrap_err().starts_with("below 90%: crates/watanabe-wmb/src/name.rs;")
        );
        assert!(super::check("").is_err());
    }
}
