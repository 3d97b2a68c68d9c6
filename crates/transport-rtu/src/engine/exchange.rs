//! One call's way through its phases.

use core::time::Duration;

use modbus_core_traits::{Buffer, Call, Cause, Error, Fence, LinkError, Observer, Traffic};
use modbus_wire::UnitId;

use super::adapter::Adapter;
use super::fencing::{Fencing, Purpose, Settle};
use super::outstanding::Outstanding;
use super::time::Nanos;
use super::transceiver::Transceiver;
use super::units::Units;
use super::verdict::{Awaited, Verdict};
use super::wait::{Progress, Until, Wait};

/// A port has this much longer to send a frame than its reply has to begin.
const SEND_MARGIN: Nanos = Nanos::from_millis(200);

const MAY_BE_MODBUS_TCP: &str = "the peer has never answered: check the unit's address and the \
                                 peer's serial settings, and whether it speaks Modbus TCP";

const MAY_LACK_ECHO: &str = "check its address, baud rate and parity, and if it ignores function \
                             08H, name another fence";

/// What the port is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Open,
    /// Read into [`Exchange::space`].
    Listen,
    /// Send [`Exchange::frame`].
    Send,
    /// Return [`Exchange::result`].
    Finish,
}

/// What came of the last step.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Begin { open: bool },
    Opened,
    Heard(usize),
    Sent,
    Failed { error: LinkError, open: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// Waiting for the silence before a frame.
    Silence {
        may_reopen: bool,
    },
    /// Waiting for the reply, which must begin by the deadline.
    Reply,
    /// Listening on after a fence's answer that may have been an older reply. If it `clears`, silence
    /// until the deadline is taken as proof that nothing is outstanding.
    Settle {
        clears: bool,
    },
    /// Holding a reply of this length back, in case an unexpected echo shows it false.
    Confirm(u8),
    /// Leaving the line alone after a request that has no reply.
    Turnaround,
    Done(Result<u8, Cause>),
}

pub(crate) struct Exchange<'a> {
    line: &'a mut Transceiver,
    units: &'a mut Units,
    call: &'a Call<'a>,
    reply: &'a mut Buffer,
    phase: Phase,
    wait: Wait,
    fencing: Fencing,
    /// When the port's present step must end.
    step_ends: Nanos,
    request_sent: bool,
}

impl<'a> Exchange<'a> {
    pub(crate) fn new(
        line: &'a mut Transceiver,
        units: &'a mut Units,
        call: &'a Call<'a>,
        reply: &'a mut Buffer,
    ) -> Self {
        Self {
            line,
            units,
            call,
            reply,
            phase: Phase::Silence { may_reopen: true },
            wait: Wait::new(Nanos::ZERO),
            fencing: Fencing::NONE,
            step_ends: Nanos::ZERO,
            request_sent: false,
        }
    }

    /// Where to read into, and until when.
    pub(crate) fn space(&mut self) -> (&mut [u8], Duration) {
        (self.line.space(), self.step_ends.into())
    }

    /// What to send, and by when.
    pub(crate) fn frame(&mut self) -> (&[u8], Duration) {
        (self.line.frame(), self.step_ends.into())
    }

    pub(crate) fn result(&self) -> Result<usize, Error> {
        let cause = match self.phase {
            Phase::Done(Ok(len)) => return Ok(len.into()),
            Phase::Done(Err(cause)) => cause,
            _ => Cause::Link(LinkError::Closed),
        };
        let error = match self.request_sent {
            true => Error::unknown(self.call, cause),
            false => Error::not_sent(self.call, cause),
        };
        // Drivers fence first, and know their device. A plain call's echo is a guess.
        let guessed_fence = self.fencing.purpose() == Purpose::Fence
            && self.call.fence() == Fence::Echo
            && !self.call.fences_first();
        Err(match cause {
            Cause::Timeout(_) | Cause::Link(LinkError::Closed) if self.line.is_unknown_peer() => {
                error.with_advice(MAY_BE_MODBUS_TCP)
            }
            Cause::Timeout(_) if guessed_fence => error.with_advice(MAY_LACK_ECHO),
            _ => error,
        })
    }

