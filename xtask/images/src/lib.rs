//! The board that the images run on: QEMU's `mps2-an385`, a Cortex-M3.
//!
//! The first UART leads to the simulator. On the second, an image prints one line: what it read, a
//! tab, and the bytes of stack that it used.
#![no_std]

mod uart;

use core::time::Duration;

use modbus_transport_rtu::Line;
use modbus_transport_rtu::embedded::{Clock, Polled, Rtu};
use watanabe_wms::Decimal;

pub use crate::uart::Uart;

/// The first CMSDK timer, which counts down at 25 MHz. It lasts 171 s, longer than any image runs.
const TIMER_CONTROL: *mut u32 = 0x4000_0000 as _;
const TIMER_VALUE: *mut u32 = 0x4000_0004 as _;
const TIMER_RELOAD: *mut u32 = 0x4000_0008 as _;
const TICKS_A_SECOND: u32 = 25_000_000;

/// Sets the board up, and gives its link.
#[inline(always)]
pub fn link() -> Rtu<Polled<Uart>, impl Clock> {
    // SAFETY: these are the timer's registers.
    unsafe {
        TIMER_RELOAD.write_volatile(u32::MAX);
        TIMER_CONTROL.write_volatile(1);
    }
    Uart::BUS.enable();
    Uart::CONSOLE.enable();
    Rtu::on_uart(Polled(Uart::BUS), Polled(now), Line::new(19_200))
}

fn now() -> Duration {
    // SAFETY: this is the timer's register.
    let ticks = !unsafe { TIMER_VALUE.read_volatile() };
    Duration::new((ticks / TICKS_A_SECOND).into(), ticks % TICKS_A_SECOND * 40)
}

/// Prints a small number that is not negative, without `core::fmt`.
pub fn print(number: Decimal, symbol: &str) {
    print_digits(number.digits() as u32, number.places().into());
    symbol.bytes().for_each(|byte| Uart::CONSOLE.put(byte));
}

fn print_digits(digits: u32, places: i32) {
    if digits >= 10 || places > 0 {
        print_digits(digits / 10, places - 1);
    }
    if places == 1 {
        Uart::CONSOLE.put(b'.');
    }
    Uart::CONSOLE.put(b'0' + (digits % 10) as u8);
}

/// Ends the line with how far the stack has ever reached.
pub fn finish() -> ! {
    unsafe extern "C" {
        static _stack_start: u32;
        static _stack_end: u32;
    }
    let mut deepest = &raw const _stack_end;
    // SAFETY: the search stays in the stack, since this function's own frame is not paint.
    while unsafe { deepest.read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE {
        deepest = deepest.wrapping_add(1);
    }
    Uart::CONSOLE.put(b'\t');
    print_digits(((&raw const _stack_start).addr() - deepest.addr()) as u32, 0);
    Uart::CONSOLE.put(b'\n');
    loop {
        core::hint::spin_loop();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    Uart::CONSOLE.put(b'!');
    finish()
}
