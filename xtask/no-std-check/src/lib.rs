//! Proof that the portable crates need neither std nor an allocator. Run `cargo xtask firmware`.
//!
//! It is built for targets that have no std. If any dependency uses alloc, a static library cannot be
//! built without an allocator.
#![no_std]
#![forbid(unsafe_code)]
// A dependency that is never named is never linked, and so would not be checked. The lint task sees to
// that on the host, since a `core` that is built from source brings unused crates with it.
#![cfg_attr(not(target_os = "none"), deny(unused_crate_dependencies))]

#[cfg(feature = "canary")]
extern crate alloc;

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
