use modbus_wire::UnitId;

/// A set of units, with a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct UnitSet([u8; 32]);

impl UnitSet {
    pub(super) const EMPTY: Self = Self([0; 32]);

    pub(super) fn contains(&self, unit: UnitId) -> bool {
        self.0[usize::from(unit.get() / 8)] >> (unit.get() % 8) & 1 == 1
    }

    pub(super) fn set(&mut self, unit: UnitId, member: bool) {
        let (byte, bit) = (&mut self.0[usize::from(unit.get() / 8)], unit.get() % 8);
        *byte = *byte & !(1 << bit) | u8::from(member) << bit;
    }
}
