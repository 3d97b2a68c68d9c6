//! The line as the link sees it: the bytes in and out, and their times.

use core::time::Duration;

use modbus_core_traits::{Cause, Counters, Observer, Traffic};
use modbus_wire::rtu::{self, Expected, Frame, Framer, MAX_FRAME, Piece};
use modbus_wire::{ReplyLength, Request, UnitId};

use super::adapter::Adapter;
use super::sent::Sent;
use super::symptoms::Symptoms;
use super::time::Nanos;
use super::verdict::Verdict;
use crate::Line;

/// USB adapters leave up to 50 ms between the pieces of a frame. The rest is for a busy host.
const BETWEEN_PIECES: Nanos = Nanos::from_millis(70);

/// How long the line is left to a unit whose call was dropped, so as not to talk over its reply.
const RESERVED: Nanos = Nanos::from_millis(200);

/// It is right at every await point, so a call may be dropped.
#[derive(Debug)]
pub(crate) struct Transceiver {
    line: Line,
    /// In nanoseconds. Every line time is a multiple of it, so none needs a division.
    half_character: u32,
    counters: Counters,
    framer: Framer,
    sent: Sent,
    symptoms: Symptoms,
    adapter: Adapter,
    last_heard: Nanos,
    /// When the last bit of `sent` left, or will have.
    sent_by: Nanos,
    /// Until then a unit is likely to begin a reply, or is acting on a broadcast.
    reserved_until: Nanos,
    remote: bool,
    ever_opened: bool,
    ever_answered: bool,
}

impl Transceiver {
    pub(crate) const fn new(line: Line, remote: bool) -> Self {
        Self {
            line,
            half_character: line.half_character_nanos(),
            counters: Counters::new(),
            framer: Framer::replies(),
            sent: Sent::NOTHING,
            symptoms: Symptoms::NONE,
            adapter: Adapter::new(line.echo()),
            last_heard: Nanos::ZERO,
            sent_by: Nanos::ZERO,
            reserved_until: Nanos::ZERO,
            remote,
            ever_opened: false,
            ever_answered: false,
        }
    }

    pub(crate) fn line(&self) -> Line {
        self.line
    }

    pub(crate) fn set_timeout(&mut self, timeout: Duration) {
        self.line = self.line.with_timeout(timeout);
    }

    pub(crate) fn counters(&self) -> Counters {
        self.counters
    }

    /// The port was opened. A frame that was half received stands: the rest may come on the new port.
    pub(crate) fn opened(&mut self, now: Duration) {
        if core::mem::replace(&mut self.ever_opened, true) {
            count(&mut self.counters.reconnects, 1);
        }
        // For all that is known, a frame ended just now.
        self.last_heard = now.into();
        self.adapter.expect_echo(false);
        if !self.remote {
            self.adapter.learn(Adapter::Unknown);
        }
    }

    pub(super) fn sent(&self) -> &Sent {
        &self.sent
    }

    pub(super) fn adapter(&self) -> Adapter {
        self.adapter
    }

    pub(super) fn learn_adapter(&mut self, shown: Adapter) {
        self.adapter.learn(shown);
    }

    pub(super) fn symptoms(&mut self) -> &mut Symptoms {
        &mut self.symptoms
    }

    /// Whether the line is behind a network peer that has yet to show that it speaks RTU.
    pub(super) fn is_unknown_peer(&self) -> bool {
        self.remote && !self.ever_answered
    }
}

/// Sending.
impl Transceiver {
    /// Builds the next frame.
    pub(super) fn load(
        &mut self,
        unit: UnitId,
        request: &Request<'_>,
        is_fence: bool,
    ) -> Result<(), modbus_wire::Error> {
        let room = self.framer.space();
        if room.len() < MAX_FRAME && rtu::encode_request(unit, request, room).is_err() {
            // A long write needs the room that the head of a cut frame is kept in.
            self.framer.clear();
        }
        let reply =
            if unit == UnitId::BROADCAST { ReplyLength::NoReply } else { request.reply_length() };
        self.sent = Sent::new(rtu::encode_request(unit, request, self.framer.space())?, reply);
        self.symptoms = Symptoms::NONE;
        self.adapter.expect_echo(true);
        count(&mut self.counters.requests, 1);
        count(&mut self.counters.fences, is_fence.into());
        Ok(())
    }

    /// That frame. It lies in the framer's free space, which is not read into until it is sent.
    pub(super) fn frame(&mut self) -> &[u8] {
        &self.framer.space()[..self.sent.len()]
    }

    /// Takes the frame to leave from `now` on. Returns by when its reply must be seen to begin, or
    /// if it has none, when the pause after it ends.
    pub(super) fn sending(&mut self, now: Nanos, timeout: Nanos) -> Nanos {
        self.sent_by = now + self.time_for(self.sent.len());
        if !self.sent.has_reply() {
            self.reserved_until = self.sent_by + self.line.broadcast_pause().into();
            return self.reserved_until;
        }
        self.reserved_until = self.sent_by + timeout.min(RESERVED);
        self.sent_by + timeout + if self.remote { self.reply_time() } else { self.time_for(1) }
    }

