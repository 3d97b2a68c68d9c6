use crate::MemographM;

keiki_registers::driver! {
    /// A Memograph M RSG45 on the transport `T`.
    ///
    /// # Writing an input
    ///
    /// It turns invalid after the recorder's own time-out, so write it again and again.
    ///
    /// ```
    /// # use endress_memograph::*;
    /// # let twin = sim::Twin::<MemographM>::new();
    /// # let mut recorder = Memograph::new(twin.clone(), UnitId::new(1)?);
    /// # twin.edit(|memory| memory.state.input_timeout = Some(std::time::Duration::from_secs(30)));
    /// let flow = UniversalValue(Universal::of::<6>());
    /// recorder.write(flow, Reading::Ok(12.5)).wait()?;
    /// assert_eq!(recorder.read(flow).wait()?.value(), Ok(12.5));
    ///
    /// twin.advance(std::time::Duration::from_secs(60));
    /// assert!(recorder.read(flow).wait()?.value().is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Switching a relay
    ///
    /// ```
    /// # use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    /// let pump = Relay::of::<6>();
    /// recorder.write(SetRelay(pump), true).wait()?;
    /// assert!(recorder.read(RelayState(pump)).wait()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # What the compiler refuses
    ///
    /// A maths channel cannot be written:
    ///
    /// ```compile_fail,E0277
    /// # use endress_memograph::*;
    /// # async fn write(recorder: &mut Memograph<impl Transport>) {
    /// recorder.write(MathsValue(Maths::of::<1>()), Reading::Ok(1.5)).await;
    /// # }
    /// ```
    ///
    /// One kind of channel does not pass for another:
    ///
    /// ```compile_fail,E0308
    /// # use endress_memograph::*;
    /// let point = MathsValue(Universal::of::<1>());
    /// ```
    ///
    /// There is no thirteenth relay:
    ///
    /// ```compile_fail,E0080
    /// # use endress_memograph::*;
    /// let point = SetRelay(Relay::of::<13>());
    /// ```
    pub struct Memograph<T> for MemographM;
    impl Driver;
}
