//! Ending cleanly on Ctrl-C or a request to terminate.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Instant;

use crate::failure::{Failure, Result};

/// Whether the program has been told to stop. Clones share the answer.
#[derive(Clone, Default)]
pub(crate) struct Stop(Arc<(Mutex<bool>, Condvar)>);

impl Stop {
    /// Takes over the signals, which a program can do once.
    pub(crate) fn on_interrupt() -> Result<Self> {
        let stop = Self::default();
        let handle = stop.clone();
        ctrlc::set_handler(move || handle.set())
            .map_err(|error| Failure::run(format!("cannot catch Ctrl-C: {error}")))?;
        Ok(stop)
    }

    pub(crate) fn set(&self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.0.1.notify_all();
    }

    pub(crate) fn is_set(&self) -> bool {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for `time`, and says whether the program was told to stop first.
    pub(crate) fn wait_until(&self, time: Instant) -> bool {
        let (stopped, changed) = &*self.0;
        let stopped = stopped.lock().unwrap_or_else(PoisonError::into_inner);
        let left = time.saturating_duration_since(Instant::now());
        let waited = changed.wait_timeout_while(stopped, left, |stopped| !*stopped);
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }

    pub(crate) fn wait(&self) {
        let (stopped, changed) = &*self.0;
        drop(
            changed.wait_while(stopped.lock().unwrap_or_else(PoisonError::into_inner), |stopped| {
                !*stopped
            }),
        );
    }
}
