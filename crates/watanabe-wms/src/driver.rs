use crate::Meter;

keiki_registers::driver! {
    /// A Watanabe power meter of the model `M`, on the transport `T`.
    ///
    /// # Resets
    ///
    /// A reset takes `()` as its value. For circuit B of a PE6N, use [`preset`](Self::preset).
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let mut meter = Wms::<Pe1n>::new(sim::Twin::<Pe1n>::new(), UnitId::new(1)?);
    /// meter.verify_model().wait()?;
    /// meter.write(ResetAllEnergy, ()).wait()?;
    /// assert_eq!(meter.read(Energy(Circuit::CH1A, Direction::Imported)).wait()?.to_string(), "0 Wh");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Checking the wiring
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let twin = sim::Twin::<Pe6n07>::new();
    /// # let mut meter = Wms::<Pe6n07>::new(twin.clone(), UnitId::new(1)?);
    /// # twin.set(MiswiringOf(Circuit::CH2A), Miswiring::EXPORTING);
    /// let found = meter.read(MiswiringOf(Circuit::CH2A)).wait()?;
    /// assert_eq!(found.to_string(), "power is negative (unless the circuit exports, a CT may be reversed)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # What the compiler refuses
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
