use core::time::Duration;

use keiki_registers::codec::Encode;
use keiki_registers::{Input, Readable};

use crate::{Error, Module, Transport};

keiki_registers::driver! {
    /// A Watanabe I/O module of the model `M`, on the transport `T`.
    ///
    /// # Pulsing a relay
    ///
    /// ```
    /// use watanabe_wmb::{units::Seconds, *};
    /// # let twin = sim::Twin::<Dio8r>::new();
    /// # let mut module = Wmb::<Dio8r>::new(twin.clone(), UnitId::new(1)?);
    ///
    /// let horn = Channel::of::<3>();
    /// module.write(PulseWidth, Seconds::new(10)).wait()?;
    /// module.write(OneShot(horn), true).wait()?;
    /// assert_eq!(module.read(ActualRelay(horn)).wait()?, Relay::Energised);
    ///
    /// twin.advance(std::time::Duration::from_secs(10));
    /// assert_eq!(module.read(ActualRelay(horn)).wait()?, Relay::Released);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Starting and stopping a machine
    ///
    /// ```
    /// # use watanabe_wmb::*;
    /// # let twin = sim::Twin::<Dio8r>::new();
    /// # let mut module = Wmb::<Dio8r>::new(twin.clone(), UnitId::new(1)?);
    /// # twin.edit(|memory| memory.state.holds_start_stop = true);
    /// let fan = Pair::of::<2>();
    /// let relays = [Order::Start, Order::Stop].map(|order| ActualRelay(fan.relay(order)));
    ///
    /// module.write(StartStop(fan), Order::Start).wait()?;
    /// assert_eq!(module.read(relays).wait()?, [Relay::Energised, Relay::Released]);
    /// module.write(ForcedStop(fan), true).wait()?;
    /// assert_eq!(module.read(relays).wait()?, [Relay::Released, Relay::Energised]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Adjusting an analogue input
    ///
    /// ```
    /// use watanabe_wmb::{units::Percent, *};
    /// # let twin = sim::Twin::<Ai8>::new();
    /// # let mut module = Wmb::<Ai8>::new(twin.clone(), UnitId::new(1)?);
    ///
    /// let level = Channel::of::<1>();
    /// assert_eq!(module.read(AnalogInput(level)).wait()?.to_string(), "50.00 %");
    /// module.write(InputZero(level), Percent::new(dec!(-0.25))).wait()?;
    /// assert_eq!(module.read(AnalogInput(level)).wait()?.to_string(), "49.75 %");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Driving an analogue output
    ///
    /// ```
    /// use watanabe_wmb::{units::Percent, *};
    /// # let mut module = Wmb::<Ao4>::new(sim::Twin::<Ao4>::new(), UnitId::new(1)?);
    ///
    /// let valve = Channel::of::<1>();
    /// module.verify_model().wait()?;
    /// module.write(AnalogOutput(valve), Percent::new(dec!(62.5))).wait()?;
    /// assert_eq!(module.read(ActualOutput(valve)).wait()?.to_string(), "62.50 %");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Naming a module
    ///
    /// ```
    /// # use watanabe_wmb::*;
    /// # let mut module = Wmb::<Di16>::new(sim::Twin::<Di16>::new(), UnitId::new(1)?);
    /// module.write(ModuleName, "Boiler room".parse()?).wait()?;
    /// assert_eq!(module.read(ModuleName).wait()?.to_string(), "Boiler room");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # What the compiler refuses
    ///
    /// What a model lacks does not compile. A DI16 has no relays:
    ///
    /// ```compile_fail,E0277
    /// # use watanabe_wmb::*;
    /// # async fn write(module: &mut Wmb<Di16, impl Transport>) {
    /// module.write(RelayOutput::<Di16>(Channel::of::<1>()), Relay::Energised).await;
    /// # }
    /// ```
    ///
    /// Nor has it a channel 17 without its extension:
    ///
    /// ```compile_fail,E0080
    /// # use watanabe_wmb::*;
    /// let input = DigitalInput(Channel::<Di16>::of::<17>());
    /// ```
    ///
    /// What a relay is doing can only be read:
    ///
    /// ```compile_fail,E0277
    /// # use watanabe_wmb::*;
    /// # async fn write(module: &mut Wmb<Dio8r, impl Transport>) {
    /// module.write(ActualRelay(Channel::of::<1>()), Relay::Energised).await;
    /// # }
    /// ```
    ///
    /// An inverted output takes the relay's state, never a bit that could be read either way:
    ///
    /// ```compile_fail,E0308
    /// # use watanabe_wmb::*;
    /// # async fn write(module: &mut Wmb<Dio8r, impl Transport>) {
    /// module.write(InvertedOutput(Channel::of::<1>()), true).await;
    /// # }
    /// ```
    pub struct Wmb<M: Module, T>;
    impl Driver;
}

impl<M: Module, T: Transport> Wmb<M, T> {
    /// Adds to the time-out a [`ResponseDelay`](crate::ResponseDelay) that the module already has.
    /// It sends nothing. A delay written through this driver is allowed for without it.
    ///
    /// ```
    /// use std::time::Duration;
    /// use watanabe_wmb::*;
    /// # let bus = sim::Twin::<Di16>::new();
    /// # bus.set(ResponseDelay, units::Milliseconds::new(500));
    ///
    /// // Each reply has 600 ms to begin.
    /// let mut module = Wmb::<Di16>::new(bus, UnitId::new(1)?)
    ///     .with_timeout(Duration::from_millis(100))
    ///     .with_response_delay(Duration::from_millis(500));
    /// assert_eq!(module.read(ResponseDelay).wait()?.to_string(), "500 ms");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_response_delay(mut self, delay: Duration) -> Self {
        self.client().set_response_delay(delay);
        self
    }

    /// Reads back a setting or output that was just written, and fails with [`Error::NotKept`] unless
    /// it shows `value`. It waits up to 30 s for a silent or busy module, and then 1 s for the value.
    ///
    /// ```
    /// use watanabe_wmb::{units::Percent, *};
    /// # let twin = sim::Twin::<Ao4>::new();
    /// # twin.set_quirk("caps-writes=10000")?;
    /// # let mut module = Wmb::<Ao4>::new(twin, UnitId::new(1)?);
    ///
    /// // This module acknowledges 110%, and keeps 100%.
    /// let (fixed, value) = (FixedOutput(Channel::of::<1>()), Percent::new(110));
    /// module.write(fixed, value).wait()?;
    /// assert!(matches!(module.confirm(fixed, value).wait(), Err(Error::NotKept { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn confirm<P: Readable<M, Codec: Encode>>(
        &mut self,
        point: P,
        value: Input<P>,
    ) -> Result<(), Error> {
        self.device.confirm(point, value).await
    }
}
