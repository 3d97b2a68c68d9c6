//! Three values of a WPMZ-3 in one call, which takes the planner.
#![no_std]
#![no_main]

use core::hint::black_box;

use watanabe_wpmz::*;

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut link = images::link();
    let mut meter = Wpmz::<Wpmz3>::new(&mut link, UnitId::of::<2>());
    let points = (DisplayOf(Channel::A), DisplayOf(Channel::B), OutputState(Output::Al1));
    let result = meter.read(points).wait();
    // Keeps the code that builds each error, and the other values.
    if let Ok(Ok(shown)) = black_box(&result).as_ref().map(|(shown, ..)| shown.value()) {
        images::print(shown, "");
    }
    images::finish()
}
