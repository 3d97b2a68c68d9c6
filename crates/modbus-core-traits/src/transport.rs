use modbus_wire::MAX_PDU;

use crate::{Call, Counters, Error};

/// Room for the longest reply.
pub type Buffer = [u8; MAX_PDU];

/// Carries one request to a unit and brings back its reply.
///
/// Drivers are written once against this trait. A blocking transport does its work on the first
/// poll, and is run with [`.wait()`](crate::Wait). The future need not be `Send`, but it is whenever
/// the transport's own future is.
///
/// The [front page](crate) implements one. To spawn code that is generic over its transport, see
/// [`SendTransport`](crate::SendTransport).
#[allow(async_fn_in_trait, reason = "microcontroller transports are not `Send`")]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a Modbus transport",
    note = "opening a link gives a `Result`, which needs `?`, and on tokio `.await` before that",
    note = "to share a link, pass `&mut link`, or a handle of a `LocalBus`, `ThreadBus` or `TaskBus`"
)]
pub trait Transport {
    /// Sends `call`, puts the reply's function code and data in `reply`, and returns their length.
    ///
    /// An exception is a reply like any other. A call that has no reply, such as a broadcast,
    /// returns 0. The caller checks the reply's contents against the request, so the transport's
    /// duty is only that the reply is undamaged and is the one to *this* call. It never sends a call
    /// twice unless [`Call::is_repeatable`], and it works again after its future has been dropped.
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error>;

    /// Ends a run of calls that [held the bus](Call::holds_bus).
    ///
    /// Only a shared bus has anything to do here. A transport that wraps another passes it on.
    fn release(&mut self) {}

    /// The counters of the link beneath, as they were after this transport's last call. They show what
    /// no error does: a silence that a retry got over, or a connection that was lost and made again.
    ///
    /// A transport that wraps another passes it on.
    fn link_tally(&self) -> Counters {
        Counters::new()
    }

    /// Told the settings of the client that owns this transport. Only a [`Held`](crate::Held) cares.
    #[doc(hidden)]
    fn share_settings(&mut self, _: &Call<'static>) {}

    /// Whether it makes up the answer to this call, or repeats an old one. That is no exchange, and
    /// gives no event.
    #[doc(hidden)]
    fn makes_up(&self, _: &Call<'_>) -> bool {
        false
    }
}

impl<T: Transport + ?Sized> Transport for &mut T {
    fn exchange(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> impl Future<Output = Result<usize, Error>> {
        T::exchange(self, call, reply)
    }

    fn release(&mut self) {
        T::release(self);
    }

    fn link_tally(&self) -> Counters {
        T::link_tally(self)
    }

    fn makes_up(&self, call: &Call<'_>) -> bool {
        T::makes_up(self, call)
    }
}
