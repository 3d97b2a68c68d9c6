//! Which frame a call sends next: its request, or something that makes the reply certain.
//!
//! A unit that does not answer the echo is fenced by reads. It may only have been dead, so once it has
//! answered a read it gets a trial echo, for which it is given little time. That decides, and the link
//! remembers.

use modbus_core_traits::{Call, Cause, Fence};
use modbus_wire::{Diagnostic, Request, UnitId, Words};

use super::adapter::{Adapter, may_equal_reply};
use super::block::Block;
use super::outstanding::{MOST_OUTSTANDING, Outstanding};
use super::shape::Shape;
use super::units::Units;

/// Enough to count a full record down, twice over with other lengths, and to finish.
const MOST_FENCES: u8 = 4 * MOST_OUTSTANDING;

/// After this many answered fences that rule nothing out, beyond one for each request, time has to decide.
const MOST_FRUITLESS: u8 = 6;

/// After this many unanswered requests a unit may have been replaced, and its echo is tried again.
const LONG_SILENCE: u8 = 8;

/// What the last frame was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Request,
    /// To learn whether the adapter echoes, with a harmless request that is unlike its reply.
    Probe,
    Echo,
    /// An echo to a unit that may lack it, so reads follow if it is not answered.
    FirstEcho,
    TrialEcho,
    /// A read fence, from a unit whose echo is then to be tried.
    ReadBeforeTrial,
    Read,
}

/// How long to listen on before the next frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Settle {
    NotAtAll,
    /// Long enough for a unit that is one reply behind to catch up.
    Briefly,
    /// Only silence for a whole time-out can show that nothing is outstanding.
    ForTimeout,
}

/// One call's fences.
#[derive(Debug)]
pub(super) struct Fencing {
    purpose: Purpose,
    /// The kind of the next fence, once there has been one.
    next: Option<Purpose>,
    /// The last fence's number, or its length if it is a read.
    field: [u8; 2],
    fences: u8,
    has_sent_request: bool,
    /// The unit has answered one of them.
    answered: bool,
    /// The least doubt so far, and how many fences have not lessened it.
    least_doubt: u8,
    fruitless: u8,
}

impl Fencing {
    pub(super) const NONE: Self = Self {
        purpose: Purpose::Request,
        next: None,
        field: [0; 2],
        fences: 0,
        has_sent_request: false,
        answered: false,
        least_doubt: u8::MAX,
        fruitless: 0,
    };

    pub(super) fn purpose(&self) -> Purpose {
        self.purpose
    }

    pub(super) fn is_fence(&self) -> bool {
        !matches!(self.purpose, Purpose::Request | Purpose::Probe)
    }

    pub(super) fn has_fenced(&self) -> bool {
        self.fences > 0
    }

    pub(super) fn has_sent_request(&self) -> bool {
        self.has_sent_request
    }

    /// Whether the last frame is one that a unit which has just answered may ignore.
    pub(super) fn is_trial(&self, call: &Call<'_>) -> bool {
        let is_part = |block: Block| block.may_be_ignored(u16::from_be_bytes(self.field));
        self.purpose == Purpose::TrialEcho
            || (self.purpose == Purpose::Read && Block::of(call).is_some_and(is_part))
    }

    /// Whether the last frame was an echo, with no block to fall back to.
    pub(super) fn has_only_echo(&self, call: &Call<'_>) -> bool {
        self.purpose == Purpose::Echo && Block::of(call).is_none()
    }

    /// Whether the last frame was a read fence that any unit which is there would answer.
    pub(super) fn is_sure_read(&self, call: &Call<'_>) -> bool {
        matches!(self.purpose, Purpose::Read | Purpose::ReadBeforeTrial) && !self.is_trial(call)
    }

