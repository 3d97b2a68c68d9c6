//! Replies that this link did not ask for. They come from a second master, or from a second unit at
//! one address.
//!
//! | A unit is | For | And then |
//! | --- | --- | --- |
//! | *watched* | an hour after any stray | Each reply is held back until a closing fence shows that no second one follows. |
//! | *withheld*, in replies of one function and length | 3 s after such a stray | A call that gets such a reply fails. |

use modbus_core_traits::Call;
use modbus_wire::{ReplyLength, UnitId};

use super::time::Nanos;
use super::unit_set::UnitSet;

/// In the ticks of [`Nanos::ticks`].
const WITHHELD: u8 = 12;
const WATCHED: u16 = 13_412;

/// How many kinds of reply are withheld at once. Further ones still have their closing fence.
const KINDS: usize = 6;

/// All that a reply says of its request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind {
    pub(super) unit: UnitId,
    pub(super) function: u8,
    pub(super) len: u8,
}

impl Kind {
    /// Stands for every reply from `unit`.
    pub(super) const fn all_of(unit: UnitId) -> Self {
        Self { unit, function: 0, len: 0 }
    }

    pub(super) fn of_reply_to(call: &Call<'_>) -> Self {
        let request = call.request();
        let len = if let ReplyLength::Exact(len) = request.reply_length() { len as u8 } else { 0 };
        Self { unit: call.unit(), function: request.function(), len }
    }

    /// Whether both could answer one request.
    pub(super) fn rivals(self, other: Self) -> bool {
        self.unit == other.unit
            && (self.function ^ other.function) & 0x7F == 0
            && (self.len == other.len || self.function != other.function)
    }

    fn covers(self, other: Self) -> bool {
        self == other || self == Self::all_of(other.unit)
    }
}

#[derive(Debug)]
#[repr(C)]
pub(crate) struct Strays {
    tick: u32,
    watch_left: u16,
    /// The last unit to give exception 05H, and how many replies it has so promised. They may come out
    /// of order, so it counts as watched until they have.
    promising: UnitId,
    promises: u8,
    told: bool,
    /// Each with the ticks that it has left.
    withheld: [(Kind, u8); KINDS],
    watched: UnitSet,
}

impl Strays {
    pub(crate) const NONE: Self = Self {
        watched: UnitSet::EMPTY,
        withheld: [(Kind::all_of(UnitId::BROADCAST), 0); KINDS],
        watch_left: 0,
        tick: 0,
        promising: UnitId::BROADCAST,
        promises: 0,
        told: false,
    };

    /// Lets the time pass. The other methods act at that time.
    pub(super) fn age(&mut self, now: Nanos) {
        let passed = now.ticks().wrapping_sub(self.tick);
        if u32::from(self.watch_left) > passed {
            self.watch_left -= passed as u16;
            for (_, left) in &mut self.withheld {
                *left = u32::from(*left).saturating_sub(passed) as u8;
            }
        } else if self.watch_left > 0 {
            *self = Self::NONE;
        }
        self.tick = now.ticks();
    }

    pub(super) fn is_watched(&self, unit: UnitId) -> bool {
        self.watched.contains(unit) || self.promises(unit) > 0
    }

    pub(super) fn watch(&mut self, unit: UnitId) {
        self.watched.set(unit, true);
        self.watch_left = WATCHED;
    }

    pub(super) fn withholds(&self, kind: Kind) -> bool {
        self.withheld.iter().any(|&(withheld, left)| left > 0 && withheld.covers(kind))
    }

    /// Returns whether this is news.
    pub(super) fn withhold(&mut self, kind: Kind) -> bool {
        self.watch(kind.unit);
        // An entry that covers it already, or else the first with the least time left.
        let (mut place, mut kept) = (0, kind);
        for (at, &(withheld, left)) in self.withheld.iter().enumerate() {
            if left > 0 && withheld.covers(kind) {
                (place, kept) = (at, withheld);
                break;
            } else if left < self.withheld[place].1 {
                place = at;
            }
        }
        self.withheld[place] = (kept, WITHHELD);
        !core::mem::replace(&mut self.told, true)
    }

    pub(super) fn promises(&self, unit: UnitId) -> u8 {
        if self.promising == unit { self.promises } else { 0 }
    }

    pub(super) fn promise(&mut self, unit: UnitId) {
        if self.promising != unit {
            self.give_promises_up();
        }
        (self.promising, self.promises) = (unit, self.promises.saturating_add(1));
        self.watch_left = WATCHED;
    }

    /// Takes a frame from `unit` as one that it has promised, if there is any.
    pub(super) fn redeem(&mut self, unit: UnitId) -> bool {
        let is_promised = self.promises(unit) > 0;
        self.promises -= u8::from(is_promised);
        is_promised
    }

    pub(super) fn give_promises_up(&mut self) {
        if core::mem::take(&mut self.promises) > 0 {
            self.watch(self.promising);
        }
    }
}
