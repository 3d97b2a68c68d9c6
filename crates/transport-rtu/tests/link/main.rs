//! What real lines do, and what the link must make of it.

mod bench;
mod echo;
mod embedded;
mod fallback;
mod faults;
mod framing;
mod gateways;
mod late_replies;
mod ports;
mod promises;
#[clippy::msrv = "1.95"]
mod server;
mod settings;
mod strays;
mod timing;
