//! Showing how far a long run has come, on standard error and only if that is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::note;

const WAITING: &str = "waiting for the device";

/// A bar that is wiped when it is dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    /// With `--trace` there is no bar, since the frames would break it up.
    pub(crate) fn new(is_tracing: bool) -> Self {
        let bar = if is_tracing { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let style = ProgressStyle::with_template("{msg} [{bar:24}] {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear))
    }

    pub(crate) fn show(&self, activity: &str, done: usize, total: usize) {
        self.0.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        self.0.set_message(activity.to_owned());
    }

    /// Follows a change or a restore, which repeats its numbers while it waits for the device. Where no
    /// bar is drawn, the first wait gets a line.
    pub(crate) fn follow(self, activity: &'static str) -> impl FnMut(usize, usize) + Send {
        let (mut last, mut has_said) = (None, false);
        move |done, total| {
            let is_waiting = last.replace((done, total)) == Some((done, total));
            if is_waiting && self.0.is_hidden() && !std::mem::replace(&mut has_said, true) {
                note(format_args!("{WAITING}, for up to 30 s"));
            }
            self.show(if is_waiting { WAITING } else { activity }, done, total);
        }
    }

    /// Takes the bar away while `print` writes.
    pub(crate) fn suspend<R>(&self, print: impl FnOnce() -> R) -> R {
        self.0.suspend(print)
    }
}
