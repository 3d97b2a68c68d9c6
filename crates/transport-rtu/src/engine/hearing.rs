//! What each piece of the stream means for the call that is listening.

use modbus_core_traits::{Cause, Framing, Observer, Traffic};
use modbus_wire::rtu::{self, Frame, Piece};
use modbus_wire::{Exception, Reply, Request, mbap};

use super::debt::{Batch, Debt, Shapes};
use super::exchange::{Exchange, Phase};
use super::likeness::SHORTEST_REPLY;
use super::planning::{Purpose, is_restart, may_equal_reply};
use super::time::Time;
use super::{Echoes, Sent, count};

/// What has been heard since the last frame went out, short of its answer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signs {
    noise: u8,
    damaged: bool,
    cut_short: bool,
    modbus_tcp: bool,
    /// An exception that may answer the request, or an older fence.
    exception: Option<u8>,
    /// Why a frame from the unit was no answer to the fence, nor to anything outstanding.
    misfit: Option<modbus_wire::Error>,
}

impl Signs {
    pub(super) const NONE: Self = Self {
        noise: 0,
        damaged: false,
        cut_short: false,
        modbus_tcp: false,
        exception: None,
        misfit: None,
    };

    /// Whether the reply seems to have come and gone, so that waiting on is no use.
    pub(super) fn are_conclusive(self) -> bool {
        self.damaged || self.modbus_tcp
    }

    fn note(&mut self, noise: &[u8], sent: &Sent, may_be_modbus_tcp: bool) {
        self.noise = self.noise.saturating_add(u8::try_from(noise.len()).unwrap_or(u8::MAX));
        self.modbus_tcp |= may_be_modbus_tcp && matches!(mbap::Frame::decode(noise), Ok(Some(_)));
        if sent.is_arriving(noise) {
            self.cut_short = true;
        } else {
            self.damaged |= sent.is_damaged_reply(noise);
        }
    }
}

/// What an undamaged frame is.
#[derive(Clone, Copy, Debug)]
enum Meaning {
    Echo,
    /// An echo, or a reply that shows the one before it to have been an echo, with the setting off.
    UnexpectedEcho,
    /// From the addressed unit, where the echo should have come first.
    BeforeEcho,
    /// It fits the frame that was sent last.
    Answer {
        len: u8,
        shapes: Shapes,
        refused: bool,
        equals_request: bool,
    },
    /// It may answer an older fence. If it is an exception, it may as well answer the request.
    Residue {
        exception: Option<u8>,
    },
    /// From the addressed unit, and no answer to anything.
    Misfit(modbus_wire::Error),
    /// From the unit that was addressed last, when nothing is awaited.
    Late {
        may_be_echo: bool,
    },
    /// From another unit, or from an exchange that is over.
    Foreign,
}

/// What decides a frame's meaning.
struct Listener<'a> {
    sent: &'a Sent,
    request: &'a Request<'a>,
    phase: Phase,
    purpose: Purpose,
    echo_setting: bool,
    residue: Batch,
    fenced: Shapes,
}

