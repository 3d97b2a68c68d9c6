use crate::error::Result;
use crate::shell::{self, cargo};

pub(crate) fn run(args: &[String]) -> Result {
    shell::run(cargo("run --package keiki-reference --").args(args))
}
