//! RTU on a microcontroller's UART, with no allocator.
//!
//! ```
//! use core::time::Duration;
//! use embedded_hal::digital::OutputPin;
//! use embedded_io_async::{Read, Write};
//! use modbus_transport_rtu::embedded::{Clock, Rtu};
//! use modbus_transport_rtu::{Client, BusError, Line, UnitId};
//!
//! async fn volts(
//!     uart: impl Read + Write,
//!     clock: impl Clock,
//!     driver_enable: impl OutputPin,
//!     unit: UnitId,
//! ) -> Result<[u16; 2], BusError> {
//!     let mut bus = Rtu::on_rs485(uart, clock, driver_enable, Line::new(19_200));
//!     let mut words = [0; 2];
//!     Client::new(&mut bus, unit).read_input(0x0186, &mut words).await?;
//!     Ok(words)
//! }
//! ```

mod polled;

use core::convert::Infallible;
use core::future::poll_fn;
use core::pin::{Pin, pin};
use core::task::Poll;
use core::time::Duration;

use embedded_hal::digital::{ErrorType, OutputPin};
use embedded_io_async::{Error, ErrorKind, Read, Write};
use modbus_core_traits::LinkError;

pub use self::polled::Polled;
use crate::engine::Nanos;
use crate::{Line, Link, Port};

const CANNOT_SEND: LinkError = LinkError::Other("the UART would not send the request");

const PIN_FAILED: LinkError = LinkError::Other("the driver-enable pin could not be set");

/// A monotonic clock with a timer. With Embassy, this is `Instant::now` and `Timer::at`.
#[allow(async_fn_in_trait, reason = "microcontroller timers are not `Send`")]
pub trait Clock {
    /// The time since any fixed moment. The silence between frames is as exact as this is, so it
    /// should tick every 100 µs or faster, and at least once in a character.
    fn now(&self) -> Duration;

    /// Finishes when [`Clock::now`] has reached `time`, at once if it already has.
    async fn sleep_until(&mut self, time: Duration);
}

/// An RTU link on a UART, which must already be set to the line's speed.
///
/// The UART must buffer what it receives, and lose nothing when a `read` is dropped. Its `flush`
/// may finish before the last bit has left: the pin stays up for the frame's line time and one
/// character more in any case. For a blocking UART, see [`Polled`].
pub type Rtu<U, C, D = NoPin, O = ()> = Link<UartPort<U, C, D>, O>;

impl<U: Read + Write, C: Clock> Rtu<U, C> {
    /// A link whose line driver needs no switching, or is switched by the hardware.
    ///
    /// It is used as [`on_rs485`](Self::on_rs485) is, without the pin.
    pub fn on_uart(uart: U, clock: C, line: Line) -> Self {
        Self::on_rs485(uart, clock, NoPin, line)
    }
}

impl<U: Read + Write, C: Clock, D: OutputPin> Rtu<U, C, D> {
    /// A link that holds `driver_enable` high while it sends. The pin goes low after the last bit
    /// has left, and at once if the future is dropped before that.
    ///
    /// The [module](crate::embedded) has an example.
    pub fn on_rs485(uart: U, clock: C, mut driver_enable: D, line: Line) -> Self {
        // A pin that fails will fail again at the first request, where it can be reported.
        let _ = driver_enable.set_low();
        let seed = clock.now().subsec_micros();
        let port = UartPort {
            uart,
            clock,
            driver_enable,
            character_nanos: line.half_character_nanos().saturating_mul(2),
            queues: false,
            unflushed: false,
            erred: false,
        };
        Link::seeded(port, line, seed as u16)
    }
}

impl<U, C, D, O> Rtu<U, C, D, O> {
    /// The clock, for a loop to keep its own time between calls.
    ///
    /// ```
    /// # use core::time::Duration;
    /// # use embedded_io_async::{Read, Write};
    /// # use modbus_transport_rtu::embedded::{Clock, Rtu};
    /// # use modbus_transport_rtu::Client;
    /// async fn poll(mut client: Client<Rtu<impl Read + Write, impl Clock>>) {
    ///     loop {
    ///         let next = client.transport_mut().clock().now() + Duration::from_secs(1);
    ///         let _ = client.read_input(0x0186, &mut [0; 2]).await;
    ///         client.transport_mut().clock().sleep_until(next).await;
    ///     }
    /// }
    /// ```
    pub fn clock(&mut self) -> &mut C {
        &mut self.port_mut().clock
    }
}

/// The UART, clock and pin of an embedded [`Rtu`].
#[derive(Debug)]
pub struct UartPort<U, C, D = NoPin> {
    uart: U,
    clock: C,
    driver_enable: D,
    character_nanos: u32,
    /// A write has returned long before its bytes can have left, so this UART queues them.
    queues: bool,
    /// Part of a dropped frame may still be in the UART.
    unflushed: bool,
    /// The last read gave an error.
    erred: bool,
}

