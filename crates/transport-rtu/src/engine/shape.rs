//! The kinds of request whose replies can be told apart.

use modbus_wire::{Request, Table};

/// Read fences ask for up to this many registers, or bytes of bits.
pub(super) const FENCE_SIZES: u16 = 11;

/// One kind of request, in four bits. The numbers from 1 are reads of each size that a fence can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape(u8);

impl Shape {
    /// A request that has been forgotten.
    pub(super) const ANY: Self = Self(0);
    const LONG_READ: Self = Self(12);
    /// What an earlier program may have left. If it is a read, only chance can give a fence its size.
    pub(super) const INHERITED: Self = Self(13);
    pub(super) const DIAGNOSTIC: Self = Self(14);
    const OTHER: Self = Self(15);

    pub(super) fn of(request: &Request<'_>) -> Self {
        match *request {
            Request::Read { table, count, .. } => Self::read(size(table, count)),
            Request::Diagnostic { .. } => Self::DIAGNOSTIC,
            _ => Self::OTHER,
        }
    }

    pub(super) fn read(size: u16) -> Self {
        if (1..=FENCE_SIZES).contains(&size) { Self(size as u8) } else { Self::LONG_READ }
    }

    /// Takes the low four bits.
    pub(super) const fn from_bits(bits: u64) -> Self {
        Self(bits as u8 & 0xF)
    }

    pub(super) const fn bits(self) -> u64 {
        self.0 as u64
    }

    /// The requests that can get the same normal reply as this one.
    pub(super) fn lookalikes(self) -> Shapes {
        let inherited = if self == Self::OTHER { 1 << Self::INHERITED.0 } else { 0 };
        Shapes(1 << self.0 | 1 << Self::ANY.0 | inherited)
    }

    /// The requests that can get the same exception as this one. For a read, these are also the ones
    /// whose reply can be the same by having a wrong count or function.
    pub(super) fn family(self) -> Shapes {
        let reads = Shapes((1 << Self::DIAGNOSTIC.0) - 1);
        if reads.contains(self) { reads } else { self.lookalikes() }
    }

    pub(super) fn alone(self) -> Shapes {
        Shapes(1 << self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shapes(u16);

impl Shapes {
    pub(super) fn contains(self, shape: Shape) -> bool {
        self.0 >> shape.0 & 1 == 1
    }
}

/// A read's size in registers, or in bytes of bits.
pub(super) fn size(table: Table, count: u16) -> u16 {
    if table.holds_bits() { count.div_ceil(8) } else { count }
}
