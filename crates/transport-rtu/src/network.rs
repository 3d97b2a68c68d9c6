//! What only a line behind a network peer needs. It watches the engine's traffic from outside, so
//! firmware links none of it.

use core::time::Duration;

use modbus_core_traits::network::{Backlog, MAY_BE_BUSY, ONLY_TEXT, greeting};
use modbus_core_traits::{Call, Cause, Error, Observer, Traffic};
use modbus_wire::{UnitId, rtu};

use crate::engine::{Event, Step};
use crate::{Line, Port};

#[derive(Debug)]
pub(crate) struct Network {
    backlog: Backlog,
    connect_pause: Duration,
    /// How long the peer is busy with frames before the last.
    busy_for: Duration,
    /// A gateway's wait matters only if it is longer than this.
    timeout: Duration,
    /// The CRC of the last frame sent, to know its echo by.
    sent_crc: Option<[u8; 2]>,
    /// Its unit and function.
    sent_head: [u8; 2],
    has_greeted: bool,
    has_answered: bool,
    /// A write may not have reached the peer: from an earlier call, or from any.
    earlier_write: bool,
    write_in_doubt: bool,
}

impl Network {
    #[cfg(feature = "std")]
    const NEW: Self = Self {
        backlog: Backlog::EMPTY,
        connect_pause: Duration::ZERO,
        busy_for: Duration::ZERO,
        timeout: Duration::ZERO,
        sent_crc: None,
        sent_head: [0; 2],
        has_greeted: false,
        has_answered: false,
        earlier_write: false,
        write_in_doubt: false,
    };

    #[cfg(feature = "std")]
    pub(crate) fn set_connect_pause(&mut self, pause: Duration) {
        self.connect_pause = pause;
    }

    /// Whether a connection that seems deaf is to be replaced.
    pub(crate) fn replace_connection(&mut self, now: Duration) -> bool {
        self.backlog.replace_connection(now)
    }

    pub(crate) fn begin(&mut self, call: &Call<'_>, line: Line) {
        self.timeout = call.timeout_or(line.timeout()).min(line.timeout());
        self.earlier_write = self.write_in_doubt;
    }

    pub(crate) fn add_delays(&self, event: Event) -> Event {
        match event {
            Event::Opened(_) => Event::Opened(self.connect_pause.into()),
            Event::Sent(_) => Event::Sent(self.busy_for.into()),
            event => event,
        }
    }

    /// Readies the port for `step`, and gives a failed call better advice if there is any.
    pub(crate) fn prepare(&mut self, step: Step, call: &Call<'_>, port: &mut impl Port) -> Step {
        match step {
            Step::Send(_) => {
                if call.has_effect() {
                    self.write_in_doubt = true;
                    port.set_write_in_doubt(true);
                }
                self.busy_for = match call.unit() {
                    UnitId::BROADCAST => Duration::ZERO,
                    unit => self.backlog.sent(unit, port.now()),
                };
            }
            Step::Finish(Ok(len)) => {
                if len > 0 {
                    self.backlog.clear();
                }
                if self.write_in_doubt && !self.earlier_write {
                    self.write_in_doubt = false;
                    port.set_write_in_doubt(false);
                }
            }
            Step::Finish(Err(error)) => return Step::Finish(Err(self.advise(error))),
            _ => {}
        }
        step
    }

    /// Learns from `traffic`, and shows `observer` what follows from it.
    pub(crate) fn observe(
        &mut self,
        traffic: Traffic<'_>,
        now: Duration,
        observer: &mut impl Observer,
    ) {
        match traffic {
            Traffic::Sent(&[unit, function, ref rest @ ..]) => {
                (self.sent_head, self.sent_crc) = ([unit, function], rest.last_chunk().copied());
            }
            Traffic::Received(&[unit, ..]) => {
                self.backlog.answered_perhaps(UnitId::from_byte(unit), now);
                // The stream keeps its order, so everything before that frame has arrived too.
                (self.has_answered, self.earlier_write) = (true, false);
            }
            Traffic::Skipped(bytes) if bytes.last_chunk() == self.sent_crc.as_ref() => {}
            Traffic::Skipped(bytes) => match rtu::decode(bytes) {
                Ok((unit, pdu)) => {
                    if let Some(wait) = self.backlog.answered_late(unit, pdu, self.timeout, now) {
                        observer.observe(Traffic::GatewayBusy(wait).announced());
                    }
                }
                Err(_) => {
                    if let Some(text) =
                        greeting(bytes, &self.sent_head).filter(|_| !self.has_answered)
                    {
                        self.has_greeted = true;
                        observer.observe(Traffic::Greeting(text).announced());
                    }
                }
            },
            _ => {}
        }
    }

    fn advise(&self, error: Error) -> Error {
        let only_text = self.has_greeted && !self.has_answered;
        match error.cause() {
            Cause::Timeout(_) | Cause::Noise | Cause::Link(_) if only_text => {
                error.with_advice(ONLY_TEXT)
            }
            Cause::Timeout(_) if self.has_answered && self.backlog.may_be_busy() => {
                error.with_advice(MAY_BE_BUSY)
            }
            _ => error,
        }
    }
}

/// The [`Network`] of a link that has one. It is on the heap, so that other links need no room for it.
#[derive(Debug)]
pub(crate) struct MaybeNetwork(#[cfg(feature = "std")] Option<std::boxed::Box<Network>>);

#[cfg(feature = "std")]
impl MaybeNetwork {
    pub(crate) fn new(is_remote: bool) -> Self {
        Self(is_remote.then(|| std::boxed::Box::new(Network::NEW)))
    }

    pub(crate) fn get(&mut self) -> Option<&mut Network> {
        self.0.as_deref_mut()
    }
}

#[cfg(not(feature = "std"))]
impl MaybeNetwork {
    pub(crate) fn new(_: bool) -> Self {
        Self()
    }

    #[inline(always)]
    pub(crate) fn get(&mut self) -> Option<&mut Network> {
        None
    }
}