impl Listener<'_> {
    fn meaning(&self, frame: Frame<'_>) -> Meaning {
        let (sent, pdu) = (self.sent.frame.sent_head(), frame.pdu());
        let equals_request = self.sent.frame.is_sent(frame.as_bytes());
        if equals_request && self.sent.echo_due {
            return Meaning::Echo;
        }
        if sent.is_empty() || frame.unit() != self.sent.unit() {
            return Meaning::Foreign;
        }
        let refuses = pdu[0] == sent[1] | 0x80;
        let unexpected = equals_request && !self.echo_setting;
        match self.phase {
            Phase::Confirm(_) if unexpected || (refuses && may_equal_reply(sent[1])) => {
                Meaning::UnexpectedEcho
            }
            Phase::Await if unexpected && !may_equal_reply(sent[1]) => Meaning::UnexpectedEcho,
            Phase::Await if self.sent.echo_due => Meaning::BeforeEcho,
            Phase::Await | Phase::Linger { .. } => self.weigh(pdu, equals_request),
            _ => Meaning::Late { may_be_echo: unexpected },
        }
    }

    fn weigh(&self, pdu: &[u8], equals_request: bool) -> Meaning {
        let shapes = Shapes::of_reply(pdu);
        let request = match self.purpose {
            Purpose::Request => Ok(*self.request),
            // Fences and probes are so short that the head is all of them.
            _ => rtu::decode(self.sent.frame.sent_head()).and_then(|(_, pdu)| Request::decode(pdu)),
        };
        match request.and_then(|request| Reply::decode_for(&request, pdu)) {
            Ok(Reply::Exception { exception, .. })
                if self.purpose == Purpose::Request && self.residue.holds(shapes) =>
            {
                Meaning::Residue { exception: Some(exception.code()) }
            }
            Ok(reply) => {
                let refused = matches!(reply, Reply::Exception { .. });
                Meaning::Answer { len: pdu.len() as u8, shapes, refused, equals_request }
            }
            Err(_) if self.residue.holds(shapes) => Meaning::Residue { exception: None },
            // The first fence may have been answered by an earlier program's, and this is its own.
            Err(_) if self.purpose == Purpose::Request && self.fenced.meets(shapes) => {
                Meaning::Foreign
            }
            Err(error) => Meaning::Misfit(error),
        }
    }
}

