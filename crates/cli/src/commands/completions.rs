use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::Result;

/// Print a script that completes commands, flags and models in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki completions bash > ~/.local/share/bash-completion/completions/keiki"
)]
pub(crate) struct Completions {
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result {
        // The generator panics if its output is closed, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Keiki::command(), "keiki", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
