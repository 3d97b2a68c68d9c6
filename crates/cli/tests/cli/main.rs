//! The `keiki` binary, as a script would use it.

mod bus_file;
mod harness;
mod listing;
mod poll;
mod poll_output;
mod poller;
mod probe;
mod read;
mod recorder;
mod sim;
mod wmb;
mod write;
mod wsz;
