use modbus_wire::UnitId;

use super::debt::Debt;

/// How many units' debts are kept in detail.
const ENTRIES: usize = 6;

/// What every unit may still send, in a fixed and small space.
///
/// When more units owe than there are entries, the rest are taken to owe anything at all. That is
/// never less safe. It only makes some of them answer more fences when they come back.
#[derive(Debug)]
pub(super) struct Ledger {
    owing: Units,
    /// The units whose inheritance from an earlier program has been entered.
    met: Units,
    units: [UnitId; ENTRIES],
    /// An entry is free while its debt is clear.
    debts: [Debt; ENTRIES],
}

impl Ledger {
    pub(super) const fn new() -> Self {
        let (units, debts) = ([UnitId::BROADCAST; ENTRIES], [Debt::CLEAR; ENTRIES]);
        Self { owing: Units::NONE, met: Units::NONE, units, debts }
    }

    pub(super) fn debt(&self, unit: UnitId) -> Debt {
        match self.entry(unit) {
            Some(entry) => self.debts[entry],
            None if self.owing.contains(unit) => Debt::ANYTHING,
            None => Debt::CLEAR,
        }
    }

    pub(super) fn update<R>(&mut self, unit: UnitId, change: impl FnOnce(&mut Debt) -> R) -> R {
        let mut debt = self.debt(unit);
        let result = change(&mut debt);
        self.set(unit, debt);
        result
    }

    pub(super) fn set(&mut self, unit: UnitId, debt: Debt) {
        self.owing.set(unit, debt != Debt::CLEAR);
        // A free entry, or else the one with the least to lose.
        let spare = || (0..ENTRIES).max_by_key(|&entry| self.debts[entry].count().wrapping_sub(1));
        if let Some(entry) = self.entry(unit).or_else(|| spare().filter(|_| debt != Debt::CLEAR)) {
            (self.units[entry], self.debts[entry]) = (unit, debt);
        }
    }

    /// Enters what an earlier program may have left with `unit`, the first time only.
    pub(super) fn meet(&mut self, unit: UnitId) {
        if !self.met.contains(unit) {
            self.met.set(unit, true);
            self.update(unit, Debt::inherit);
        }
    }

    /// Another program may have had the line.
    pub(super) fn forget_meetings(&mut self) {
        self.met = Units::NONE;
    }

    /// Whether any reply may come but the one to `unit`'s last request.
    pub(super) fn expects_late_replies(&self, unit: UnitId) -> bool {
        let mut others = self.owing;
        others.set(unit, false);
        others != Units::NONE || self.debt(unit).count() > 1
    }

    fn entry(&self, unit: UnitId) -> Option<usize> {
        (0..ENTRIES).find(|&entry| self.units[entry] == unit && self.debts[entry] != Debt::CLEAR)
    }
}

/// A set of units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Units([u8; 32]);

impl Units {
    const NONE: Self = Self([0; 32]);

    fn contains(&self, unit: UnitId) -> bool {
        self.0[usize::from(unit.get() / 8)] >> (unit.get() % 8) & 1 == 1
    }

    fn set(&mut self, unit: UnitId, member: bool) {
        let (byte, bit) = (&mut self.0[usize::from(unit.get() / 8)], unit.get() % 8);
        *byte = *byte & !(1 << bit) | u8::from(member) << bit;
    }
}
