//! What the link knows of every unit, in a fixed and small space.

use modbus_wire::UnitId;

use super::outstanding::Outstanding;
use super::unit_set::UnitSet;

/// For how many units the outstanding requests are known. Any further ones may send anything. That is
/// never less safe, and only makes some of them answer more fences when they come back.
const RECORDS: usize = 4;

/// An echo of one of this many numbers is taken to answer this link's own fence.
const RECENT_NUMBERS: u16 = 16;

#[derive(Debug)]
pub(crate) struct Units {
    /// A record is free while nothing in it is outstanding.
    records: [(UnitId, Outstanding); RECORDS],
    unanswered: UnitSet,
    /// Those that have answered a fence and a request since the port was opened.
    met: UnitSet,
    /// Those that ignore or garble function 08H.
    without_echo: UnitSet,
    /// The number in the last fence.
    fence_number: u16,
}

impl Units {
    pub(crate) const fn new(seed: u16) -> Self {
        Self {
            records: const { [(UnitId::BROADCAST, Outstanding::NOTHING); RECORDS] },
            unanswered: UnitSet::EMPTY,
            met: UnitSet::EMPTY,
            without_echo: UnitSet::EMPTY,
            fence_number: seed,
        }
    }

    pub(crate) fn seed_fences(&mut self, seed: u16) {
        self.fence_number = seed;
    }

    /// A number that no recent fence has had.
    pub(super) fn fresh_number(&mut self) -> u16 {
        self.fence_number = self.fence_number.wrapping_add(1);
        self.fence_number
    }

    pub(super) fn is_recent_number(&self, number: u16) -> bool {
        self.fence_number.wrapping_sub(number) < RECENT_NUMBERS
    }

    pub(super) fn outstanding(&self, unit: UnitId) -> Outstanding {
        match self.record(unit) {
            Some(record) => self.records[record].1,
            None if self.unanswered.contains(unit) => Outstanding::ANYTHING,
            None => Outstanding::NOTHING,
        }
    }

    pub(super) fn set_outstanding(&mut self, unit: UnitId, outstanding: Outstanding) {
        let is_open = outstanding.len() > 0;
        self.unanswered.set(unit, is_open);
        // A free record, or else the one with the least to lose.
        let spare = || (0..RECORDS).max_by_key(|&at| self.records[at].1.len().wrapping_sub(1));
        if let Some(record) = self.record(unit).or_else(|| spare().filter(|_| is_open)) {
            self.records[record] = (unit, outstanding);
        }
    }

    /// Counts a frame from `unit`, and says whether it was due. `reserved` replies are not it.
    pub(super) fn count_reply(&mut self, unit: UnitId, reserved: u8) -> bool {
        match self.record(unit) {
            Some(record) => self.records[record].1.count_reply(reserved),
            None => self.unanswered.contains(unit),
        }
    }

    /// Whether any reply may come but the one to `unit`'s last request.
    pub(super) fn expects_late_replies(&self, unit: UnitId) -> bool {
        let mut others = self.unanswered;
        others.set(unit, false);
        others != UnitSet::EMPTY || self.outstanding(unit).len() > 1
    }

    pub(super) fn has_met(&self, unit: UnitId) -> bool {
        self.met.contains(unit)
    }

    pub(super) fn set_met(&mut self, unit: UnitId, met: bool) {
        self.met.set(unit, met);
    }

    /// Another program may have had the line.
    pub(super) fn forget_meetings(&mut self) {
        self.met = UnitSet::EMPTY;
    }

    pub(super) fn lacks_echo(&self, unit: UnitId) -> bool {
        self.without_echo.contains(unit)
    }

    pub(super) fn set_lacks_echo(&mut self, unit: UnitId, lacks: bool) {
        self.without_echo.set(unit, lacks);
    }

    fn record(&self, unit: UnitId) -> Option<usize> {
        self.records.iter().position(|(other, outstanding)| *other == unit && outstanding.len() > 0)
    }
}
