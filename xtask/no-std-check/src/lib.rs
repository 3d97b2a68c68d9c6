//! Proof that the portable crates need neither std nor an allocator. Run `cargo xtask no-std`.
//!
//! If any dependency uses std, its panic handler clashes with the one here. If any uses alloc, a
//! static library cannot be built without an allocator.
#![no_std]
#![forbid(unsafe_code)]
// A dependency that is never named is never linked, and so would not be checked.
#![deny(unused_crate_dependencies)]

mod client;
mod firmware;
mod memograph;
mod rtu;
mod tcp;
mod wire;
mod wmb;
mod wms;
mod wpmz;
mod wsz;
mod xm110;

use canary as _;
use keiki_registers as _;

/// Has the compiler generate each check's code, generic and async code included.
#[used]
static CHECKS: &[fn() -> bool] = &[
    client::check,
    firmware::check,
    memograph::check,
    rtu::check,
    tcp::check,
    wire::check,
    wmb::check,
    wms::check,
    wpmz::check,
    wsz::check,
    xm110::check,
];

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