impl<U: Read + Write, C: Clock, D: OutputPin> Port for UartPort<U, C, D> {
    fn now(&self) -> Duration {
        self.clock.now()
    }

    #[expect(clippy::manual_async_fn, reason = "an `async fn` would keep its arguments twice")]
    fn receive(
        &mut self,
        buffer: &mut [u8],
        mut until: Duration,
    ) -> impl Future<Output = Result<usize, LinkError>> {
        async move {
            let mut is_late = false;
            loop {
                let read =
                    first(pin!(self.uart.read(buffer)), pin!(self.clock.sleep_until(until))).await;
                match read {
                    None if is_late => return Ok(0),
                    // A read that was already waiting may sleep on while its FIFO fills, as on an
                    // ESP32. Only a fresh one shows that nothing is there.
                    None => is_late = true,
                    Some(Ok(0)) => return Err(LinkError::Closed),
                    Some(Ok(len)) => {
                        self.erred = false;
                        return Ok(len);
                    }
                    // A damaged character is passed on as 00H, as a terminal does, and the CRC decides.
                    Some(Err(error)) if self.erred || error.kind() == ErrorKind::InvalidData => {
                        buffer[0] = 0;
                        return Ok(1);
                    }
                    // A lone error of another kind may be a glitch that cost no byte. If it did cost
                    // one, the frame stays short. Either way the line was not silent.
                    Some(Err(_)) => {
                        (self.erred, is_late) = (true, false);
                        until = (Nanos::from(until) + Nanos::times(1, self.character_nanos)).into();
                    }
                }
            }
        }
    }

    #[expect(clippy::manual_async_fn, reason = "an `async fn` would keep its arguments twice")]
    fn send(
        &mut self,
        mut frame: &[u8],
        until: Duration,
    ) -> impl Future<Output = Result<(), LinkError>> {
        async move {
            if self.unflushed {
                // The rest of the dropped frame drains with the driver off.
                let Some(Ok(())) =
                    first(pin!(self.uart.flush()), pin!(self.clock.sleep_until(until))).await
                else {
                    return Err(CANNOT_SEND);
                };
            }
            let _enabled = Enabled::raise(&mut self.driver_enable)?;
            self.unflushed = true;
            let mut sent_by = Nanos::ZERO;
            while !frame.is_empty() {
                let before = Nanos::from(self.clock.now());
                let Some(Ok(len @ 1..)) =
                    first(pin!(self.uart.write(frame)), pin!(self.clock.sleep_until(until))).await
                else {
                    return Err(CANNOT_SEND);
                };
                let after = Nanos::from(self.clock.now());
                self.queues |= after < before + Nanos::times(len as u16 / 2, self.character_nanos);
                // Queued bytes may begin as late as the write's return, if an interrupt held it up.
                let began = sent_by.max(if self.queues { after } else { before });
                sent_by = began + Nanos::times(len as u16, self.character_nanos);
                frame = frame.get(len..).unwrap_or_default();
            }
            let Some(Ok(())) =
                first(pin!(self.uart.flush()), pin!(self.clock.sleep_until(until))).await
            else {
                return Err(CANNOT_SEND);
            };
            // One character more allows for the UART's start, its speed and the clock's tick.
            self.clock.sleep_until((sent_by + Nanos::times(1, self.character_nanos)).into()).await;
            self.unflushed = false;
            Ok(())
        }
    }
}

/// Holds the pin high until it is dropped, also when that is with its future.
struct Enabled<'a, D: OutputPin>(&'a mut D);

impl<'a, D: OutputPin> Enabled<'a, D> {
    fn raise(pin: &'a mut D) -> Result<Self, LinkError> {
        let enabled = Self(pin);
        enabled.0.set_high().map_err(|_| PIN_FAILED)?;
        Ok(enabled)
    }
}

impl<D: OutputPin> Drop for Enabled<'_, D> {
    fn drop(&mut self) {
        let _ = self.0.set_low();
    }
}

/// The output of `work`, unless `timer` finishes before it.
fn first<T>(
    mut work: Pin<&mut impl Future<Output = T>>,
    mut timer: Pin<&mut impl Future<Output = ()>>,
) -> impl Future<Output = Option<T>> {
    poll_fn(move |cx| match work.as_mut().poll(cx) {
        Poll::Ready(output) => Poll::Ready(Some(output)),
        Poll::Pending => timer.as_mut().poll(cx).map(|()| None),
    })
}

/// In place of a driver-enable pin, where there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoPin;

impl ErrorType for NoPin {
    type Error = Infallible;
}

impl OutputPin for NoPin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
