use core::time::Duration;

use modbus_core_traits::{
    Buffer, Call, Counters, Error, LinkError, Observer, SendTransport, Transport,
};

use crate::engine::{Event, Exchange, Step, Transceiver, Units};
use crate::{Line, Port, SendPort};

/// Modbus RTU on any [`Port`]. The blocking, tokio and embedded links are this type.
///
/// A future may be dropped at any point, and the next call still gets its own reply. The dropped
/// request may or may not have reached the device.
#[derive(Debug)]
pub struct Link<P, O = ()> {
    transceiver: Transceiver,
    units: Units,
    port: P,
    observer: O,
}

impl<P: Port> Link<P> {
    /// A link on `port`, which runs at the speed that `line` gives.
    pub fn new(port: P, line: Line) -> Self {
        let mut transceiver = Transceiver::new(line, port.is_remote());
        if port.is_open() {
            transceiver.opened(port.now());
        }
        Self { transceiver, units: Units::new(), port, observer: () }
    }
}

impl<P, O> Link<P, O> {
    /// The same link, with another time for replies to begin. See [`Line::with_timeout`].
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.transceiver.set_timeout(timeout);
        self
    }

    /// The same link, showing every frame to `observer`.
    #[must_use]
    pub fn with_observer<Q: Observer>(self, observer: Q) -> Link<P, Q> {
        Link { transceiver: self.transceiver, units: self.units, port: self.port, observer }
    }

    /// The same link, with its fences numbered from `seed`.
    ///
    /// A seed that differs at each start keeps a reply to an earlier program's fence from passing
    /// for this one's. The blocking and tokio links take a random one.
    #[must_use]
    pub fn with_fence_seed(mut self, seed: u16) -> Self {
        self.units.seed_fences(seed);
        self
    }

    /// The line's settings.
    pub fn line(&self) -> Line {
        self.transceiver.line()
    }

    /// What the link has been through.
    pub fn counters(&self) -> Counters {
        self.transceiver.counters()
    }

    /// The port.
    pub fn port(&self) -> &P {
        &self.port
    }

    /// The port. Bytes read from it here are lost to the link, which may then misjudge the rest.
    pub fn port_mut(&mut self) -> &mut P {
        &mut self.port
    }
}

impl<P: Port, O: Observer> Transport for Link<P, O> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        #[cfg(feature = "std")]
        if self.port.needs_runtime() && modbus_core_traits::is_waiting() {
            return Err(Error::not_sent(call, modbus_core_traits::Cause::NeedsAwait));
        }
        let mut exchange = Exchange::new(&mut self.transceiver, &mut self.units, call, reply);
        let mut step = exchange.advance(
            Event::Begin { open: self.port.is_open() },
            self.port.now(),
            &mut self.observer,
        );
        loop {
            let event = match step {
                Step::Open => self.port.open().await.map(|()| Event::Opened),
                Step::Listen => receive(&mut self.port, exchange.space()).await.map(Event::Heard),
                Step::Send => send(&mut self.port, exchange.frame()).await.map(|()| Event::Sent),
                Step::Finish => return exchange.result(),
            };
            let failed = |error| Event::Failed { error, open: self.port.is_open() };
            step =
                exchange.advance(event.unwrap_or_else(failed), self.port.now(), &mut self.observer);
        }
    }
}

// These two keep their arguments out of the future, where local variables would take room.

fn receive<P: Port>(
    port: &mut P,
    (space, until): (&mut [u8], Duration),
) -> impl Future<Output = Result<usize, LinkError>> {
    port.receive(space, until)
}

fn send<P: Port>(
    port: &mut P,
    (frame, until): (&[u8], Duration),
) -> impl Future<Output = Result<(), LinkError>> {
    port.send(frame, until)
}

impl<P: SendPort, O: Observer + Send> SendTransport for Link<P, O> {
    fn exchange_send(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> impl Future<Output = Result<usize, Error>> + Send {
        P::exchange(self, call, reply)
    }

    fn link_counters(&self) -> Option<Counters> {
        Some(self.counters())
    }
}
