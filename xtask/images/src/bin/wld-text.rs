//! One typed read of a WLD, with the value or the error as text.
#![no_std]
#![no_main]

use core::fmt::Write;

use images::Uart;
use watanabe_wms::*;

#[cortex_m_rt::entry]
fn main() -> ! {
    let (mut link, mut console) = (images::link(), Uart::CONSOLE);
    let mut meter = Wms::<Wld>::new(&mut link, UnitId::of::<1>());
    let _ = match &meter.read(Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present)).wait() {
        Ok(volts) => write!(console, "{volts}"),
        Err(error) => write!(console, "{error}"),
    };
    images::finish()
}
