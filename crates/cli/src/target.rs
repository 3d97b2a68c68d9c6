//! The one device that a command talks to.

use keiki::registers::Table;
use keiki::registers::codec::spelling::narrow;
use keiki::sim::{Bus, Simulate, Twin};
use keiki::{Device, DeviceEntry, Link, Model, Options, UnitId};

use crate::failure::{Failure, Result};
use crate::link::{LinkArgs, Simulated};

#[derive(Clone, clap::Args)]
pub(crate) struct Target {
    #[command(flatten)]
    pub(crate) link: LinkArgs,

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
    #[arg(value_parser = clap::value_parser!(u16).range(1..=i64::from(Table::Holding.max_read())))]
    max_read: Option<u16>,
}

impl Target {
    pub(crate) fn options(&self, model: Model) -> Result<Options> {
        Ok(model.map().parse_options(borrowed(&self.options))?)
    }

    /// Opens the link. Check the rest of the command first, so that a wrong one touches nothing.
    pub(crate) fn open(&self, model: Model) -> Result<Device<Model, Link>> {
        self.open_at(model, self.link.unit(self.unit)?)
    }

    pub(crate) fn open_at(&self, model: Model, unit: UnitId) -> Result<Device<Model, Link>> {
        let simulated = unit.max(UnitId::from_byte(1));
        self.connect(model, unit, |bus, options| model.simulate(bus, simulated, options, &[]))
    }

    /// As [`Target::open`], for a driver's own procedures. `--sim` talks to `twin`.
    pub(crate) fn open_typed<M: Simulate>(
        &self,
        twin: fn(Options) -> Twin<M>,
    ) -> Result<Device<M, Link>> {
        let (model, unit) =
            (M::MAP.name().parse().map_err(Failure::usage)?, self.link.unit(self.unit)?);
        let device = self.connect(model, unit, |bus, options| {
            bus.attach(unit, twin(options));
            Ok(())
        })?;
        let settings = device.recast(model, ());
        Ok(settings.recast(M::default(), device.into_transport()))
    }

    fn connect(
        &self,
        model: Model,
        unit: UnitId,
        simulate: impl FnOnce(&Bus, Options) -> Simulated,
    ) -> Result<Device<Model, Link>> {
        let mut entry = DeviceEntry::new("", model, unit);
        entry.options = self.options(model)?;
        (entry.assume_model, entry.max_read) = (self.assume_model, self.max_read);
        let mut device = entry.open(self.link.open(|bus| simulate(bus, entry.options))?);
        device.set_request_cost(self.link.spec().request_cost());
        Ok(device)
    }
}

/// Reads `NAME=VALUE`, whose name and sign may be full-width. The value may be text, so it stays as it is.
pub(crate) fn parse_pair(text: &str) -> std::result::Result<(String, String), String> {
    match text.split_once(|letter| narrow(letter) == '=') {
        Some((name, value)) => Ok((name.trim().chars().map(narrow).collect(), value.into())),
        None => Err(format!("{text:?} has no value; write it as {text}=VALUE")),
    }
}

pub(crate) fn borrowed(pairs: &[(String, String)]) -> impl Iterator<Item = (&str, &str)> + Clone {
    pairs.iter().map(|(name, value)| (name.as_str(), value.as_str()))
}
