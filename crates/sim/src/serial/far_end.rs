//! The devices' end of a serial line. It does no I/O, and reads no clock unless it is behind TCP.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use modbus_wire::UnitId;
use modbus_wire::rtu::{Framer, Piece};

use super::outbox::Outbox;
use super::{SerialLine, noise};
use crate::misbehave::Burst;
use crate::network::Endpoint;
use crate::{Fault, misbehave};

/// After this long a silence, a request that its header cannot delimit is taken to have ended.
const QUIET: Duration = Duration::from_millis(20);

/// The silence that a unit needs under [`Fault::LongGap`].
const LONG_GAP: Duration = Duration::from_millis(20);

/// The most late replies that a unit keeps back.
const MOST_LATE: usize = 4;

/// What a simulated line has seen of its client. It is live: the counts go on while it is held.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    requests: Arc<AtomicU64>,
    early: Arc<AtomicU64>,
}

impl Tally {
    /// Undamaged requests, fences included.
    pub fn requests(&self) -> u64 {
        self.requests.load(Relaxed)
    }

    /// Those that began less than 3.5 characters after the last byte that the client was sent.
    pub fn early_requests(&self) -> u64 {
        self.early.load(Relaxed)
    }

    fn add(&self, early: bool) {
        self.requests.fetch_add(1, Relaxed);
        self.early.fetch_add(early.into(), Relaxed);
    }
}

/// One unit's replies, which leave in the order of its requests.
#[derive(Debug, Default)]
struct Backlog {
    late: Vec<Burst>,
    busy_until: Duration,
}

#[derive(Debug)]
pub(super) struct FarEnd {
    line: SerialLine,
    tally: Tally,
    endpoint: Option<Endpoint>,
    framer: Framer,
    outbox: Outbox,
    backlogs: BTreeMap<UnitId, Backlog>,
    last_in: Duration,
    last_out: Option<Duration>,
    /// When the pending bytes began, and the silence before them.
    began: (Duration, Duration),
    unplugged: bool,
}

impl FarEnd {
    pub(super) fn new(line: SerialLine, tally: Tally) -> Self {
        Self {
            line,
            tally,
            endpoint: None,
            framer: Framer::requests(),
            outbox: Outbox::default(),
            backlogs: BTreeMap::new(),
            last_in: Duration::ZERO,
            last_out: None,
            began: (Duration::ZERO, Duration::MAX),
            unplugged: false,
        }
    }

    /// The same line, behind a connection.
    pub(super) fn behind(self, endpoint: Endpoint) -> Self {
        Self { endpoint: Some(endpoint), ..self }
    }

    /// Takes bytes that the client began to send at `now`.
    pub(super) fn hear(&mut self, mut bytes: &[u8], now: Duration) {
        if self.framer.pending().is_empty() {
            self.began = (now, self.last_out.map_or(Duration::MAX, |out| now.saturating_sub(out)));
        }
        self.last_in = now;
        while !bytes.is_empty() {
            bytes = &bytes[self.framer.push(bytes)..];
            self.serve(false);
        }
    }

    /// When [`FarEnd::speak`] is next worth calling.
    pub(super) fn next_due(&self) -> Option<Duration> {
        self.outbox.next_due().into_iter().chain(self.quiet_at()).min()
    }

    /// The next bytes that reach the client by `now`.
    pub(super) fn speak(&mut self, now: Duration) -> Option<Vec<u8>> {
        if self.quiet_at().is_some_and(|quiet| quiet <= now) {
            self.serve(true);
        }
        self.outbox.take(now, &self.line).inspect(|_| self.last_out = Some(now))
    }

    /// Whether the link is to be cut now.
    pub(super) fn take_unplugged(&mut self) -> bool {
        std::mem::take(&mut self.unplugged)
    }

    fn quiet_at(&self) -> Option<Duration> {
        let quiet = QUIET.max(self.line.line.silence());
        (!self.framer.pending().is_empty()).then_some(self.last_in + quiet)
    }

    fn serve(&mut self, quiet: bool) {
        while let Some(piece) = self.framer.next_piece(quiet) {
            match piece {
                Piece::Noise(_) => self.line.bus.overhear(None),
                Piece::Frame(frame) => {
                    let (unit, frame) = (frame.unit(), frame.as_bytes().to_vec());
                    self.request(unit, &frame);
                    // Whatever follows in the same bytes had no silence before it.
                    self.began = (self.last_in, Duration::ZERO);
                }
            }
        }
    }

    fn request(&mut self, unit: UnitId, frame: &[u8]) {
        let (SerialLine { bus, faults, line, .. }, (began, silence)) = (&self.line, self.began);
        let pdu = &frame[1..frame.len() - 2];
        self.tally.add(silence < line.silence());
        match self.endpoint.as_mut().map(Endpoint::hear) {
            Some(None) => return,
            Some(Some(text @ [_, ..])) => {
                self.outbox.add(began, vec![(Duration::ZERO, text.to_vec())])
            }
            _ => {}
        }
        if faults.strikes(Fault::Echo) || line.echo() {
            self.outbox.add(began, vec![(Duration::ZERO, frame.to_vec())]);
        }
        if unit == UnitId::BROADCAST {
            return bus.broadcast(pdu);
        }
        bus.overhear(Some(unit));
        if silence < LONG_GAP && faults.strikes(Fault::LongGap) {
            return;
        }
        let answer = misbehave::ask(bus, unit, pdu, faults);
        self.unplugged |= faults.strikes(Fault::Unplug);
        let queued =
            self.endpoint.as_ref().map_or(Duration::ZERO, |it| it.queue(answer.is_none()).0);
        let Some(answer) = answer else { return };

        let backlog = self.backlogs.entry(unit).or_default();
        let ended = self.last_in.max(began + self.line.time_for(frame.len()));
        let ready =
            (ended + queued + self.line.turnaround() + answer.delay()).max(backlog.busy_until);
        backlog.busy_until = ready;
        backlog.late.push(noise::transmit(unit, answer.pdu(), bus, faults));
        // A reply that the cut link cannot carry comes late on the next. In a run of late replies,
        // the older ones may be kept back with the newest.
        let kept = match self.unplugged || faults.strikes(Fault::LateReply) {
            true => faults.pick(1..=backlog.late.len().min(MOST_LATE)),
            false => 0,
        };
        for burst in backlog.late.drain(..backlog.late.len() - kept) {
            self.outbox.add(ready, burst);
        }
    }
}
