//! The run-time layer, used as a gateway would use it.

mod device_file;
mod instrument;
mod poller;
mod settings;
mod surface;
