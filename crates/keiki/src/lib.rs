#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod bus_file;
mod device_file;
mod error;
mod instrument;
mod link;
#[cfg(feature = "logging")]
pub mod logging;
mod model;
mod poll;
mod recording;
#[cfg(feature = "logging")]
#[doc(hidden)]
pub mod rows;
#[doc(hidden)]
pub mod spelling;

pub use bus_file::{BusEntry, BusFile, DeviceEntry, MqttEntry};
pub use device_file::DeviceFile;
pub use error::{ReadError, SetupError};
pub use instrument::Instrument;
pub use keiki_registers::{
    self as registers, Decimal, Device, Entry, Error, Options, Reading, Reason, Sample, Transport,
    UnitId, Value, Wait, bus, named,
};
#[cfg(feature = "rtu")]
pub use link::Listener;
pub use link::{Link, LinkSpec, Route};
pub use modbus_transport_rtu::{Line, Parity, Rs485Wiring, StopBits};
pub use model::Model;
#[cfg(feature = "tokio")]
pub use poll::RoundStream;
pub use poll::{Event, Poller, Round, Stopper, Visit};
pub use recording::{Observation, Recorded, Recording};

#[cfg(feature = "sim")]
pub use keiki_sim as sim;
#[cfg(feature = "rtu")]
pub use modbus_transport_rtu as rtu;
#[cfg(feature = "tcp")]
pub use modbus_transport_tcp as tcp;

#[cfg(feature = "endress-memograph")]
pub use endress_memograph;
#[cfg(feature = "takemoto-xm110")]
pub use takemoto_xm110;
#[cfg(feature = "toho-wsz")]
pub use toho_wsz;
#[cfg(feature = "watanabe-wmb")]
pub use watanabe_wmb;
#[cfg(feature = "watanabe-wms")]
pub use watanabe_wms;
#[cfg(feature = "watanabe-wpmz")]
pub use watanabe_wpmz;
