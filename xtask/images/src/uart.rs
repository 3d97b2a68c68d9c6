//! Arm's CMSDK UART, polled.

use core::convert::Infallible;
use core::fmt;

use embedded_io::{ErrorType, Read, ReadReady, Write};

// The registers, in words from the first.
const DATA: usize = 0;
const STATE: usize = 1;
const CONTROL: usize = 2;
const BAUD_DIVISOR: usize = 4;

const TX_FULL: u32 = 1;
const RX_FULL: u32 = 2;

#[derive(Clone, Copy)]
pub struct Uart(*mut u32);

impl Uart {
    pub(crate) const BUS: Self = Self(0x4000_4000 as _);
    pub const CONSOLE: Self = Self(0x4000_5000 as _);

    pub(crate) fn enable(self) {
        self.set(BAUD_DIVISOR, crate::TICKS_A_SECOND / 19_200);
        self.set(CONTROL, 0b11);
        // QEMU may hold input back until this register has been read once.
        self.get(DATA);
    }

    pub(crate) fn put(self, byte: u8) {
        while self.get(STATE) & TX_FULL != 0 {}
        self.set(DATA, byte.into());
    }

    fn get(self, register: usize) -> u32 {
        // SAFETY: it is one of the UART's registers.
        unsafe { self.0.add(register).read_volatile() }
    }

    fn set(self, register: usize, value: u32) {
        // SAFETY: it is one of the UART's registers.
        unsafe { self.0.add(register).write_volatile(value) }
    }
}

impl ErrorType for Uart {
    type Error = Infallible;
}

impl ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(self.get(STATE) & RX_FULL != 0)
    }
}

impl Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        let Some(first) = buffer.first_mut() else { return Ok(0) };
        while !self.read_ready()? {}
        *first = self.get(DATA) as u8;
        Ok(1)
    }
}

impl Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        bytes.iter().for_each(|&byte| self.put(byte));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        while self.get(STATE) & TX_FULL != 0 {}
        Ok(())
    }
}

impl fmt::Write for Uart {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.bytes().for_each(|byte| self.put(byte));
        Ok(())
    }
}
