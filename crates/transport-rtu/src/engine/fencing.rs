//! Which frame a call sends next: its request, or first something that makes the reply certain.

use modbus_core_traits::{Call, Cause, Fence};
use modbus_wire::{Diagnostic, Request, UnitId, Words};

use super::adapter::{Adapter, may_equal_reply};
use super::outstanding::{Batch, MOST_OUTSTANDING, Outstanding, Proof, Shapes};
use super::units::Units;
use super::verdict::Awaited;

/// Enough to count a full record down, twice over with other lengths, and to finish.
const MOST_FENCES: u8 = 4 * MOST_OUTSTANDING;

/// Why the last frame was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Request,
    Fence,
    /// To learn whether the adapter echoes, with a harmless request that is unlike its reply.
    Probe,
}

/// How long to listen on after a fence's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Settle {
    NotAtAll,
    /// It may have been an older reply, with more about to come.
    Briefly,
    /// Only silence for a whole time-out can show that nothing is outstanding.
    ForTimeout,
}

/// One call's fences.
#[derive(Debug)]
pub(super) struct Fencing {
    purpose: Purpose,
    /// What was outstanding when the last frame went out.
    older: Batch,
    /// The shapes of the fences, and how many there were.
    fenced: Shapes,
    fences: u8,
    /// The last fence's number, or its length if it is a read.
    field: [u8; 2],
    /// No outstanding reply can pass for the request's normal one.
    safe: bool,
}

impl Fencing {
    pub(super) const NONE: Self = Self {
        purpose: Purpose::Request,
        older: Batch::EMPTY,
        fenced: Shapes::NONE,
        fences: 0,
        field: [0; 2],
        safe: false,
    };

    pub(super) fn purpose(&self) -> Purpose {
        self.purpose
    }

    pub(super) fn has_fenced(&self) -> bool {
        self.fences > 0
    }

    /// Chooses the next frame, and enters it as outstanding.
    pub(super) fn choose(
        &mut self,
        call: &Call<'_>,
        units: &mut Units,
        adapter: Adapter,
    ) -> Result<(), Cause> {
        let (unit, broadcast) = (call.unit(), call.unit() == UnitId::BROADCAST);
        if call.fences_first() && !broadcast && self.fences == 0 {
            units.meet(unit);
        }
        let mut outstanding = units.outstanding(unit);
        self.older = outstanding.all();
        self.purpose = self.next_purpose(call, outstanding, adapter);
        if self.purpose == Purpose::Fence {
            if self.fences == MOST_FENCES {
                return Err(Cause::Noise);
            }
            self.field = field(call, outstanding, units.fresh_number());
            let shape = Shapes::of_request(&self.request(call));
            outstanding.add_fence(shape);
            (self.fenced, self.fences) = (self.fenced | shape, self.fences + 1);
        } else if !broadcast {
            outstanding.add_request(Shapes::of_request(&self.request(call)));
        }
        units.set(unit, outstanding);
        Ok(())
    }

    /// What the chosen frame asks.
    pub(super) fn request<'r>(&'r self, call: &Call<'r>) -> Request<'r> {
        match self.purpose {
            Purpose::Request => *call.request(),
            Purpose::Probe => Request::EventCounter,
            Purpose::Fence => fence(call, &self.field),
        }
    }

    /// Its reply, for the first time or `again`.
    pub(super) fn awaited<'r>(&'r self, call: &Call<'r>, again: bool) -> Awaited<'r> {
        let fenced = (self.purpose == Purpose::Request).then_some(self.fenced);
        Awaited::Reply { request: self.request(call), older: self.older, fenced, again }
    }

