use crate::MemographM;

keiki_registers::driver! {
    /// A Memograph M RSG45 on the transport `T`.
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
