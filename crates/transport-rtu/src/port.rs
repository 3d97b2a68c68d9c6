use core::time::Duration;

use modbus_core_traits::{Buffer, Call, Error, LinkError, Observer};

use crate::Link;

/// The bytes and the clock that a [`Link`] runs on.
///
/// Implement it to put RTU on a medium that this crate does not cover. Any of its futures may be
/// dropped. A port that blocks finishes them on the first poll.
#[allow(async_fn_in_trait, reason = "microcontroller ports are not `Send`")]
pub trait Port {
    /// The time since any fixed moment. It never runs backwards.
    fn now(&self) -> Duration;

    /// Reads into `buffer`, which is not empty, as soon as there are bytes, and returns how many.
    ///
    /// It returns 0 only at or after the time `until`, and only if no byte is waiting then, also
    /// when that time has already passed. Dropping the future loses no bytes.
    async fn receive(&mut self, buffer: &mut [u8], until: Duration) -> Result<usize, LinkError>;

    /// Sends `frame` without a pause in it, or fails by the time `until`. It need not wait for the
    /// last bit to leave.
    async fn send(&mut self, frame: &[u8], until: Duration) -> Result<(), LinkError>;

    /// Whether the port can be used. After an error that only opening it again can cure, it cannot.
    fn is_open(&self) -> bool {
        true
    }

    /// Opens a port that is not open.
    async fn open(&mut self) -> Result<(), LinkError> {
        Ok(())
    }

    /// Called when several frames in a row have brought nothing good. A serial port is set up again,
    /// in case another program has changed it, and a connection is closed.
    fn refresh(&mut self) {}

    /// Says whether a write may not have reached the network peer. While so, closing the connection
    /// must discard what it has not delivered, or the write could arrive much later.
    fn set_write_in_doubt(&mut self, in_doubt: bool) {
        let _ = in_doubt;
    }

    /// Whether the line is behind a network peer.
    fn is_remote(&self) -> bool {
        false
    }

    /// Whether the futures need a runtime, so that `.wait()` is a mistake.
    fn needs_runtime(&self) -> bool {
        false
    }
}

/// A port whose futures are `Send`, which makes its link a [`SendTransport`](crate::SendTransport).
#[diagnostic::on_unimplemented(
    message = "a link on a `{Self}` cannot be shared between tokio tasks",
    note = "use `modbus_transport_rtu::TokioRtu`, or `ThreadBus` for a blocking link"
)]
pub trait SendPort: Port + Send + Sized {
    /// Write `link.exchange(call, reply)` here, where the compiler knows the port and can check it.
    fn exchange<O: Observer + Send>(
        link: &mut Link<Self, O>,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> impl Future<Output = Result<usize, Error>> + Send;
}
