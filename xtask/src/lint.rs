use crate::Result;
use crate::shell::{self, cargo};

pub(crate) fn run(_: &[String]) -> Result {
    shell::run(&mut cargo("fmt --all --check"))?;
    shell::run(&mut cargo("fmt --check --manifest-path xtask/no-std-check/Cargo.toml"))?;
    shell::run(&mut cargo("clippy --workspace --all-targets --all-features -- -D warnings"))
}
