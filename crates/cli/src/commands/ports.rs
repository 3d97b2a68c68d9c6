use crate::failure::{Failure, Result};

/// Not built yet
#[derive(clap::Args)]
pub(crate) struct Ports;

impl Ports {
    pub(super) fn run(self) -> Result {
        Err(Failure::usage("not built yet"))
    }
}
