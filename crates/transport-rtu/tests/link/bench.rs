//! A line on simulated time whose every byte a test decides.

use std::collections::VecDeque;
use std::future::pending;
use std::pin::pin;
use std::task::{Context, Waker};
use std::time::Duration;

use modbus_transport_rtu::wire::rtu;
use modbus_transport_rtu::{
    BusError, Client, Fence, Line, Link, LinkError, Port, Table, UnitId, Wait,
};

/// Bytes, and how many milliseconds after the request they come.
pub(crate) type Pieces = Vec<(u64, Vec<u8>)>;

type Reaction = Box<dyn FnMut(&[u8]) -> Pieces>;

pub(crate) const READ_FENCE: Fence =
    Fence::Read { table: Table::Holding, start: 0x100, longest: 8 };

pub(crate) const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub(crate) fn frame(unit: u8, pdu: &[u8]) -> Vec<u8> {
    rtu::encode_pdu(UnitId::from_byte(unit), pdu, &mut [0; 256]).unwrap().to_vec()
}

/// The reply to a read of holding registers that holds `data`, padded to whole registers.
pub(crate) fn holding(unit: u8, data: &[u8]) -> Vec<u8> {
    let len = data.len().next_multiple_of(2);
    frame(unit, &[&[0x03, len as u8], data, &[0x55][..len - data.len()]].concat())
}

/// The reply to a read of two holding registers that both hold `value`.
pub(crate) fn pair(unit: u8, value: u8) -> Vec<u8> {
    holding(unit, &[0, value, 0, value])
}

/// What a sound unit answers: every register holds the low byte of the first address asked for.
pub(crate) fn sound(request: &[u8]) -> Vec<u8> {
    match request[1] {
        0x03 => holding(request[0], &[0, request[3]].repeat(request[5].into())),
        0x06 | 0x08 => request.to_vec(),
        function => frame(request[0], &[function | 0x80, 0x01]),
    }
}

#[derive(Default)]
pub(crate) struct Script {
    now: Duration,
    incoming: Vec<(Duration, Vec<u8>)>,
    reactions: VecDeque<Reaction>,
    stop_at: Option<Duration>,
    remote: bool,
    /// The link is cut at this time, and can be opened again at once.
    cut_at: Option<Duration>,
    closed: bool,
    pub(crate) sent: Vec<(Duration, Vec<u8>)>,
}

impl Port for Script {
    fn now(&self) -> Duration {
        self.now
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError> {
        self.incoming.retain(|(_, bytes)| !bytes.is_empty());
        self.incoming.sort_by_key(|(at, _)| *at);
        let next = self.incoming.first_mut().filter(|(at, _)| *at <= until.max(self.now));
        let at = next.as_ref().map_or(until, |(at, _)| *at).max(self.now);
        if let Some(cut) = self.cut_at.take_if(|cut| *cut < at) {
            (self.now, self.closed) = (cut, true);
            return Err(LinkError::Closed);
        }
        if let Some(stop) = self.stop_at.filter(|stop| *stop < at) {
            self.now = stop;
            return pending().await;
        }
        self.now = at;
        let Some((_, bytes)) = next else { return Ok(0) };
        let len = bytes.len().min(buffer.len());
        buffer[..len].copy_from_slice(&bytes[..len]);
        bytes.drain(..len);
        Ok(len)
    }

    async fn send(&mut self, frame: &[u8], _: Duration) -> Result<(), LinkError> {
        self.sent.push((self.now, frame.to_vec()));
        let pieces = match self.reactions.pop_front() {
            Some(mut react) => react(frame),
            None => vec![(10, sound(frame))],
        };
        self.incoming
            .extend(pieces.into_iter().map(|(after, bytes)| (self.now + ms(after), bytes)));
        Ok(())
    }

    fn is_open(&self) -> bool {
        !self.closed
    }

    async fn open(&mut self) -> Result<(), LinkError> {
        self.closed = false;
        Ok(())
    }

    fn is_remote(&self) -> bool {
        self.remote
    }
}

/// A link with a time-out of 300 ms. Frames that no reaction is queued for get a sound answer.
pub(crate) struct Bench {
    pub(crate) link: Link<Script>,
    pub(crate) fence: Fence,
    pub(crate) first_fence: bool,
}

impl Bench {
    pub(crate) fn new() -> Self {
        Self::on(Line::new(19_200))
    }

