//! Ending cleanly on Ctrl-C or a request to terminate.

mod signals;

use std::panic;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};
use std::time::Duration;

use crate::failure::{Failure, Result};

/// How long the last output gets, once a command is told to stop.
pub(crate) const GRACE: Duration = Duration::from_millis(500);

static PANICKED: AtomicBool = AtomicBool::new(false);

/// Fails if any thread has panicked since [`Stop::on_interrupt`].
pub(crate) fn check_workers() -> Result {
    match PANICKED.load(Ordering::SeqCst) {
        true => Err(Failure::run("stopped by an internal error; please report the message above")),
        false => Ok(()),
    }
}

/// Whether the program has been told to stop. Clones share the answer.
#[derive(Clone, Default)]
pub(crate) struct Stop(Arc<(Mutex<bool>, Condvar)>);

impl Stop {
    /// Takes over the signals, which a program can do once. A panic on any thread stops it too.
    pub(crate) fn on_interrupt() -> Result<Self> {
        let stop = Self::default();
        let handle = stop.clone();
        signals::catch(move || handle.set())
            .map_err(|error| Failure::run(format!("cannot catch Ctrl-C: {error}")))?;
        stop.set_on_panic();
        Ok(stop)
    }

    fn set_on_panic(&self) {
        let (stop, report) = (self.clone(), panic::take_hook());
        panic::set_hook(Box::new(move |panic| {
            PANICKED.store(true, Ordering::SeqCst);
            report(panic);
            stop.set();
        }));
    }

    pub(crate) fn set(&self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.0.1.notify_all();
    }

    pub(crate) fn is_set(&self) -> bool {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` on another thread until it ends or the program is told to stop. It then calls
    /// `wind_up`. Work that is still waiting for a reader of the output ends with the process.
    pub(crate) fn supervise(
        &self,
        work: impl FnOnce() -> Result + Send + 'static,
        wind_up: impl FnOnce(),
    ) -> Result {
        let (stop, (finished, outcome)) = (self.clone(), mpsc::channel());
        std::thread::spawn(move || {
            let _ = finished.send(work());
            stop.set();
        });
        self.wait();
        wind_up();
        outcome.recv_timeout(GRACE).unwrap_or(Ok(()))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worker_that_panics_stops_the_program_and_fails_it() {
        let stop = Stop::default();
        assert!(check_workers().is_ok());
        stop.set_on_panic();
        std::thread::spawn(|| panic!("on purpose"));
        stop.wait();
        assert!(matches!(check_workers(), Err(Failure::Run(_))));
    }
}
