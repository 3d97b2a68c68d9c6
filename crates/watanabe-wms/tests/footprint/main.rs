//! What a typed read costs in memory, on the real transports.

#[cfg(unix)]
mod allocation;
mod microcontroller;

/// On a 64-bit host, so a microcontroller needs less.
#[test]
fn transport_driver_and_read_fit_in_2_kib() {
    for (read, sizes) in microcontroller::sizes() {
        assert!(sizes.iter().sum::<usize>() < 2048, "{read}: {sizes:?}");
    }
}
