use core::time::Duration;

use modbus_wire::{Exception, UnitId};

/// How many of the oldest requests are known by their unit.
const LISTED: usize = 32;

/// A late reply may have lain unread for any time, so no more than this is concluded from it.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// The most that one request waits for those before it.
const LONGEST_ALLOWANCE: Duration = Duration::from_secs(30);

/// How long a fresh connection is kept for late replies to come on.
const PATIENCE: Duration = Duration::from_secs(20);

/// The requests that a peer has not answered, and how long it spends on each.
///
/// A gateway has one serial line, and waits for a dead unit as long as it is set to. If that is longer
/// than the link's time-out, the requests behind are answered late, which shows how long it is.
#[derive(Clone, Debug)]
pub struct Backlog {
    /// Oldest first.
    units: [UnitId; LISTED],
    len: u8,
    /// How many of the oldest went out on a connection that has been replaced.
    orphans: u8,
    /// When the peer began on the oldest, and when it is expected to begin on the newest.
    first_begun: Duration,
    last_begun: Duration,
    /// Its wait for a dead unit, or zero.
    wait: Duration,
    /// When the connection was replaced, if nothing has been answered since.
    replaced: Option<Duration>,
}

impl Backlog {
    /// Nothing is unanswered, and nothing is known of the peer.
    pub const EMPTY: Self = Self {
        units: [UnitId::BROADCAST; LISTED],
        len: 0,
        orphans: 0,
        first_begun: Duration::ZERO,
        last_begun: Duration::ZERO,
        wait: Duration::ZERO,
        replaced: None,
    };

    /// Enters a request, and returns for how long the peer will be busy with older ones.
    pub fn sent(&mut self, unit: UnitId, now: Duration) -> Duration {
        if self.len == 0 {
            (self.first_begun, self.last_begun) = (now, now);
        } else {
            self.last_begun = now.max(self.last_begun.saturating_add(self.wait));
        }
        if let Some(place) = self.units.get_mut(usize::from(self.len)) {
            *place = unit;
        }
        self.len = self.len.saturating_add(1);
        self.last_begun = self.last_begun.min(now.saturating_add(LONGEST_ALLOWANCE));
        self.last_begun - now
    }

    /// The newest request was answered, so the peer is done with all of them.
    pub fn answered(&mut self, now: Duration) {
        if let Some(each) = self.time_for_each(self.len.saturating_sub(1), now) {
            self.wait = self.wait.min(each);
        }
        self.clear();
    }

    /// Takes a reply from `unit` that may answer the newest request, or an older one to that unit.
    pub fn answered_perhaps(&mut self, unit: UnitId, now: Duration) {
        match self.place(unit) {
            Some(place) if place + 1 < self.len => self.remove_through(place, now),
            _ => self.answered(now),
        }
    }

    /// The peer is done with every request.
    pub fn clear(&mut self) {
        (self.len, self.orphans, self.replaced) = (0, 0, None);
    }

    /// Whether a reply from `unit` can be one to a request that is listed, or lies beyond the list.
    pub fn awaits(&self, unit: UnitId) -> bool {
        self.place(unit).is_some()
    }

    /// Takes a reply `pdu` that was skipped. If it shows that the peer's wait is longer than was known,
    /// and than `timeout`, this returns it.
    pub fn answered_late(
        &mut self,
        unit: UnitId,
        pdu: &[u8],
        timeout: Duration,
        now: Duration,
    ) -> Option<Duration> {
        let gave_up =
            matches!(*pdu, [0x80..=0xFF, code] if code == Exception::GatewayTargetSilent.code());
        // A gateway has waited for the orphans too, though what it said of them was lost.
        let first = if gave_up { self.orphans } else { 0 };
        let place = self.place_from(first, unit).or(self.place(unit))?;
        let each = self.time_for_each(place + u8::from(gave_up), now);
        let longer = each.filter(|&each| each > self.wait.max(timeout));
        self.wait = longer.unwrap_or(self.wait);
        self.remove_through(place, now);
        longer
    }

    /// Whether the newest request may be unanswered for another unit's sake, which is not allowed for.
    pub fn may_be_busy(&self) -> bool {
        self.wait.is_zero() && self.has_several_units()
    }

    fn has_several_units(&self) -> bool {
        self.listed().iter().any(|&unit| unit != self.units[0])
    }

    /// Says whether to replace a connection that seems deaf, and takes it as done if so. When a fresh
    /// one is as silent, the peer is more likely busy, and its late replies need a connection to come on.
    pub fn replace_connection(&mut self, now: Duration) -> bool {
        let is_fresh = self.replaced.is_some_and(|at| now.saturating_sub(at) < PATIENCE);
        let replace = !(is_fresh && self.has_several_units());
        if replace {
            (self.orphans, self.replaced) = (self.len, Some(now));
        }
        replace
    }

    fn remove_through(&mut self, place: u8, now: Duration) {
        self.units.copy_within(LISTED.min(usize::from(place) + 1).., 0);
        self.len -= place + 1;
        self.orphans = self.orphans.saturating_sub(place + 1);
        self.first_begun = now;
        self.last_begun = now.saturating_add(self.wait * self.len.saturating_sub(1).into());
        self.replaced = None;
    }

    fn place(&self, unit: UnitId) -> Option<u8> {
        self.place_from(0, unit)
    }

    fn place_from(&self, first: u8, unit: UnitId) -> Option<u8> {
        let listed = self.listed();
        let unlisted = (usize::from(self.len) > LISTED).then_some(LISTED);
        let place = (first.into()..listed.len()).find(|&place| listed[place] == unit);
        place.or(unlisted).map(|place| place as u8)
    }

    fn listed(&self) -> &[UnitId] {
        &self.units[..LISTED.min(self.len.into())]
    }

    fn time_for_each(&self, requests: u8, now: Duration) -> Option<Duration> {
        let each = now.saturating_sub(self.first_begun).checked_div(requests.into())?;
        Some(each.min(LONGEST_WAIT))
    }
}
