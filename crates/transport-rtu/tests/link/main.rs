//! What real lines do, and what the link must make of it.

mod bench;
mod echo;
mod embedded;
mod faults;
mod framing;
mod late_replies;
#[cfg(unix)]
mod ports;
mod timing;
