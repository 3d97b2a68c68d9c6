//! What a destination must know of a bus file before its first round.

use std::collections::HashSet;

use keiki_registers::Entry;
use keiki_registers::named::Catalog;

use crate::bus_file::{BusFile, DeviceEntry};
use crate::error::SetupError;

/// A device's points, in the order of a visit's results.
pub(crate) fn points_of(device: &DeviceEntry) -> Result<Vec<Entry>, SetupError> {
    Catalog::new(device.model.map()).select(&device.points).map_err(|it| SetupError::new(it, None))
}

/// Devices are told apart by name, and a bus file that a program made has not been checked.
pub(crate) fn check_names(file: &BusFile) -> Result<(), SetupError> {
    let (mut seen, mut devices) = (HashSet::new(), file.buses.iter().flat_map(|bus| &bus.devices));
    devices.find(|it| it.name.is_empty() || !seen.insert(&it.name)).map_or(Ok(()), |it| {
        let why = format!("the name {:?} is empty or taken; give each device its own", it.name);
        Err(SetupError::new(why, None))
    })
}
