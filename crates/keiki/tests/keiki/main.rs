//! The run-time layer, used as a gateway would use it.

mod device_file;
mod instrument;
mod pairing;
mod poller;
mod recording;
mod settings;
mod surface;
