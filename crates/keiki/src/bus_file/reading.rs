//! The file as a whole, and the rules between its buses and devices.

use std::collections::HashMap;
use std::path::Path;

use keiki_registers::file::{self, FileError, Item, Table};

use super::device::{self, Checked};
use super::entries::{BusEntry, BusFile, DeviceEntry, VERSION};
use super::port::Port;
use super::values::{switch, time};
use super::{hint, link, mqtt};
use crate::spelling::duration;

const KEYS: &[&str] = &["version", "interval", "align", "mqtt", "bus"];

impl BusFile {
    /// Reads a file and checks all of it. It opens no link.
    ///
    /// ```
    /// # use keiki::BusFile;
    /// # let path = std::env::temp_dir().join(format!("keiki-bus-{}.toml", std::process::id()));
    /// std::fs::write(&path, "[[bus]]\nsim = true\n[[bus.device]]\nname = 'feeder'\nmodel = 'wld'")?;
    ///
    /// let file = BusFile::load(&path)?;
    /// assert_eq!(file.buses[0].devices[0].name, "feeder");
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        bus_file(&file::read(path)?)
    }

    /// As [`BusFile::load`], for a file's bytes. `path` names it in errors, and its
    /// own paths are relative to that.
    ///
    /// ```
    /// let error = keiki::BusFile::parse("bus.toml", b"intervall = '1s'").unwrap_err();
    /// assert!(error.to_string().contains("bus.toml"));
    /// ```
    pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, FileError> {
        bus_file(&file::parse(path, bytes)?)
    }
}

fn bus_file(root: &Table) -> Result<BusFile, FileError> {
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
    let interval = time(root, "interval", duration::parse)?;
    let align = switch(root, "align")?;
    let mqtt = root.get("mqtt").map(Item::table).transpose()?;
    let mqtt =
        mqtt.map(|it| check_keys(it, mqtt::KEYS).and_then(|()| mqtt::read(it))).transpose()?;
    let mut seen = Seen::default();
    let buses = tables(root, "bus", "the file has no bus; add a [[bus]] with its devices")?;
    let buses = buses.into_iter().map(|table| seen.bus(table)).collect::<Result<_, _>>()?;
    let file = BusFile::new(buses);
    Ok(BusFile { interval: interval.unwrap_or(file.interval), align, mqtt, ..file })
}

/// What earlier buses have taken, and on which lines.
#[derive(Default)]
struct Seen {
    ports: HashMap<Port, usize>,
    names: HashMap<String, usize>,
    checked: Checked,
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
            let device = device::read(table, &link, tables.len() == 1, &mut self.checked)?;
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
        (mqtt::KEYS, "under [mqtt]"),
    ];
    if let Some(item) = table.items().iter().find(|item| !keys.contains(&item.key())) {
        let key = item.key();
        let homes = homes.iter().filter(|(keys, _)| keys.contains(&key)).map(|(_, home)| *home);
        let home = homes.collect::<Vec<_>>().join(", or ");
        if let Some(hint) = hint::of(key, keys == mqtt::KEYS) {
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