    /// What the last frame asks.
    pub(super) fn request<'r>(&'r self, call: &Call<'r>) -> Request<'r> {
        match (self.purpose, Block::of(call)) {
            (Purpose::Request, _) => *call.request(),
            (Purpose::Probe, _) => Request::EventCounter,
            (Purpose::Read | Purpose::ReadBeforeTrial, Some(block)) => {
                block.read(u16::from_be_bytes(self.field))
            }
            _ => {
                let data = Words::from_bytes(&self.field).unwrap_or_default();
                Request::Diagnostic { sub_function: Diagnostic::Echo, data }
            }
        }
    }

    /// Decides whether the next frame is the request, or what goes before it.
    pub(super) fn choose(&mut self, call: &Call<'_>, units: &mut Units, adapter: Adapter) {
        let (unit, request) = (call.unit(), call.request());
        if unit == UnitId::BROADCAST || is_restart(request) {
            return;
        }
        let is_new = call.fences_first() && !units.has_met(unit) && !self.has_fenced();
        if is_new && units.outstanding(unit).len() == 0 {
            units.set_outstanding(unit, Outstanding::INHERITED);
        }
        let outstanding = units.outstanding(unit);
        // The fence's answer may have been its echo, and so may the request's.
        let at_stake =
            self.has_fenced() && request.may_change_device() && may_equal_reply(request.function());
        let is_safe = outstanding.len() == 0
            || (self.answered && outstanding.is_safe_for(Shape::of(request)));
        self.purpose = if adapter == Adapter::Echoes || (at_stake && !adapter.is_understood()) {
            Purpose::Probe
        } else if is_safe && self.next != Some(Purpose::TrialEcho) {
            Purpose::Request
        } else {
            *self.next.get_or_insert_with(|| first_fence(call, units, &outstanding))
        };
    }

    /// Makes the next frame a fence after the request, if there is one whose answer is sure to come.
    pub(super) fn choose_closing(&mut self, call: &Call<'_>, units: &Units) -> bool {
        self.purpose = match call.fence() {
            Fence::Read { .. } if Block::of(call).is_some_and(Block::has_sure_lengths) => {
                Purpose::Read
            }
            Fence::Read { .. } => return false,
            _ if units.lacks_echo(call.unit()) => return false,
            _ => Purpose::Echo,
        };
        true
    }

    /// Enters the chosen frame as outstanding, unless it is one fence too many.
    pub(super) fn enter(&mut self, call: &Call<'_>, units: &mut Units) -> bool {
        let mut outstanding = units.outstanding(call.unit());
        if self.is_fence() {
            if self.fences >= MOST_FENCES {
                return false;
            }
            let (number, own) = (units.fresh_number(), Shape::of(call.request()));
            self.field = u16::to_be_bytes(match (self.purpose, Block::of(call)) {
                (Purpose::Read | Purpose::ReadBeforeTrial, Some(block)) => {
                    // Closing fences keep to one length, so a second unit's answers are of one kind.
                    let chance = if self.has_sent_request { 0 } else { number };
                    block.best_length(&outstanding, own, chance, !self.answered)
                }
                _ => number,
            });
            self.fences += 1;
        }
        self.has_sent_request |= self.purpose == Purpose::Request;
        if call.unit() != UnitId::BROADCAST {
            outstanding.add(Shape::of(&self.request(call)), self.is_fence());
            units.set_outstanding(call.unit(), outstanding);
        }
        true
    }

    /// Takes a reply that fits the last frame, as its normal answer or as an exception.
    pub(super) fn answered(&mut self, call: &Call<'_>, units: &mut Units, refused: bool) {
        let (unit, mut outstanding) = (call.unit(), units.outstanding(call.unit()));
        let is_echo =
            matches!(self.purpose, Purpose::Echo | Purpose::FirstEcho | Purpose::TrialEcho);
        outstanding.answered(refused);
        // No other reply can hold a fresh number. A restart goes out unfenced, so its reply may be an
        // older one's.
        if (is_echo && !refused)
            || (self.purpose == Purpose::Request && !is_restart(call.request()))
        {
            outstanding = Outstanding::NOTHING;
        }
        units.set_outstanding(unit, outstanding);
        self.answered |= self.is_fence();
        if is_echo {
            units.set_lacks_echo(unit, false);
            self.next = Some(Purpose::Echo);
        } else if self.purpose == Purpose::ReadBeforeTrial {
            self.next = Some(Purpose::TrialEcho);
        }
    }

