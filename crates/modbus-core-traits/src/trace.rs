use core::fmt;

use crate::{Buffer, Call, Counters, Error, SendTransport, Transport};

/// A transport that shows each finished call to a hook, with the reply's function code and data or
/// the error.
///
/// It works on any transport, and sees what a driver asks. For the bytes on a link, fences and
/// skipped frames included, give the link an [`Observer`](crate::Observer).
///
/// ```
/// use modbus_core_traits::{Client, Trace, UnitId, Wait};
/// # let link = keiki_sim::Script::new([("01 04 00 00 00 01 31 CA", "01 04 02 00 2A 38 EF")]);
///
/// let mut replies = Vec::new();
/// let link = Trace::new(link, |_call, reply| replies.push(reply.map(<[u8]>::to_vec)));
/// Client::new(link, UnitId::new(1)?).read_input(0, &mut [0]).wait()?;
/// assert_eq!(replies, [Ok(vec![0x04, 0x02, 0x00, 0x2A])]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// For a log, the feature [`tracing`](crate#tracing) needs no wrapper.
#[derive(Clone)]
pub struct Trace<T, F> {
    transport: T,
    hook: F,
}

impl<T, F: FnMut(&Call<'_>, Result<&[u8], Error>)> Trace<T, F> {
    /// Calls `hook` after each exchange on `transport`.
    pub const fn new(transport: T, hook: F) -> Self {
        Self { transport, hook }
    }

    /// The transport inside.
    pub const fn get_ref(&self) -> &T {
        &self.transport
    }

    /// The transport inside.
    pub const fn get_mut(&mut self) -> &mut T {
        &mut self.transport
    }

    /// Gives the transport back.
    pub fn into_inner(self) -> T {
        self.transport
    }

    fn show(&mut self, call: &Call<'_>, result: Result<usize, Error>, reply: &Buffer) {
        (self.hook)(call, result.map(|len| reply.get(..len).unwrap_or(reply)));
    }
}

impl<T: Transport, F: FnMut(&Call<'_>, Result<&[u8], Error>)> Transport for Trace<T, F> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let result = self.transport.exchange(call, reply).await;
        self.show(call, result, reply);
        result
    }

    fn release(&mut self) {
        self.transport.release();
    }

    fn link_tally(&self) -> Counters {
        self.transport.link_tally()
    }
}

impl<T, F> SendTransport for Trace<T, F>
where
    T: SendTransport,
    F: FnMut(&Call<'_>, Result<&[u8], Error>) + Send,
{
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let result = self.transport.exchange_send(call, reply).await;
        self.show(call, result, reply);
        result
    }

    fn link_counters(&self) -> Option<Counters> {
        self.transport.link_counters()
    }
}

impl<T: fmt::Debug, F> fmt::Debug for Trace<T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").field("transport", &self.transport).finish_non_exhaustive()
    }
}
