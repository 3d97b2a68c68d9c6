//! The `keiki` binary, as a script would use it.

mod harness;
mod listing;
mod probe;
mod read;
mod recorder;
mod sim;
mod wmb;
mod write;
mod wsz;
