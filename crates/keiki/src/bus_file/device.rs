//! One `[[bus.device]]`.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use keiki_registers::file::{FileError, Item, Table};
use keiki_registers::named::Catalog;
use keiki_registers::{Options, UnitId};

use super::entries::DeviceEntry;
use super::values::{switch, time};
use crate::device_file::{self, DeviceFile};
use crate::link::{LinkSpec, Route};
use crate::model::Model;
use crate::spelling::duration;

const LONGEST_READ: u16 = keiki_registers::Table::Holding.max_read();

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "name", "model", "unit", "points", "interval", "timeout", "gap", "options", "probe",
    "assume_model", "max_read",
];

/// What need not be done again, since thousands of devices may repeat it.
#[derive(Default)]
pub(super) struct Checked {
    /// The patterns that have been found among a model's points.
    patterns: HashSet<(Model, String)>,
    files: HashMap<PathBuf, Model>,
}

/// A device that `is_alone` on its bus need not give its unit.
pub(super) fn read(
    table: &Table,
    link: &LinkSpec,
    is_alone: bool,
    checked: &mut Checked,
) -> Result<DeviceEntry, FileError> {
    let name = table.require("name")?.text()?.to_owned();
    let model = model(table.require("model")?, checked)?;
    let units = if matches!(link.route, Route::Tcp(_)) { 0..=255 } else { 1..=247 };
    let unit = match table.get("unit") {
        None if is_alone => 1,
        _ => table.require("unit")?.integer(units)?,
    };
    let probe = switch(table, "probe")?;
    if probe && !model.map().has_probe() {
        return Err(table
            .require("probe")?
            .error(format_args!("{model} has nothing to probe; remove this line")));
    }
    Ok(DeviceEntry {
        points: table.get("points").map_or(Ok(Vec::new()), |item| points(item, model, checked))?,
        interval: time(table, "interval", duration::parse)?,
        timeout: time(table, "timeout", duration::parse_timeout)?,
        gap: time(table, "gap", duration::parse_pause)?,
        options: table.get("options").map_or(Ok(Options::NONE), |item| options(item, model))?,
        probe,
        assume_model: switch(table, "assume_model")?,
        max_read: table.get("max_read").map(|item| item.integer(1..=LONGEST_READ)).transpose()?,
        ..DeviceEntry::new(name, model, UnitId::from_byte(unit))
    })
}

fn model(item: &Item, checked: &mut Checked) -> Result<Model, FileError> {
    if !device_file::is_path(item.text()?) {
        return item.text()?.parse().map_err(|problem| item.error(problem));
    }
    Ok(match checked.files.entry(item.path()?) {
        Entry::Occupied(loaded) => *loaded.get(),
        Entry::Vacant(new) => {
            let loaded = DeviceFile::load(new.key());
            let loaded = loaded
                .map_err(|all| item.error(format_args!("this device file cannot be used:\n{all}")));
            *new.insert(loaded?.model())
        }
    })
}

fn points(list: &Item, model: Model, checked: &mut Checked) -> Result<Vec<String>, FileError> {
    if list.list()?.is_empty() {
        return Err(list
            .error("the list of points is empty; leave it out to read the present measurements"));
    }

    let pattern = |item: &Item| {
        let typed = item.text()?.trim();
        if checked.patterns.insert((model, typed.to_owned())) {
            Catalog::new(model.map()).select(&[typed]).map_err(|problem| item.error(problem))?;
        }
        Ok(typed.to_ascii_lowercase())
    };
    list.list()?.iter().map(pattern).collect()
}

fn options(table: &Item, model: Model) -> Result<Options, FileError> {
    let (mut pairs, mut options) = (Vec::<(&str, &str)>::new(), Options::NONE);
    for item in table.table()?.items() {
        if pairs.iter().any(|(name, _)| name.eq_ignore_ascii_case(item.key())) {
            return Err(
                item.error(format_args!("the option {} is given twice; keep one", item.key()))
            );
        }
        let choice = item.scalar().ok_or_else(|| item.wrong_type("the name of a choice"))?;
        pairs.push((item.key(), choice.trim()));
        options = model
            .map()
            .parse_options(pairs.iter().copied())
            .map_err(|problem| item.error(problem))?;
    }
    Ok(options)
}
