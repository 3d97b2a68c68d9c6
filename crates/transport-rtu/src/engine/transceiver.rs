//! The line as the link sees it: the bytes in and out, and their times.

use core::time::Duration;

use modbus_core_traits::{Buffer, Cause, Counters, Observer, Traffic};
use modbus_wire::rtu::{self, Expected, Framer, MAX_FRAME, Piece};
use modbus_wire::{ReplyLength, Request, UnitId};

use super::adapter::Adapter;
use super::round_trips::RoundTrips;
use super::sent::Sent;
use super::symptoms::Symptoms;
use super::time::Nanos;
use super::verdict::{Awaited, Heard, Verdict};
use crate::Line;

/// USB adapters leave up to 50 ms between the pieces of a frame. The rest is for a busy host.
const BETWEEN_PIECES: Nanos = Nanos::from_millis(70);

/// A UART hands bytes over when it has up to 32, or after four characters of silence.
const UART_CHARACTERS: usize = 32 + UART_IDLE;
const UART_IDLE: usize = 4;
const BUSY_HOST: Nanos = Nanos::from_millis(20);

/// How long the line is left to a unit whose call was dropped, so as not to talk over its reply.
const RESERVED: Nanos = Nanos::from_millis(200);

const DEAF_AFTER: u8 = 3;

/// It is right at every await point, so a call may be dropped.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Transceiver {
    adapter: Adapter,
    /// Frames sent since a good one was heard.
    unanswered: u8,
    has_sent: bool,
    remote: bool,
    ever_opened: bool,
    ever_answered: bool,
    sent: Sent,
    symptoms: Symptoms,
    /// In nanoseconds. Every line time is a multiple of it, so none needs a division.
    half_character: u32,
    last_heard: Nanos,
    /// When the last bit of `sent` left, or will have.
    sent_by: Nanos,
    /// Until then a unit is likely to begin a reply, or is acting on a broadcast.
    reserved_until: Nanos,
    round_trips: RoundTrips,
    line: Line,
    counters: Counters,
    framer: Framer,
}

impl Transceiver {
    pub(crate) fn new(line: Line, remote: bool, opened_at: Option<Nanos>) -> Self {
        Self {
            line,
            half_character: line.half_character_nanos(),
            counters: Counters::new(),
            framer: Framer::replies(),
            sent: Sent::NOTHING,
            symptoms: Symptoms::NONE,
            adapter: Adapter::new(line.echo()),
            last_heard: opened_at.unwrap_or(Nanos::ZERO),
            sent_by: Nanos::ZERO,
            reserved_until: Nanos::ZERO,
            round_trips: RoundTrips::NONE,
            unanswered: 0,
            has_sent: false,
            remote,
            ever_opened: opened_at.is_some(),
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
    pub(super) fn opened(&mut self, now: Nanos) {
        if core::mem::replace(&mut self.ever_opened, true) {
            self.counters.count_reconnect();
        }
        // For all that is known, a frame ended just now.
        self.last_heard = now;
        self.has_sent = false;
        self.adapter.expect_echo(false);
        if !self.remote {
            self.adapter.learn(Adapter::Unknown);
        }
    }

    /// Sends nothing for `pause` after the port was opened.
    pub(crate) fn hold_off(&mut self, pause: Nanos) {
        self.sent_by = self.sent_by.max(self.last_heard + pause);
    }

    /// Whether several frames in a row have brought nothing good, since this last said so.
    pub(crate) fn take_deafness(&mut self) -> bool {
        let is_deaf = self.unanswered >= DEAF_AFTER;
        if is_deaf {
            self.unanswered = 0;
        }
        is_deaf
    }

    /// Whether any frame has gone out since the port was opened.
    pub(super) fn has_sent(&self) -> bool {
        self.has_sent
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
        now: Nanos,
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
        self.round_trips.begin(now);
        self.has_sent = true;
        self.unanswered = self.unanswered.saturating_add(self.sent.has_reply().into());
        count(&mut self.counters.requests, 1);
        count(&mut self.counters.fences, is_fence.into());
        Ok(())
    }

    /// That frame. It lies in the framer's free space, which is not read into until it is sent.
    pub(crate) fn frame(&mut self) -> &[u8] {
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
        // A UART or a network peer may pass a reply on only once it is whole.
        let unseen = self.sent_by + self.reply_time() + self.time_for(UART_IDLE);
        self.reserved_until = unseen + timeout.min(RESERVED);
        unseen + timeout
    }

    /// The unit has spoken, so the line need not be left to it.
    pub(super) fn release(&mut self) {
        if self.sent.has_reply() {
            self.reserved_until = Nanos::ZERO;
        }
    }

    /// An answer also shows that the frame has left, whatever the line's speed suggests.
    pub(super) fn answered(&mut self, equals_sent: bool, now: Nanos) {
        if !equals_sent {
            self.adapter.learn(Adapter::Silent);
        }
        self.sent_by = self.sent_by.min(now);
        self.reserved_until = Nanos::ZERO;
        self.round_trips.end(now);
    }

    pub(super) fn round_trips(&mut self) -> &mut RoundTrips {
        &mut self.round_trips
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
    pub(crate) fn space(&mut self) -> &mut [u8] {
        self.framer.space()
    }

    pub(super) fn filled(&mut self, len: usize, now: Nanos) {
        self.framer.filled(len);
        self.last_heard = now;
    }

    /// Takes the next good frame, and if it is the answer, puts its contents in `reply`. Noise before
    /// it, and the echo that is due, are dropped.
    pub(super) fn receive(
        &mut self,
        quiet: bool,
        late_replies: bool,
        awaited: &Awaited<'_>,
        reply: Option<&mut Buffer>,
        observer: &mut dyn Observer,
    ) -> Option<Heard> {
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
            let heard = Heard::new(frame, awaited, &self.sent, self.adapter);
            self.unanswered = 0;
            if heard.verdict == Verdict::Answer {
                if let Some(reply) = reply {
                    reply[..heard.kind.len.into()].copy_from_slice(frame.pdu());
                }
                observer.observe(Traffic::Received(bytes));
            } else {
                count(&mut self.counters.skipped_bytes, bytes.len());
                count(&mut self.counters.skipped_frames, 1);
                observer.observe(Traffic::Skipped(bytes));
            }
            return Some(heard);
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
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn pause(&self) -> Nanos {
        (BETWEEN_PIECES + self.silence()).max(BUSY_HOST + self.time_for(UART_CHARACTERS))
    }

    /// How long to wait for a unit that has just answered to answer again.
    pub(super) fn trial_time(&self) -> Nanos {
        self.pause() + self.round_trips.ample()
    }

    /// How long after one reply a second may follow: from a second unit, or from a serial server that
    /// had another master's request to serve first.
    pub(super) fn second_reply_time(&self) -> Nanos {
        if self.remote { self.trial_time() } else { self.pause() }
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
