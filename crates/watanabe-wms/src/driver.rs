use crate::Meter;

keiki_registers::driver! {
    /// A Watanabe power meter of the model `M`, on the transport `T`.
    ///
    /// What a model lacks does not compile. A PE1N has no second circuit:
    ///
    /// ```compile_fail,E0599
    /// # use watanabe_wms::*;
    /// # async fn read(meter: &mut Wms<Pe1n, impl Transport>) {
    /// meter.read(Frequency(Circuit::<Pe1n>::CH2A, Stat::Present)).await;
    /// # }
    /// ```
    ///
    /// A type 00 has no 4-byte forms:
    ///
    /// ```compile_fail,E0277
    /// # use watanabe_wms::*;
    /// # async fn read(meter: &mut Wms<Pe6n00, impl Transport>) {
    /// meter.read(ShortActivePower(Circuit::CH1A, Stat::Present)).await;
    /// # }
    /// ```
    ///
    /// A measurement cannot be written:
    ///
    /// ```compile_fail,E0277
    /// # use watanabe_wms::*;
    /// # async fn write(meter: &mut Wms<Wld, impl Transport>) {
    /// meter.write(Frequency(Circuit::CH1A, Stat::Present), units::Hertz::new(50).into()).await;
    /// # }
    /// ```
    ///
    /// Nor can a rating, except [in its turn](crate::rating):
    ///
    /// ```compile_fail,E0277
    /// # use watanabe_wms::*;
    /// # async fn write(meter: &mut Wms<Pe1n, impl Transport>) {
    /// meter.write(rating::WiringOf(Channel::CH1), Wiring::ThreePhase3Wire).await;
    /// # }
    /// ```
    pub struct Wms<M: Meter, T>;
    impl Driver;
}
