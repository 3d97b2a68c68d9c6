//! The `keiki` binary, as a script would use it.

mod backup;
mod bus_file;
mod decode;
mod harness;
mod help;
mod listing;
mod poll;
mod poll_output;
mod poller;
mod probe;
mod read;
mod recorder;
mod restore;
mod scan;
mod settings;
mod sim;
mod watch;
mod wmb;
mod wpmz;
mod write;
mod wsz;
