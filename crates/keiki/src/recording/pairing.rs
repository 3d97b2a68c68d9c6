//! Which reply belongs to which request. It does no I/O and reads no clock.
//!
//! An RTU reply names only its unit, function and length, and an onlooker cannot fence. So a request
//! waits until it is answered, a later one to its unit is, or its time is over. A reply is sure only
//! if every waiting request that it fits is the same. Otherwise its unit is in [`Doubt`]:
//!
//! ```text
//! heard    A      B      reply         C      reply         D, of another length      reply
//! waiting  A      A B    B             B C    C             C D
//! answers                A or B               B or C                                  D
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::time::Duration;

use keiki_registers::bus::wire::{ReplyLength, Request, rtu};
use keiki_registers::bus::{Exception, UnitId};
use keiki_registers::named::{Capture, Side};

use super::doubt::{AT_ONCE, Doubt, Rival, Timing, is_quiet};
use super::observation::{Heard, Observation, Stamp, hex, is_glitch, is_rtu};

/// No reply is taken to come later than this.
const LATEST_REPLY: Duration = Duration::from_secs(5);
const MOST_WAITING: usize = 64;

/// A single write's reply equals its request. After this long, the same frame is the master's retry.
const LATEST_CONFIRMATION: Duration = Duration::from_millis(500);

/// Noise of this length may be what is left of a request.
const SHORTEST_FRAME: usize = rtu::OVERHEAD + 1;

const LONGEST_QUOTE: usize = 32;

#[derive(Debug)]
struct Waiting {
    request: Heard,
    /// A request that was not heard may have followed it, or its master has disowned its reply.
    is_obscured: bool,
    /// Its row has been made, so it waits only in case another reply is its own.
    has_row: bool,
    /// It came at once after an equal one.
    is_copy: bool,
    is_echoed: bool,
    /// Its unit's, if this is the newest request that the last doubtful reply fitted.
    doubt: Option<Doubt>,
}

