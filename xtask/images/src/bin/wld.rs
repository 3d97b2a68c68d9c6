//! One typed read of a WLD.
#![no_std]
#![no_main]

use core::hint::black_box;

use watanabe_wms::*;

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut link = images::link();
    let mut meter = Wms::<Wld>::new(&mut link, UnitId::of::<1>());
    let result = meter.read(Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present)).wait();
    // Keeps the code that builds each error.
    if let Ok(Reading::Ok(volts)) = black_box(&result) {
        images::print(volts.to_decimal(), " V");
    }
    images::finish()
}
