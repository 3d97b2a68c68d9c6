//! Which frame a call sends next: its request, or first something that makes the reply certain.

use modbus_core_traits::{Cause, Fence, Observer};
use modbus_wire::rtu::{self, Expected};
use modbus_wire::{Diagnostic, ReplyLength, Request, UnitId, Words};

use super::debt::{Batch, Debt, MOST_HELD, Proof, Shapes};
use super::exchange::{Exchange, Phase};
use super::time::Time;
use super::{Echoes, Sent, count};

/// Enough to count a full debt down, twice over with other lengths, and to finish.
const MOST_FENCES: u8 = 4 * MOST_HELD;

/// Why the last frame was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Request,
    Fence,
    /// To learn whether the adapter echoes, with a harmless request that is unlike its reply.
    Probe,
}

impl<O: Observer> Exchange<'_, O> {
    /// Builds the next frame, and enters it in the ledger.
    pub(super) fn load_next_frame(&mut self) -> Result<(), Cause> {
        let unit = self.call.unit();
        let broadcast = unit == UnitId::BROADCAST;
        if self.call.fences_first() && !broadcast && self.fences == 0 {
            self.engine.ledger.meet(unit);
        }
        let mut debt = self.engine.ledger.debt(unit);
        self.residue = debt.all();
        self.purpose = self.next_purpose(debt);
        let number = self.engine.fence_number.wrapping_add(1).to_be_bytes();
        let request = match self.purpose {
            Purpose::Request => *self.call.request(),
            Purpose::Probe => Request::EventCounter,
            Purpose::Fence if self.fences == MOST_FENCES => return Err(Cause::Noise),
            Purpose::Fence => self.fence(debt, &number),
        };
        let (engine, shape) = (&mut *self.engine, Shapes::of_request(&request));
        let room = engine.framer.space();
        if room.len() < rtu::MAX_FRAME && rtu::encode_request(unit, &request, room).is_err() {
            // A long write needs the room that the head of a cut frame is kept in.
            engine.framer.clear();
        }
        let frame = rtu::encode_request(unit, &request, engine.framer.space());
        let reply = if broadcast { ReplyLength::NoReply } else { request.reply_length() };
        let frame = Expected::after(frame.map_err(Cause::BadRequest)?, reply);
        engine.sent = Sent { frame, echo_due: engine.line.echo() };
        if self.purpose == Purpose::Fence {
            debt.add_fence(shape);
            engine.fence_number = u16::from_be_bytes(number);
            count(&mut engine.counters.fences, 1);
            (self.fenced, self.fences) = (self.fenced | shape, self.fences + 1);
        } else if !broadcast {
            debt.add_request(shape);
        }
        engine.ledger.set(unit, debt);
        self.request_sent = self.purpose == Purpose::Request;
        Ok(())
    }

    fn next_purpose(&self, debt: Debt) -> Purpose {
        let request = self.call.request();
        let doubts_echo = match self.engine.echoes {
            _ if self.engine.line.echo() => false,
            Echoes::Yes => true,
            // The fence's answer may have been its echo, and so may the request's.
            Echoes::Unknown | Echoes::Unproven => {
                self.fences > 0
                    && request.may_change_device()
                    && may_equal_reply(request.function())
            }
            Echoes::No => false,
        };
        if self.call.unit() == UnitId::BROADCAST || is_restart(request) {
            Purpose::Request
        } else if doubts_echo {
            Purpose::Probe
        } else if debt == Debt::CLEAR || self.safe {
            Purpose::Request
        } else {
            Purpose::Fence
        }
    }

    fn fence<'n>(&self, debt: Debt, number: &'n [u8; 2]) -> Request<'n> {
        match self.call.fence() {
            Fence::Read { table, start, longest } => {
                let chance = u16::from_be_bytes(*number);
                let count = debt.fence_length(table, longest, self.shape(), chance);
                Request::Read { table, start, count }
            }
            _ => {
                let data = Words::from_bytes(number).unwrap_or_default();
                Request::Diagnostic { sub_function: Diagnostic::Echo, data }
            }
        }
    }

    /// Takes a reply of `shapes` that fits the fence, as its normal answer or as an exception.
    pub(super) fn fence_answered(&mut self, shapes: Shapes, refused: bool, now: Time) {
        let unit = self.call.unit();
        let proof = self.engine.ledger.update(unit, |debt| {
            if shapes == Shapes::DIAGNOSTIC && !refused {
                // No other reply can hold the fresh number.
                *debt = Debt::CLEAR;
            }
            debt.fence_answered(shapes)
        });
        let debt = self.engine.ledger.debt(unit);
        let next = Shapes::of_request(&self.fence(debt, &[0; 2]));
        if proof == Proof::OnlyFences {
            let clashes = debt.all().holds(self.shape());
            if clashes && next == self.shape() && debt.all().holds(next) {
                // Every fence looks like the request, so only time can tell them apart.
                return self.enter(Phase::Linger { clears: true }, now + self.timeout());
            }
            // One more fence of a fresh length settles everything, so that even an exception is sure.
            self.safe = !clashes && (refused || debt.all().holds(next));
        }
        // If this was a late exception, or a late reply with a wrong count, more is about to come.
        // The second matters only if some of it would pass for the request's reply.
        let doubtful = match proof {
            Proof::Clear if refused || shapes == Shapes::DIAGNOSTIC => false,
            Proof::Clear => {
                self.residue.less_one().holds(self.shape())
                    || (shapes == self.shape() && self.residue != Batch::EMPTY)
            }
            _ => refused && self.fences == 1,
        };
        if doubtful && self.phase == Phase::Await {
            self.enter(Phase::Linger { clears: false }, now + self.engine.pause());
        } else {
            self.hold(now);
        }
    }

    /// The shape of the request's normal reply.
    fn shape(&self) -> Shapes {
        Shapes::of_request(self.call.request())
    }
}

/// Whether the reply to `function` can be the very bytes of its request.
pub(super) fn may_equal_reply(function: u8) -> bool {
    !matches!(function, 0x01..=0x04 | 0x0B | 0x0C | 0x0F | 0x10 | 0x11)
}

/// A unit in listen-only mode answers no fence, and only this request can end that.
pub(super) fn is_restart(request: &Request<'_>) -> bool {
    matches!(request, Request::Diagnostic { sub_function: Diagnostic::Restart, .. })
}
