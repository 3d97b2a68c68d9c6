use crate::Meter;

keiki_registers::driver! {
    /// A Watanabe panel meter of the model `M`, on the transport `T`.
    ///
    /// # Zeroing a display
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz1>::new(sim::Twin::<Wpmz1>::new(), UnitId::new(1)?);
    /// meter.write(DigitalZero(Channels::A), true).wait()?;
    /// let shown = meter.read(DisplayOf(Channel::A)).wait()?;
    /// assert_eq!(shown.to_string(), "0.00");
    /// assert!(shown.flags().contains(DisplayFlags::DIGITAL_ZERO));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # What the compiler refuses
    ///
    /// What a model lacks does not compile. A WPMZ-1 has no waveforms:
    ///
    /// ```compile_fail,E0277
    /// # use watanabe_wpmz::*;
    /// # async fn read(meter: &mut Wpmz<Wpmz1, impl Transport>) {
    /// meter.read(WaveformResult(Channel::A)).await;
    /// # }
    /// ```
    ///
    /// Nor the modes that make them:
    ///
    /// ```compile_fail,E0599
    /// # use watanabe_wpmz::*;
    /// # async fn set(meter: &mut Wpmz<Wpmz1, impl Transport>) {
    /// meter.set_mode(Mode::Waveform).await;
    /// # }
    /// ```
    ///
    /// A WPMZ-3 cannot show volts:
    ///
    /// ```compile_fail,E0599
    /// let unit = watanabe_wpmz::wpmz3::Unit::Volt;
    /// ```
    ///
    /// A setting cannot be written without the [unlock](Wpmz::unlock):
    ///
    /// ```compile_fail,E0277
    /// # use watanabe_wpmz::*;
    /// # async fn write(meter: &mut Wpmz<Wpmz3, impl Transport>) {
    /// meter.write(setting::input::Shift(Channel::A, Pattern::P1), 10).await;
    /// # }
    /// ```
    pub struct Wpmz<M: Meter, T>;
    impl Driver;
}
