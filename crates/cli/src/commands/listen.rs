use crate::failure::{Failure, Result};

/// Not built yet
#[derive(clap::Args)]
pub(crate) struct Listen;

impl Listen {
    pub(super) fn run(self) -> Result {
        Err(Failure::usage("not built yet"))
    }
}
