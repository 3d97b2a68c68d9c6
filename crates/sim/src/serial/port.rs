use std::collections::VecDeque;
use std::io::Read;
use std::time::Duration;

use modbus_transport_rtu::{
    Buffer, BusError, Call, Link, LinkError, Observer, Port, SendPort, Transport,
};

use super::SerialLine;
use super::far_end::{FarEnd, Tally};

/// An RTU link to a [`Bus`](crate::Bus) in this process, from [`SerialLine::link`].
///
/// It never waits, so it works with `.wait()` and with `.await`, and it is `Send`.
pub type SimLink<O = ()> = Link<SimPort, O>;

/// The port of a [`SimLink`]. Its clock is simulated, and moves only as the link waits.
#[derive(Debug)]
pub struct SimPort {
    far_end: FarEnd,
    tally: Tally,
    now: Duration,
    unread: VecDeque<u8>,
    open: bool,
}

impl SimPort {
    pub(super) fn new(line: SerialLine) -> Self {
        let tally = Tally::default();
        let far_end = FarEnd::new(line, tally.clone());
        Self { far_end, tally, now: Duration::ZERO, unread: VecDeque::new(), open: true }
    }

    /// What the line has seen of the link.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Lets `time` pass with nobody listening. What arrives meanwhile waits in the port.
    pub fn idle(&mut self, time: Duration) {
        let until = self.now + time;
        while self.step(until) {}
    }

    /// Moves on to the next thing that happens by `until`, and says whether there was one.
    fn step(&mut self, until: Duration) -> bool {
        let due = self.far_end.next_due().filter(|due| *due <= until.max(self.now));
        self.now = self.now.max(due.unwrap_or(until));
        self.unread.extend(due.and_then(|_| self.far_end.speak(self.now)).unwrap_or_default());
        due.is_some()
    }
}

impl Port for SimPort {
    fn now(&self) -> Duration {
        self.now
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError> {
        if self.far_end.take_unplugged() {
            self.open = false;
            self.unread.clear();
            return Err(LinkError::Closed);
        }
        while self.unread.is_empty() && self.step(until) {}
        Ok(self.unread.read(buffer)?)
    }

    async fn send(&mut self, frame: &[u8], _until: Duration) -> Result<(), LinkError> {
        self.far_end.hear(frame, self.now);
        Ok(())
    }

    fn is_open(&self) -> bool {
        self.open
    }

    async fn open(&mut self) -> Result<(), LinkError> {
        self.open = true;
        Ok(())
    }
}

impl SendPort for SimPort {
    async fn exchange<O: Observer + Send>(
        link: &mut SimLink<O>,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> Result<usize, BusError> {
        link.exchange(call, reply).await
    }
}
