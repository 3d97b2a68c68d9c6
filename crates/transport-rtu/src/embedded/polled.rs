use core::future::poll_fn;
use core::task::Poll;
use core::time::Duration;

use embedded_io::{ErrorType, Read, ReadReady, Write};

use super::Clock;

/// Fits a blocking UART, or a function that gives the time, to an [`Rtu`](super::Rtu).
///
/// The UART is read only when it has a byte ready, so a dead unit is a time-out and never a hang.
/// Writes do block, so leave flow control off. Waiting keeps the processor busy, which suits firmware
/// that has no executor.
///
/// ```
/// use core::time::Duration;
/// use embedded_io::{Read, ReadReady, Write};
/// use modbus_transport_rtu::embedded::{Polled, Rtu};
/// use modbus_transport_rtu::{BusError, Client, Line, UnitId, Wait};
///
/// fn volts(uart: impl Read + ReadReady + Write, micros: fn() -> u64) -> Result<[u16; 2], BusError> {
///     let clock = Polled(|| Duration::from_micros(micros()));
///     let bus = Rtu::on_uart(Polled(uart), clock, Line::new(19_200));
///     let mut words = [0; 2];
///     Client::new(bus, UnitId::of::<1>()).read_input(0x0186, &mut words).wait()?;
///     Ok(words)
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Polled<T>(pub T);

impl<U: ErrorType> ErrorType for Polled<U> {
    type Error = U::Error;
}

impl<U: Read + ReadReady> embedded_io_async::Read for Polled<U> {
    fn read(&mut self, buffer: &mut [u8]) -> impl Future<Output = Result<usize, U::Error>> {
        spin(move || match self.0.read_ready() {
            Ok(is_ready) => is_ready.then(|| self.0.read(buffer)),
            Err(error) => Some(Err(error)),
        })
    }
}

impl<U: Write> embedded_io_async::Write for Polled<U> {
    /// A byte at a time, which shows the link when each one leaves.
    fn write(&mut self, bytes: &[u8]) -> impl Future<Output = Result<usize, U::Error>> {
        spin(move || Some(self.0.write(bytes.get(..1).unwrap_or_default())))
    }

    fn flush(&mut self) -> impl Future<Output = Result<(), U::Error>> {
        spin(move || Some(self.0.flush()))
    }
}

impl<F: Fn() -> Duration> Clock for Polled<F> {
    fn now(&self) -> Duration {
        self.0()
    }

    fn sleep_until(&mut self, time: Duration) -> impl Future<Output = ()> {
        spin(move || (self.now() >= time).then_some(()))
    }
}

/// Asks to be polled again until `attempt` gives something.
fn spin<T>(mut attempt: impl FnMut() -> Option<T>) -> impl Future<Output = T> {
    poll_fn(move |cx| {
        attempt().map(Poll::Ready).unwrap_or_else(|| {
            cx.waker().wake_by_ref();
            Poll::Pending
        })
    })
}
