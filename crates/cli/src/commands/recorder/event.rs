use keiki::endress_memograph::{MemographM, Options, Wait};
use keiki::named::Change;

use super::Recorder;
use crate::confirm::{Consent, end_dry_run};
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
        let status = if self.consent.obtain(&[])? {
            recorder.log_event(&self.text).wait()?;
            "ok"
        } else {
            end_dry_run("whether the recorder accepts the text");
            "dry-run"
        };
        let row = [Cell::text(&self.text), Cell::text(status)];
        self.recorder.print(&["unit", "text", "status"], [row])
    }
}
