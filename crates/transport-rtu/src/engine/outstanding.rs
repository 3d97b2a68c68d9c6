//! The replies that one unit may still send, and what a fence's answer proves about them.
//!
//! A unit answers in order, and at most once to each request. A request goes out only when the one
//! before it is known to be gone. So a unit owes at most one request's reply, with fences before and
//! after it. The fences after it may all have one shape, since a reply to any of them proves the
//! same, which is why a dead unit does not use the lengths up.

use core::ops::BitOr;

use modbus_wire::{Request, Table};

/// The most unanswered requests that a unit is taken to keep and answer later. It matters only
/// where replies cannot be told apart and must be counted.
pub(super) const MOST_OUTSTANDING: u8 = 16;

/// Read fences ask for up to this many registers, or bytes of bits.
const FENCE_SIZES: u16 = 13;

/// A set of kinds of reply. Replies of different kinds cannot be taken for each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shapes(u16);

impl Shapes {
    pub(super) const NONE: Self = Self(0);
    // The bits below these are reads of each size that a fence can have.
    const LONG_READ: Self = Self(1 << FENCE_SIZES);
    pub(super) const DIAGNOSTIC: Self = Self(2 << FENCE_SIZES);
    const OTHER: Self = Self(4 << FENCE_SIZES);
    const ANY_READ: Self = Self(Self::DIAGNOSTIC.0 - 1);

    /// The normal reply to `request`.
    pub(super) fn of_request(request: &Request<'_>) -> Self {
        match *request {
            Request::Read { table, count, .. } => Self::read(size(table, count)),
            Request::Diagnostic { .. } => Self::DIAGNOSTIC,
            _ => Self::OTHER,
        }
    }

    /// The requests that `pdu` could answer. An exception could answer a read of any size.
    pub(super) fn of_reply(pdu: &[u8]) -> Self {
        match *pdu {
            [0x01 | 0x02, bytes, ..] => Self::read(bytes.into()),
            [0x03 | 0x04, bytes, ..] => Self::read(u16::from(bytes) / 2),
            [0x81..=0x84, ..] => Self::ANY_READ,
            [0x08 | 0x88, ..] => Self::DIAGNOSTIC,
            _ => Self::OTHER,
        }
    }

    fn read(size: u16) -> Self {
        if (1..=FENCE_SIZES).contains(&size) { Self(1 << (size - 1)) } else { Self::LONG_READ }
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Shapes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A read's size in registers, or in bytes of bits.
fn size(table: Table, count: u16) -> u16 {
    if table.holds_bits() { count.div_ceil(8) } else { count }
}

/// Some requests that may still be answered: at most `count`, each of one of these shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Batch {
    shapes: Shapes,
    count: u8,
}

impl Batch {
    pub(super) const EMPTY: Self = Self { shapes: Shapes::NONE, count: 0 };

    const fn one(shapes: Shapes) -> Self {
        Self { shapes, count: 1 }
    }

    fn and(self, other: Self) -> Self {
        Self {
            shapes: self.shapes | other.shapes,
            count: MOST_OUTSTANDING.min(self.count + other.count),
        }
    }

    pub(super) fn less_one(self) -> Self {
        if self.count > 1 { Self { count: self.count - 1, ..self } } else { Self::EMPTY }
    }

    pub(super) fn holds(self, shapes: Shapes) -> bool {
        self.shapes.meets(shapes)
    }
}

/// What one unit may still send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Outstanding {
    /// The last request, and all before it.
    older: Batch,
    /// The fences since.
    fences: Batch,
}

/// What the answer to a fence has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Proof {
    /// It may have been an older reply.
    None,
    /// Only fences can still be answered.
    OnlyFences,
    /// Nothing is outstanding.
    Clear,
}

impl Outstanding {
    pub(super) const CLEAR: Self = Self { older: Batch::EMPTY, fences: Batch::EMPTY };

    /// For a unit whose history is lost.
    pub(super) const ANYTHING: Self = Self {
        older: Batch { shapes: Shapes(u16::MAX), count: MOST_OUTSTANDING },
        fences: Batch::EMPTY,
    };

    pub(super) fn all(self) -> Batch {
        self.older.and(self.fences)
    }

    pub(super) fn count(self) -> u8 {
        self.all().count
    }

    /// Adds the request that an earlier program may have left. Its size is not known, so the fence's
    /// is left to chance.
    pub(super) fn inherit(&mut self) {
        self.older = self.older.and(Batch::one(Shapes::LONG_READ | Shapes::OTHER));
    }

    pub(super) fn add_request(&mut self, shape: Shapes) {
        *self = Self { older: self.all().and(Batch::one(shape)), fences: Batch::EMPTY };
    }

    pub(super) fn add_fence(&mut self, shape: Shapes) {
        self.fences = self.fences.and(Batch::one(shape));
    }

    /// Counts a reply that came after a request was added, and may not have been its own.
    pub(super) fn remove_one(&mut self) {
        self.older = self.older.less_one();
    }

    /// Takes a reply that fits the last fence, and that could answer any request of `shapes`.
    pub(super) fn fence_answered(&mut self, shapes: Shapes) -> Proof {
        let left = if self.older.holds(shapes) {
            self.remove_one();
            if self.older.count > 0 {
                return Proof::None;
            }
            self.fences
        } else {
            self.fences.less_one()
        };
        *self = Self { older: left, fences: Batch::EMPTY };
        if left.count == 0 { Proof::Clear } else { Proof::OnlyFences }
    }

    /// How many addresses the next read fence asks for, before a request of shape `next`.
    /// `chance` picks among the lengths that are equally good.
    pub(super) fn fence_length(self, table: Table, longest: u16, next: Shapes, chance: u16) -> u16 {
        let sizes = size(table, longest).clamp(1, FENCE_SIZES);
        let drawback = |&size: &u16| {
            let shape = Shapes::read(size);
            let stale = self.older.holds(shape);
            (stale, stale || !self.fences.holds(shape), next.meets(shape))
        };
        let from_chance = (0..sizes).map(|step| 1 + (chance % sizes + step) % sizes);
        let size = from_chance.min_by_key(drawback).unwrap_or(1);
        if table.holds_bits() { 8 * (size - 1) + 1 } else { size }
    }
}
