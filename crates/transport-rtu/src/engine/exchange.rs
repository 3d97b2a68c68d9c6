//! One call's way through its phases.

use core::ops::ControlFlow::{self, Break, Continue};

use modbus_core_traits::{Buffer, Call, Cause, LinkError, Observer, Traffic};
use modbus_wire::Exception;

use super::adapter::Adapter;
use super::fencing::{Fencing, Purpose, Settle};
use super::outstanding::Outstanding;
use super::phase::{Phase, Promised};
use super::step::{Event, Step};
use super::strays::{Kind, Strays};
use super::time::Nanos;
use super::transceiver::Transceiver;
use super::units::Units;
use super::verdict::{Awaited, Heard, Verdict, is_gateways};
use super::wait::{Progress, Wait};
use super::{failure, surplus};

/// A port has this much longer to send a frame than its reply has to begin.
const SEND_MARGIN: Nanos = Nanos::from_millis(200);

/// How much longer a reply is waited for when it was promised behind another.
const PROMISE_KEPT_WITHIN: Nanos = Nanos::from_millis(3_000);

/// All that a call keeps while its port is waited for.
#[derive(Debug)]
pub(crate) struct CallState {
    phase: Phase,
    wait: Wait,
    fencing: Fencing,
    is_first_contact: bool,
    /// What is in the caller's buffer, once the request has been answered.
    held: Option<Kind>,
}

impl CallState {
    pub(crate) const NEW: Self = Self {
        phase: Phase::Silence { may_reopen: false },
        wait: Wait::new(Nanos::ZERO),
        fencing: Fencing::NONE,
        is_first_contact: false,
        held: None,
    };
}

/// A call and all that it works on, at the moment of one event.
pub(crate) struct Exchange<'a> {
    pub(crate) state: &'a mut CallState,
    pub(crate) call: &'a Call<'a>,
    pub(crate) reply: &'a mut Buffer,
    pub(crate) line: &'a mut Transceiver,
    pub(crate) units: &'a mut Units,
    pub(crate) strays: &'a mut Strays,
    pub(crate) observer: &'a mut dyn Observer,
    pub(crate) now: Nanos,
    /// The reply's length or the cause of the failure, once the call is `Done`.
    pub(crate) result: Result<u8, Cause>,
}

/// Whether the call goes on. One that is `Done` has left its result in the [`Exchange`].
type Flow = ControlFlow<()>;

const GO_ON: Flow = Continue(());

