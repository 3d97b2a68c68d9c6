//! The simulated port, with the means to stop a call at any moment.

use std::collections::VecDeque;
use std::future::pending;
use std::io::Read;
use std::time::Duration;

use keiki_sim::SimPort;
use modbus_transport_rtu::wire::{Request, rtu};
use modbus_transport_rtu::{LinkError, Port};

use crate::Protection;
use crate::device::{FENCE_BLOCK, read_reply};

/// A call that reads the port this often will never end. Babble takes 2,000 reads.
const MOST_STEPS: u32 = 200_000;

/// How many reads and writes are kept, to show what led to a wrong result.
const HISTORY: usize = 80;

pub(crate) struct Adapter {
    pub(crate) port: SimPort,
    protection: Protection,
    echo: bool,
    forged: VecDeque<u8>,
    /// At this time the call stays pending for good, so that it is dropped.
    stop_at: Duration,
    steps: u32,
    history: VecDeque<(Duration, char, Vec<u8>)>,
}

impl Adapter {
    pub(crate) fn new(port: SimPort, protection: Protection, echo: bool) -> Self {
        let (forged, history) = Default::default();
        Self { port, protection, echo, forged, stop_at: Duration::MAX, steps: 0, history }
    }

    pub(crate) fn begin_call(&mut self, stop_after: Option<Duration>) {
        self.stop_at = stop_after.map_or(Duration::MAX, |time| self.now() + time);
        self.steps = 0;
    }

    pub(crate) fn is_hung(&self) -> bool {
        self.steps > MOST_STEPS
    }

    /// The last bytes sent (`>`) and heard (`<`), a line for each.
    pub(crate) fn history(&self) -> String {
        let line = |(time, way, bytes): &(Duration, char, Vec<u8>)| {
            format!("{:.4} {way} {bytes:02X?}\n", time.as_secs_f64())
        };
        self.history.iter().map(line).collect()
    }

    fn record(&mut self, way: char, bytes: &[u8]) {
        if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.history.push_back((self.now(), way, bytes.to_vec()));
    }

    /// Answers a fence in the unit's place, so that it proves nothing. Says whether it was one.
    fn forge(&mut self, frame: &[u8]) -> bool {
        let Ok((unit, pdu)) = rtu::decode(frame) else { return false };
        let reply = match Request::decode(pdu) {
            Ok(Request::Diagnostic { .. }) => pdu.to_vec(),
            Ok(Request::Read { table, start: FENCE_BLOCK, count }) => {
                read_reply(unit, table, FENCE_BLOCK, count, 0)
            }
            _ => return false,
        };
        self.forged.extend(frame.iter().filter(|_| self.echo));
        self.forged
            .extend(rtu::encode_pdu(unit, &reply, &mut [0; rtu::MAX_FRAME]).unwrap_or_default());
        true
    }
}

impl Port for Adapter {
    fn now(&self) -> Duration {
        self.port.now()
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError> {
        self.steps += 1;
        if self.is_hung() {
            return pending().await;
        }
        if !self.forged.is_empty() {
            return Ok(self.forged.read(buffer)?);
        }
        match self.port.receive(buffer, until.min(self.stop_at)).await {
            Ok(0) if self.stop_at < until => pending().await,
            Ok(len @ 1..) => {
                self.record('<', &buffer[..len]);
                Ok(len)
            }
            result => result,
        }
    }

    async fn send(&mut self, frame: &[u8], until: Duration) -> Result<(), LinkError> {
        if self.protection == Protection::Off && self.forge(frame) {
            return Ok(());
        }
        // A call that is stopped while it sends gets out as much as there is time for.
        let left = self.stop_at.saturating_sub(self.now());
        let len = frame.len().min(usize::try_from(left.as_micros() / 500).unwrap_or(usize::MAX));
        self.record('>', &frame[..len]);
        self.port.send(&frame[..len], until).await?;
        if len < frame.len() { pending().await } else { Ok(()) }
    }

    fn is_open(&self) -> bool {
        self.port.is_open()
    }

    async fn open(&mut self) -> Result<(), LinkError> {
        self.port.open().await
    }
}