    /// The unit has spoken, so the line need not be left to it.
    pub(super) fn release(&mut self) {
        if self.sent.has_reply() {
            self.reserved_until = Nanos::ZERO;
        }
    }

    /// An answer also shows that the frame has left, whatever the line's speed suggests.
    pub(super) fn answered(&mut self, now: Nanos) {
        self.sent_by = self.sent_by.min(now);
        self.reserved_until = Nanos::ZERO;
    }

    /// Ends the wait for a reply that has not come whole, and says why it has not.
    pub(super) fn give_up(&mut self, timeout: Duration, observer: &mut dyn Observer) -> Cause {
        let fault = self.symptoms.diagnose(self.adapter.echo_is_due(), self.framer.pending().len());
        self.reserved_until = Nanos::ZERO;
        self.adapter.expect_echo(false);
        match fault {
            Some(Cause::Crc) => count(&mut self.counters.crc_errors, 1),
            Some(_) => {}
            None => {
                count(&mut self.counters.timeouts, 1);
                observer.observe(Traffic::TimedOut(timeout));
                self.adapter.learn(Adapter::Silent);
            }
        }
        fault.unwrap_or(Cause::Timeout(timeout))
    }
}

/// Receiving.
impl Transceiver {
    /// Room to read into, followed by [`Transceiver::filled`].
    pub(super) fn space(&mut self) -> &mut [u8] {
        self.framer.space()
    }

    pub(super) fn filled(&mut self, len: usize, now: Nanos) {
        self.framer.filled(len);
        self.last_heard = now;
    }

    /// Has the next good frame judged. Noise before it, and the echo that is due, are dropped.
    pub(super) fn receive(
        &mut self,
        quiet: bool,
        late_replies: bool,
        observer: &mut dyn Observer,
        judge: impl FnOnce(Frame<'_>, &Sent, Adapter) -> Verdict,
    ) -> Option<Verdict> {
        loop {
            let expected = self.expected().with_late_replies(late_replies);
            let may_be_modbus_tcp = self.is_unknown_peer();
            let frame = match self.framer.next_piece_for(&expected, quiet)? {
                Piece::Frame(frame) => frame,
                Piece::Noise(noise) => {
                    self.symptoms.note_noise(noise, &self.sent, may_be_modbus_tcp);
                    count(&mut self.counters.skipped_bytes, noise.len());
                    observer.observe(Traffic::Skipped(noise));
                    continue;
                }
            };
            let bytes = frame.as_bytes();
            self.ever_answered = true;
            if self.adapter.echo_is_due() && self.sent.equals(bytes) {
                // It is no fault of the line, so it is shown but not counted.
                observer.observe(Traffic::Skipped(bytes));
                self.adapter.expect_echo(false);
                self.symptoms = Symptoms::NONE;
                continue;
            }
            let verdict = judge(frame, &self.sent, self.adapter);
            if let Verdict::Answer { .. } = verdict {
                observer.observe(Traffic::Received(bytes));
            } else {
                count(&mut self.counters.skipped_bytes, bytes.len());
                count(&mut self.counters.skipped_frames, 1);
                observer.observe(Traffic::Skipped(bytes));
            }
            return Some(verdict);
        }
    }

    /// Whether any bytes are neither a frame nor noise yet.
    pub(super) fn has_undecided(&self) -> bool {
        !self.framer.pending().is_empty()
    }

    /// Whether none of those can be part of a frame.
    pub(super) fn is_between_frames(&self) -> bool {
        self.framer.is_between_frames(&self.expected())
    }

    /// Whether they begin with the header of a frame that is not whole yet.
    pub(super) fn is_inside_frame(&self) -> bool {
        self.framer.is_inside_frame(&self.expected())
    }

    /// Whether they end with the first part of the reply.
    pub(super) fn reply_is_arriving(&self) -> bool {
        self.sent.is_arriving(self.framer.pending())
    }

    /// Whether the reply seems to have come and gone.
    pub(super) fn reply_is_lost(&self) -> bool {
        self.symptoms.are_conclusive()
    }

    fn expected(&self) -> Expected {
        self.sent.expected().with_echo(self.adapter.echo())
    }
}

/// Times.
impl Transceiver {
    pub(super) fn last_heard(&self) -> Nanos {
        self.last_heard
    }

    /// When the next frame may go out, unless more is heard.
    pub(super) fn ready_at(&self, gap: Nanos) -> Nanos {
        (self.last_heard.max(self.sent_by) + self.silence().max(gap)).max(self.reserved_until)
    }

    /// A silence so long that it cannot be inside a frame.
    pub(super) fn pause(&self) -> Nanos {
        BETWEEN_PIECES + self.silence()
    }

    /// How long the reply takes on the line.
    pub(super) fn reply_time(&self) -> Nanos {
        self.time_for(self.sent.reply_len().unwrap_or(MAX_FRAME))
    }

    fn silence(&self) -> Nanos {
        self.line.fixed_silence().map_or(Nanos::times(7, self.half_character), Nanos::from)
    }

    fn time_for(&self, characters: usize) -> Nanos {
        Nanos::times(2 * characters as u16, self.half_character)
    }
}

fn count(counter: &mut u32, more: usize) {
    *counter = counter.wrapping_add(more as u32);
}
