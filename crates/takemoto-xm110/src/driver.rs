use keiki_registers::{OptionValue, Transport};

use crate::model::Xm110;
use crate::variant::{AddressBase, ByteOrder, Variant, WordOrder};

keiki_registers::driver! {
    /// A Takemoto XM-110 on the transport `T`.
    ///
    /// Make it with [`Xm::probed`]. [`Xm::new`] takes each setting that is not stated to be the
    /// default, and on another variant a value can then look right and be wrong.
    ///
    /// Only the orders of harmonic that the meter has can be named:
    ///
    /// ```compile_fail,E0599
    /// # use takemoto_xm110::*;
    /// # async fn read(meter: &mut Xm<impl Transport>) {
    /// meter.read(HarmonicCurrent(Phase::R, Order::H4)).await;
    /// # }
    /// ```
    ///
    /// The neutral has none:
    ///
    /// ```compile_fail,E0308
    /// # use takemoto_xm110::*;
    /// # async fn read(meter: &mut Xm<impl Transport>) {
    /// meter.read(HarmonicCurrent(Conductor::N, Order::H3)).await;
    /// # }
    /// ```
    ///
    /// Nothing can be written:
    ///
    /// ```compile_fail,E0277
    /// # use takemoto_xm110::*;
    /// # async fn write(meter: &mut Xm<impl Transport>) {
    /// meter.write(Energy(Direction::Imported), units::WattHours::new(0).into()).await;
    /// # }
    /// ```
    pub struct Xm<T> for Xm110;
    impl Driver;
}

impl<T: Transport> Xm<T> {
    /// States all three settings, as a [probe](Self::probe) finds them.
    #[must_use]
    pub fn with_variant(mut self, variant: Variant) -> Self {
        self.set_variant(variant);
        self
    }

    /// The same in place, for a meter that is probed while it is being polled.
    ///
    /// [`probe`](Self::probe) has an example.
    pub fn set_variant(&mut self, variant: Variant) {
        self.device.set_options(variant.into());
    }

    /// States which byte of a register comes first.
    ///
    /// [`with_word_order`](Self::with_word_order) has an example.
    #[must_use]
    pub fn with_byte_order(self, order: ByteOrder) -> Self {
        self.with(order)
    }

    /// States which register of an energy comes first.
    ///
    /// ```
    /// # use takemoto_xm110::*;
    /// # let bus = sim::Twin::<Xm110>::with_options(Options::NONE.with(WordOrder::LowFirst));
    /// let mut meter = Xm::new(bus, UnitId::new(1)?).with_word_order(WordOrder::LowFirst);
    /// meter.settle().wait()?; // Finds the other two settings.
    /// assert_eq!(meter.read(Energy(Direction::Imported)).wait()?.to_string(), "12345600 Wh");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_word_order(self, order: WordOrder) -> Self {
        self.with(order)
    }

    /// States where register 4000 is.
    ///
    /// [`with_word_order`](Self::with_word_order) has an example.
    #[must_use]
    pub fn with_address_base(self, base: AddressBase) -> Self {
        self.with(base)
    }

    /// The settings in use, with the default for one that a probe left open.
    pub fn variant(&self) -> Variant {
        self.device.options().into()
    }

    fn with(mut self, value: impl OptionValue) -> Self {
        self.device.set_options(self.device.options().with(value));
        self
    }
}
