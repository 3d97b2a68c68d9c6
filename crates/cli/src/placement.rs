//! Models at units, as `sim` and `listen` are given them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use keiki::spelling::{narrow, parse_units};
use keiki::{Model, Options};

use crate::failure::{Failure, Result};
use crate::target::borrowed;

#[derive(Clone)]
pub(crate) struct Placement(pub(crate) Model, pub(crate) Option<RangeInclusive<u8>>);

pub(crate) fn parse_placement(text: &str) -> std::result::Result<Placement, String> {
    // A device file's path stays as it is, and may have an `@` of its own.
    let parts = text.rsplit_once(['@', '＠']).filter(|(_, units)| !units.contains('.'));
    let (model, units) = parts.map_or((text, None), |(model, units)| (model, Some(narrow(units))));
    Ok(Placement(
        model.parse::<Model>().map_err(|error| error.to_string())?,
        units.as_deref().map(parse_units).transpose()?,
    ))
}

/// The units that are named, each of which may be so only once.
pub(crate) fn named_units(all: &[Placement]) -> Result<BTreeSet<u8>> {
    let mut taken = BTreeSet::new();
    let mut named = all.iter().flat_map(|Placement(_, units)| units.clone().into_iter().flatten());
    match named.find(|&unit| !taken.insert(unit)) {
        Some(unit) => Err(Failure::usage(format!("two devices are given unit {unit}"))),
        None => Ok(taken),
    }
}

/// Those of the `given` options that are for `model`.
pub(crate) fn options_for(
    model: Model,
    all: &[Placement],
    given: &[(String, String)],
) -> Result<Options> {
    let has = |model: Model, name: &str| {
        model.map().options().iter().any(|option| option.name().eq_ignore_ascii_case(name))
    };
    Ok(model
        .map()
        .parse_options(borrowed(given).filter(|(name, _)| is_for(model, all, name, has)))?)
}

/// A name that no model `has` is for all of them, so that it is refused with the right names.
pub(crate) fn is_for(
    model: Model,
    all: &[Placement],
    name: &str,
    has: fn(Model, &str) -> bool,
) -> bool {
    has(model, name) || !all.iter().any(|Placement(other, _)| has(*other, name))
}
