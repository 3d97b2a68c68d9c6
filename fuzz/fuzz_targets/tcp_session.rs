//! Whatever the peer sends, and wherever a call is dropped, a call ends in time, returns only a frame
//! with its own id and unit, and sends a write at most once. Once the peer behaves, calls work again.
#![no_main]

use std::cell::Cell;
use std::time::Duration;

use arbitrary::Arbitrary;
use keiki_fuzz::peer::{Answer, Ask, Framing, Peer, TIMEOUT};
use keiki_registers::bus::{Observer, Traffic};
use modbus_transport_tcp::session::{Action, Event, Session};
use modbus_transport_tcp::{Call, Settings};
use modbus_wire::{MAX_PDU, Request, UnitId};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    /// One less than the most bytes that a write to the socket takes.
    window: u8,
    /// The unit, the request, after how many actions the call is dropped, and the peer's answers.
    calls: Vec<(u8, Ask<'a>, Option<u8>, Vec<Answer<'a>>)>,
}

/// The two reasons for a call to take longer than its time-out.
#[derive(Default)]
struct Delays {
    /// The wait for a dead unit that the session has said it allows a gateway.
    gateway: Cell<Duration>,
    /// Whether this call has met exception 05H, which promises a further reply.
    is_promised: Cell<bool>,
}

impl Observer for &Delays {
    fn observe(&mut self, traffic: Traffic<'_>) {
        match traffic {
            Traffic::GatewayBusy(wait) => self.gateway.set(wait.max(self.gateway.get())),
            Traffic::Received([_, _, _, _, _, _, _, 0x80..=0xFF, 0x05]) => {
                self.is_promised.set(true)
            }
            _ => {}
        }
    }
}

struct Socket<'a> {
    session: Session<&'a Delays>,
    delays: &'a Delays,
    peer: Peer<'a>,
    window: usize,
    /// What the peer has of a request that is not whole yet.
    partial: Vec<u8>,
}

impl Socket<'_> {
    fn call(&mut self, unit: u8, pdu: &[u8], dropped_after: Option<u8>) -> Option<Vec<u8>> {
        let call = Call::new(UnitId::from_byte(unit), Request::decode(pdu).ok()?);
        let (peer, mut buffer) = (&mut self.peer, [0; MAX_PDU]);
        let (began, mut event, mut actions) = (peer.now, Event::Done, 0);
        let mut exchange = self.session.begin(&call, &mut buffer);
        let result = loop {
            actions += 1;
            assert!(actions < 100_000, "the call does not end");
            event = match exchange.advance(event, peer.now) {
                Action::Finish(result) => break Some(result),
                Action::Close { .. } => {
                    peer.hang_up();
                    self.partial.clear();
                    Event::Done
                }
                _ if dropped_after.is_some_and(|limit| actions > limit.into()) => break None,
                Action::Connect { .. } => Event::Done,
                Action::Sleep(time) => {
                    peer.now += time;
                    Event::Done
                }
                Action::Check { space } => read(peer.speak(space, peer.now)),
                Action::Receive { space, timeout } => read(peer.speak(space, peer.now + timeout)),
                Action::Send { bytes, .. } => {
                    let len = bytes.len().min(self.window);
                    self.partial.extend(&bytes[..len]);
                    if len == bytes.len() {
                        peer.hear(&std::mem::take(&mut self.partial));
                    }
                    Event::Bytes(len)
                }
            };
        };
        let queue = (self.delays.gateway.get() * peer.heard() as u32).min(Duration::from_secs(30));
        let each = TIMEOUT * (1 + u32::from(self.delays.is_promised.take())) + queue;
        // A read may be sent once more, on a fresh connection.
        assert!(peer.now - began <= 2 * each, "the call took {:?}", peer.now - began);
        let result = result.map(|result| result.map(|len| &buffer[..len]));
        peer.judge(&call, pdu, result);
        result?.ok().map(<[u8]>::to_vec)
    }
}

fn read(len: Option<usize>) -> Event {
    match len {
        Some(0) => Event::Nothing,
        len => Event::Bytes(len.unwrap_or(0)),
    }
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let (mut script, mut calls) = (Vec::new(), Vec::new());
    for (unit, ask, dropped_after, answers) in input.calls {
        calls.push((unit, ask.pdu(), dropped_after));
        script.extend(answers);
    }
    let delays = &Delays::default();
    let mut socket = Socket {
        session: Session::new(Settings::new().with_timeout(TIMEOUT)).with_observer(delays),
        delays,
        peer: Peer::new(Framing::Mbap, false, script),
        window: 1 + usize::from(input.window),
        partial: Vec::new(),
    };
    for (unit, pdu, dropped_after) in calls {
        socket.call(unit, &pdu, dropped_after);
    }
    socket.peer.calm_down();
    // The first call may still meet the head of a frame that was cut short.
    let reply = (0..2).find_map(|_| socket.call(1, &[0x03, 0, 7, 0, 1], None));
    assert_eq!(reply, Some(vec![0x03, 2, 7, 8]), "the link did not recover");
});
