use core::time::Duration;

use keiki_registers::codec::Encode;
use keiki_registers::{Input, Readable};

use crate::{Error, Module, Transport};

keiki_registers::driver! {
    /// A Watanabe I/O module of the model `M`, on the transport `T`.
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
