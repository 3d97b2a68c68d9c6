use endress_memograph::{MemographM, Options, Wait};
use keiki_registers::named::Change;

use super::Recorder;
use crate::confirm::Consent;
use crate::failure::Result;
use crate::output::Cell;

/// Add a text to a recorder's event list
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  keiki event memograph-m 'Filter changed' --tcp recorder.example:502

JSON:
  {\"unit\":1,\"text\":\"Filter changed\",\"status\":\"ok\"}")]
pub(crate) struct Event {
    #[command(flatten)]
    consent: Consent,

    #[command(flatten)]
    recorder: Recorder,

    /// Up to 40 ASCII characters, without `;`
    #[arg(help_heading = None::<&str>)]
    text: String,
}

impl Event {
    pub(crate) fn run(self) -> Result {
        // Checks the text before the link is opened.
        let _ = Change::<MemographM>::parse([("event", self.text.as_str())], Options::NONE)?;
        let mut recorder = self.recorder.open()?;
        let status =
            super::unless_dry_run(self.consent, || Ok(recorder.log_event(&self.text).wait()?))?;
        let status = status.map_or("dry-run", |()| "ok");
        let row = [Cell::text(&self.text), Cell::text(status)];
        self.recorder.print(&["unit", "text", "status"], [row])
    }
}
