//! The addresses that a read fence asks for, and how many of them.

use modbus_core_traits::{Call, Fence};
use modbus_wire::{Request, Table};

use super::outstanding::Outstanding;
use super::shape::{FENCE_SIZES, Shape, size};

#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    table: Table,
    start: u16,
    count: u16,
    /// Only the whole is known to be answered. A part may be half a value.
    is_fallback: bool,
}

impl Block {
    /// The block that the call names, or else one that it shows to be harmless.
    pub(super) fn of(call: &Call<'_>) -> Option<Self> {
        let (table, start, count) = match (call.fence(), *call.request()) {
            (Fence::Read { table, start, longest }, _) => (table, start, longest),
            (Fence::EchoOrRead { table, start, count }, _) => (table, start, count),
            (_, Request::Read { table, start, count }) if call.is_repeatable() => {
                (table, start, count)
            }
            (_, Request::WriteCoil { address: start, .. } | Request::WriteCoils { start, .. }) => {
                (Table::Coil, start, 1)
            }
            (_, Request::WriteRegister { address, .. }) => (Table::Holding, address, 1),
            (_, Request::WriteRegisters { start, words }) => {
                (Table::Holding, start, words.len() as u16)
            }
            _ => return None,
        };
        Some(Self { table, start, count, is_fallback: !matches!(call.fence(), Fence::Read { .. }) })
    }

    pub(super) fn is_fallback(self) -> bool {
        self.is_fallback
    }

    pub(super) fn read(self, count: u16) -> Request<'static> {
        Request::Read { table: self.table, start: self.start, count }
    }

    /// Whether a unit that is alive may still not answer a read of `count`.
    pub(super) fn may_be_ignored(self, count: u16) -> bool {
        self.is_fallback && count != self.count
    }

    /// Whether a fence can differ from any request, and be sure of an answer.
    pub(super) fn has_sure_lengths(self) -> bool {
        !self.is_fallback && size(self.table, self.count) > 1
    }

    /// The length that rules most out, before a request of shape `next`. `chance` picks among those
    /// that are equally good. A fallback's whole length is the one to use `first`.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn best_length(
        self,
        outstanding: &Outstanding,
        next: Shape,
        chance: u16,
        first: bool,
    ) -> u16 {
        let whole = size(self.table, self.count).max(1);
        if self.is_fallback && (first || outstanding.is_silent()) {
            return self.count;
        }
        // While replies are missing or only counted, fresh lengths would be used up for nothing.
        let repeats = outstanding.is_silent() || outstanding.must_count();
        let choices = if self.is_fallback { 2 } else { whole.min(FENCE_SIZES) };
        let (mut best, mut least) = (1, u32::MAX);
        for step in 0..choices {
            let size = match (chance % choices + step) % choices {
                0 if self.is_fallback => whole,
                // Two registers are more often a whole value than one.
                _ if self.is_fallback => 1 + u16::from(whole > 2),
                choice => choice + 1,
            };
            let shape = Shape::read(size);
            let is_fresh = !(repeats && shape == outstanding.newest());
            let [likely, most] = outstanding.left_by(shape);
            // The weightiest comes first.
            let drawback =
                u32::from_be_bytes([is_fresh.into(), likely, most, (shape == next).into()]);
            if drawback < least {
                (best, least) = (size, drawback);
            }
        }
        match best {
            size if self.is_fallback && size == whole => self.count,
            size if self.table.holds_bits() => 8 * (size - 1) + 1,
            size => size,
        }
    }
}
