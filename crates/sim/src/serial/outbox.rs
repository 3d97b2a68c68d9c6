//! What the devices have yet to put on the line, and when.

use std::collections::VecDeque;
use std::time::Duration;

use super::SerialLine;
use crate::Fault;
use crate::misbehave::Burst;

/// A paced line hands bytes over about this often, as a UART's FIFO does.
const HANDOVER: Duration = Duration::from_millis(8);

/// The depth of a small FIFO, and the characters of silence after which a UART hands the rest over.
const FIFO: usize = 16;
const IDLE: usize = 4;

/// More than this many bursts wait only for a client that sends without listening.
const MOST_WAITING: usize = 256;

#[derive(Debug, Default)]
pub(super) struct Outbox {
    /// In the order of the times at which they are ready.
    waiting: VecDeque<(Duration, Burst)>,
    /// The rest of the burst that has the line, by the times at which its bytes have arrived.
    playing: VecDeque<(Duration, Vec<u8>)>,
    free_at: Duration,
}

impl Outbox {
    pub(super) fn add(&mut self, ready: Duration, burst: Burst) {
        if self.waiting.len() < MOST_WAITING {
            let place = self.waiting.partition_point(|(other, _)| *other <= ready);
            self.waiting.insert(place, (ready, burst));
        }
    }

    /// When [`Outbox::take`] is next worth calling.
    pub(super) fn next_due(&self) -> Option<Duration> {
        let waiting = || self.waiting.front().map(|(ready, _)| self.free_at.max(*ready));
        self.playing.front().map(|(due, _)| *due).or_else(waiting)
    }

    /// The next bytes that have arrived by `now`.
    pub(super) fn take(&mut self, now: Duration, line: &SerialLine) -> Option<Vec<u8>> {
        loop {
            let due = self.next_due().filter(|due| *due <= now)?;
            match self.playing.pop_front() {
                Some((_, bytes)) => return Some(bytes),
                None => {
                    let (_, burst) = self.waiting.pop_front()?;
                    self.play(due, burst, line);
                }
            }
        }
    }

    fn play(&mut self, mut at: Duration, burst: Burst, line: &SerialLine) {
        let at_once = HANDOVER.as_nanos() / line.time_for(1).as_nanos().max(1);
        let (at_once, idle) = if line.faults.strikes(Fault::IdleUart) {
            (usize::MAX, line.time_for(IDLE))
        } else if line.faults.strikes(Fault::FifoUart) {
            (FIFO, line.time_for(IDLE))
        } else {
            (usize::try_from(at_once).unwrap_or(usize::MAX).max(1), Duration::ZERO)
        };
        for (pause, bytes) in burst {
            at += pause;
            for chunk in bytes.chunks(at_once) {
                at += line.time_for(chunk.len());
                let held = if chunk.len() < at_once { idle } else { Duration::ZERO };
                self.playing.push_back((at + held, chunk.to_vec()));
            }
        }
        self.free_at = at + line.time_for(7) / 2;
    }
}
