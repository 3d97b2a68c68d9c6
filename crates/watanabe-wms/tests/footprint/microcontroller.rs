//! The sizes of the embedded link, a driver and a read's future.

use core::convert::Infallible;
use core::time::Duration;

use embedded_hal::digital::OutputPin;
use embedded_io_async::{Read, Write};
use modbus_transport_rtu::Line;
use modbus_transport_rtu::embedded::{Clock, Rtu};
use watanabe_wms::*;

/// For each kind of read, the bytes of the transport, the driver and the future.
pub(crate) fn sizes() -> [(&'static str, [usize; 3]); 3] {
    let mut link = Rtu::on_rs485(Handle(&()), Handle(&()), Handle(&()), Line::new(19_200));
    let transport = size_of_val(&link);
    let mut meter = Wms::<Wld>::new(&mut link, UnitId::from_byte(1));
    let driver = size_of_val(&meter);

    let volts = Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present);
    let four = (
        volts,
        Current(Circuit::CH1A, Phase::R, Stat::Present),
        ActivePower(Circuit::CH1A, Stat::Present),
        Energy(Circuit::CH1A, Direction::Imported),
    );
    let one = size_of_val(&meter.read(volts));
    let four = size_of_val(&meter.read(four));
    let block = size_of_val(&meter.read_block());
    [("One value", one), ("Four values", four), ("A WLD's block of nine", block)]
        .map(|(read, future)| (read, [transport, driver, future]))
}

/// Stands for a UART, a timer or a pin, each one pointer wide. It is measured and never run.
struct Handle(#[expect(dead_code, reason = "only its size matters")] &'static ());

impl embedded_io_async::ErrorType for Handle {
    type Error = Infallible;
}

impl Read for Handle {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        Ok(buffer.len())
    }
}

impl Write for Handle {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(bytes.len())
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Clock for Handle {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    async fn sleep_until(&mut self, _time: Duration) {}
}

impl embedded_hal::digital::ErrorType for Handle {
    type Error = Infallible;
}

impl OutputPin for Handle {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
