//! Which reply belongs to which request. It does no I/O and reads no clock.
//!
//! An RTU reply names only its unit, function and length, and an onlooker cannot fence. So a request
//! waits until it is answered, a later one to its unit is, or its time is over. A reply is given only
//! if every waiting request that it fits is the same:
//!
//! ```text
//! heard    A      B      reply         C      reply         D, of another length      reply
//! waiting  A      A B    B             B C    C             C D
//! given                  A or B: no           B or C: no                              D's
//! ```

use std::fmt::Display;
use std::time::Duration;

use keiki_registers::bus::wire::{ReplyLength, Request, rtu};
use keiki_registers::bus::{Exception, UnitId};
use keiki_registers::named::{Capture, Side};

use super::observation::{Heard, Observation, Stamp, hex, is_glitch, is_rtu};

/// No reply is taken to come later than this.
const LATEST_REPLY: Duration = Duration::from_secs(5);
const MOST_WAITING: usize = 64;

/// No master gives up on a request sooner than this.
const AT_ONCE: Duration = Duration::from_millis(100);

/// A single write's reply equals its request. After this long, the same frame is the master's retry.
const LATEST_CONFIRMATION: Duration = Duration::from_millis(500);

/// So many prompt replies in a row show that a unit is not one reply behind.
const IN_STEP: u8 = 5;

/// Noise of this length may be what is left of a request.
const SHORTEST_FRAME: usize = rtu::OVERHEAD + 1;

const LONGEST_QUOTE: usize = 32;

#[derive(Debug)]
struct Waiting {
    request: Heard,
    /// A request that was not heard may have followed it, or its master has disowned its reply.
    is_obscured: bool,
    /// It has had a reply. After exception 05H it waits for another.
    is_answered: bool,
    /// It came at once after an equal one.
    is_copy: bool,
    /// While its unit is in doubt: how long the master waited in vain, and the prompt replies since.
    doubt: Option<(Duration, u8)>,
}

#[derive(Debug, Default)]
pub(crate) struct Pairing {
    /// Oldest first.
    waiting: Vec<Waiting>,
    /// Nothing has been heard since the last of them.
    is_open: bool,
    has_echo: bool,
    /// A frame that is both a request and the reply to the one before. The next frame decides.
    undecided: Option<Heard>,
    observations: Vec<Observation>,
}

impl Pairing {
    /// Takes a piece of an RTU line.
    pub(crate) fn overhear(&mut self, heard: Heard) {
        if is_rtu(&heard.bytes) { self.frame(heard, None) } else { self.noise(&heard) }
    }

    /// Takes a sound frame. A log's `side` decides only where the frame could be either.
    pub(super) fn frame(&mut self, frame: Heard, side: Option<Side>) {
        self.decide(Some(&frame));
        self.expire(frame.stamp);
        let fits = self.waiting.iter().any(|it| it.reply_in(&frame).is_some());
        let Some(request) = request_in(&frame) else {
            let is_malformed_request = side == Some(Side::Request) && !fits;
            return if is_malformed_request { self.ask(frame) } else { self.answer(&frame) };
        };
        let Some(open) = self.open().filter(|_| side != Some(Side::Request)) else {
            let is_reply = side == Some(Side::Reply) && fits;
            return if is_reply { self.answer(&frame) } else { self.ask(request) };
        };
        let (delay, fits) =
            (frame.stamp.since(open.request.stamp), open.reply_in(&frame).is_some());
        let is_labelled = side.is_some();
        match (request.bytes == open.request.bytes, &request.bytes[..]) {
            // A broadcast has no reply, and a read's is never its request, so this is an echo or a retry.
            (true, &[unit, function, ..])
                if !fits || (!is_labelled && (unit == 0 || function <= 4)) =>
            {
                if !is_labelled {
                    self.ask_again(request, frame.stamp.time.is_some() && delay < AT_ONCE);
                }
            }
            (true, _) if is_labelled || delay < LATEST_CONFIRMATION => self.answer(&frame),
            (false, _) if fits && (is_labelled || decode(&request).is_none()) => {
                self.answer(&frame)
            }
            (false, _) if fits && delay < AT_ONCE => self.undecided = Some(frame),
            _ => self.ask(request),
        }
    }

