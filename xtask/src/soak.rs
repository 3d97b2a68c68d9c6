use crate::error::Result;
use crate::shell::{self, cargo};

pub(crate) fn run(args: &[String]) -> Result {
    shell::run(cargo("run --release --package keiki-soak --").args(args))
}