impl<O: Observer> Exchange<'_, O> {
    /// Acts on every piece that the framer can give.
    pub(super) fn hear(&mut self, quiet: bool, now: Time) {
        if !quiet && self.engine.framer.pending().is_empty() {
            return;
        }
        while !matches!(self.phase, Phase::Done(_)) {
            let engine = &mut *self.engine;
            let late_replies = !matches!(self.phase, Phase::Await)
                || engine.ledger.expects_late_replies(engine.sent.unit());
            let expected = engine.expected().with_late_replies(late_replies);
            let frame = match engine.framer.next_piece_for(&expected, quiet) {
                None => return,
                Some(Piece::Frame(frame)) => frame,
                Some(Piece::Noise(noise)) => {
                    self.signs.note(noise, &engine.sent, engine.remote && !engine.ever_answered);
                    count(&mut engine.counters.skipped_bytes, noise.len());
                    self.observer.observe(Traffic::Skipped(noise));
                    continue;
                }
            };
            let listener = Listener {
                sent: &engine.sent,
                request: self.call.request(),
                phase: self.phase,
                purpose: self.purpose,
                echo_setting: engine.line.echo(),
                residue: self.residue,
                fenced: self.fenced,
            };
            let meaning = listener.meaning(frame);
            if let Meaning::Answer { len, .. } = meaning {
                self.reply[..len.into()].copy_from_slice(frame.pdu());
                self.observer.observe(Traffic::Received(frame.as_bytes()));
            } else {
                // An expected echo is no fault of the line, so it is shown but not counted.
                if !matches!(meaning, Meaning::Echo) {
                    count(&mut engine.counters.skipped_bytes, frame.as_bytes().len());
                    count(&mut engine.counters.skipped_frames, 1);
                }
                self.observer.observe(Traffic::Skipped(frame.as_bytes()));
            }
            engine.ever_answered = true;
            self.act(meaning, now);
        }
    }

    fn act(&mut self, meaning: Meaning, now: Time) {
        let unit = self.call.unit();
        match meaning {
            Meaning::Echo => (self.engine.sent.echo_due, self.signs) = (false, Signs::NONE),
            Meaning::UnexpectedEcho => {
                // Whatever a fence seemed to prove may have been its echo too.
                self.engine.ledger.set(unit, Debt::ANYTHING);
                self.engine.echoes = Echoes::Yes;
                self.fail(Cause::OwnEcho);
            }
            Meaning::BeforeEcho => self.signs.damaged = true,
            Meaning::Answer { len, shapes, refused, equals_request } => {
                let unproven = self.engine.echoes == Echoes::Unknown && !self.engine.line.echo();
                if !equals_request {
                    self.engine.echoes = Echoes::No;
                }
                // The answer shows that the request has left, whatever the line's speed suggests.
                self.engine.sent_by = self.engine.sent_by.min(now);
                self.engine.reserved_until = Time::ZERO;
                match self.purpose {
                    Purpose::Fence => self.fence_answered(shapes, refused, now),
                    Purpose::Probe => {
                        if self.residue == Batch::EMPTY {
                            self.engine.ledger.set(unit, Debt::CLEAR);
                        }
                        self.safe = false;
                        self.hold(now);
                    }
                    Purpose::Request if unproven && (equals_request || self.fences > 0) => {
                        self.enter(Phase::Confirm(len), now + self.engine.pause());
                    }
                    Purpose::Request => self.succeed(len),
                }
            }
            Meaning::Residue { exception } if self.purpose == Purpose::Request => {
                self.residue = self.residue.less_one();
                self.engine.ledger.update(unit, Debt::strike_one);
                self.signs.exception = exception.or(self.signs.exception);
            }
            // The true reply may be yet to come, so the debt stands.
            Meaning::Misfit(error) if self.purpose == Purpose::Request => {
                self.fail(Cause::BadReply(error));
            }
            Meaning::Misfit(error) => self.signs.misfit = Some(error),
            Meaning::Late { may_be_echo } => {
                let engine = &mut *self.engine;
                // The request has come back more often than it can have been answered.
                let surplus = engine.ledger.debt(engine.sent.unit()) == Debt::CLEAR;
                if may_be_echo && surplus && engine.echoes != Echoes::No {
                    engine.echoes = Echoes::Yes;
                }
                if engine.sent.has_reply() {
                    engine.reserved_until = Time::ZERO;
                }
            }
            Meaning::Residue { .. } | Meaning::Foreign => {}
        }
    }

    fn succeed(&mut self, len: u8) {
        // A restart goes out unfenced, so the reply may have been an older restart's.
        if !(is_restart(self.call.request()) && self.residue.holds(Shapes::DIAGNOSTIC)) {
            self.engine.ledger.set(self.call.unit(), Debt::CLEAR);
        }
        self.phase = Phase::Done(Ok(len));
    }

    /// Ends a phase that only listens for a set time.
    pub(super) fn stop_listening(&mut self, now: Time) {
        match self.phase {
            Phase::Confirm(len) => {
                if self.engine.echoes == Echoes::Unknown {
                    self.engine.echoes = Echoes::Unproven;
                }
                self.succeed(len);
            }
            Phase::Linger { clears } => {
                if clears {
                    self.engine.ledger.set(self.call.unit(), Debt::CLEAR);
                }
                self.hold(now);
            }
            _ if self.engine.sent.echo_due => self.fail(Cause::NoEcho),
            _ => self.phase = Phase::Done(Ok(0)),
        }
    }

    /// Ends the wait for a reply that has not come whole.
    pub(super) fn give_up(&mut self, now: Time) {
        let (signs, timeout, engine) = (self.signs, self.timeout(), &mut *self.engine);
        let pending = engine.framer.pending().len();
        engine.reserved_until = Time::ZERO;
        let cause = if signs.modbus_tcp {
            Cause::OtherFraming(Framing::ModbusTcp)
        } else if core::mem::take(&mut engine.sent.echo_due) {
            Cause::NoEcho
        } else if signs.damaged && pending == 0 {
            count(&mut engine.counters.crc_errors, 1);
            Cause::Crc
        } else if signs.cut_short && pending == 0 {
            Cause::CutShort
        } else if let Some(code) = signs.exception {
            // Nothing better has come. If it is not the request's own, repeating must be harmless.
            if self.call.is_repeatable() {
                self.reply[..2].copy_from_slice(&[engine.sent.header()[1] | 0x80, code]);
                self.phase = Phase::Done(Ok(2));
                return;
            }
            Cause::Exception(Exception::from_code(code))
        } else if let Some(error) = signs.misfit {
            Cause::BadReply(error)
        } else if usize::from(signs.noise) + pending >= SHORTEST_REPLY {
            Cause::Noise
        } else {
            count(&mut engine.counters.timeouts, 1);
            self.observer.observe(Traffic::TimedOut(timeout));
            engine.echoes = Echoes::No;
            if self.purpose == Purpose::Probe {
                self.safe = false;
                return self.hold(now);
            }
            Cause::Timeout(timeout)
        };
        self.fail(cause);
    }
}
