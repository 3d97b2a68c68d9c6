//! The share of lines reached in each crate and each codec's file, and the floor under some of them.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fmt, fs};

use crate::error::Result;
use crate::workspace;

/// The percentage that every codec must reach, and the crate in [`WIRE`].
const FLOOR: usize = 90;
const WIRE: &str = "wire";

#[derive(Clone, Copy, Default)]
struct Lines {
    reached: usize,
    all: usize,
    /// How many of them no input can reach. They count in the share, but not against the floor.
    compile_time: usize,
}

/// Prints the table, and fails if a row that has a floor is below it.
pub(super) fn check(lcov: &str) -> Result {
    let root = workspace::root().canonicalize()?;
    let (mut crates, mut codecs) = (BTreeMap::from([(WIRE.into(), Lines::default())]), Vec::new());
    for (path, counts) in files(lcov) {
        let Ok(path) = root.join(path).canonicalize() else { continue };
        let Ok(own) = path.strip_prefix(root.join("crates")) else { continue };
        let parts: Vec<_> = own.iter().map(|part| part.to_string_lossy()).collect();
        let (reached, all) = (counts.values().filter(|&&ran| ran).count(), counts.len());
        let sum = crates.entry(parts[0].to_string()).or_default();
        (sum.reached, sum.all) = (sum.reached + reached, sum.all + all);
        let source = fs::read_to_string(&path)?;
        if is_codec(own, &source) {
            let missed = builder_lines(&source).filter(|line| counts.get(line) == Some(&false));
            codecs.push((parts.join("/"), Lines { reached, all, compile_time: missed.count() }));
        }
    }
    if codecs.is_empty() {
        return Err("no line of any codec was counted".into());
    }

    let mut misses = Vec::new();
    let crates = crates.into_iter().map(|row| (row.0 == WIRE, row));
    for (has_floor, (name, lines)) in crates.chain(codecs.into_iter().map(|row| (true, row))) {
        println!("{name:<42} {lines}");
        if has_floor && lines.is_below_floor() {
            misses.push(name);
        }
    }
    match misses.join(", ").as_str() {
        "" => Ok(()),
        names => Err(format!("below {FLOOR}%: {names}; `--seconds N` grows the corpora").into()),
    }
}

impl Lines {
    const fn is_below_floor(self) -> bool {
        self.all == 0 || 100 * self.reached < FLOOR * (self.all - self.compile_time)
    }
}

impl fmt::Display for Lines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { reached, all, compile_time } = *self;
        let share = 100.0 * reached as f64 / all.max(1) as f64;
        write!(f, "{share:>5.1}% {reached:>5} of {all:>5} lines")?;
        match compile_time {
            0 => Ok(()),
            _ => write!(f, ", of which {compile_time} run only in the compiler"),
        }
    }
}

/// Any file that implements a codec counts as a whole, so a new driver needs no edit here.
fn is_codec(path: &Path, source: &str) -> bool {
    let implements = |line: &str| line.starts_with("impl") && line.contains(" Codec for ");
    path.starts_with("registers/src/codec") || source.lines().any(implements)
}

/// The numbers of the lines in private `const` builder methods, which only a table of registers calls.
fn builder_lines(source: &str) -> impl Iterator<Item = usize> {
    let mut is_inside = false;
    (1..).zip(source.lines()).filter_map(move |(number, line)| {
        let is_private_const = line.starts_with("    pub(") && line.contains(") const fn ");
        is_inside |= is_private_const && line.contains("(self, ") && line.ends_with("-> Self {");
        let number = is_inside.then_some(number);
        is_inside &= line != "    }";
        number
    })
}

/// Each file, and whether each of its lines ran.
fn files(lcov: &str) -> impl Iterator<Item = (&str, BTreeMap<usize, bool>)> {
    lcov.split("end_of_record").filter_map(|record| {
        let field = |name| record.lines().filter_map(move |line| line.strip_prefix(name));
        let counts = field("DA:").filter_map(|line| {
            let (number, count) = line.split_once(',')?;
            Some((number.parse().ok()?, count != "0"))
        });
        Some((field("SF:").next()?, counts.collect()))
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
        assert!(check(8, 9).unwrap_err().starts_with("below 90%: wire;"));
        assert!(check(9, 8).unwrap_err().starts_with("below 90%: watanabe-wmb/src/name.rs;"));
        assert!(super::check("").is_err());
    }

    #[test]
    fn only_a_private_const_builder_is_spared() {
        let method =
            |head| format!("    {head}(self, step: u8) -> Self {{\n        self\n    }}\n");
        let heads = ["pub const fn a", "pub(super) const fn b", "pub(crate) fn c"];
        assert!(super::builder_lines(&heads.map(method).concat()).eq(4..=6));
    }
}
