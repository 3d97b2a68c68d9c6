//! The bus file: which devices are on which links, and how often to read them.
//!
//! [`BusFile::read`] checks all of it and opens no link. Printing a [`BusFile`] gives text that reads
//! back as the same.

mod device;
mod hint;
mod link;
mod port;
mod reading;
mod writing;

use std::path::Path;
use std::time::Duration;

use keiki_registers::Options;
use keiki_registers::file::{self, FileError};

use crate::link::LinkSpec;
use crate::models::Model;

/// The newest version of the format that this program reads, and the one that it writes.
const VERSION: u32 = 1;

const DEFAULT_INTERVAL: Duration = Duration::from_secs(1);

/// A checked bus file.
#[derive(Clone, Debug, PartialEq)]
pub struct BusFile {
    pub(crate) interval: Duration,
    pub(crate) buses: Vec<BusEntry>,
}

/// One `[[bus]]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BusEntry {
    pub(crate) link: LinkSpec,
    pub(crate) devices: Vec<DeviceEntry>,
}

/// One `[[bus.device]]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DeviceEntry {
    pub(crate) name: String,
    pub(crate) model: Model,
    pub(crate) unit: u8,
    /// Names and patterns in lower case. With none, the present measurements are read.
    pub(crate) points: Vec<String>,
    pub(crate) interval: Option<Duration>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) gap: Option<Duration>,
    pub(crate) options: Options,
    /// It changes nothing, since a model with a probe is probed anyway.
    pub(crate) probe: bool,
    pub(crate) assume_model: bool,
    pub(crate) max_read: Option<u16>,
}

impl BusFile {
    /// A file of one bus, with every default.
    pub(crate) fn of_bus(link: LinkSpec, devices: Vec<DeviceEntry>) -> Self {
        Self { interval: DEFAULT_INTERVAL, buses: vec![BusEntry { link, devices }] }
    }

    /// Reads and checks a file.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        reading::bus_file(&file::read(path)?)
    }

    /// Checks the bytes of a file. `path` only names it in errors.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self, FileError> {
        reading::bus_file(&file::parse(path, bytes)?)
    }

    /// Writes the file whole or not at all.
    pub fn write(&self, path: &Path) -> Result<(), FileError> {
        file::write(path, &self.to_string())
    }
}

impl DeviceEntry {
    /// A device with every default.
    pub(crate) fn new(name: String, model: Model, unit: u8) -> Self {
        let (points, options) = (Vec::new(), Options::NONE);
        Self {
            name,
            model,
            unit,
            points,
            interval: None,
            timeout: None,
            gap: None,
            options,
            probe: false,
            assume_model: false,
            max_read: None,
        }
    }
}
