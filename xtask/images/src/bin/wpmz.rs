//! One typed read of a WPMZ-3, which has the largest map.
#![no_std]
#![no_main]

use core::hint::black_box;

use watanabe_wpmz::*;

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut link = images::link();
    let mut meter = Wpmz::<Wpmz3>::new(&mut link, UnitId::of::<2>());
    let result = meter.read(DisplayOf(Channel::A)).wait();
    // Keeps the code that builds each error.
    if let Ok(Ok(shown)) = black_box(&result).as_ref().map(|shown| shown.value()) {
        images::print(shown, "");
    }
    images::finish()
}
