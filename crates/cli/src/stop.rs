//! Ending cleanly on Ctrl-C or a request to terminate.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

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

    pub(crate) fn wait(&self) {
        let (stopped, changed) = &*self.0;
        drop(
            changed.wait_while(stopped.lock().unwrap_or_else(PoisonError::into_inner), |stopped| {
                !*stopped
            }),
        );
    }
}
