//! The `keiki` binary, as a script would use it.

mod backup;
mod bus_file;
mod check;
mod decode;
mod device_file;
mod harness;
mod help;
mod listen;
mod listing;
mod logging;
mod poll;
mod poll_output;
mod poller;
mod ports;
mod probe;
mod raw;
mod read;
mod recorder;
mod recording;
mod restore;
mod scan;
#[cfg(target_os = "linux")]
mod signals;
mod sim;
mod spelling;
mod watch;
mod wmb;
mod wpmz;
mod write;
mod wsz;
