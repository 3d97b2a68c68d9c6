use crate::Z5038;

keiki_registers::driver! {
    /// A Toho WS-Z5038 on the transport `T`.
    ///
    /// ```
    /// # use toho_wsz::*;
    /// # let mut converter = Wsz::new(sim::Twin::<Z5038>::new(), UnitId::new(1)?);
    /// converter.write(ResponseDelay, units::Milliseconds::new(20)).wait()?;
    /// converter.write(ResetCount, Counts::All).wait()?;
    /// assert_eq!(converter.read(ResponseDelay).wait()?.to_string(), "20 ms");
    /// assert_eq!(converter.read(Measurement(Channel::CH2)).wait()?.to_string(), "0");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The input type is set by a switch, so it cannot be written:
    ///
    /// ```compile_fail,E0277
    /// # use toho_wsz::*;
    /// # async fn write(converter: &mut Wsz<impl Transport>) {
    /// converter.write(SelectedInput, InputType::Thermistor).await;
    /// # }
    /// ```
    ///
    /// The command that clears counts cannot be read:
    ///
    /// ```compile_fail,E0277
    /// # use toho_wsz::*;
    /// # async fn read(converter: &mut Wsz<impl Transport>) {
    /// converter.read(ResetCount).await;
    /// # }
    /// ```
    ///
    /// There is no fifth channel:
    ///
    /// ```compile_fail,E0080
    /// const FIFTH: toho_wsz::Channel = toho_wsz::Channel::of::<5>();
    /// ```
    pub struct Wsz<T> for Z5038;
    impl Driver;
}
