use core::time::Duration;

use modbus_core_traits::{
    Buffer, Call, Counters, Error, LinkError, Observer, SendTransport, Traffic, Transport,
};

use crate::engine::{CallState, Event, Exchange, Nanos, Step, Strays, Transceiver, Units};
use crate::network::MaybeNetwork;
use crate::{Line, Port, SendPort};

/// Modbus RTU on any [`Port`]. The blocking, tokio and embedded links are this type.
///
/// A future may be dropped at any point, and the next call still gets its own reply. The dropped
/// request may or may not have reached the device.
#[derive(Debug)]
pub struct Link<P, O = ()> {
    transceiver: Transceiver,
    units: Units,
    strays: Strays,
    network: MaybeNetwork,
    port: P,
    observer: O,
}

impl<P: Port> Link<P> {
    /// A link on `port`, which runs at the speed that `line` gives.
    ///
    /// ```
    /// use modbus_transport_rtu::{Client, Line, Link, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let port = keiki_sim::SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).port();
    ///
    /// let link = Link::new(port, Line::new(19_200));
    /// let mut word = [0];
    /// Client::new(link, UnitId::new(1)?).read_input(0, &mut word).wait()?;
    /// assert_eq!(word, [42]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(port: P, line: Line) -> Self {
        Self::seeded(port, line, 0)
    }

    /// In one expression, so that firmware builds it in place and not twice on its stack.
    pub(crate) fn seeded(port: P, line: Line, seed: u16) -> Self {
        let opened_at = port.is_open().then(|| port.now().into());
        Self {
            transceiver: Transceiver::new(line, port.is_remote(), opened_at),
            units: Units::new(seed),
            strays: Strays::NONE,
            network: MaybeNetwork::new(port.is_remote()),
            port,
            observer: (),
        }
    }
}

impl<P, O> Link<P, O> {
    /// The same link, with another time for replies to begin. See [`Line::with_timeout`].
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.transceiver.set_timeout(timeout);
        self
    }

    /// The same link, pausing between connecting and its first request, for a network peer that is
    /// deaf at first. What the peer sends meanwhile is dropped. A local port takes no pause.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn with_connect_pause(mut self, pause: Duration) -> Self {
        if let Some(network) = self.network.get() {
            network.set_connect_pause(pause);
            self.transceiver.hold_off(pause.into());
        }
        self
    }

    /// The same link, showing every frame to `observer`.
    ///
    /// [`Observer`] has an example.
    #[must_use]
    pub fn with_observer<Q: Observer>(self, observer: Q) -> Link<P, Q> {
        let Self { transceiver, units, strays, network, port, .. } = self;
        Link { transceiver, units, strays, network, port, observer }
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
    ///
    /// ```
    /// # use modbus_transport_rtu::{Client, UnitId, Wait};
    /// # let mut link = keiki_sim::SerialLine::new(keiki_sim::Bus::new()).link();
    /// // Nothing has this address.
    /// assert!(Client::new(&mut link, UnitId::new(9)?).read_input(0, &mut [0]).wait().is_err());
    /// assert_eq!((link.counters().requests, link.counters().timeouts), (1, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    fn link_tally(&self) -> Counters {
        self.counters()
    }

    #[expect(clippy::manual_async_fn, reason = "an `async fn` would keep its arguments twice")]
    fn exchange(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> impl Future<Output = Result<usize, Error>> {
        async move {
            #[cfg(feature = "std")]
            if self.port.needs_runtime() && modbus_core_traits::is_waiting() {
                return Err(Error::not_sent(call, modbus_core_traits::Cause::NeedsAwait));
            }
            let mut state = CallState::NEW;
            let mut event = Ok(self.begin(call));
            loop {
                event = match self.advance(&mut state, event, call, reply) {
                    Step::Open => self.port.open().await.map(|()| Event::Opened(Nanos::ZERO)),
                    Step::Listen(until) => self
                        .port
                        .receive(self.transceiver.space(), until.into())
                        .await
                        .map(Event::Heard),
                    Step::Send(until) => self
                        .port
                        .send(self.transceiver.frame(), until.into())
                        .await
                        .map(|()| Event::Sent(Nanos::ZERO)),
                    Step::Finish(result) => return result,
                };
            }
        }
    }
}

impl<P: Port, O: Observer> Link<P, O> {
    fn begin(&mut self, call: &Call<'_>) -> Event {
        let mut network = self.network.get();
        if self.transceiver.take_deafness()
            && network.as_mut().is_none_or(|network| network.replace_connection(self.port.now()))
        {
            self.port.refresh();
        }
        if let Some(network) = network {
            network.begin(call, self.transceiver.line());
        }
        Event::Begin { open: self.port.is_open() }
    }

    /// Hands `event` to the engine, through the network's part if there is one.
    fn advance(
        &mut self,
        state: &mut CallState,
        event: Result<Event, LinkError>,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> Step {
        let Self { transceiver: line, units, strays, network, port, observer } = self;
        let event = event.unwrap_or_else(|error| Event::Failed { error, open: port.is_open() });
        let now = port.now();
        let mut advance = |event, observer: &mut dyn Observer| {
            let (now, result) = (now.into(), Ok(0));
            Exchange { state, call, reply, line, units, strays, observer, now, result }
                .advance(event)
        };
        let Some(network) = network.get() else { return advance(event, observer) };
        let step = advance(network.add_delays(event), &mut |traffic: Traffic<'_>| {
            observer.observe(traffic);
            network.observe(traffic, now, observer);
        });
        network.prepare(step, call, port)
    }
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