/// Taking the port's events.
impl Exchange<'_> {
    pub(crate) fn advance(&mut self, event: Event) -> Step {
        match self.next_step(event) {
            Continue(step) => step,
            Break(()) => {
                Step::Finish(self.result.map(usize::from).map_err(|cause| {
                    failure::error(self.call, cause, &self.state.fencing, self.line)
                }))
            }
        }
    }

    fn next_step(&mut self, event: Event) -> ControlFlow<(), Step> {
        self.strays.age(self.now);
        match event {
            Event::Begin { open } => {
                if let Some(cause) = failure::refusal(self.call) {
                    self.fail(cause)?;
                }
                if !open {
                    return Continue(Step::Open);
                }
                self.state.is_first_contact = !self.units.has_met(self.call.unit());
                self.await_silence();
            }
            Event::Opened(pause) => {
                self.line.opened(self.now);
                self.line.hold_off(pause);
                self.units.forget_meetings();
                self.state.is_first_contact = true;
                self.await_silence();
                self.state.phase = Phase::Silence { may_reopen: false };
            }
            Event::Failed { error, open } => {
                self.port_failed(error, open)?;
                self.state.phase = Phase::Silence { may_reopen: false };
                return Continue(Step::Open);
            }
            Event::Sent(busy) => {
                self.observer.observe(Traffic::Sent(self.line.frame()));
                self.await_reply();
                self.state.wait.extend(busy);
            }
            Event::Heard(0) => {}
            Event::Heard(len) => {
                self.line.filled(len, self.now);
                self.state.wait.heard(len, self.now);
            }
        }
        let empty_at = matches!(event, Event::Heard(0)).then_some(self.now);
        let gap = self.call.gap().into();
        loop {
            let quiet_at = || self.state.wait.quiet_at(self.state.phase.until(gap), self.line);
            self.receive(empty_at.is_some_and(|at| at >= quiet_at()))?;
            let phase = self.state.phase;
            match (self.state.wait.poll(phase.until(gap), self.line, empty_at), phase) {
                (Progress::Listen(until), _) => return Continue(Step::Listen(until)),
                (Progress::Jammed, _) => self.fail(Cause::Noise)?,
                (Progress::Over, Phase::Silence { .. }) => {
                    self.load()?;
                    return Continue(Step::Send(self.state.wait.deadline() + SEND_MARGIN));
                }
                (Progress::Over, _) => self.end_phase()?,
            }
        }
    }

    /// The call goes on only if the port is to be opened again.
    fn port_failed(&mut self, error: LinkError, open: bool) -> Flow {
        // Nothing more will come of what was heard, and it may hold the reply.
        self.receive(!open)?;
        match self.state.phase {
            Phase::Confirm if !self.strays.is_watched(self.call.unit()) => self.conclude(),
            // The link went away with nothing awaited, which need not trouble the caller.
            Phase::Silence { may_reopen: true } | Phase::Settle { .. }
                if !open && self.state.held.is_none() =>
            {
                GO_ON
            }
            Phase::Reply(_) if self.line.reply_is_lost() => {
                let cause = self.give_up();
                self.fail(cause)
            }
            _ => self.fail(Cause::Link(error)),
        }
    }

    /// Acts on every good frame that has come.
    fn receive(&mut self, quiet: bool) -> Flow {
        let unit = self.call.unit();
        while quiet || self.line.has_undecided() {
            let CallState { phase, ref fencing, held, .. } = *self.state;
            let awaited = match phase {
                Phase::Reply(Promised::BehindAnother) if self.strays.promises(unit) > 1 => {
                    Awaited::Nothing
                }
                Phase::Reply(_) => Awaited::Reply(fencing.request(self.call)),
                Phase::Confirm => Awaited::SecondReply,
                _ => Awaited::Nothing,
            };
            let late = !matches!(phase, Phase::Reply(_)) || self.units.expects_late_replies(unit);
            let reply = held.is_none().then_some(&mut *self.reply);
            match self.line.receive(quiet, late, &awaited, reply, self.observer) {
                Some(heard) => self.act(heard)?,
                None => break,
            }
        }
        GO_ON
    }

    fn act(&mut self, heard: Heard) -> Flow {
        match heard.verdict {
            Verdict::Answer => return self.answered(heard),
            Verdict::Misfit(_) | Verdict::Unawaited => return self.skipped(heard),
            Verdict::Promise { is_awaited } => {
                self.strays.promise(heard.kind.unit);
                if is_awaited && self.state.phase == Phase::Reply(Promised::No) {
                    self.await_promised();
                }
            }
            Verdict::UnexpectedEcho => {
                // Whatever a fence seemed to prove may have been its echo too.
                self.units.set_outstanding(self.call.unit(), Outstanding::ANYTHING);
                self.line.learn_adapter(Adapter::Echoes);
                return self.fail(Cause::OwnEcho);
            }
            Verdict::BeforeEcho => self.line.symptoms().note_damage(),
        }
        GO_ON
    }

    /// Takes a frame that answers nothing in hand.
    fn skipped(&mut self, heard: Heard) -> Flow {
        let is_reply =
            surplus::account_for(heard, self.line, self.units, self.strays, self.observer);
        let is_addressed = self.line.sent().unit() == Some(heard.kind.unit);
        match (heard.verdict, self.state.phase) {
            _ if self.state.held.is_some_and(|held| held.rivals(heard.kind)) => {
                self.fail(Cause::Strays)?
            }
            // The true reply may be yet to come, so it stays outstanding.
            (Verdict::Misfit(error), _) if is_reply && !self.state.fencing.is_fence() => {
                self.fail(Cause::BadReply(error))?;
            }
            (Verdict::Misfit(error), _) => self.line.symptoms().note_misfit(error),
            (_, Phase::Settle { clears: true }) if is_addressed => self.await_silence(),
            _ if is_addressed => self.line.release(),
            _ => {}
        }
        GO_ON
    }
}

