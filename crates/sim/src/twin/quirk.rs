//! The ways in which a real device of any model may differ from a perfect one.

use std::time::Duration;

pub(super) const OF_ANY_MODEL: [(&str, &str); 6] = [
    ("drops-writes", "Acknowledges a write to a setting or output, and keeps the old value"),
    ("caps-writes", "Keeps at most so many counts in a register of a setting or output [10000]"),
    ("late-writes", "Acknowledges every write at once, and acts so many ms later [100]"),
    ("silent-restart", "Is silent for so many ms after a restart, a new mode or new limits [4000]"),
    ("busy-restart", "Is busy for so many ms after a restart, a new mode or new limits [4000]"),
    ("ignores-broadcasts", "Does nothing on a write to unit 0"),
];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quirks {
    pub(super) drops_writes: bool,
    pub(super) cap: Option<u16>,
    pub(super) lateness: Duration,
    pub(super) restart_time: Duration,
    pub(super) is_busy_in_restart: bool,
    pub(super) ignores_broadcasts: bool,
}

impl Quirks {
    /// Takes `NAME` or `NAME=NUMBER`.
    pub(super) fn set(&mut self, quirk: &str) -> Option<()> {
        let (name, number) = match quirk.split_once('=') {
            Some((name, number)) => (name, Some(number.parse::<u16>().ok()?)),
            None => (quirk, None),
        };
        let time = |default| Duration::from_millis(number.unwrap_or(default).into());
        match (name, number) {
            ("drops-writes", None) => self.drops_writes = true,
            ("caps-writes", _) => self.cap = number.or(Some(10_000)),
            ("late-writes", _) => self.lateness = time(100),
            ("silent-restart" | "busy-restart", _) => {
                (self.restart_time, self.is_busy_in_restart) = (time(4000), name == "busy-restart");
            }
            ("ignores-broadcasts", None) => self.ignores_broadcasts = true,
            _ => return None,
        }
        Some(())
    }
}
