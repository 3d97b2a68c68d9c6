use core::fmt;
use core::time::Duration;

use modbus_core_traits::network::{MAY_BE_BUSY, ONLY_TEXT};
use modbus_core_traits::{Buffer, Call, Cause, Error, Framing, LinkError, Observer, Traffic};
use modbus_wire::mbap::{self, Frame};
use modbus_wire::{Exception, ReplyLength};

use super::skipping::Skipped;
use super::{Action, Event, Session, count, diagnosis};

/// A connection quiet for this long is checked before use. Back-to-back reads skip that system
/// call, since a read that meets a closed connection can simply be sent again.
const IDLE: Duration = Duration::from_millis(2);

/// A peer that is still talking after this many checks loses its connection.
const MAX_CHECKS: u8 = 32;

const SHORTEST_WAIT: Duration = Duration::from_micros(1);
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

/// One call on its way. It may be dropped between any two steps, and the next one still works.
#[must_use]
pub struct Exchange<'a, O = ()> {
    session: &'a mut Session<O>,
    call: &'a Call<'a>,
    reply: &'a mut Buffer,
    stage: Stage,
    transaction: u16,
    request_len: usize,
    /// When the call's gap is over.
    not_before: Duration,
    checks_left: u8,
    /// An exchange connects at most once, which bounds its length.
    has_connected: bool,
    /// Whether any byte of the request has left.
    has_sent: bool,
    skipped: Skipped,
    /// The reply so far is exception 05H, which promises a further one.
    is_promised: bool,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Preparing,
    Connecting,
    Checking,
    Sending { sent: usize, deadline: Duration },
    Receiving { deadline: Duration },
    Finished(Result<usize, Error>),
}

impl<'a, O: Observer> Exchange<'a, O> {
    pub(super) fn new(
        session: &'a mut Session<O>,
        call: &'a Call<'a>,
        reply: &'a mut Buffer,
    ) -> Self {
        let link = &mut session.link;
        link.transaction = link.transaction.wrapping_add(1);
        let transaction = link.transaction;
        if let Some(connection) = &mut link.connection {
            connection.drew(transaction);
        }
        let (stage, request_len) =
            match mbap::encode_request(transaction, call.unit(), call.request(), &mut link.request)
            {
                Ok(frame) => (Stage::Preparing, frame.len()),
                Err(error) => {
                    (Stage::Finished(Err(Error::not_sent(call, Cause::BadRequest(error)))), 0)
                }
            };
        let not_before =
            link.quiet_since.map_or(Duration::ZERO, |at| at.saturating_add(call.gap()));
        Self {
            session,
            call,
            reply,
            stage,
            transaction,
            request_len,
            not_before,
            checks_left: MAX_CHECKS,
            has_connected: false,
            has_sent: false,
            skipped: Skipped::Nothing,
            is_promised: false,
        }
    }

