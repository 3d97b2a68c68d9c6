//! Who sees a link's traffic: its recording, and an observer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;
use keiki_registers::bus::{Cause, Error, Observer, Traffic};

use crate::recording::format::Mark;
use crate::recording::writer::Writer;

/// Both can be given after the transport's type is gone.
#[derive(Clone, Default)]
pub(super) struct Hook(Arc<Mutex<Onlookers>>);

#[derive(Default)]
struct Onlookers {
    observer: Option<Box<dyn Observer + Send>>,
    writer: Option<Writer>,
    /// The replies recorded during this call, its fences' included.
    taken: Vec<Vec<u8>>,
}

impl Hook {
    pub(super) fn set_observer(&self, observer: Box<dyn Observer + Send>) {
        self.lock().observer = Some(observer);
    }

    pub(super) fn set_writer(&self, writer: Option<Writer>) {
        self.lock().writer = writer;
    }

    /// Records how a call failed. A link may take a reply, and then hear a second that discredits it.
    pub(super) fn end_call(&self, error: Option<Error>) {
        let Onlookers { observer, writer: Some(writer), taken } = &mut *self.lock() else { return };
        let taken = std::mem::take(taken);
        // A time-out has its line already.
        if let Some(error) = error.filter(|it| !matches!(it.cause(), Cause::Timeout(_))) {
            if matches!(error.cause(), Cause::Strays | Cause::OwnEcho | Cause::Exception(_)) {
                taken.iter().for_each(|it| writer.bytes(Timestamp::now(), Mark::Withdrawn, it));
            }
            writer.failed(error);
        }
        if let Some(why) = writer.take_failure() {
            let failure = Traffic::RecordingFailed(&why).announced();
            observer.iter_mut().for_each(|observer| observer.observe(failure));
        }
    }

    fn lock(&self) -> MutexGuard<'_, Onlookers> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Hook {
    fn observe(&mut self, traffic: Traffic<'_>) {
        let Onlookers { observer, writer, taken } = &mut *self.lock();
        match (writer, traffic) {
            (Some(writer), Traffic::Sent(frame)) => {
                writer.bytes(Timestamp::now(), Mark::Sent, frame)
            }
            (Some(writer), Traffic::Received(frame)) => {
                writer.bytes(Timestamp::now(), Mark::Taken, frame);
                taken.push(frame.into());
            }
            (Some(writer), Traffic::Skipped(bytes)) => {
                writer.bytes(Timestamp::now(), Mark::Skipped, bytes);
            }
            (Some(writer), Traffic::TimedOut(waited)) => {
                writer.failed(format_args!("no reply within {} ms", waited.as_millis()));
            }
            _ => {}
        }
        observer.iter_mut().for_each(|observer| observer.observe(traffic));
    }
}
