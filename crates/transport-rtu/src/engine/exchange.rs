//! One call's way through its frames: when to send, how long to listen, and how it ends.

use core::time::Duration;

use modbus_core_traits::{Buffer, Call, Cause, Error, Fence, LinkError, Observer, Traffic};
use modbus_wire::UnitId;
use modbus_wire::rtu::MAX_FRAME;

use super::debt::{Batch, Shapes};
use super::hearing::Signs;
use super::planning::Purpose;
use super::time::Time;
use super::{Engine, count};

/// How long the line is left to a unit whose call was dropped, so as not to talk over its reply.
const COURTESY: Duration = Duration::from_millis(200);

/// Past a deadline, no more is read than a reply with another frame before it.
const MOST_OVERTIME: u16 = 2 * MAX_FRAME as u16;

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
pub(super) enum Phase {
    /// Waiting for the silence before a frame.
    Hold {
        may_reopen: bool,
    },
    /// Waiting for the reply, which must begin by the deadline.
    Await,
    /// Listening on until the deadline, after a fence's answer that may have been an older reply.
    /// If it `clears`, silence until then is taken as proof that nothing is outstanding.
    Linger {
        clears: bool,
    },
    /// Holding a reply of this length until the deadline, in case an unexpected echo shows it false.
    Confirm(u8),
    /// Leaving the line alone after a request that has no reply.
    Turnaround,
    Done(Result<u8, Cause>),
}

pub(crate) struct Exchange<'a, O> {
    pub(super) engine: &'a mut Engine,
    pub(super) call: &'a Call<'a>,
    pub(super) reply: &'a mut Buffer,
    pub(super) observer: &'a mut O,
    pub(super) phase: Phase,
    pub(super) purpose: Purpose,
    pub(super) deadline: Time,
    until: Time,
    /// The bytes heard since the deadline.
    overtime: u16,
    /// What kept the line busy at the deadline has ended, and nothing more may follow it.
    last_chance: bool,
    /// What was outstanding when the last frame went out.
    pub(super) residue: Batch,
    /// The shapes of this call's fences, and how many there were.
    pub(super) fenced: Shapes,
    pub(super) fences: u8,
    /// No outstanding reply can pass for the request's normal one.
    pub(super) safe: bool,
    pub(super) request_sent: bool,
    pub(super) signs: Signs,
}

impl<'a, O: Observer> Exchange<'a, O> {
    pub(crate) fn new(
        engine: &'a mut Engine,
        call: &'a Call<'a>,
        reply: &'a mut Buffer,
        observer: &'a mut O,
    ) -> Self {
        Self {
            engine,
            call,
            reply,
            observer,
            phase: Phase::Hold { may_reopen: true },
            purpose: Purpose::Request,
            deadline: Time::ZERO,
            until: Time::ZERO,
            overtime: 0,
            last_chance: false,
            residue: Batch::EMPTY,
            fenced: Shapes::NONE,
            fences: 0,
            safe: false,
            request_sent: false,
            signs: Signs::NONE,
        }
    }

    /// Where to read into, and until when.
    pub(crate) fn space(&mut self) -> (&mut [u8], Duration) {
        (self.engine.framer.space(), self.until.into())
    }

    /// What to send, and by when. It lies in the framer's free space, which is not read into meanwhile.
    pub(crate) fn frame(&mut self) -> (&[u8], Duration) {
        (&self.engine.framer.space()[..self.engine.sent.frame.sent_len()], self.until.into())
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
        let stranger = self.engine.remote && !self.engine.ever_answered;
        // Drivers fence first, and know their device. A plain call's echo is a guess.
        let guessed_fence = self.purpose == Purpose::Fence
            && self.call.fence() == Fence::Echo
            && !self.call.fences_first();
        Err(match cause {
            Cause::Timeout(_) | Cause::Link(LinkError::Closed) if stranger => {
                error.with_advice(MAY_BE_MODBUS_TCP)
            }
            Cause::Timeout(_) if guessed_fence => error.with_advice(MAY_LACK_ECHO),
            _ => error,
        })
    }

    pub(crate) fn advance(&mut self, event: Event, clock: Duration) -> Step {
        let now = Time::from(clock);
        match event {
            Event::Begin { open } => match self.refusal() {
                Some(cause) => self.fail(cause),
                None if open => self.hold(now),
                None => return self.reopen(),
            },
            Event::Opened => {
                self.engine.opened(clock);
                self.hold(now);
                self.phase = Phase::Hold { may_reopen: false };
            }
            Event::Failed { error, open } => {
                // Nothing more will come of what was heard, and it may hold the reply.
                self.hear(!open, now);
                match self.phase {
                    Phase::Done(_) => {}
                    Phase::Confirm(_) => self.stop_listening(now),
                    // The link went away with nothing awaited, which need not trouble the caller.
                    Phase::Hold { may_reopen: true } | Phase::Linger { .. } if !open => {
                        return self.reopen();
                    }
                    Phase::Await if self.signs.are_conclusive() => self.give_up(now),
                    _ => self.fail(Cause::Link(error)),
                }
            }
            Event::Sent => {
                let frame = &self.engine.framer.space()[..self.engine.sent.frame.sent_len()];
                self.observer.observe(Traffic::Sent(frame));
                self.start_timers(now);
            }
            Event::Heard(0) => {}
            Event::Heard(len) => {
                self.engine.framer.filled(len);
                self.engine.last_heard = now;
                if now > self.deadline {
                    self.overtime = self.overtime.saturating_add(len as u16);
                }
            }
        }
        // Silence is believed only from a port that has just been found empty, never from the clock
        // alone: this thread may have been stopped while bytes came in.
        let idle = matches!(event, Event::Heard(0));
        loop {
            let quiet = idle && now >= self.quiet_at();
            self.hear(quiet, now);
            let step = match self.phase {
                Phase::Done(_) => Some(Step::Finish),
                Phase::Hold { .. } => self.keep_silence(idle, now),
                Phase::Await => self.await_reply(idle, quiet, now),
                _ if self.is_over(self.deadline, idle, now) => {
                    self.stop_listening(now);
                    None
                }
                _ => self.listen(self.deadline),
            };
            if let Some(step) = step {
                return step;
            }
        }
    }

