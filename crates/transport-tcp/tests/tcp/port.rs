//! A port with no socket and no clock, whose peer follows a script.

use std::collections::VecDeque;
use std::time::Duration;

use modbus_transport_tcp::session::{Action, Event, Session};
use modbus_transport_tcp::wire::{MAX_PDU, Request};
use modbus_transport_tcp::{BusError, Call, LinkError, Observer, Settings, Table, UnitId};

pub(crate) const UNIT: UnitId = UnitId::from_byte(1);
pub(crate) const READ: Call<'_> =
    Call::new(UNIT, Request::Read { table: Table::Input, start: 0, count: 1 });
pub(crate) const WRITE: Call<'_> = Call::new(UNIT, Request::WriteRegister { address: 1, value: 2 });

pub(crate) const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// The frame that answers [`READ`].
pub(crate) fn value(transaction: u16, value: u8) -> Vec<u8> {
    [&transaction.to_be_bytes()[..], &[0, 0, 0, 5, 1, 0x04, 2, 0, value]].concat()
}

/// The frame that answers [`WRITE`].
pub(crate) fn written(transaction: u16) -> Vec<u8> {
    [&transaction.to_be_bytes()[..], &[0, 0, 0, 6, 1, 0x06, 0, 1, 0, 2]].concat()
}

/// Bytes from the peer, this long after the ones before. No bytes means that it closes.
pub(crate) type Segment = (Duration, Vec<u8>);

pub(crate) fn at_once(bytes: impl Into<Vec<u8>>) -> Segment {
    (Duration::ZERO, bytes.into())
}

pub(crate) struct Port<O = ()> {
    pub(crate) session: Session<O>,
    pub(crate) now: Duration,
    /// What the peer sends after each whole request. Once this runs out it stays silent.
    pub(crate) answers: VecDeque<Vec<Segment>>,
    /// When each whole request arrived, and its bytes.
    pub(crate) requests: Vec<(Duration, Vec<u8>)>,
    /// Whether each close was a reset.
    pub(crate) closes: Vec<bool>,
    pub(crate) connects: usize,
    pub(crate) checks: usize,
    pub(crate) refuses: bool,
    /// The most bytes that one write takes.
    pub(crate) window: usize,
    incoming: VecDeque<(Duration, Vec<u8>)>,
    partial: Vec<u8>,
}

impl Port {
    /// A port with a time-out of 300 ms.
    pub(crate) fn new(answers: impl IntoIterator<Item = Vec<Segment>>) -> Self {
        Self::on(Session::new(Settings::new().with_timeout(ms(300))), answers)
    }
}

impl<O: Observer> Port<O> {
    pub(crate) fn on(session: Session<O>, answers: impl IntoIterator<Item = Vec<Segment>>) -> Self {
        Self {
            session,
            now: Duration::ZERO,
            answers: answers.into_iter().collect(),
            requests: Vec::new(),
            closes: Vec::new(),
            connects: 0,
            checks: 0,
            refuses: false,
            window: usize::MAX,
            incoming: VecDeque::new(),
            partial: Vec::new(),
        }
    }

    /// The low byte of the register that [`READ`] gets.
    pub(crate) fn read(&mut self) -> Result<u8, BusError> {
        self.call(READ).map(|pdu| pdu[3])
    }

    pub(crate) fn call(&mut self, call: Call<'_>) -> Result<Vec<u8>, BusError> {
        self.call_for(100_000, call).expect("the exchange does not end")
    }

    /// Drops the exchange after carrying out this many actions.
    pub(crate) fn call_for(
        &mut self,
        actions: usize,
        call: Call<'_>,
    ) -> Option<Result<Vec<u8>, BusError>> {
        let mut reply = [0; MAX_PDU];
        let mut exchange = self.session.begin(&call, &mut reply);
        let mut event = Event::Done;
        for done in 0.. {
            event = match exchange.advance(event, self.now) {
                Action::Finish(result) => return Some(result.map(|len| reply[..len].to_vec())),
                Action::Close { reset } => {
                    self.closes.push(reset);
                    self.incoming.clear();
                    self.partial.clear();
                    Event::Done
                }
                _ if done >= actions => break,
                Action::Connect { .. } if self.refuses => {
                    Event::Failed(LinkError::Other("refused"))
                }
                Action::Connect { .. } => {
                    self.connects += 1;
                    Event::Done
                }
                Action::Sleep(duration) => {
                    self.now += duration;
                    Event::Done
                }
                Action::Check { space } => {
                    self.checks += 1;
                    receive(&mut self.incoming, &mut self.now, Duration::ZERO, space)
                }
                Action::Receive { space, timeout } => {
                    receive(&mut self.incoming, &mut self.now, timeout, space)
                }
                Action::Send { timeout, .. } if self.window == 0 => {
                    self.now += timeout;
                    Event::Nothing
                }
                Action::Send { bytes, .. } => {
                    let len = bytes.len().min(self.window);
                    self.partial.extend(&bytes[..len]);
                    if len == bytes.len() {
                        self.requests.push((self.now, std::mem::take(&mut self.partial)));
                        let mut at = self.now;
                        for (delay, bytes) in self.answers.pop_front().unwrap_or_default() {
                            at += delay;
                            self.incoming.push_back((at, bytes));
                        }
                    }
                    Event::Bytes(len)
                }
            };
        }
        None
    }
}

fn receive(
    incoming: &mut VecDeque<(Duration, Vec<u8>)>,
    now: &mut Duration,
    timeout: Duration,
    space: &mut [u8],
) -> Event {
    assert!(!space.is_empty());
    let Some((at, bytes)) = incoming.front_mut().filter(|(at, _)| *at <= *now + timeout) else {
        *now += timeout;
        return Event::Nothing;
    };
    *now = (*now).max(*at);
    let len = bytes.len().min(space.len());
    space[..len].copy_from_slice(bytes.drain(..len).as_slice());
    if len > 0 && bytes.is_empty() {
        incoming.pop_front();
    }
    Event::Bytes(len)
}
