//! The bus file: which devices are on which links, and how often to read them.

mod device;
mod entries;
mod hint;
mod link;
mod mqtt;
mod port;
mod reading;
mod values;
mod writing;

pub use entries::{BusEntry, BusFile, DeviceEntry};
pub use mqtt::MqttEntry;
#[cfg(feature = "mqtt")]
pub(crate) use mqtt::is_unfit_for_mqtt;