    /// Takes a reply of `shapes` that fits the fence, as its normal answer or as an exception.
    pub(super) fn fence_answered(
        &mut self,
        call: &Call<'_>,
        units: &mut Units,
        shapes: Shapes,
        refused: bool,
    ) -> Settle {
        let proof = units.update(call.unit(), |outstanding| {
            if shapes == Shapes::DIAGNOSTIC && !refused {
                // No other reply can hold the fresh number.
                *outstanding = Outstanding::CLEAR;
            }
            outstanding.fence_answered(shapes)
        });
        let (outstanding, own) =
            (units.outstanding(call.unit()), Shapes::of_request(call.request()));
        let next = Shapes::of_request(&fence(call, &field(call, outstanding, 0)));
        if proof == Proof::OnlyFences {
            let clashes = outstanding.all().holds(own);
            if clashes && next == own {
                // Every fence looks like the request, so only time can tell them apart.
                return Settle::ForTimeout;
            }
            // One more fence of a fresh length settles everything, so that even an exception is sure.
            self.safe = !clashes && (refused || outstanding.all().holds(next));
        }
        // If this was a late exception, or a late reply with a wrong count, more is about to come.
        // The second matters only if some of it would pass for the request's reply.
        let doubtful = match proof {
            Proof::Clear if refused || shapes == Shapes::DIAGNOSTIC => false,
            Proof::Clear => {
                self.older.less_one().holds(own) || (shapes == own && self.older != Batch::EMPTY)
            }
            _ => refused && self.fences == 1,
        };
        if doubtful { Settle::Briefly } else { Settle::NotAtAll }
    }

    /// The probe did not come back as an echo. It was `answered`, or met silence.
    pub(super) fn probed(&mut self, call: &Call<'_>, units: &mut Units, answered: bool) {
        if answered && self.older == Batch::EMPTY {
            units.set(call.unit(), Outstanding::CLEAR);
        }
        self.safe = false;
    }

    /// A reply came after the request, and may have been an older fence's.
    pub(super) fn older_reply(&mut self, call: &Call<'_>, units: &mut Units) {
        self.older = self.older.less_one();
        units.update(call.unit(), Outstanding::remove_one);
    }

    pub(super) fn request_answered(&self, call: &Call<'_>, units: &mut Units) {
        // A restart goes out unfenced, so the reply may have been an older restart's.
        if !(is_restart(call.request()) && self.older.holds(Shapes::DIAGNOSTIC)) {
            units.set(call.unit(), Outstanding::CLEAR);
        }
    }

    fn next_purpose(&self, call: &Call<'_>, outstanding: Outstanding, adapter: Adapter) -> Purpose {
        let request = call.request();
        // The fence's answer may have been its echo, and so may the request's.
        let at_stake =
            self.fences > 0 && request.may_change_device() && may_equal_reply(request.function());
        if call.unit() == UnitId::BROADCAST || is_restart(request) {
            Purpose::Request
        } else if adapter == Adapter::Echoes || (at_stake && !adapter.is_understood()) {
            Purpose::Probe
        } else if outstanding == Outstanding::CLEAR || self.safe {
            Purpose::Request
        } else {
            Purpose::Fence
        }
    }
}

/// The number of an echo, or the length of a read, for the next fence.
fn field(call: &Call<'_>, outstanding: Outstanding, number: u16) -> [u8; 2] {
    let own = Shapes::of_request(call.request());
    u16::to_be_bytes(match call.fence() {
        Fence::Read { table, longest, .. } => outstanding.fence_length(table, longest, own, number),
        _ => number,
    })
}

fn fence<'f>(call: &Call<'_>, field: &'f [u8; 2]) -> Request<'f> {
    match call.fence() {
        Fence::Read { table, start, .. } => {
            Request::Read { table, start, count: u16::from_be_bytes(*field) }
        }
        _ => {
            let data = Words::from_bytes(field).unwrap_or_default();
            Request::Diagnostic { sub_function: Diagnostic::Echo, data }
        }
    }
}

/// A unit in listen-only mode answers no fence, and only this request can end that.
fn is_restart(request: &Request<'_>) -> bool {
    matches!(request, Request::Diagnostic { sub_function: Diagnostic::Restart, .. })
}