    /// Takes bytes that the master's own link has dropped. Its adapter's echo is no news.
    pub(super) fn skipped(&mut self, heard: &Heard) {
        if self.open().is_none_or(|open| open.request.bytes != heard.bytes) {
            self.remark(heard.stamp, format_args!("the link skipped {}", quote(&heard.bytes)));
        }
    }

    /// The master has given its last request up, and would not take a reply to it.
    pub(super) fn disown(&mut self) {
        self.waiting.last_mut().into_iter().for_each(|last| last.is_obscured = true);
    }

    pub(crate) fn remark(&mut self, stamp: Stamp, text: impl Display) {
        self.observations.push(Observation::remark(stamp, text));
    }

    /// Nothing has been heard for a long while before `now`.
    #[cfg(feature = "rtu")]
    pub(crate) fn idle(&mut self, now: Stamp) {
        self.decide(None);
        self.expire(now);
    }

    /// Nothing that follows belongs to what went before.
    pub(crate) fn finish(&mut self) {
        self.decide(None);
        self.give_up(|_, _| true);
    }

    pub(crate) fn take(&mut self) -> Vec<Observation> {
        std::mem::take(&mut self.observations)
    }

    fn open(&self) -> Option<&Waiting> {
        self.waiting.last().filter(|_| self.is_open)
    }

    fn decide(&mut self, next: Option<&Heard>) {
        let Some(frame) = self.undecided.take() else { return };
        let is_answered = |request: &Heard| {
            next.is_some_and(|next| request_in(next).is_none() && reply_in(request, next).is_some())
        };
        match request_in(&frame).filter(is_answered) {
            Some(request) => self.ask(request),
            None => self.answer(&frame),
        }
    }

    fn ask(&mut self, request: Heard) {
        let is_full = self.waiting.len() == MOST_WAITING;
        self.give_up(|index, _| is_full && index == 0);
        let (is_obscured, is_answered, is_copy, doubt) = Default::default();
        self.waiting.push(Waiting { request, is_obscured, is_answered, is_copy, doubt });
        self.is_open = true;
    }

    /// One request doubled at once may be a retry whose gap was blurred. A second shows an echo.
    fn ask_again(&mut self, request: Heard, is_at_once: bool) {
        let is_other_copy = |it: &Waiting| it.is_copy && it.request.bytes != request.bytes;
        self.has_echo |= is_at_once && self.waiting.iter().any(is_other_copy);
        if self.has_echo && is_at_once {
            return self.waiting.retain(|it| !is_other_copy(it));
        }
        self.ask(request);
        self.waiting.last_mut().into_iter().for_each(|last| last.is_copy = is_at_once);
    }

    fn answer(&mut self, frame: &Heard) {
        let fits = |&index: &usize| self.waiting[index].reply_in(frame).is_some();
        let fitting: Vec<_> = (0..self.waiting.len()).filter(fits).collect();
        let (Some(&oldest), Some(&newest)) = (fitting.first(), fitting.last()) else {
            let why = "answers no request that was heard";
            return self.remark(frame.stamp, format_args!("{} {why}", quote(&frame.bytes)));
        };
        let is_in_step = match fitting[..] {
            [.., previous, _] => self.count_prompt_reply(previous, newest, frame.stamp) >= IN_STEP,
            _ => false,
        };
        let (last, chosen) = (&self.waiting[newest], if is_in_step { newest } else { oldest });
        let is_same = |&index: &usize| self.waiting[index].request.bytes == last.request.bytes;
        let is_sure = !last.is_obscured && (is_in_step || fitting.iter().all(is_same));
        let (request, reply) = (&last.request.bytes, last.reply_in(frame));
        let exchange = Observation::exchange(frame.stamp, request, reply);
        let is_promise =
            exchange.capture().and_then(|it| it.exception()) == Some(Exception::Acknowledge);

        // A unit answers in order, so what it was asked earlier will get no reply.
        let unit = last.rtu_unit();
        let is_passed = |index, it: &Waiting| {
            index < chosen
                && (fitting.contains(&index) || (unit.is_some() && it.rtu_unit() == unit))
        };
        self.waiting[chosen].is_answered |= is_sure;
        self.give_up(|index, it| is_passed(index, it) || (index == chosen && !is_promise));
        self.is_open = false;
        match is_sure {
            true => self.observations.push(exchange),
            false => self.remark(
                frame.stamp,
                format_args!(
                    "{} is left out: it may answer another request than the last",
                    quote(&frame.bytes)
                ),
            ),
        }
    }

