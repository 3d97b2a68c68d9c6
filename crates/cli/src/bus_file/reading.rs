//! The file as a whole, and the rules between its buses and devices.

use std::collections::HashMap;
use std::time::Duration;

use keiki_registers::file::{Content, FileError, Item, Table};

use super::device::{self, Catalogs};
use super::port::Port;
use super::{BusEntry, BusFile, DEFAULT_INTERVAL, DeviceEntry, VERSION, hint, link};
use crate::duration;

const KEYS: &[&str] = &["version", "interval", "bus"];

pub(super) fn bus_file(root: &Table) -> Result<BusFile, FileError> {
    // A newer file may have keys that are unknown here, and that is not what to tell its owner.
    if let Some(item) = root.get("version") {
        let version = item.integer(1..=u32::MAX)?;
        if version > VERSION {
            return Err(item.error(format_args!(
                "this file is of version {version}, and this keiki reads up to version {VERSION}; install a newer keiki"
            )));
        }
    }
    check_keys(root, KEYS)?;
    let interval = time(root, "interval", duration::parse)?.unwrap_or(DEFAULT_INTERVAL);
    let mut seen = Seen::default();
    let buses = tables(root, "bus", "the file has no bus; add a [[bus]] with its devices")?;
    let buses = buses.into_iter().map(|table| seen.bus(table)).collect::<Result<_, _>>()?;
    Ok(BusFile { interval, buses })
}

/// What earlier buses have taken, and on which lines.
#[derive(Default)]
struct Seen {
    ports: HashMap<Port, usize>,
    names: HashMap<String, usize>,
    catalogs: Catalogs,
}

impl Seen {
    fn bus(&mut self, table: &Table) -> Result<BusEntry, FileError> {
        check_keys(table, link::KEYS)?;
        // Other tools give the port's path under this key.
        if let Some(item) = table.get("device").filter(|item| item.text().is_ok()) {
            return Err(item.error(format_args!("device takes no text; {}", hint::PORT)));
        }
        let (link, place) = link::read(table)?;
        if let Some(line) =
            Port::of(&link.route).and_then(|port| self.ports.insert(port, place.line()))
        {
            return Err(place.error(format_args!(
                "two buses are on one port: {} is also the port of line {line}; put all of its devices under one [[bus]]",
                place.text()?
            )));
        }

        let tables =
            tables(table, "device", "this bus has no device; add a [[bus.device]] under it")?;
        let mut devices = Vec::with_capacity(tables.len());
        let mut last_on_unit = HashMap::new();
        for table in &tables {
            check_keys(table, device::KEYS)?;
            let device = device::read(table, &link, tables.len() == 1, &mut self.catalogs)?;
            self.take_name(table.require("name")?)?;
            if let Some(earlier) = last_on_unit.insert(device.unit, devices.len()) {
                check_shared_unit(&devices[earlier], &device, table.require("unit")?)?;
            }
            devices.push(device);
        }
        Ok(BusEntry { link, devices })
    }

    fn take_name(&mut self, name: &Item) -> Result<(), FileError> {
        // Tables and line protocol print control characters as spaces, and names must differ there too.
        let printed = name.text()?.replace(char::is_control, " ").trim().to_owned();
        if printed.is_empty() {
            return Err(name.error("the name is empty; give one such as \"main-feeder\""));
        }
        match self.names.insert(printed, name.line()) {
            None => Ok(()),
            Some(line) => Err(name.error(format_args!(
                "the name {:?} is already used on line {line}; give each device its own",
                name.text()?
            ))),
        }
    }
}

/// One unit may be listed twice to read different points. Anything else is an entry copied and not
/// finished, which would log one device's values under another's name.
fn check_shared_unit(
    earlier: &DeviceEntry,
    device: &DeviceEntry,
    unit: &Item,
) -> Result<(), FileError> {
    if earlier.model == device.model && earlier.points != device.points {
        return Ok(());
    }
    Err(unit.error(format_args!(
        "unit {} of this bus is already the {} named {:?}; give each device its own unit",
        device.unit, earlier.model, earlier.name
    )))
}

/// Refuses unknown keys, and says where a key of another part of the file, or of another tool, belongs.
fn check_keys(table: &Table, keys: &[&str]) -> Result<(), FileError> {
    let homes = [
        (KEYS, "at the top of the file"),
        (link::KEYS, "under a [[bus]], before its first device"),
        (device::KEYS, "under a [[bus.device]]"),
    ];
    if let Some(item) = table.items().iter().find(|item| !keys.contains(&item.key())) {
        let key = item.key();
        let homes = homes.iter().filter(|(keys, _)| keys.contains(&key)).map(|(_, home)| *home);
        let home = homes.collect::<Vec<_>>().join(", or ");
        if let Some(hint) = hint::of(key) {
            return Err(item.error(format_args!("unknown key {key:?}; {hint}")));
        } else if key == "device" {
            return Err(
                item.error("unknown key \"device\" here; head each device with [[bus.device]]")
            );
        } else if !home.is_empty() {
            return Err(item.error(format_args!("unknown key {key:?} here; it belongs {home}")));
        }
    }
    table.allow_only(keys)
}

fn tables<'t>(parent: &'t Table, key: &str, if_none: &str) -> Result<Vec<&'t Table>, FileError> {
    match parent.get(key).map(Item::list).transpose()? {
        None | Some([]) => Err(parent.error(if_none)),
        Some(items) => items.iter().map(Item::table).collect(),
    }
}

/// The length of time under `key`, if there is one.
pub(super) fn time(
    table: &Table,
    key: &str,
    parse: fn(&str) -> Result<Duration, String>,
) -> Result<Option<Duration>, FileError> {
    let read = |item: &Item| match item.content() {
        Content::Text(text) => {
            parse(text).map_err(|problem| item.error(format_args!("{key}: {problem}")))
        }
        _ => Err(item.wrong_type(
            "a length of time in quotes and with its unit, such as \"300ms\" or \"1s\"",
        )),
    };
    table.get(key).map(read).transpose()
}

/// The switch under `key`, which is off unless it is given.
pub(super) fn switch(table: &Table, key: &str) -> Result<bool, FileError> {
    table.get(key).map_or(Ok(false), Item::switch)
}
