use core::convert::Infallible;
use core::hint::black_box;
use core::ops::ControlFlow;
use core::time::Duration;

use embedded_io_async::{ErrorType, Read, Write};
use modbus_transport_rtu::Wait;
use modbus_transport_rtu::embedded::{Clock, NoPin};

/// A UART and a timer whose bytes and time the compiler cannot foresee.
#[derive(Clone)]
struct Board;

impl ErrorType for Board {
    type Error = Infallible;
}

impl Read for Board {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        Ok(black_box(buffer).len())
    }
}

impl Write for Board {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(black_box(bytes).len())
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Clock for Board {
    fn now(&self) -> Duration {
        black_box(Duration::ZERO)
    }

    async fn sleep_until(&mut self, _: Duration) {}
}

pub(crate) fn check() -> bool {
    let mut is_ok = false;
    keiki_example_firmware::run(Board, Board, NoPin, |power| {
        is_ok = power.is_ok();
        black_box(ControlFlow::Break(()))
    })
    .wait();
    is_ok
}
