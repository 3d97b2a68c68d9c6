//! The link of a `[[bus]]`.

use keiki_registers::file::{FileError, Item, Table};
use modbus_transport_rtu::{Line, StopBits};

use super::reading::{switch, time};
use crate::duration;
use crate::link::{
    BAUDS, DEFAULT_BAUD, DEFAULT_RETRIES, LinkSpec, Route, parse_address, parse_parity,
};

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "serial", "tcp", "rtu_over_tcp", "sim",
    "baud", "parity", "stop_bits", "echo", "rs485", "connect_pause", "timeout", "retries", "device",
];

const RTU: &[&str] = &["serial", "rtu_over_tcp", "sim"];

/// The keys that only some links take.
const FITS: &[(&str, &[&str])] = &[
    ("baud", RTU),
    ("parity", RTU),
    ("stop_bits", RTU),
    ("echo", RTU),
    ("rs485", &["serial"]),
    ("connect_pause", &["tcp"]),
];

/// The link, and the item that says where it goes.
pub(super) fn read(bus: &Table) -> Result<(LinkSpec, &Item), FileError> {
    let (route, place) = route(bus)?;
    for (key, links) in FITS.iter().filter(|(_, links)| !links.contains(&place.key())) {
        if let Some(item) = bus.get(key) {
            return Err(item.error(format_args!(
                "{key} does not apply to a {} bus; remove it, or use {}",
                place.key(),
                links.join(" or ")
            )));
        }
    }
    let retries =
        bus.get("retries").map_or(Ok(DEFAULT_RETRIES), |item| item.integer(0..=u8::MAX))?;
    Ok((LinkSpec { route, line: line(bus)?, retries, trace: false }, place))
}

fn route(bus: &Table) -> Result<(Route, &Item), FileError> {
    let address = |item: &Item| parse_address(item.text()?).map_err(|problem| item.error(problem));
    let mut found: Option<(Route, &Item)> = None;
    for item in bus.items() {
        let route = match item.key() {
            "serial" => match item.text()?.trim() {
                "" => {
                    return Err(item.error("the path is empty; give one such as \"/dev/ttyUSB0\""));
                }
                path => Route::Serial(path.into()),
            },
            "tcp" => Route::Tcp(address(item)?),
            "rtu_over_tcp" => Route::RtuOverTcp(address(item)?),
            "sim" if item.switch()? => Route::Sim,
            _ => continue,
        };
        if let Some((_, first)) = found.replace((route, item)) {
            return Err(item.error(format_args!(
                "this bus has both {} and {}; keep one, or begin another [[bus]]",
                first.key(),
                item.key()
            )));
        }
    }
    found.ok_or_else(|| {
        bus.error("this bus has no link; give serial, tcp, rtu_over_tcp or sim = true")
    })
}

fn line(bus: &Table) -> Result<Line, FileError> {
    let bauds = *BAUDS.start() as u32..=*BAUDS.end() as u32;
    let mut line = Line::new(bus.get("baud").map_or(Ok(DEFAULT_BAUD), |item| item.integer(bauds))?);
    if let Some(item) = bus.get("parity") {
        line = line.with_parity(parse_parity(item.text()?).map_err(|problem| item.error(problem))?);
    }
    if bus.get("stop_bits").map(|item| item.integer(1..=2)).transpose()? == Some(2) {
        line = line.with_stop_bits(StopBits::Two);
    }
    if let Some(timeout) = time(bus, "timeout", duration::parse_timeout)? {
        line = line.with_timeout(timeout);
    }
    Ok(line.with_echo(switch(bus, "echo")?).with_kernel_rs485(switch(bus, "rs485")?))
}
