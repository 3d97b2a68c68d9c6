//! The far end of a link, which sends what the input says, on simulated time.

use std::collections::VecDeque;
use std::time::Duration;

use arbitrary::Arbitrary;
use modbus_transport_rtu::{BusError, Call, Outcome};

use crate::spec;

/// The time-out that links are given. A burst's pause can be longer.
pub const TIMEOUT: Duration = Duration::from_millis(300);

/// A request that is most often valid.
#[derive(Arbitrary, Debug)]
pub enum Ask<'a> {
    /// One of functions 01H to 06H, with an address and a quantity or value.
    Short(u8, u16, u8),
    /// Function 10H.
    Block(u16, Vec<u16>),
    /// Any function code and data.
    Raw(&'a [u8]),
}

impl Ask<'_> {
    /// The function code and data.
    pub fn pdu(&self) -> Vec<u8> {
        match self {
            Self::Short(function, start, count) => {
                [&[1 + function % 6][..], &start.to_be_bytes(), &[0, *count]].concat()
            }
            Self::Block(start, words) => {
                let ([high, low], count) = (start.to_be_bytes(), words.len() as u8);
                let data = words.iter().flat_map(|word| word.to_be_bytes());
                [0x10, high, low, 0, count, count.wrapping_mul(2)].into_iter().chain(data).collect()
            }
            Self::Raw(pdu) => pdu.to_vec(),
        }
    }
}

/// Something that the peer sends. Most kinds are framed for the fuzzer, which cannot guess a CRC.
#[derive(Arbitrary, Debug)]
pub enum Burst<'a> {
    /// The right reply to the last request.
    Reply,
    /// The right reply to the request so many before it.
    Stale(u8),
    /// That reply with this bit flipped.
    Flipped(u16),
    /// That reply cut at this byte, and its rest after this pause, if any.
    Split(u8, Option<u8>),
    /// The last request.
    Echo,
    /// This exception to it.
    Exception(u8),
    /// Any function code and data, framed as its reply.
    Framed(&'a [u8]),
    /// Any bytes.
    Junk(&'a [u8]),
    /// This byte, so many times.
    Babble(u8, u16),
    /// The port or connection goes away.
    Close,
}

/// What follows one request: bursts, each after a pause in steps of 2 ms.
pub type Answer<'a> = Vec<(u8, Burst<'a>)>;

/// How a link wraps its messages.
#[derive(Clone, Copy, Debug)]
pub enum Framing {
    /// With a unit and a CRC.
    Rtu,
    /// With an MBAP header.
    Mbap,
}

impl Framing {
    fn pdu(self, frame: &[u8]) -> &[u8] {
        match self {
            Self::Rtu => &frame[1..frame.len() - 2],
            Self::Mbap => &frame[7..],
        }
    }

    /// `pdu` with the unit and transaction of the frame `request`.
    fn frame(self, request: &[u8], pdu: &[u8]) -> Vec<u8> {
        match self {
            Self::Rtu => spec::rtu_frame(request[0], pdu),
            Self::Mbap => spec::mbap_frame(spec::field(request, 0) as u16, request[6], pdu),
        }
    }

    fn reply(self, request: &[u8]) -> Vec<u8> {
        self.frame(request, &spec::plain_reply(self.pdu(request)))
    }
}

/// The peer, its clock, and its record of what crossed the link.
#[derive(Debug)]
pub struct Peer<'a> {
    /// The time.
    pub now: Duration,
    /// When the link last read a byte.
    pub last_read: Option<Duration>,
    framing: Framing,
    echoes: bool,
    script: VecDeque<Answer<'a>>,
    /// What is on its way, and when it arrives. `None` closes the link.
    incoming: VecDeque<(Duration, Option<Vec<u8>>)>,
    requests: Vec<Vec<u8>>,
    /// How many of `requests` belong to earlier calls.
    judged: usize,
    /// What the link has read, and how much of it had been read at each of `requests`.
    read: Vec<u8>,
    read_before: Vec<usize>,
    waits: usize,
}

impl<'a> Peer<'a> {
    /// A peer that follows `script`, one answer to each request, and then behaves.
    pub fn new(framing: Framing, echoes: bool, script: Vec<Answer<'a>>) -> Self {
        Self {
            now: Duration::ZERO,
            last_read: None,
            framing,
            echoes,
            script: script.into(),
            incoming: VecDeque::new(),
            requests: Vec::new(),
            judged: 0,
            read: Vec::new(),
            read_before: Vec::new(),
            waits: 0,
        }
    }

    /// Takes a whole frame from the link.
    pub fn hear(&mut self, frame: &[u8]) {
        let (framing, pdu) = (self.framing, self.framing.pdu(frame));
        assert!(spec::is_request(pdu) && framing.frame(frame, pdu) == frame, "sent {frame:02X?}");
        self.requests.push(frame.to_vec());
        self.read_before.push(self.read.len());
        if self.echoes {
            self.queue(0, Some(frame.to_vec()));
        }
        for (pause, burst) in self.script.pop_front().unwrap_or_else(|| vec![(2, Burst::Reply)]) {
            self.emit(pause, &burst, frame);
        }
    }

