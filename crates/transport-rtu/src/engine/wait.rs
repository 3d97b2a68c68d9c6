//! How long a phase listens.
//!
//! Silence is believed only from a port that has just been found empty, never from the clock alone:
//! this thread may have been stopped while bytes came in.

use modbus_wire::rtu::MAX_FRAME;

use super::time::Nanos;
use super::transceiver::Transceiver;

/// Past a deadline, no more is read than a reply with another frame before it.
const MOST_BYTES_PAST: u16 = 2 * MAX_FRAME as u16;

/// What ends a wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Until {
    /// The line is free for the next frame, after at least this gap.
    Silence(Nanos),
    /// The reply has not begun by the deadline, or has come damaged.
    NoReply,
    Deadline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    /// Listen until then.
    Listen(Nanos),
    Over,
    /// The line would not fall silent.
    Jammed,
}

#[derive(Debug)]
pub(super) struct Wait {
    deadline: Nanos,
    /// The bytes heard since the deadline.
    bytes_past: u16,
    /// What kept the line busy at the deadline has ended, and nothing more may follow it.
    last_chance: bool,
}

impl Wait {
    pub(super) const fn new(deadline: Nanos) -> Self {
        Self { deadline, bytes_past: 0, last_chance: false }
    }

    pub(super) fn deadline(&self) -> Nanos {
        self.deadline
    }

    pub(super) fn extend(&mut self, more: Nanos) {
        self.deadline = self.deadline + more;
    }

    pub(super) fn heard(&mut self, len: usize, now: Nanos) {
        if now > self.deadline {
            self.bytes_past = self.bytes_past.saturating_add(len as u16);
        }
    }

    /// When the undecided bytes are given up as a finished burst. The reply itself gets all its time.
    pub(super) fn quiet_at(&self, until: Until, line: &Transceiver) -> Nanos {
        let after_pause = line.last_heard() + line.pause();
        if until == Until::NoReply && line.reply_is_arriving() {
            after_pause.max(self.deadline + line.reply_time())
        } else {
            after_pause
        }
    }

    /// `empty_at` is the time, if the port has just been found empty.
    pub(super) fn poll(
        &mut self,
        until: Until,
        line: &Transceiver,
        empty_at: Option<Nanos>,
    ) -> Progress {
        let quiet_at = self.quiet_at(until, line);
        let flooded = self.bytes_past > MOST_BYTES_PAST;
        let end = match until {
            Until::Silence(gap) => {
                // Bytes that may be the head of a late reply are waited out, or its data could follow
                // the request and pass for a frame.
                let ready_at = line.is_between_frames().then(|| line.ready_at(gap));
                if ready_at.is_some() && empty_at >= ready_at {
                    return Progress::Over;
                }
                // Past the deadline, only the frame that was under way may still be finished.
                let ended = empty_at.is_none() && self.bytes_past > 0 && !line.is_inside_frame();
                if (ended && self.last_chance) || flooded {
                    return Progress::Jammed;
                }
                self.last_chance |= ended;
                ready_at.unwrap_or(quiet_at)
            }
            Until::NoReply => {
                // What began in time is heard out: the reply however slowly it comes, and anything
                // else for as long as the reply would take.
                let heard_out = line.reply_is_arriving()
                    || (!line.is_between_frames()
                        && line.last_heard() <= self.deadline + line.reply_time());
                let end = if heard_out { self.deadline.max(quiet_at) } else { self.deadline };
                if line.reply_is_lost() { end.min(quiet_at) } else { end }
            }
            Until::Deadline => self.deadline,
        };
        if !matches!(until, Until::Silence(_)) && (empty_at >= Some(end) || flooded) {
            return Progress::Over;
        }
        Progress::Listen(if line.has_undecided() { end.min(quiet_at) } else { end })
    }
}
