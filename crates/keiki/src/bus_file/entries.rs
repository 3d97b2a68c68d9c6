//! What a bus file says.

use std::time::Duration;

use keiki_registers::{Device, Options, UnitId};

use super::mqtt::MqttEntry;
use crate::link::LinkSpec;
use crate::model::Model;

/// The newest version of the format that is read, and the one that is written.
pub(super) const VERSION: u32 = 1;

/// Which devices are on which links, and how often to read them. It displays as its file.
///
/// ```
/// use keiki::BusFile;
///
/// let text = b"
/// [[bus]]
/// serial = '/dev/ttyUSB0'
///
/// [[bus.device]]
/// name = 'feeder'
/// model = 'wld'
/// unit = 3
/// ";
/// let file = BusFile::parse("bus.toml", text)?; // or `BusFile::load("bus.toml")?`
/// assert_eq!(file.buses[0].devices[0].model.name(), "wld");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The project's `docs/bus-file.md` lists every key.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BusFile {
    /// The time between reads of each device that has no interval of its own.
    pub interval: Duration,
    /// Whether cycles fall on the local clock, as at 10:00 and 10:30. The first one waits for it.
    pub align: bool,
    /// Its broker. A [`Poller`](crate::Poller) itself publishes nothing.
    pub mqtt: Option<MqttEntry>,
    /// Each `[[bus]]`.
    pub buses: Vec<BusEntry>,
}

/// One `[[bus]]` of a [`BusFile`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BusEntry {
    /// Its link.
    pub link: LinkSpec,
    /// Its devices, in the order in which they are read.
    pub devices: Vec<DeviceEntry>,
}

/// One `[[bus.device]]` of a [`BusFile`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceEntry {
    /// What its results are called.
    pub name: String,
    /// Its model.
    pub model: Model,
    /// Its address.
    pub unit: UnitId,
    /// Names and patterns. With none, the present measurements are read.
    pub points: Vec<String>,
    /// The time between its reads, in place of the file's.
    pub interval: Option<Duration>,
    /// Its time-out, in place of the link's.
    pub timeout: Option<Duration>,
    /// The least silence before each request to it.
    pub gap: Option<Duration>,
    /// Facts that no register gives.
    pub options: Options,
    /// Whether the check of its model is skipped.
    pub assume_model: bool,
    /// The most registers or bits in one read.
    pub max_read: Option<u16>,
    /// A key that older programs need. Here a model with a probe is probed anyway.
    #[doc(hidden)]
    pub probe: bool,
}

impl BusFile {
    /// Buses that are read every second. Unlike a file's, they are not checked against each other.
    ///
    /// ```
    /// use keiki::{BusEntry, BusFile, DeviceEntry, LinkSpec, Route, UnitId};
    ///
    /// let feeder = DeviceEntry::new("feeder", "wld".parse()?, UnitId::new(3)?);
    /// let link = LinkSpec::new(Route::Tcp("meter.example:502".into()));
    /// let file = BusFile::new(vec![BusEntry::new(link, vec![feeder])]);
    /// assert_eq!(BusFile::parse("bus.toml", file.to_string().as_bytes())?, file);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn new(buses: Vec<BusEntry>) -> Self {
        Self { interval: Duration::from_secs(1), align: false, mqtt: None, buses }
    }
}

impl BusEntry {
    /// These devices on this link.
    pub const fn new(link: LinkSpec, devices: Vec<DeviceEntry>) -> Self {
        Self { link, devices }
    }
}

impl DeviceEntry {
    /// A device with every default.
    pub fn new(name: impl Into<String>, model: Model, unit: UnitId) -> Self {
        let (points, interval, timeout, gap, options, assume_model, max_read, probe) =
            Default::default();
        let name = name.into();
        Self {
            name,
            model,
            unit,
            points,
            interval,
            timeout,
            gap,
            options,
            assume_model,
            max_read,
            probe,
        }
    }

    /// The device on `transport`, with these settings. An [`Instrument`](crate::Instrument) is made from it.
    ///
    /// ```
    /// use keiki::{Instrument, Wait};
    /// # let text = b"[[bus]]\nsim = true\n[[bus.device]]\nname = 'feeder'\nmodel = 'wld'\npoints = ['voltage.rs']";
    /// # let file = keiki::BusFile::parse("bus.toml", text)?;
    /// # let link = keiki::sim::Twin::<keiki::watanabe_wms::Wld>::new();
    ///
    /// let entry = &file.buses[0].devices[0];
    /// let samples = Instrument::from(entry.open(link)).read(&entry.points).wait()?;
    /// assert_eq!(samples[0].1.to_string(), "219.81 V");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open<T>(&self, transport: T) -> Device<Model, T> {
        let mut device = Device::of(self.model, transport, self.unit);
        device.set_options(self.options);
        device.set_gap(self.gap.unwrap_or_default());
        device.set_max_read(self.max_read.unwrap_or(u16::MAX));
        self.timeout.into_iter().for_each(|timeout| device.client().set_timeout(timeout));
        if self.assume_model {
            device.assume_model();
        }
        device
    }
}