    /// A unit that is too slow for its master cannot keep answering in half of the master's time-out.
    fn count_prompt_reply(&mut self, previous: usize, newest: usize, now: Stamp) -> u8 {
        let (previous, asked) = (&self.waiting[previous], self.waiting[newest].request.stamp);
        let (timeout, count) = previous.doubt.unwrap_or((asked.since(previous.request.stamp), 0));
        let count =
            if now.since(asked) < AT_ONCE.max(timeout / 2) { count.saturating_add(1) } else { 0 };
        self.waiting[newest].doubt = Some((timeout, count));
        count
    }

    fn noise(&mut self, noise: &Heard) {
        let is_signal = |byte: &u8| !is_glitch(*byte);
        let (first, last) =
            (noise.bytes.iter().position(is_signal), noise.bytes.iter().rposition(is_signal));
        let Some(signal) = first.zip(last).map(|(first, last)| &noise.bytes[first..=last]) else {
            return;
        };
        self.decide(None);
        let is_reply = self.open().is_some_and(|open| open.resembles_reply(signal, &noise.bytes));
        if is_reply {
            let open = self.waiting.len() - 1;
            self.give_up(|index, _| index == open);
        }
        if is_reply || signal.len() >= SHORTEST_FRAME {
            self.waiting.iter_mut().for_each(|it| it.is_obscured = true);
        }
        let why = "is noise, or a frame that is cut short or has a wrong CRC";
        self.remark(noise.stamp, format_args!("{} {why}", quote(&noise.bytes)));
    }

    fn expire(&mut self, now: Stamp) {
        self.give_up(|_, it| now.since(it.request.stamp) > LATEST_REPLY);
    }

    /// Ends the wait of some requests, and reports those that got nothing.
    fn give_up(&mut self, is_over: impl Fn(usize, &Waiting) -> bool) {
        let (mut index, count) = (0, self.waiting.len());
        self.waiting.retain(|it| {
            let is_over = is_over(index, it);
            index += 1;
            self.is_open &= !(is_over && index == count);
            if is_over && !it.is_answered {
                let Heard { bytes, stamp } = &it.request;
                self.observations.push(Observation::exchange(*stamp, bytes, None));
            }
            !is_over
        });
    }
}

impl Waiting {
    fn reply_in<'f>(&self, frame: &'f Heard) -> Option<&'f [u8]> {
        reply_in(&self.request, frame)
    }

    /// Modbus TCP has transaction ids, and need not keep the order.
    fn rtu_unit(&self) -> Option<UnitId> {
        rtu::decode(&self.request.bytes).ok().map(|(unit, _)| unit)
    }

    /// Whether noise has the head or the length of its reply.
    fn resembles_reply(&self, signal: &[u8], noise: &[u8]) -> bool {
        let Some(request) = decode(&self.request) else { return false };
        let has_head = matches!(*signal, [unit, function, ..]
            if (unit, function & 0x7F) == (self.request.bytes[0], request.function()));
        let has_length = |bytes: &[u8]| {
            request.reply_length() == ReplyLength::Exact(bytes.len().saturating_sub(rtu::OVERHEAD))
        };
        has_head || has_length(signal) || has_length(noise)
    }
}

/// The frame, and what it may be without zeros at its end, which keep a CRC good.
fn readings(frame: &Heard) -> impl Iterator<Item = &[u8]> {
    std::iter::successors(Some(&frame.bytes[..]), |it| {
        it.strip_suffix(&[0]).filter(|it| is_rtu(it))
    })
}

fn request_in(frame: &Heard) -> Option<Heard> {
    readings(frame).find(|it| Capture::new(it, None).is_ok()).map(|it| frame.stamp.on(it))
}

fn reply_in<'f>(request: &Heard, frame: &'f Heard) -> Option<&'f [u8]> {
    readings(frame).find(|reply| Capture::new(&request.bytes, Some(reply)).is_ok())
}

/// An RTU request that keeps every rule.
fn decode(request: &Heard) -> Option<Request<'_>> {
    Request::decode(rtu::decode(&request.bytes).ok()?.1).ok()
}

fn quote(bytes: &[u8]) -> String {
    match bytes.split_at_checked(LONGEST_QUOTE) {
        Some((head, [_, ..])) => format!("{} ... ({} bytes)", hex(head), bytes.len()),
        _ => hex(bytes).to_string(),
    }
}
