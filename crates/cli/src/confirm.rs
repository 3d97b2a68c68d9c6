//! Asking before anything is erased, cut or restarted.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use crate::failure::{Failure, Result, note};

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Consent {
    /// Do not ask before clearing counters, changing line settings or restarting
    #[arg(long, short)]
    yes: bool,

    /// Make every check that can be made, and show what would be written, but change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Consent {
    /// Consent for a command that has no dry run.
    pub(crate) const fn given(yes: bool) -> Self {
        Self { yes, dry_run: false }
    }

    /// Shows `warnings` and, if there are any, gets agreement. It returns whether to write.
    pub(crate) fn obtain(self, warnings: &[String]) -> Result<bool> {
        self.obtain_for([""; 0], warnings)
    }

    /// As [`Consent::obtain`], and a question lists the `values` that it is about.
    pub(crate) fn obtain_for(
        self,
        values: impl IntoIterator<Item = impl Display>,
        warnings: &[String],
    ) -> Result<bool> {
        let asks = !(self.dry_run || self.yes || warnings.is_empty());
        for value in values.into_iter().filter(|_| asks) {
            // A device's own text must not be able to drive the terminal.
            note(format_args!("to write: {}", value.to_string().replace(char::is_control, " ")));
        }
        warn(warnings);
        match asks.then(ask) {
            None => Ok(!self.dry_run),
            Some(Some(true)) => Ok(true),
            Some(Some(false)) => Err(Failure::usage("cancelled; nothing was written")),
            Some(None) => Err(Failure::usage(
                "there is no terminal to ask on, so nothing was written; add --yes to go ahead",
            )),
        }
    }
}

pub(crate) fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    warnings.into_iter().for_each(|warning| note(format_args!("warning: {warning}")));
}

/// Asks whether to go ahead, if there is a terminal.
pub(crate) fn ask() -> Option<bool> {
    io::stdin().is_terminal().then(|| {
        let mut answer = String::new();
        let _ = io::stderr().write_all(b"Go ahead? [y/N] ");
        let _ = io::stdin().read_line(&mut answer);
        matches!(answer.trim().to_ascii_lowercase().as_str(), "y" | "yes")
    })
}

/// Ends a dry run, with what only the real run can find out.
pub(crate) fn end_dry_run(unchecked: &str) {
    note("dry run: nothing was written");
    note(format_args!("not checked: {unchecked}"));
}