/// Leaving a phase.
impl Exchange<'_> {
    /// From `Silence`, with the next frame built.
    #[cfg_attr(target_os = "none", inline(never))]
    fn load(&mut self) -> Flow {
        let (call, fencing) = (self.call, &mut self.state.fencing);
        if self.state.held.is_none() {
            fencing.choose(call, self.units, self.line.adapter());
        }
        // A read is sent even if its reply will be withheld, which keeps a second unit showing.
        let is_withheld = call.has_effect() && self.strays.withholds(Kind::of_reply_to(call));
        if is_withheld && fencing.purpose() == Purpose::Request {
            return self.fail(Cause::Strays);
        }
        if !fencing.enter(call, self.units) {
            return self.fail(Cause::Noise);
        }
        let loaded =
            self.line.load(call.unit(), &fencing.request(call), fencing.is_fence(), self.now);
        if let Err(error) = loaded {
            return self.fail(Cause::BadRequest(error));
        }
        // Also before sending, in case the future is dropped on the way.
        self.await_reply();
        GO_ON
    }

    /// From `Reply`, on a frame that fits.
    fn answered(&mut self, Heard { kind, equals_sent, exception, .. }: Heard) -> Flow {
        let may_be_echo = self.line.adapter() == Adapter::Unknown
            && (equals_sent || self.state.fencing.has_fenced());
        self.line.answered(equals_sent, self.now);
        if self.state.phase != Phase::Reply(Promised::No) {
            self.strays.redeem(kind.unit);
        }
        if !self.units.count_reply(kind.unit, 0) {
            self.strays.watch(kind.unit);
        }
        let CallState { fencing, held, is_first_contact, .. } = &mut *self.state;
        fencing.answered(self.call, self.units, exception.is_some());
        match (*held, exception) {
            // It may refuse the closing fence, or the request, whose reply was then another's.
            (Some(held), Some(code)) if held.rivals(kind) => self.refused(code),
            (Some(_), _) => self.conclude(),
            // The unit is not there, and more fences would only keep its gateway waiting.
            (None, Some(code)) if is_gateways(code) && fencing.is_sure_read(self.call) => {
                self.refused(code)
            }
            _ if fencing.purpose() != Purpose::Request => self.settle(),
            _ => {
                *held = Some(kind);
                *is_first_contact &= fencing.has_fenced();
                let only_time_tells = self.strays.is_watched(kind.unit)
                    && !fencing.choose_closing(self.call, self.units);
                if !(*is_first_contact
                    || may_be_echo
                    || only_time_tells
                    || self.line.round_trips().last_was_early())
                {
                    return self.close();
                }
                self.enter(Phase::Confirm, self.now + self.line.second_reply_time());
                GO_ON
            }
        }
    }

    /// From any other phase whose wait is over.
    fn end_phase(&mut self) -> Flow {
        match self.state.phase {
            Phase::Reply(promised) => {
                if promised == Promised::BehindAnother {
                    self.strays.give_promises_up();
                }
                let cause = self.give_up();
                self.unanswered(cause)
            }
            Phase::Settle { clears } => {
                if clears {
                    self.units.set_outstanding(self.call.unit(), Outstanding::NOTHING);
                }
                self.await_silence();
                GO_ON
            }
            Phase::Confirm => {
                self.line.learn_adapter(Adapter::Unproven);
                self.close()
            }
            _ if self.line.adapter().echo_is_due() => self.fail(Cause::NoEcho),
            _ => self.succeed(0),
        }
    }

    /// From `Reply`, when nothing fitting has come.
    fn unanswered(&mut self, cause: Cause) -> Flow {
        let CallState { fencing, held, .. } = &mut *self.state;
        match cause {
            // A whole time-out without a second reply says as much as the closing fence would have.
            Cause::Timeout(_) | Cause::BadReply(_) if held.is_some() => self.conclude(),
            // Nothing has followed a promise, so that is the reply.
            Cause::Exception(promise @ Exception::Acknowledge)
                if fencing.purpose() == Purpose::Request =>
            {
                [self.reply[0], self.reply[1]] =
                    [self.line.sent().function() | 0x80, promise.code()];
                self.succeed(2)
            }
            _ if held.is_none() && fencing.unanswered(self.call, self.units, cause) => {
                self.settle()
            }
            _ => self.fail(cause),
        }
    }

    fn give_up(&mut self) -> Cause {
        self.line.give_up(self.reply_timeout().into(), self.observer)
    }
}

