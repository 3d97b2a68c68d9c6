use modbus_wire::UnitId;

use super::outstanding::Outstanding;

/// How many units' outstanding replies are kept in detail.
const ENTRIES: usize = 6;

/// What every unit may still send, in a fixed and small space.
///
/// When more units have replies outstanding than there are entries, the rest may send anything.
/// That is never less safe. It only makes some of them answer more fences when they come back.
#[derive(Debug)]
pub(crate) struct Units {
    pending: UnitSet,
    /// The units whose inheritance from an earlier program has been entered.
    met: UnitSet,
    units: [UnitId; ENTRIES],
    /// An entry is free while nothing is outstanding.
    details: [Outstanding; ENTRIES],
    /// The number in the last fence.
    fence_number: u16,
}

impl Units {
    pub(crate) const fn new() -> Self {
        let (units, details) = ([UnitId::BROADCAST; ENTRIES], [Outstanding::CLEAR; ENTRIES]);
        Self { pending: UnitSet::NONE, met: UnitSet::NONE, units, details, fence_number: 0 }
    }

    pub(crate) fn seed_fences(&mut self, seed: u16) {
        self.fence_number = seed;
    }

    /// A number that no recent fence has had.
    pub(super) fn fresh_number(&mut self) -> u16 {
        self.fence_number = self.fence_number.wrapping_add(1);
        self.fence_number
    }

    pub(super) fn outstanding(&self, unit: UnitId) -> Outstanding {
        match self.entry(unit) {
            Some(entry) => self.details[entry],
            None if self.pending.contains(unit) => Outstanding::ANYTHING,
            None => Outstanding::CLEAR,
        }
    }

    pub(super) fn update<R>(
        &mut self,
        unit: UnitId,
        change: impl FnOnce(&mut Outstanding) -> R,
    ) -> R {
        let mut outstanding = self.outstanding(unit);
        let result = change(&mut outstanding);
        self.set(unit, outstanding);
        result
    }

    pub(super) fn set(&mut self, unit: UnitId, outstanding: Outstanding) {
        self.pending.set(unit, outstanding != Outstanding::CLEAR);
        // A free entry, or else the one with the least to lose.
        let spare =
            || (0..ENTRIES).max_by_key(|&entry| self.details[entry].count().wrapping_sub(1));
        if let Some(entry) =
            self.entry(unit).or_else(|| spare().filter(|_| outstanding != Outstanding::CLEAR))
        {
            (self.units[entry], self.details[entry]) = (unit, outstanding);
        }
    }

    /// Enters what an earlier program may have left with `unit`, the first time only.
    pub(super) fn meet(&mut self, unit: UnitId) {
        if !self.met.contains(unit) {
            self.met.set(unit, true);
            self.update(unit, Outstanding::inherit);
        }
    }

    /// Another program may have had the line.
    pub(super) fn forget_meetings(&mut self) {
        self.met = UnitSet::NONE;
    }

    /// Whether any reply may come but the one to `unit`'s last request.
    pub(super) fn expects_late_replies(&self, unit: UnitId) -> bool {
        let mut others = self.pending;
        others.set(unit, false);
        others != UnitSet::NONE || self.outstanding(unit).count() > 1
    }

    fn entry(&self, unit: UnitId) -> Option<usize> {
        (0..ENTRIES)
            .find(|&entry| self.units[entry] == unit && self.details[entry] != Outstanding::CLEAR)
    }
}

/// A set of units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct UnitSet([u8; 32]);

impl UnitSet {
    const NONE: Self = Self([0; 32]);

    fn contains(&self, unit: UnitId) -> bool {
        self.0[usize::from(unit.get() / 8)] >> (unit.get() % 8) & 1 == 1
    }

    fn set(&mut self, unit: UnitId, member: bool) {
        let (byte, bit) = (&mut self.0[usize::from(unit.get() / 8)], unit.get() % 8);
        *byte = *byte & !(1 << bit) | u8::from(member) << bit;
    }
}