#[derive(Debug, Default)]
pub(crate) struct Pairing {
    /// Oldest first.
    waiting: Vec<Waiting>,
    /// Nothing has been heard since the last of them.
    is_open: bool,
    has_echo: bool,
    /// The last read, if it came twice.
    doubled: Option<Vec<u8>>,
    /// Noise that may have been a request, and the units that have replied since.
    noise: Option<(Stamp, BTreeSet<u8>)>,
    turnarounds: BTreeMap<u8, Duration>,
    /// The last sure exchange, which a second reply may yet discredit.
    fresh: Option<(Heard, Heard)>,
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
                match is_labelled {
                    true => self.doubled = Some(request.bytes),
                    false => self.ask_again(request, frame.stamp.time.is_some() && delay < AT_ONCE),
                }
            }
            (true, _) if self.doubled.is_some() && !open.is_echoed && delay < AT_ONCE => {
                self.waiting.last_mut().into_iter().for_each(|open| open.is_echoed = true);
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
        self.confirm();
        self.give_up(|_, _| true);
        self.noise = None;
        self.turnarounds.clear();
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
        self.confirm();
        // Had the noise been a request, its master would have waited.
        let asked = request.stamp;
        self.noise.take_if(|(noise, _)| asked.time.is_some() && asked.since(*noise) < AT_ONCE);
        let is_full = self.waiting.len() == MOST_WAITING;
        self.give_up(|index, _| is_full && index == 0);
        let (is_obscured, has_row, is_copy, is_echoed, doubt) = Default::default();
        self.waiting.push(Waiting { request, is_obscured, has_row, is_copy, is_echoed, doubt });
        self.is_open = true;
    }

    /// One request doubled at once may be a retry whose gap was blurred. A second shows an echo.
    fn ask_again(&mut self, request: Heard, is_at_once: bool) {
        if is_at_once {
            let other = self.doubled.replace(request.bytes.clone());
            self.has_echo |= other.is_some_and(|other| other != request.bytes);
            if self.has_echo {
                return self.give_up(|_, it| it.is_copy);
            }
            self.waiting.last_mut().into_iter().for_each(|first| first.has_row = true);
        }
        self.ask(request);
        self.waiting.last_mut().into_iter().for_each(|last| last.is_copy = is_at_once);
    }

    fn answer(&mut self, frame: &Heard) {
        let unit = frame.bytes[0];
        let noise = self.noise.as_mut().filter(|_| is_rtu(&frame.bytes));
        let noise = noise.and_then(|(stamp, units)| units.insert(unit).then_some(*stamp));
        let fits = |&index: &usize| self.waiting[index].reply_in(frame).is_some();
        let fitting: Vec<_> = (0..self.waiting.len()).filter(fits).collect();
        let (Some(&oldest), Some(&newest)) = (fitting.first(), fitting.last()) else {
            return self.stray(frame);
        };
        self.confirm();
        let last = &self.waiting[newest];
        let (request, rtu_unit) = (last.request.clone(), last.rtu_unit());
        let is_same = |&index: &usize| self.waiting[index].request.bytes == request.bytes;
        let is_plain = noise.is_none() && !last.is_obscured && fitting.iter().all(is_same);
        let is_single = oldest == newest && noise.is_none();
        let is_read = matches!(request.bytes[..], [_, ..=4, ..]);
        self.doubled.take_if(|it| is_read && !self.has_echo && *it != request.bytes);

        let mut doubt = self.doubt(&fitting, noise, frame);
        let is_in_step = doubt.as_ref().is_some_and(Doubt::is_over);
        let is_sure = is_plain || is_in_step;
        let exchange =
            Observation::exchange(frame.stamp, &request.bytes, reply_in(&request, frame));
        let is_promise =
            exchange.capture().and_then(|it| it.exception()) == Some(Exception::Acknowledge);
        self.waiting[newest].has_row = true;
        let unanswered = fitting.iter().filter_map(|&index| self.waiting[index].take_row());
        for row in unanswered.chain(Some(exchange).filter(|_| !is_sure)) {
            self.observations.extend(match &mut doubt {
                _ if is_sure => Some(row),
                Some(doubt) => doubt.hold(row),
                None => Some(row.left_out()),
            });
        }
        self.waiting[newest].doubt = doubt;
        if is_sure && (is_single || is_in_step) && frame.stamp.time.is_some() {
            self.turnarounds.insert(unit, frame.stamp.since(request.stamp));
        }

        // A unit answers in order, so what it was asked earlier will get no reply. After exception
        // 05H a request waits for another. A reply that may be to the noise ends no wait.
        if noise.is_none() || is_in_step {
            let chosen = if is_in_step { newest } else { oldest };
            self.give_up(|index, it| match index == chosen {
                true => !is_promise,
                false => index < chosen && (fitting.contains(&index) || it.is_to(rtu_unit)),
            });
        }
        self.fresh = is_sure.then(|| (request, frame.clone()));
        self.is_open = false;
    }

    /// The doubt that a reply leaves, unless it can answer only one request.
    fn doubt(&mut self, fitting: &[usize], noise: Option<Stamp>, reply: &Heard) -> Option<Doubt> {
        let (&newest, earlier) = fitting.split_last()?;
        let (last, previous) = (&self.waiting[newest], earlier.last().map(|&it| &self.waiting[it]));
        let timing = previous.map(|it| it.request.stamp).or(noise).map(|rival| Timing {
            gap: last.request.stamp.since(rival),
            delay: reply.stamp.since(last.request.stamp),
            turnaround: self.turnarounds.get(&reply.bytes[0]).copied(),
        });
        let rival = match previous {
            None => Rival::Noise,
            Some(only) if only.is_obscured && earlier.len() == 1 => Rival::Garbled,
            Some(_) => Rival::Unanswered,
        };
        let is_credible = !last.is_obscured && last.doubt.is_none();
        let was_answered = previous.is_some_and(|it| it.doubt.is_some());

        let mut olds: Vec<_> =
            fitting.iter().filter_map(|&it| self.waiting[it].doubt.take()).collect();
        let old = timing.and_then(|_| olds.pop());
        self.observations.extend(olds.iter_mut().flat_map(Doubt::deepen));
        let (timing, has_skipped) = (timing?, old.is_some() && !was_answered);
        let mut doubt = old.unwrap_or_else(|| Doubt::new(rival, timing, reply));
        if !(doubt.weigh(timing, reply, has_skipped) && is_credible) {
            self.observations.extend(doubt.deepen());
        }
        Some(doubt)
    }

    /// Of two different replies to one request, either may be the true one.
    fn stray(&mut self, frame: &Heard) {
        let is_rivalled = |(request, first): &mut (Heard, Heard)| {
            reply_in(request, frame).is_some_and(|second| Some(second) != reply_in(request, first))
        };
        if let Some((request, first)) = self.fresh.take_if(is_rivalled) {
            self.observations
                .push(Observation::exchange(first.stamp, &request.bytes, None).left_out());
        }
        let why = "answers no request that was heard";
        self.remark(frame.stamp, format_args!("{} {why}", quote(&frame.bytes)));
    }

    fn confirm(&mut self) {
        self.observations.extend(self.fresh.take().map(|(request, reply)| {
            Observation::exchange(reply.stamp, &request.bytes, reply_in(&request, &reply))
        }));
    }

    fn noise(&mut self, noise: &Heard) {
        let is_signal = |byte: &u8| !is_glitch(*byte);
        let (first, last) =
            (noise.bytes.iter().position(is_signal), noise.bytes.iter().rposition(is_signal));
        let Some((first, last)) = first.zip(last) else { return };
        self.decide(None);
        self.expire(noise.stamp);
        let lengths = last + 1 - first..=noise.bytes.len() - first;
        let is_damaged = |it: &Waiting| it.resembles_reply(&noise.bytes[first..], &lengths);
        if self.waiting.iter().filter(|it| is_damaged(it)).count() == 1 {
            for it in self.waiting.iter_mut().filter(|it| is_damaged(it)) {
                self.observations.extend(it.doubt.iter_mut().flat_map(Doubt::deepen));
                self.observations.extend(it.take_row().map(Observation::left_out));
            }
            self.give_up(|_, it| is_damaged(it));
        } else if *lengths.start() >= SHORTEST_FRAME {
            self.confirm();
            self.noise = Some((noise.stamp, BTreeSet::new()));
            self.waiting.iter_mut().for_each(|it| it.is_obscured = true);
            // It may be the second reply that a doubt waits for.
            let doubt = self.waiting.last_mut().and_then(|last| last.doubt.as_mut());
            self.observations.extend(doubt.into_iter().flat_map(Doubt::deepen));
        }
        let why = "is noise, or a frame that is cut short or has a wrong CRC";
        self.remark(noise.stamp, format_args!("{} {why}", quote(&noise.bytes)));
    }

    /// Nothing more began before `now`.
    pub(crate) fn expire(&mut self, now: Stamp) {
        if self.undecided.is_some() {
            return;
        }
        if self.fresh.as_ref().is_some_and(|(_, reply)| is_quiet(reply, Duration::ZERO, now)) {
            self.confirm();
        }
        while let Some((last, delay)) = (0..self.waiting.len()).find_map(|it| self.lapsed(it, now))
        {
            let unit = self.waiting[last].rtu_unit();
            self.turnarounds.insert(self.waiting[last].request.bytes[0], delay);
            self.give_up(|index, it| index == last || (index < last && it.is_to(unit)));
        }
        self.noise.take_if(|(noise, _)| now.since(*noise) > LATEST_REPLY);
        self.give_up(|_, it| now.since(it.request.stamp) > LATEST_REPLY);
    }

    /// The index and its last reply's delay, if its doubt has ended in silence.
    fn lapsed(&self, index: usize, now: Stamp) -> Option<(usize, Duration)> {
        let (it, later) = self.waiting[index..].split_first()?;
        let doubt = it.doubt.as_ref()?;
        let is_asked_again = later.iter().any(|later| later.is_to(it.rtu_unit()));
        doubt.has_lapsed(now, is_asked_again).then_some((index, doubt.last.delay))
    }

    /// Ends the wait of some requests, and gives the rows that they still owe.
    fn give_up(&mut self, is_over: impl Fn(usize, &Waiting) -> bool) {
        let (mut index, count) = (0, self.waiting.len());
        self.waiting.retain_mut(|it| {
            let is_over = is_over(index, it);
            index += 1;
            self.is_open &= !(is_over && index == count);
            if is_over {
                self.observations.extend(it.doubt.take().into_iter().flat_map(Doubt::end));
                self.observations.extend(it.take_row());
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

    fn is_to(&self, unit: Option<UnitId>) -> bool {
        unit.is_some() && self.rtu_unit() == unit
    }

    /// Its row with no reply, unless it has had one.
    fn take_row(&mut self) -> Option<Observation> {
        let Heard { bytes, stamp } = &self.request;
        let had_row = std::mem::replace(&mut self.has_row, true);
        (!had_row).then(|| Observation::exchange(*stamp, bytes, None))
    }

    /// Whether noise has both the head and the length of its reply, and so is no request.
    fn resembles_reply(&self, noise: &[u8], lengths: &RangeInclusive<usize>) -> bool {
        let length = decode(&self.request).map(|request| request.reply_length());
        let Some(ReplyLength::Exact(length)) = length else { return false };
        let (request, length) = (&self.request.bytes, length + rtu::OVERHEAD);
        noise.starts_with(&request[..2]) && lengths.contains(&length) && length != request.len()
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
