//! The session on simulated time, then both links on real sockets.

mod allocation;
mod cancelling;
mod faults;
mod fuzzing;
mod gateways;
mod meter;
mod port;
mod session;
mod settings;
