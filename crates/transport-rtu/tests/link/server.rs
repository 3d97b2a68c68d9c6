//! A serial server on simulated time. It serves one request at a time, and copies every reply to
//! every program.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use modbus_transport_rtu::{
    BusError, Client, Fence, Line, Link, LinkError, Observer, Port, Traffic, UnitId, Wait,
};

use crate::bench::{frame, ms, sound};

/// What each exchange takes.
pub(crate) const EXCHANGE: Duration = ms(20);

/// The units that are there.
const LIVE: [u8; 3] = [1, 3, 9];

#[derive(Default)]
pub(crate) struct Server {
    pub(crate) now: Duration,
    /// How long it waits for a dead unit.
    pub(crate) wait: Duration,
    /// It then sends exception 0BH.
    pub(crate) gives_up_aloud: bool,
    pub(crate) connections: u32,
    /// When the other master sends what.
    other: VecDeque<(Duration, Vec<u8>)>,
    free_at: Duration,
    replies: VecDeque<(Duration, Vec<u8>)>,
    closed: bool,
}

impl Server {
    /// Has another master read `count` registers from 66 of `unit`, at these times.
    pub(crate) fn other_reads(&mut self, unit: u8, count: u8, times: impl Iterator<Item = u64>) {
        self.other.extend(times.map(|at| (ms(at), frame(unit, &[0x03, 0, 66, 0, count]))));
    }

    pub(crate) fn other_sends(&mut self, at: u64, request: Vec<u8>) {
        self.other.push_back((ms(at), request));
    }

    fn serve(&mut self, at: Duration, request: &[u8]) {
        let is_live = LIVE.contains(&request[0]);
        self.free_at = self.free_at.max(at) + if is_live { EXCHANGE } else { self.wait };
        self.replies.extend(is_live.then(|| (self.free_at, sound(request))));
        if !is_live && self.gives_up_aloud {
            self.replies.push_back((self.free_at, frame(request[0], &[request[1] | 0x80, 0x0B])));
        }
    }

    fn serve_other(&mut self, until: Duration) {
        while let Some((at, request)) = self.other.pop_front_if(|(at, _)| *at <= until) {
            self.serve(at, &request);
        }
    }
}

impl Port for Server {
    fn now(&self) -> Duration {
        self.now
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError> {
        let until = until.max(self.now);
        while self.replies.is_empty() && self.other.front().is_some_and(|(at, _)| *at <= until) {
            self.serve_other(self.other[0].0);
        }
        let Some((at, reply)) = self.replies.pop_front_if(|(at, _)| *at <= until) else {
            self.now = until;
            return Ok(0);
        };
        self.now = self.now.max(at);
        buffer[..reply.len()].copy_from_slice(&reply);
        Ok(reply.len())
    }

    async fn send(&mut self, frame: &[u8], _: Duration) -> Result<(), LinkError> {
        self.serve_other(self.now);
        self.serve(self.now, frame);
        Ok(())
    }

    fn is_open(&self) -> bool {
        !self.closed
    }

    async fn open(&mut self) -> Result<(), LinkError> {
        (self.closed, self.connections) = (false, self.connections + 1);
        Ok(())
    }

    /// The replies to an old connection are lost with it.
    fn refresh(&mut self) {
        self.closed = true;
        self.replies.clear();
    }

    fn is_remote(&self) -> bool {
        true
    }
}

/// Keeps what a link concludes, and none of its frames.
pub(crate) struct Notices(mpsc::Sender<String>);

impl Notices {
    pub(crate) fn new() -> (Self, Receiver<String>) {
        let (sender, notices) = mpsc::channel();
        (Self(sender), notices)
    }
}

impl Observer for Notices {
    fn observe(&mut self, traffic: Traffic<'_>) {
        let _ = self.0.send(match traffic {
            Traffic::Strays(unit) => format!("strays from {unit}"),
            Traffic::GatewayBusy(wait) => format!("busy for {:.1} s", wait.as_secs_f64()),
            Traffic::Greeting(text) => text.escape_ascii().to_string(),
            _ => return,
        });
    }
}

/// A link to a [`Server`] with a time-out of 300 ms, which fences first as a driver does.
pub(crate) struct Program {
    pub(crate) link: Link<Server, Notices>,
    pub(crate) fence: Fence,
    pub(crate) notices: Receiver<String>,
}

impl Program {
    pub(crate) fn new(server: Server) -> Self {
        let (observer, notices) = Notices::new();
        let link = Link::new(server, Line::new(19_200).with_timeout(ms(300)));
        Self { link: link.with_observer(observer), fence: Fence::Echo, notices }
    }

    pub(crate) fn client(&mut self, unit: u8) -> Client<&mut Link<Server, Notices>> {
        let mut client = Client::new(&mut self.link, UnitId::from_byte(unit));
        client.set_fence(self.fence);
        client.set_first_fence(true);
        client
    }

    /// Reads two registers from 7, no sooner than `millis`.
    pub(crate) fn read_at(&mut self, millis: u64, unit: u8) -> Result<[u16; 2], BusError> {
        self.link.port_mut().now = self.link.port().now.max(ms(millis));
        let mut words = [0; 2];
        self.client(unit).read_holding(7, &mut words).wait().map(|()| words)
    }

    pub(crate) fn notices(&self) -> Vec<String> {
        self.notices.try_iter().collect()
    }
}