/// Entering a phase.
impl Exchange<'_> {
    /// `Settle` or `Silence`, after a frame that was not the request.
    fn settle(&mut self) -> Flow {
        match self.state.fencing.settle(self.call, self.units) {
            Settle::NotAtAll => self.await_silence(),
            Settle::Briefly => {
                self.enter(Phase::Settle { clears: false }, self.now + self.line.pause())
            }
            Settle::ForTimeout => self.enter(Phase::Settle { clears: true }, self.fresh_deadline()),
        }
        GO_ON
    }

    /// With the reply in hand: `Done`, or first `Silence` for a closing fence.
    fn close(&mut self) -> Flow {
        self.line.round_trips().trust_last();
        if !(self.strays.is_watched(self.call.unit())
            && self.state.fencing.choose_closing(self.call, self.units))
        {
            return self.conclude();
        }
        self.await_silence();
        GO_ON
    }

    fn conclude(&mut self) -> Flow {
        if self.state.is_first_contact {
            self.units.set_met(self.call.unit(), true);
        }
        match self.state.held {
            Some(held) if !self.strays.withholds(held) => self.succeed(held.len),
            _ => self.fail(Cause::Strays),
        }
    }

    fn succeed(&mut self, len: u8) -> Flow {
        self.result = Ok(len);
        Break(())
    }

    fn refused(&mut self, code: u8) -> Flow {
        self.fail(Cause::Exception(Exception::from_code(code)))
    }

    fn fail(&mut self, cause: Cause) -> Flow {
        self.result = Err(cause);
        Break(())
    }

    fn await_silence(&mut self) {
        let deadline = self.now.max(self.line.ready_at(self.call.gap().into())) + self.timeout();
        self.enter(Phase::Silence { may_reopen: true }, deadline);
    }

    fn await_reply(&mut self) {
        let deadline = self.line.sending(self.now, self.reply_timeout());
        let has_reply = self.line.sent().has_reply();
        self.enter(
            if has_reply { Phase::Reply(Promised::No) } else { Phase::Turnaround },
            deadline,
        );
    }

    fn await_promised(&mut self) {
        self.line.symptoms().note_promise();
        let deadline = self.fresh_deadline();
        match self.strays.promises(self.call.unit()) {
            1 => self.enter(Phase::Reply(Promised::Yes), deadline),
            _ => self.enter(Phase::Reply(Promised::BehindAnother), deadline + PROMISE_KEPT_WITHIN),
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn enter(&mut self, phase: Phase, deadline: Nanos) {
        (self.state.phase, self.state.wait) = (phase, Wait::new(deadline));
    }

    /// Gives the last frame's reply its whole time again.
    fn fresh_deadline(&self) -> Nanos {
        self.now + self.line.reply_time() + self.timeout()
    }

    fn timeout(&self) -> Nanos {
        self.call.timeout_or(self.line.line().timeout()).into()
    }

    /// The time-out for the last frame.
    fn reply_timeout(&self) -> Nanos {
        match self.state.fencing.is_trial(self.call) {
            true => self.timeout().min(self.line.trial_time()),
            false => self.timeout(),
        }
    }
}