    pub(crate) fn on(line: Line) -> Self {
        Self::with(Script::default(), line)
    }

    pub(crate) fn remote() -> Self {
        Self::with(Script { remote: true, ..Script::default() }, Line::new(19_200))
    }

    pub(crate) fn fenced_by(fence: Fence) -> Self {
        Self { fence, ..Self::new() }
    }

    fn with(script: Script, line: Line) -> Self {
        let link = Link::new(script, line.with_timeout(ms(300)));
        Self { link, fence: Fence::Echo, first_fence: false }
    }

    /// Queues the reaction to one frame.
    pub(crate) fn react(&mut self, react: impl FnMut(&[u8]) -> Pieces + 'static) -> &mut Self {
        self.link.port_mut().reactions.push_back(Box::new(react));
        self
    }

    pub(crate) fn answer(&mut self, pieces: Pieces) -> &mut Self {
        self.react(move |_| pieces.clone())
    }

    pub(crate) fn ignore(&mut self) -> &mut Self {
        self.answer(vec![])
    }

    pub(crate) fn forget_reactions(&mut self) {
        self.link.port_mut().reactions.clear();
    }

    /// Puts bytes on the line that no frame asked for, timed from now.
    pub(crate) fn inject(&mut self, pieces: Pieces) {
        let script = self.link.port_mut();
        let now = script.now;
        script.incoming.extend(pieces.into_iter().map(|(after, bytes)| (now + ms(after), bytes)));
    }

    pub(crate) fn cut_link_in(&mut self, millis: u64) -> &mut Self {
        self.link.port_mut().cut_at = Some(self.now() + ms(millis));
        self
    }

    pub(crate) fn idle(&mut self, millis: u64) {
        self.link.port_mut().now += ms(millis);
    }

    pub(crate) fn client(&mut self, unit: u8) -> Client<&mut Link<Script>> {
        let mut client = Client::new(&mut self.link, UnitId::from_byte(unit));
        client.set_fence(self.fence);
        client.set_first_fence(self.first_fence);
        client
    }

    /// Reads two holding registers.
    pub(crate) fn read(&mut self, unit: u8, start: u16) -> Result<[u16; 2], BusError> {
        self.read_some(unit, start)
    }

    pub(crate) fn read_some<const N: usize>(
        &mut self,
        unit: u8,
        start: u16,
    ) -> Result<[u16; N], BusError> {
        let mut words = [0; N];
        self.client(unit).read_holding(start, &mut words).wait().map(|()| words)
    }

    pub(crate) fn write(&mut self, unit: u8) -> Result<(), BusError> {
        self.client(unit).write_register(7, 1).wait()
    }

    /// Starts a read and drops it after `millis`, if it has not ended by then.
    pub(crate) fn drop_read(&mut self, unit: u8, start: u16, millis: u64) {
        self.link.port_mut().stop_at = Some(self.now() + ms(millis));
        let _ = pin!(self.client(unit).read_holding(start, &mut [0; 2]))
            .poll(&mut Context::from_waker(Waker::noop()));
        self.link.port_mut().stop_at = None;
    }

    pub(crate) fn now(&self) -> Duration {
        self.link.port().now
    }

    /// When frame number `index` was sent.
    pub(crate) fn sent_at(&self, index: usize) -> Duration {
        self.link.port().sent[index].0
    }

    /// Milliseconds since the last frame was sent.
    pub(crate) fn waited(&self) -> u128 {
        (self.now() - self.link.port().sent.last().unwrap().0).as_millis()
    }

    /// The function code of each frame sent.
    pub(crate) fn functions(&self) -> Vec<u8> {
        self.link.port().sent.iter().map(|(_, frame)| frame[1]).collect()
    }
}

/// `bytes` in two pieces, the first at `at` ms and the second `pause` ms later.
pub(crate) fn split(bytes: &[u8], cut: usize, at: u64, pause: u64) -> Pieces {
    vec![(at, bytes[..cut].to_vec()), (at + pause, bytes[cut..].to_vec())]
}

pub(crate) fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}