    pub(super) fn fail(&mut self, cause: Cause) {
        self.phase = Phase::Done(Err(cause));
    }

    pub(super) fn timeout(&self) -> Duration {
        self.call.timeout_or(self.engine.line.timeout())
    }

    pub(super) fn enter(&mut self, phase: Phase, deadline: Time) {
        (self.phase, self.deadline, self.overtime, self.last_chance) = (phase, deadline, 0, false);
    }

    /// Begins the wait before this call's next frame.
    pub(super) fn hold(&mut self, now: Time) {
        self.enter(Phase::Hold { may_reopen: true }, now.max(self.ready_at()) + self.timeout());
    }

    fn refusal(&self) -> Option<Cause> {
        let request = self.call.request();
        let asks_all = self.call.unit() == UnitId::BROADCAST && !request.may_change_device();
        request.check().err().map(Cause::BadRequest).or(asks_all.then_some(Cause::BroadcastRead))
    }

    fn reopen(&mut self) -> Step {
        self.phase = Phase::Hold { may_reopen: false };
        Step::Open
    }

    /// When the next frame may go out, unless more is heard.
    fn ready_at(&self) -> Time {
        let engine = &*self.engine;
        let gap = engine.line.silence().max(self.call.gap());
        (engine.last_heard.max(engine.sent_by) + gap).max(engine.reserved_until)
    }

    /// When the pending bytes are given up as a finished burst. The reply itself gets all its time.
    fn quiet_at(&self) -> Time {
        let engine = &*self.engine;
        if self.phase == Phase::Await && engine.sent.is_arriving(engine.framer.pending()) {
            engine.quiet_at().max(self.deadline + self.reply_time())
        } else {
            engine.quiet_at()
        }
    }

    fn reply_time(&self) -> Duration {
        self.engine.line.time_for(self.engine.sent.reply_len().unwrap_or(MAX_FRAME))
    }

    fn keep_silence(&mut self, idle: bool, now: Time) -> Option<Step> {
        let (framer, expected) = (&self.engine.framer, self.engine.expected());
        // Bytes that may be the head of a late reply are waited out, or its data could follow the
        // request and pass for a frame.
        let between_frames = framer.is_between_frames(&expected);
        if idle && between_frames && now >= self.ready_at() {
            return self.send(now);
        }
        // Past the deadline, only the frame that was under way may still be finished.
        let ended = !idle && self.overtime > 0 && !framer.is_inside_frame(&expected);
        if (ended && self.last_chance) || self.overtime > MOST_OVERTIME {
            self.fail(Cause::Noise);
            return None;
        }
        self.last_chance |= ended;
        self.listen(if between_frames { self.ready_at() } else { self.quiet_at() })
    }

    fn send(&mut self, now: Time) -> Option<Step> {
        if let Err(cause) = self.load_next_frame() {
            self.fail(cause);
            return None;
        }
        count(&mut self.engine.counters.requests, 1);
        self.signs = Signs::NONE;
        // Also before sending, in case the future is dropped on the way.
        self.start_timers(now);
        self.until = self.deadline + COURTESY;
        Some(Step::Send)
    }

    fn start_timers(&mut self, now: Time) {
        let (line, timeout) = (self.engine.line, self.timeout());
        let sent_by = now + line.time_for(self.engine.sent.frame.sent_len());
        self.engine.sent_by = sent_by;
        if !self.engine.sent.has_reply() {
            self.enter(Phase::Turnaround, sent_by + line.broadcast_pause());
            self.engine.reserved_until = self.deadline;
        } else {
            let first_seen = if self.engine.remote { self.reply_time() } else { line.time_for(1) };
            self.enter(Phase::Await, sent_by + timeout + first_seen);
            self.engine.reserved_until = sent_by + timeout.min(COURTESY);
        }
    }

    fn await_reply(&mut self, idle: bool, quiet: bool, now: Time) -> Option<Step> {
        let engine = &*self.engine;
        // What began in time is heard out: the reply however slowly it comes, and anything else for
        // as long as the reply would take.
        let heard_out = engine.sent.is_arriving(engine.framer.pending())
            || (!engine.framer.is_between_frames(&engine.expected())
                && engine.last_heard <= self.deadline + self.reply_time());
        let limit = if heard_out { self.deadline.max(self.quiet_at()) } else { self.deadline };
        if (quiet && self.signs.are_conclusive()) || self.is_over(limit, idle, now) {
            self.give_up(now);
            return None;
        }
        self.listen(limit)
    }

    fn is_over(&self, limit: Time, idle: bool, now: Time) -> bool {
        (idle && now >= limit) || self.overtime > MOST_OVERTIME
    }

    fn listen(&mut self, until: Time) -> Option<Step> {
        let undecided = !self.engine.framer.pending().is_empty()
            || (self.phase == Phase::Await && self.signs.are_conclusive());
        self.until = if undecided { until.min(self.quiet_at()) } else { until };
        Some(Step::Listen)
    }
}
