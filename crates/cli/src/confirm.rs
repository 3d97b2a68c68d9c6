//! Asking before anything is erased, cut or restarted.

use std::io::{self, IsTerminal, Write};

use crate::failure::{Failure, Result, note};

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Consent {
    /// Do not ask before clearing counters, changing line settings or restarting
    #[arg(long, short)]
    yes: bool,

    /// Check everything and show what would be written, but write nothing
    #[arg(long)]
    dry_run: bool,
}

impl Consent {
    /// Shows `warnings` and, if there are any, gets agreement. It returns whether to write.
    pub(crate) fn obtain(self, warnings: &[String]) -> Result<bool> {
        warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
        if self.dry_run || self.yes || warnings.is_empty() {
            return Ok(!self.dry_run);
        }
        if !io::stdin().is_terminal() {
            return Err(Failure::usage(
                "there is no terminal to ask on, so nothing was written; add --yes to go ahead",
            ));
        }
        let mut answer = String::new();
        let _ = io::stderr().write_all(b"Go ahead? [y/N] ");
        match io::stdin()
            .read_line(&mut answer)
            .map(|_| answer.trim().to_ascii_lowercase())
            .as_deref()
        {
            Ok("y" | "yes") => Ok(true),
            _ => Err(Failure::usage("cancelled; nothing was written")),
        }
    }
}