    /// The last frame got no good answer. Says whether the call can go on without one.
    pub(super) fn unanswered(&mut self, call: &Call<'_>, units: &mut Units, cause: Cause) -> bool {
        let unit = call.unit();
        match (self.purpose, cause) {
            (_, Cause::OtherFraming(_) | Cause::NoEcho) => false,
            (Purpose::Probe, _) => matches!(cause, Cause::Timeout(_)),
            // The retry begins with a read, so a dead unit costs one time-out for each attempt.
            (Purpose::FirstEcho, Cause::Timeout(_)) if call.has_retry() => false,
            (Purpose::FirstEcho, _) => {
                self.next = Some(Purpose::ReadBeforeTrial);
                true
            }
            (Purpose::TrialEcho, _) => {
                // On a bad line, one that has echoed is given another chance.
                let has_echoed = units.has_met(unit) && !units.lacks_echo(unit);
                units.set_lacks_echo(unit, !has_echoed);
                if has_echoed {
                    units.set_met(unit, false);
                }
                self.next = Some(Purpose::Read);
                true
            }
            _ => self.is_trial(call),
        }
    }

    /// Weighs what the last fence has ruled out.
    pub(super) fn settle(&mut self, call: &Call<'_>, units: &mut Units) -> Settle {
        let (outstanding, own) = (units.outstanding(call.unit()), Shape::of(call.request()));
        // A fence that was ignored gave a unit that is a reply behind no chance to catch up.
        let was_answered = self.answered && self.is_fence() && !outstanding.is_silent();
        if outstanding.is_safe_for(own) || !was_answered {
            return Settle::NotAtAll;
        }
        if outstanding.doubt() < self.least_doubt {
            (self.least_doubt, self.fruitless) = (outstanding.doubt(), 0);
            return Settle::NotAtAll;
        }
        self.fruitless += 1;
        if self.fruitless < outstanding.likely_len() + MOST_FRUITLESS {
            Settle::Briefly
        } else if outstanding.is_likely_safe_for(own) {
            units.set_outstanding(call.unit(), Outstanding::NOTHING);
            Settle::Briefly
        } else {
            Settle::ForTimeout
        }
    }
}

/// The echo, unless the unit is known to lack it or has just not answered it.
fn first_fence(call: &Call<'_>, units: &Units, outstanding: &Outstanding) -> Purpose {
    let Some(block) = Block::of(call) else { return Purpose::Echo };
    if !block.is_fallback() {
        return Purpose::Read;
    }
    if units.lacks_echo(call.unit()) {
        let may_be_new = outstanding.likely_len() >= LONG_SILENCE;
        return if may_be_new { Purpose::ReadBeforeTrial } else { Purpose::Read };
    }
    if !outstanding.is_silent() {
        // One that has echoed is more likely dead than changed, and costs no second time-out.
        return if units.has_met(call.unit()) { Purpose::Echo } else { Purpose::FirstEcho };
    }
    // A silent unit gets one fence a call. If that is not the call's own read, it may be one that the
    // unit ignores, so the two kinds take turns.
    let is_own_read = call.fence() == Fence::Echo && !call.has_effect();
    let is_reads_turn = [Shape::DIAGNOSTIC, Shape::ANY].contains(&outstanding.newest());
    if is_own_read || is_reads_turn { Purpose::ReadBeforeTrial } else { Purpose::Echo }
}

/// A unit in listen-only mode answers no fence, and only this request can end that.
fn is_restart(request: &Request<'_>) -> bool {
    matches!(request, Request::Diagnostic { sub_function: Diagnostic::Restart, .. })
}
