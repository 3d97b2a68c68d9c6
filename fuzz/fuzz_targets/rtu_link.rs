//! Whatever the line carries, a call ends, returns only a frame that its unit sent after the request,
//! sends a write at most once and keeps the silence. Once the line is clean, calls work again.
#![no_main]

use std::cell::Cell;
use std::time::Duration;

use arbitrary::Arbitrary;
use keiki_fuzz::peer::{Answer, Ask, Framing, Peer, TIMEOUT};
use keiki_registers::bus::Traffic;
use modbus_transport_rtu::{Call, Fence, Line, Link, LinkError, Port, Transport, Wait};
use modbus_wire::{MAX_PDU, Request, Table, UnitId};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    echo: bool,
    fences_first: bool,
    /// The block of a read fence, for units without an echo.
    fence_lengths: Option<u8>,
    calls: Vec<(u8, Ask<'a>, Vec<Answer<'a>>)>,
}

const UNITS: u8 = 10;
/// Just over the time for which replies are withheld after a stray.
const WITHHELD: Duration = Duration::from_millis(3300);
const LINE: Line = Line::new(115_200).with_timeout(TIMEOUT);

struct Serial<'a> {
    peer: Peer<'a>,
    open: bool,
}

impl Port for Serial<'_> {
    fn now(&self) -> Duration {
        self.peer.now
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError> {
        let len = self.peer.speak(buffer, until);
        self.open = len.is_some();
        len.ok_or(LinkError::Closed)
    }

    async fn send(&mut self, frame: &[u8], _: Duration) -> Result<(), LinkError> {
        let silence = self.peer.last_read.map(|time| self.peer.now - time);
        assert!(silence.is_none_or(|silence| silence >= LINE.silence()), "sent after {silence:?}");
        self.peer.hear(frame);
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

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let (mut script, mut calls) = (Vec::new(), Vec::new());
    for (unit, ask, answers) in input.calls {
        calls.push((unit % UNITS, ask.pdu()));
        script.extend(answers);
    }
    let port = Serial { peer: Peer::new(Framing::Rtu, input.echo, script), open: true };
    let has_strays = Cell::new(false);
    let observer = |traffic: Traffic<'_>| {
        has_strays.set(has_strays.get() || matches!(traffic, Traffic::Strays(_)));
    };
    let mut link = Link::new(port, LINE.with_echo(input.echo)).with_observer(observer);
    let fence = input.fence_lengths.map_or(Fence::Echo, |lengths| Fence::Read {
        table: Table::Input,
        start: 0,
        longest: (1 + lengths % 16).into(),
    });
    let call = |link: &mut Link<Serial<'_>, _>, unit, pdu: &[u8]| {
        let call = Call::new(UnitId::from_byte(unit), Request::decode(pdu).ok()?);
        let (call, mut buffer) =
            (call.with_fence(fence).with_first_fence(input.fences_first), [0; MAX_PDU]);
        let result = link.exchange(&call, &mut buffer).wait().map(|len| &buffer[..len]);
        link.port_mut().peer.judge(&call, pdu, Some(result));
        result.ok().map(<[u8]>::to_vec)
    };

    for (unit, pdu) in &calls {
        call(&mut link, *unit, pdu);
    }
    link.port_mut().peer.calm_down();
    let closes = link.port().peer.closes_to_come();
    for unit in 1..UNITS {
        let reply = (0..closes + 2).find_map(|_| {
            link.port_mut().peer.now += WITHHELD * has_strays.get().into();
            call(&mut link, unit, &[0x03, 0, unit, 0, 1])
        });
        assert_eq!(reply, Some(vec![0x03, 2, unit, unit + 1]), "unit {unit} did not recover");
    }
});