    /// Takes what came of the last action, [`Event::Done`] at first, and gives the next.
    pub fn advance(&mut self, event: Event, now: Duration) -> Action<'_> {
        let moved = match event {
            Event::Bytes(0) => Err(LinkError::Closed),
            Event::Failed(error) => Err(error),
            Event::Bytes(len) => Ok(len),
            Event::Done | Event::Nothing => Ok(0),
        };
        match (self.stage, moved) {
            (Stage::Finished(result), _) => Action::Finish(result),
            (Stage::Preparing, _) => self.prepare(now),
            (Stage::Connecting, _) if event == Event::Done => {
                self.session.connected(now);
                self.prepare(now)
            }
            (Stage::Connecting, moved) => {
                let error = moved.err().unwrap_or(LinkError::Other("connecting timed out"));
                let error = self.error(Cause::Link(error)).with_advice(diagnosis::CANNOT_CONNECT);
                self.finish(Err(error), now)
            }
            (_, Err(error)) => self.lose_connection(Cause::Link(error), now),
            (Stage::Checking, Ok(len)) => self.checked(len, now),
            (Stage::Sending { sent, deadline }, Ok(len)) => {
                self.has_sent |= len > 0;
                self.send(sent.saturating_add(len), deadline, now)
            }
            (Stage::Receiving { deadline }, Ok(len)) => {
                self.session.link.framer.filled(len);
                self.receive(deadline, now)
            }
        }
    }

    /// Works towards a connection that is open, settled and in step.
    fn prepare(&mut self, now: Duration) -> Action<'_> {
        self.stage = Stage::Preparing;
        if now < self.not_before {
            return Action::Sleep(wait(self.not_before - now));
        }
        let link = &mut self.session.link;
        let Some(connection) = link.connection else {
            (self.stage, self.has_connected) = (Stage::Connecting, true);
            return Action::Connect { timeout: wait(link.settings.connect_timeout()) };
        };
        let seems_deaf = connection.seems_deaf(link.settings.max_unanswered());
        if connection.is_broken() || (seems_deaf && link.backlog.replace_connection(now)) {
            return self.session.disconnect();
        }
        let settled = connection.opened().saturating_add(link.settings.connect_pause());
        if now < settled {
            return Action::Sleep(wait(settled - now));
        }
        let is_idle = link.quiet_since.is_none_or(|at| now.saturating_sub(at) >= IDLE);
        if is_idle
            || !connection.has_sent()
            || !self.call.is_repeatable()
            || !link.framer.pending().is_empty()
        {
            self.check(now)
        } else {
            self.start_sending(now)
        }
    }

    fn check(&mut self, now: Duration) -> Action<'_> {
        self.stage = Stage::Checking;
        if let Err(error) = self.skip_to(None, now) {
            return self.lose_connection(Cause::BadReply(error), now);
        }
        let Some(checks_left) = self.checks_left.checked_sub(1) else {
            self.checks_left = MAX_CHECKS;
            let babble = LinkError::Other("the peer keeps sending without being asked");
            return self.lose_connection(Cause::Link(babble), now);
        };
        self.checks_left = checks_left;
        Action::Check { space: self.session.link.framer.space() }
    }

    fn checked(&mut self, len: usize, now: Duration) -> Action<'_> {
        if len > 0 {
            self.session.link.framer.filled(len);
            self.check(now)
        } else if self.session.link.framer.pending().is_empty() {
            self.start_sending(now)
        } else {
            // If the rest of that frame never came, it would swallow the start of the reply.
            let torn = LinkError::Other("the peer sent part of a frame without being asked");
            self.lose_connection(Cause::Link(torn), now)
        }
    }

    fn start_sending(&mut self, now: Duration) -> Action<'_> {
        let is_write = self.call.has_effect() && self.has_reply();
        if let Some(connection) = &mut self.session.link.connection {
            connection.sending(self.transaction, is_write);
        }
        self.send(0, self.deadline(now), now)
    }

    fn send(&mut self, sent: usize, deadline: Duration, now: Duration) -> Action<'_> {
        if sent >= self.request_len {
            return self.await_reply(now);
        }
        if now >= deadline {
            let stuck = LinkError::Other("the peer has stopped reading");
            return self.fail_and_close(Cause::Link(stuck), now);
        }
        self.stage = Stage::Sending { sent, deadline };
        let bytes = &self.session.link.request[sent..self.request_len];
        Action::Send { bytes, timeout: wait(deadline - now) }
    }

    fn await_reply(&mut self, now: Duration) -> Action<'_> {
        let Session { observer, link } = &mut *self.session;
        if let Some(connection) = &mut link.connection {
            connection.sent();
        }
        link.quiet_since = Some(now);
        count(&mut link.counters.requests, 1);
        observer.observe(Traffic::Sent(&link.request[..self.request_len]));
        if !self.has_reply() {
            return self.finish(Ok(0), now);
        }
        let busy = self.session.link.backlog.sent(self.call.unit(), now);
        (self.skipped, self.is_promised) = (Skipped::Nothing, false);
        self.receive(self.deadline(now).saturating_add(busy), now)
    }

    fn skip_to(&mut self, awaited: Option<u16>, now: Duration) -> Result<(), modbus_wire::Error> {
        self.skipped.skip_to(awaited, self.session, self.call, now)
    }

    fn receive(&mut self, deadline: Duration, now: Duration) -> Action<'_> {
        self.stage = Stage::Receiving { deadline };
        let asked = self.call.unit();
        let skipped = self.skip_to(Some(self.transaction), now);
        match skipped.and_then(|()| Frame::decode(self.session.link.framer.pending())) {
            Ok(Some(frame)) if frame.unit == asked => {
                let len = frame.pdu.len();
                self.reply[..len].copy_from_slice(frame.pdu);
                let promise =
                    [self.call.request().function() | 0x80, Exception::Acknowledge.code()];
                if frame.pdu != promise || self.is_promised {
                    return self.accept(len, now);
                }
                // A gateway would pass the further reply on as the next request's.
                self.is_promised = true;
                self.accept_frame(now);
                self.receive(self.deadline(now), now)
            }
            Ok(Some(frame)) => {
                let error =
                    modbus_wire::Error::WrongUnit { asked: asked.get(), got: frame.unit.get() };
                self.session.link.has_answered = true;
                self.session.skip_frame();
                self.finish(Err(self.error(Cause::BadReply(error))), now)
            }
            Ok(None) => self.await_more(deadline, now),
            Err(error) => self.fail_and_close(Cause::BadReply(error), now),
        }
    }

    fn accept(&mut self, len: usize, now: Duration) -> Action<'_> {
        self.accept_frame(now);
        self.finish(Ok(len), now)
    }

    fn accept_frame(&mut self, now: Duration) {
        self.session.take_frame(|frame| Traffic::Received(frame));
        let link = &mut self.session.link;
        (link.has_answered, link.last_answered) = (true, Some(self.transaction));
        if let Some(connection) = &mut link.connection {
            connection.answered(self.transaction);
        }
        link.backlog.answered(now);
    }

    fn await_more(&mut self, deadline: Duration, now: Duration) -> Action<'_> {
        // A short RTU frame ends before it can make an impossible header.
        if !self.session.link.has_answered && self.rtu_reply().is_some_and(diagnosis::is_rtu_frame)
        {
            return self.fail_and_close(Cause::OtherFraming(Framing::RtuOverTcp), now);
        }
        if now < deadline {
            let space = self.session.link.framer.space();
            return Action::Receive { space, timeout: wait(deadline - now) };
        }
        if self.is_promised {
            return self.finish(Ok(2), now);
        }
        if let Skipped::OtherId(got) = self.skipped {
            let error = modbus_wire::Error::WrongTransaction { asked: self.transaction, got };
            return self.finish(Err(self.error(Cause::BadReply(error))), now);
        }
        let timeout = self.timeout();
        count(&mut self.session.link.counters.timeouts, 1);
        self.session.observer.observe(Traffic::TimedOut(timeout));
        let mut error = self.error(Cause::Timeout(timeout));
        if self.session.link.framer.pending().starts_with(&self.transaction.to_be_bytes()) {
            error = error.with_advice(diagnosis::UNFINISHED);
        }
        self.finish(Err(error), now)
    }

    /// Starts over on a fresh connection where that is safe, and otherwise fails.
    fn lose_connection(&mut self, cause: Cause, now: Duration) -> Action<'_> {
        if self.has_connected || (self.has_sent && !self.call.is_repeatable()) {
            return self.fail_and_close(cause, now);
        }
        self.stage = Stage::Preparing;
        self.session.disconnect()
    }

    fn fail_and_close(&mut self, mut cause: Cause, now: Duration) -> Action<'_> {
        let is_new = !self.session.link.has_answered;
        if self.rtu_reply().is_some_and(|bytes| is_new || diagnosis::is_rtu_frame(bytes)) {
            cause = Cause::OtherFraming(Framing::RtuOverTcp);
        }
        let close = self.session.disconnect();
        let _ = self.finish(Err(self.error(cause)), now);
        close
    }

    fn rtu_reply(&self) -> Option<&[u8]> {
        let bytes = self.session.link.framer.pending();
        diagnosis::begins_rtu_reply(bytes, self.call, self.transaction).then_some(bytes)
    }

    fn finish(&mut self, result: Result<usize, Error>, now: Duration) -> Action<'static> {
        self.session.link.quiet_since = Some(now);
        self.stage = Stage::Finished(result);
        Action::Finish(result)
    }

    fn error(&self, cause: Cause) -> Error {
        let error = if self.has_sent {
            Error::unknown(self.call, cause)
        } else {
            Error::not_sent(self.call, cause)
        };
        let link = &self.session.link;
        let advice = match cause {
            Cause::Timeout(_) | Cause::Link(_) if link.has_greeted && !link.has_answered => {
                Some(ONLY_TEXT)
            }
            Cause::Timeout(_) if link.has_answered && link.backlog.may_be_busy() => {
                Some(MAY_BE_BUSY)
            }
            _ => diagnosis::advice(cause, link.has_answered),
        };
        advice.map_or(error, |advice| error.with_advice(advice))
    }

    fn has_reply(&self) -> bool {
        self.call.request().reply_length() != ReplyLength::NoReply
    }

    fn timeout(&self) -> Duration {
        self.call.timeout_or(self.session.link.settings.timeout())
    }

    fn deadline(&self, now: Duration) -> Duration {
        now.saturating_add(self.timeout().max(SHORTEST_WAIT))
    }
}

impl<O> fmt::Debug for Exchange<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exchange")
            .field("call", self.call)
            .field("transaction", &self.transaction)
            .field("stage", &self.stage)
            .finish_non_exhaustive()
    }
}

fn wait(duration: Duration) -> Duration {
    duration.clamp(SHORTEST_WAIT, LONGEST_WAIT)
}
