//! The line counters and listen-only mode behind functions 08H, 0BH and 0CH.

use std::collections::HashMap;

use modbus_wire::{Counter, Diagnostic, EventCounter, EventLog, Exception, Function, Request};

use super::refusal::Refusal;

#[derive(Default)]
pub(super) struct Diagnostics {
    counts: HashMap<Counter, u16>,
    events: u16,
    listen_only: bool,
    /// The present request has cleared the counters, and so is not itself counted.
    just_cleared: bool,
}

impl Diagnostics {
    pub(super) fn overhear(&mut self, damaged: bool) {
        self.add(if damaged { Counter::CrcErrors } else { Counter::BusMessages });
    }

    pub(super) fn received(&mut self) {
        self.add(Counter::BusMessages);
        self.add(Counter::Messages);
    }

    pub(super) fn completed(&mut self, function: u8, refusal: Option<&Refusal>) {
        match refusal {
            _ if std::mem::take(&mut self.just_cleared) => {}
            None if function == Function::EventCounter.code() => {}
            None => self.events = self.events.wrapping_add(1),
            Some(Refusal::Silence) => self.add(Counter::Unanswered),
            Some(Refusal::Exception(exception)) => {
                self.add(Counter::Exceptions);
                match exception {
                    Exception::Busy => self.add(Counter::Busy),
                    Exception::NegativeAcknowledge => self.add(Counter::Naks),
                    _ => {}
                }
            }
        }
    }

    /// In listen-only mode nothing is answered, not even the restart that ends it.
    pub(super) fn admit(&mut self, request: Option<&Request<'_>>) -> Result<(), Refusal> {
        if !self.listen_only {
            return Ok(());
        }
        if let Some(Request::Diagnostic { sub_function: Diagnostic::Restart, .. }) = request {
            self.clear();
        }
        Err(Refusal::Silence)
    }

    /// Returns the register to answer with, or `None` to repeat the request's data.
    pub(super) fn run(&mut self, sub_function: Diagnostic) -> Result<Option<u16>, Refusal> {
        match sub_function {
            Diagnostic::Echo => {}
            Diagnostic::Restart | Diagnostic::ClearCounters => self.clear(),
            Diagnostic::ClearOverruns => drop(self.counts.remove(&Counter::Overruns)),
            Diagnostic::Register => return Ok(Some(0)),
            Diagnostic::Count(counter) => return Ok(Some(self.count(counter))),
            Diagnostic::ListenOnly => {
                self.listen_only = true;
                return Err(Refusal::Silence);
            }
            _ => return Err(Exception::IllegalFunction.into()),
        }
        Ok(None)
    }

    /// The log itself is always empty, which the specification allows.
    pub(super) fn event_log(&self) -> EventLog<'static> {
        let counter = EventCounter { status: 0, events: self.events };
        EventLog { counter, messages: self.count(Counter::BusMessages), log: &[] }
    }

    fn clear(&mut self) {
        *self = Self { just_cleared: true, ..Self::default() };
    }

    fn count(&self, counter: Counter) -> u16 {
        self.counts.get(&counter).copied().unwrap_or(0)
    }

    fn add(&mut self, counter: Counter) {
        self.counts.insert(counter, self.count(counter).wrapping_add(1));
    }
}