    pub(crate) fn advance(
        &mut self,
        event: Event,
        clock: Duration,
        observer: &mut dyn Observer,
    ) -> Step {
        let now = Nanos::from(clock);
        match event {
            Event::Begin { open } => match self.refusal() {
                Some(cause) => self.fail(cause),
                None if open => self.await_silence(now),
                None => return self.reopen(),
            },
            Event::Opened => {
                self.line.opened(clock);
                self.units.forget_meetings();
                self.await_silence(now);
                self.phase = Phase::Silence { may_reopen: false };
            }
            Event::Failed { error, open } => {
                // Nothing more will come of what was heard, and it may hold the reply.
                self.receive(!open, now, observer);
                match self.phase {
                    Phase::Done(_) => {}
                    Phase::Confirm(_) => self.end_phase(now, observer),
                    // The link went away with nothing awaited, which need not trouble the caller.
                    Phase::Silence { may_reopen: true } | Phase::Settle { .. } if !open => {
                        return self.reopen();
                    }
                    Phase::Reply if self.line.reply_is_lost() => self.end_phase(now, observer),
                    _ => self.fail(Cause::Link(error)),
                }
            }
            Event::Sent => {
                observer.observe(Traffic::Sent(self.line.frame()));
                self.await_reply(now);
            }
            Event::Heard(0) => {}
            Event::Heard(len) => {
                self.line.filled(len, now);
                self.wait.heard(len, now);
            }
        }
        let empty_at = matches!(event, Event::Heard(0)).then_some(now);
        loop {
            let quiet =
                empty_at.is_some_and(|at| at >= self.wait.quiet_at(self.until(), self.line));
            self.receive(quiet, now, observer);
            if let Phase::Done(_) = self.phase {
                return Step::Finish;
            }
            match (self.wait.poll(self.until(), self.line, empty_at), self.phase) {
                (Progress::Listen(until), _) => {
                    self.step_ends = until;
                    return Step::Listen;
                }
                (Progress::Jammed, _) => self.fail(Cause::Noise),
                (Progress::Over, Phase::Silence { .. }) => match self.load(now) {
                    Ok(()) => return Step::Send,
                    Err(cause) => self.fail(cause),
                },
                (Progress::Over, _) => self.end_phase(now, observer),
            }
        }
    }

    fn refusal(&self) -> Option<Cause> {
        let request = self.call.request();
        let asks_all = self.call.unit() == UnitId::BROADCAST && !request.may_change_device();
        request.check().err().map(Cause::BadRequest).or(asks_all.then_some(Cause::BroadcastRead))
    }

    fn reopen(&mut self) -> Step {
        self.phase = Phase::Silence { may_reopen: false };
        Step::Open
    }

    fn load(&mut self, now: Nanos) -> Result<(), Cause> {
        self.fencing.choose(self.call, self.units, self.line.adapter())?;
        let (request, purpose) = (self.fencing.request(self.call), self.fencing.purpose());
        let loaded = self.line.load(self.call.unit(), &request, purpose == Purpose::Fence);
        loaded.map_err(Cause::BadRequest)?;
        self.request_sent = purpose == Purpose::Request;
        // Also before sending, in case the future is dropped on the way.
        self.await_reply(now);
        self.step_ends = self.wait.deadline() + SEND_MARGIN;
        Ok(())
    }

    /// Acts on every good frame that has come.
    fn receive(&mut self, quiet: bool, now: Nanos, observer: &mut dyn Observer) {
        while (quiet || self.line.has_undecided()) && !matches!(self.phase, Phase::Done(_)) {
            let awaited = match self.phase {
                Phase::Reply => self.fencing.awaited(self.call, false),
                Phase::Settle { .. } => self.fencing.awaited(self.call, true),
                Phase::Confirm(_) => Awaited::SecondReply,
                _ => Awaited::Nothing,
            };
            let late_replies =
                self.phase != Phase::Reply || self.units.expects_late_replies(self.call.unit());
            let verdict =
                self.line.receive(quiet, late_replies, observer, |frame, sent, adapter| {
                    let verdict = awaited.judge(frame, sent, adapter);
                    if let Verdict::Answer { len, .. } = verdict {
                        self.reply[..len.into()].copy_from_slice(frame.pdu());
                    }
                    verdict
                });
            match verdict {
                Some(verdict) => self.act(verdict, now),
                None => return,
            }
        }
    }

