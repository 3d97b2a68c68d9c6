//! The bus file: which devices are on which links, and how often to read them.

mod device;
mod entries;
mod hint;
mod link;
mod port;
mod reading;
mod values;
mod writing;

pub use entries::{BusEntry, BusFile, DeviceEntry};
