use crate::{Buffer, Call, Counters, Error, Transport};

/// A [`Transport`] that says, in a way that generic code can use, that its futures are `Send`.
///
/// The handle for tokio tasks takes any such transport. The tokio links are, and so is a wrapper
/// around one. For a transport of your own, the compiler checks the claim:
///
/// ```
/// # use modbus_core_traits::{Buffer, Call, Error, SendTransport, Transport};
/// # struct Mine;
/// # impl Transport for Mine {
/// #     async fn exchange(&mut self, _: &Call<'_>, _: &mut Buffer) -> Result<usize, Error> { Ok(0) }
/// # }
/// impl SendTransport for Mine {
///     async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
///         self.exchange(call, reply).await
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be shared between tokio tasks",
    note = "use `TokioRtu` or `TokioTcp` from the transport's crate, or `ThreadBus` for a blocking link"
)]
pub trait SendTransport: Transport + Send {
    /// The same as [`Transport::exchange`].
    fn exchange_send(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> impl Future<Output = Result<usize, Error>> + Send;

    /// The link's counters, if it keeps any, so that they stay in reach once its type is erased.
    fn link_counters(&self) -> Option<Counters> {
        None
    }
}
