//! The one device that a command talks to.

use keiki_registers::{Device, Map, Model, Options, Table, UnitId};
use keiki_sim::{Simulate, Twin};

use crate::failure::{Failure, Result};
use crate::link::{Link, LinkArgs, LinkSpec};

pub(crate) const LONGEST_READ: u16 = Table::Holding.max_read();

#[derive(Clone, clap::Args)]
pub(crate) struct Target {
    #[command(flatten)]
    link: LinkArgs,

    /// The device's address: 1 to 247, or on Modbus TCP 0 to 255
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Link")]
    pub(crate) unit: u8,

    /// States a fact that no register gives. `keiki models` lists each model's options
    #[arg(long = "option", value_name = "NAME=VALUE", value_parser = parse_pair, help_heading = "Link")]
    options: Vec<(String, String)>,

    /// Do not check that the unit is this model, as when its model string has an unforeseen form
    #[arg(long, help_heading = "Link")]
    assume_model: bool,

    /// Read at most this many registers or bits in one request, for a unit that ignores longer ones
    #[arg(long, value_name = "N", help_heading = "Link")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=i64::from(LONGEST_READ)))]
    max_read: Option<u16>,
}

impl Target {
    pub(crate) fn spec(&self) -> LinkSpec {
        self.link.spec()
    }

    pub(crate) fn options(&self, map: &Map) -> Result<Options> {
        Ok(map.parse_options(borrowed(&self.options))?)
    }

    /// Opens the link. Check the rest of the command first, so that a wrong one touches nothing.
    pub(crate) fn open<M: Simulate>(&self) -> Result<Device<M, Link>> {
        self.open_simulating(Twin::with_options)
    }

    /// As [`Target::open`], with `twin` as the device that `--sim` talks to.
    pub(crate) fn open_simulating<M: Simulate>(
        &self,
        twin: fn(Options) -> Twin<M>,
    ) -> Result<Device<M, Link>> {
        self.connect(self.spec().unit(self.unit).map_err(Failure::Usage)?, twin)
    }

    pub(crate) fn open_at<M: Simulate>(&self, unit: UnitId) -> Result<Device<M, Link>> {
        self.connect(unit, Twin::with_options)
    }

    fn connect<M: Simulate>(
        &self,
        unit: UnitId,
        twin: fn(Options) -> Twin<M>,
    ) -> Result<Device<M, Link>> {
        let (spec, options) = (self.spec(), self.options(M::MAP)?);
        let link = spec.open(|bus| bus.attach(unit.max(UnitId::from_byte(1)), twin(options)))?;
        let mut device = device(link, unit, options, self.assume_model, self.max_read);
        device.set_request_cost(spec.request_cost());
        Ok(device)
    }
}

/// A device with what flags and bus files alike can state.
pub(crate) fn device<M: Model, T>(
    link: T,
    unit: UnitId,
    options: Options,
    assume_model: bool,
    max_read: Option<u16>,
) -> Device<M, T> {
    let mut device = Device::new(link, unit);
    device.set_options(options);
    if assume_model {
        device.assume_model();
    }
    if let Some(max_read) = max_read {
        device.set_max_read(max_read);
    }
    device
}

pub(crate) fn parse_pair(text: &str) -> std::result::Result<(String, String), String> {
    match text.split_once('=') {
        Some((name, value)) => Ok((name.trim().to_owned(), value.to_owned())),
        None => Err(format!("{text:?} has no value; write it as {text}=VALUE")),
    }
}

pub(crate) fn borrowed(pairs: &[(String, String)]) -> impl Iterator<Item = (&str, &str)> + Clone {
    pairs.iter().map(|(name, value)| (name.as_str(), value.as_str()))
}
