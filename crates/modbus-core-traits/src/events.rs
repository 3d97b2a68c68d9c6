//! The `tracing` event of an exchange. The crate's front page lists its fields.

use core::fmt::Display;

use modbus_wire::Request;
use tracing::{Level, event, field};

use crate::call::Call;
use crate::error::{Error, Outcome};

const EXCHANGE: &str = "modbus::exchange";

/// An exchange that is under way. It gives one event, when it ends or is dropped.
pub(crate) struct Exchange {
    /// `None` once there is nothing more to report.
    subject: Option<Subject>,
    #[cfg(feature = "std")]
    began: std::time::Instant,
}

impl Exchange {
    pub(crate) fn begin(call: &Call<'_>, is_made_up: bool) -> Self {
        Self {
            subject: (!is_made_up).then(|| Subject::of(call)),
            #[cfg(feature = "std")]
            began: std::time::Instant::now(),
        }
    }

    pub(crate) fn end(mut self, error: Option<Error>) {
        let Some(subject) = self.subject.take() else { return };
        match error {
            None => subject.succeeded(self.elapsed_us()),
            Some(error) => subject.failed(self.elapsed_us(), error.outcome(), &error),
        }
    }

    fn elapsed_us(&self) -> Option<u64> {
        #[cfg(feature = "std")]
        return self.began.elapsed().as_micros().try_into().ok();
        #[cfg(not(feature = "std"))]
        None
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        if let Some(subject) = self.subject {
            subject.failed(self.elapsed_us(), Outcome::Unknown, &"the call was cancelled");
        }
    }
}

/// Reports a failed attempt that is about to be repeated, and that its client will so never see.
pub(crate) fn repeated(call: &Call<'_>, error: Error) {
    Subject::of(call).failed(None, error.outcome(), &error);
}

/// What an exchange asks, and of whom.
#[derive(Clone, Copy)]
struct Subject {
    unit: u8,
    function: u8,
    address: Option<u16>,
    count: Option<usize>,
}

impl Subject {
    fn of(call: &Call<'_>) -> Self {
        let (address, count) = match *call.request() {
            Request::Read { start, count, .. } => Some((start, count.into())),
            Request::WriteCoil { address, .. } | Request::WriteRegister { address, .. } => {
                Some((address, 1))
            }
            Request::WriteCoils { start, bits } => Some((start, bits.iter().len())),
            Request::WriteRegisters { start, words } => Some((start, words.iter().len())),
            _ => None,
        }
        .unzip();
        Self { unit: call.unit().get(), function: call.request().function(), address, count }
    }

    fn succeeded(self, elapsed_us: Option<u64>) {
        let Self { unit, function, address, count } = self;
        let outcome = "ok";
        event!(target: EXCHANGE, Level::DEBUG, unit, function, address, count, outcome, elapsed_us);
    }

    fn failed(self, elapsed_us: Option<u64>, outcome: Outcome, error: &dyn Display) {
        let Self { unit, function, address, count } = self;
        let error = field::display(error);
        let outcome = match outcome {
            Outcome::NotSent => "not-sent",
            Outcome::Refused => "refused",
            Outcome::Unknown => "unknown",
        };
        event!(
            target: EXCHANGE, Level::WARN,
            unit, function, address, count, outcome, elapsed_us, error
        );
    }
}
