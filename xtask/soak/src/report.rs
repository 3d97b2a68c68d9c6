use std::fmt;
use std::time::Duration;

/// Resident memory may grow by this much, as the allocator settles.
const MEMORY_SLACK_KIB: u64 = 512;

/// What a soak did and found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Calls made.
    pub exchanges: u64,
    /// Calls that gave a checked value or confirmed a write.
    pub succeeded: u64,
    /// Calls that gave an error.
    pub failed: u64,
    /// Calls whose future was dropped.
    pub dropped: u64,
    /// Faults that struck.
    pub faults: u64,
    /// Of those, replies held back or slowed past the time-out.
    pub late_replies: u64,
    /// Of the faults, replies that came behind exception 05H.
    pub promised_replies: u64,
    /// Fences sent.
    pub fences: u64,
    /// Calls that failed for fear of a second master or unit, though the line has none.
    pub false_alarms: u64,
    /// Reads that returned anything but their own reply's data.
    pub wrong_values: u64,
    /// Writes that reached their unit more than once.
    pub repeated_writes: u64,
    /// Writes reported as done that were not, or as not sent or refused that were done.
    pub wrong_outcomes: u64,
    /// Calls that took more steps than any call can need.
    pub hangs: u64,
    /// Times that a unit failed a call after the line had become clean.
    pub failed_recoveries: u64,
    /// The longest call, in simulated time.
    pub longest_call: Duration,
    /// Simulated time in all.
    pub line_time: Duration,
    /// Resident memory in KiB after a tenth of the run and at its end, where the system tells.
    pub memory_kib: Option<(u64, u64)>,
    /// The traffic that led to the first wrong result.
    pub evidence: Option<String>,
}

impl Report {
    /// Whether every result was right.
    pub fn passed(&self) -> bool {
        self.violations().iter().all(|&(_, count)| count == 0)
    }

    /// Whether the process stopped growing. It means something only if nothing else ran in it.
    pub fn memory_is_flat(&self) -> bool {
        self.memory_kib.is_none_or(|(early, end)| end <= early + MEMORY_SLACK_KIB)
    }

    fn violations(&self) -> [(&'static str, u64); 5] {
        [
            ("wrong values", self.wrong_values),
            ("repeated writes", self.repeated_writes),
            ("wrong outcomes", self.wrong_outcomes),
            ("hangs", self.hangs),
            ("failed recoveries", self.failed_recoveries),
        ]
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(evidence) = &self.evidence {
            writeln!(f, "the traffic before the first wrong result:\n{evidence}")?;
        }
        let counts = [
            ("exchanges", self.exchanges),
            ("  succeeded", self.succeeded),
            ("  failed", self.failed),
            ("  dropped", self.dropped),
            ("faults", self.faults),
            ("  late replies", self.late_replies),
            ("  behind 05H", self.promised_replies),
            ("fences", self.fences),
            ("false alarms", self.false_alarms),
        ];
        for (name, count) in counts.into_iter().chain(self.violations()) {
            writeln!(f, "{name:<18} {count}")?;
        }
        writeln!(f, "{:<18} {:.1} s", "longest call", self.longest_call.as_secs_f64())?;
        writeln!(f, "{:<18} {:.1} h", "simulated time", self.line_time.as_secs_f64() / 3600.0)?;
        match self.memory_kib {
            Some((early, end)) => writeln!(f, "{:<18} {early} KiB, then {end} KiB", "memory"),
            None => writeln!(f, "{:<18} not measured on this system", "memory"),
        }
    }
}

pub(crate) fn resident_kib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    line.split_whitespace().next()?.parse().ok()
}