    fn act(&mut self, verdict: Verdict, now: Nanos) {
        let (purpose, adapter) = (self.fencing.purpose(), self.line.adapter());
        match verdict {
            Verdict::UnexpectedEcho => {
                // Whatever a fence seemed to prove may have been its echo too.
                self.units.set(self.call.unit(), Outstanding::ANYTHING);
                self.line.learn_adapter(Adapter::Echoes);
                self.fail(Cause::OwnEcho);
            }
            Verdict::BeforeEcho => self.line.symptoms().note_damage(),
            Verdict::Answer { len, shapes, refused, equals_request } => {
                if !equals_request {
                    self.line.learn_adapter(Adapter::Silent);
                }
                self.line.answered(now);
                let in_doubt = equals_request || self.fencing.has_fenced();
                match purpose {
                    Purpose::Fence => {
                        let settle =
                            self.fencing.fence_answered(self.call, self.units, shapes, refused);
                        self.settle(settle, now);
                    }
                    Purpose::Probe => {
                        self.fencing.probed(self.call, self.units, true);
                        self.await_silence(now);
                    }
                    Purpose::Request if in_doubt && adapter == Adapter::Unknown => {
                        self.enter(Phase::Confirm(len), now + self.line.pause());
                    }
                    Purpose::Request => self.succeed(len),
                }
            }
            Verdict::Older { exception } if purpose == Purpose::Request => {
                self.fencing.older_reply(self.call, self.units);
                if let Some(code) = exception {
                    self.line.symptoms().note_exception(code);
                }
            }
            // The true reply may be yet to come, so it stays outstanding.
            Verdict::Misfit(error) if purpose == Purpose::Request => {
                self.fail(Cause::BadReply(error));
            }
            Verdict::Misfit(error) => self.line.symptoms().note_misfit(error),
            Verdict::Late { may_be_echo } => {
                // The request has come back more often than it can have been answered.
                let is_clear = |unit| self.units.outstanding(unit) == Outstanding::CLEAR;
                let surplus = self.line.sent().unit().is_some_and(is_clear);
                if may_be_echo && surplus && adapter != Adapter::Silent {
                    self.line.learn_adapter(Adapter::Echoes);
                }
                self.line.release();
            }
            Verdict::Older { .. } | Verdict::Foreign => {}
        }
    }

    fn settle(&mut self, settle: Settle, now: Nanos) {
        match settle {
            Settle::ForTimeout => {
                self.enter(Phase::Settle { clears: true }, now + self.timeout().into());
            }
            Settle::Briefly if self.phase == Phase::Reply => {
                self.enter(Phase::Settle { clears: false }, now + self.line.pause());
            }
            _ => self.await_silence(now),
        }
    }

    /// Moves on from a phase whose wait is over.
    fn end_phase(&mut self, now: Nanos, observer: &mut dyn Observer) {
        match self.phase {
            Phase::Reply => match self.line.give_up(self.timeout(), observer) {
                // If it is not the request's own, repeating must be harmless.
                Cause::Exception(exception) if self.call.is_repeatable() => {
                    let function = self.line.sent().function();
                    self.reply[..2].copy_from_slice(&[function | 0x80, exception.code()]);
                    self.phase = Phase::Done(Ok(2));
                }
                Cause::Timeout(_) if self.fencing.purpose() == Purpose::Probe => {
                    self.fencing.probed(self.call, self.units, false);
                    self.await_silence(now);
                }
                cause => self.fail(cause),
            },
            Phase::Settle { clears } => {
                if clears {
                    self.units.set(self.call.unit(), Outstanding::CLEAR);
                }
                self.await_silence(now);
            }
            Phase::Confirm(len) => {
                self.line.learn_adapter(Adapter::Unproven);
                self.succeed(len);
            }
            _ if self.line.adapter().echo_is_due() => self.fail(Cause::NoEcho),
            _ => self.phase = Phase::Done(Ok(0)),
        }
    }

    fn await_silence(&mut self, now: Nanos) {
        let deadline = now.max(self.line.ready_at(self.call.gap().into())) + self.timeout().into();
        self.enter(Phase::Silence { may_reopen: true }, deadline);
    }

    fn await_reply(&mut self, now: Nanos) {
        let deadline = self.line.sending(now, self.timeout().into());
        let phase = if self.line.sent().has_reply() { Phase::Reply } else { Phase::Turnaround };
        self.enter(phase, deadline);
    }

    fn succeed(&mut self, len: u8) {
        self.fencing.request_answered(self.call, self.units);
        self.phase = Phase::Done(Ok(len));
    }

    fn fail(&mut self, cause: Cause) {
        self.phase = Phase::Done(Err(cause));
    }

    fn enter(&mut self, phase: Phase, deadline: Nanos) {
        (self.phase, self.wait) = (phase, Wait::new(deadline));
    }

    fn until(&self) -> Until {
        match self.phase {
            Phase::Silence { .. } => Until::Silence(self.call.gap().into()),
            Phase::Reply => Until::NoReply,
            _ => Until::Deadline,
        }
    }

    fn timeout(&self) -> Duration {
        self.call.timeout_or(self.line.line().timeout())
    }
}