    fn emit(&mut self, pause: u8, burst: &Burst<'_>, request: &[u8]) {
        let (framing, mut reply) = (self.framing, self.framing.reply(request));
        let bytes = match *burst {
            Burst::Reply => reply,
            Burst::Stale(age) => {
                self.requests.iter().nth_back(age.into()).map_or(reply, |old| framing.reply(old))
            }
            Burst::Flipped(bit) => {
                let at = usize::from(bit / 8) % reply.len();
                reply[at] ^= 1 << (bit % 8);
                reply
            }
            Burst::Split(at, second_pause) => {
                let rest = reply.split_off(usize::from(at) % reply.len());
                self.queue(pause, Some(reply));
                return second_pause
                    .into_iter()
                    .for_each(|pause| self.queue(pause, Some(rest.clone())));
            }
            Burst::Echo => request.to_vec(),
            Burst::Exception(code) => {
                framing.frame(request, &[framing.pdu(request)[0] | 0x80, code])
            }
            Burst::Framed(pdu) => framing.frame(request, pdu),
            Burst::Junk(bytes) => bytes.to_vec(),
            Burst::Babble(byte, count) => vec![byte; usize::from(count % 1024)],
            Burst::Close => return self.queue(pause, None),
        };
        self.queue(pause, Some(bytes));
    }

    fn queue(&mut self, pause: u8, bytes: Option<Vec<u8>>) {
        let after = self.incoming.back().map_or(self.now, |(at, _)| self.now.max(*at));
        if bytes.as_ref().is_none_or(|bytes| !bytes.is_empty()) {
            self.incoming.push_back((after + Duration::from_millis(2) * pause.into(), bytes));
        }
    }

    /// Reads what arrives by `until`, which may be nothing. `None` means that the link has closed.
    pub fn speak(&mut self, space: &mut [u8], until: Duration) -> Option<usize> {
        self.waits += 1;
        assert!(self.waits < 100_000, "the call does not end");
        assert!(!space.is_empty(), "the link has no room to read into");
        let until = until.max(self.now);
        let Some((at, bytes)) = self.incoming.pop_front_if(|(at, _)| *at <= until) else {
            self.now = until;
            return Some(0);
        };
        self.now = self.now.max(at);
        let mut bytes = bytes?;
        let rest = bytes.split_off(space.len().min(bytes.len()));
        space[..bytes.len()].copy_from_slice(&bytes);
        if !rest.is_empty() {
            self.incoming.push_front((at, Some(rest)));
        }
        self.read.extend(&bytes);
        self.last_read = Some(self.now);
        Some(bytes.len())
    }

    /// Loses what is on its way, as a closed connection does.
    pub fn hang_up(&mut self) {
        self.incoming.clear();
        self.read.clear();
    }

    /// Drops the rest of the script, and waits until all that is on its way has arrived.
    pub fn calm_down(&mut self) {
        self.script.clear();
        self.now = self.incoming.back().map_or(self.now, |(at, _)| self.now.max(*at)) + TIMEOUT;
    }

    /// How often the link is yet to close, by what is on its way.
    pub fn closes_to_come(&self) -> usize {
        self.incoming.iter().filter(|(_, bytes)| bytes.is_none()).count()
    }

    /// Where the reply to a request must be. On RTU that is before the next, which may be a fence.
    fn read_for(&self, request: usize) -> &[u8] {
        let Framing::Rtu = self.framing else { return &self.read };
        let end = self.read_before.get(request + 1).copied().unwrap_or(self.read.len());
        &self.read[self.read_before[request]..end]
    }

    /// How many frames the link has sent.
    pub const fn heard(&self) -> usize {
        self.requests.len()
    }

    /// Checks what a call with the request `pdu` returned, or that it was dropped, against the record.
    pub fn judge(&mut self, call: &Call<'_>, pdu: &[u8], result: Option<Result<&[u8], BusError>>) {
        let is_it = |&index: &usize| self.framing.pdu(&self.requests[index]) == pdu;
        let sent: Vec<_> = (self.judged..self.requests.len()).filter(is_it).collect();
        let is_write = call.request().may_change_device();
        assert!(!is_write || sent.len() <= 1, "a write was repeated");
        match result {
            Some(Ok(reply)) => {
                let index = *sent.last().expect("a call succeeded that was never sent");
                let frame = self.framing.frame(&self.requests[index], reply);
                let was_read =
                    self.read_for(index).windows(frame.len()).any(|bytes| bytes == frame);
                assert!(was_read || reply.is_empty(), "{reply:02X?} is no reply to this request");
            }
            Some(Err(error)) if is_write && error.outcome() == Outcome::NotSent => {
                assert!(sent.is_empty(), "the write was sent, but: {error}");
            }
            _ => {}
        }
        (self.judged, self.waits) = (self.requests.len(), 0);
    }
}
