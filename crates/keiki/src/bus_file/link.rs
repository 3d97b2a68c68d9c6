//! The link of a `[[bus]]`.

use keiki_registers::file::{FileError, Item, Table};
use modbus_transport_rtu::{Line, Rs485Wiring, StopBits};

use super::values::{switch, time};
use crate::link::{LinkSpec, Route};
use crate::spelling::duration::{self, parse_rts_delay};
use crate::spelling::{BAUDS, parse_address, parse_parity};

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "serial", "tcp", "rtu_over_tcp", "sim",
    "baud", "parity", "stop_bits", "echo", "rs485", "connect_pause", "timeout", "retries", "device",
    "rs485_active_low", "rs485_termination", "rs485_delay_before", "rs485_delay_after", "record",
];

const RTU: &[&str] = &["serial", "rtu_over_tcp", "sim"];

/// The keys that only some links take.
const FITS: &[(&str, &[&str])] = &[
    ("baud", RTU),
    ("parity", RTU),
    ("stop_bits", RTU),
    ("echo", RTU),
    ("rs485", &["serial"]),
    ("connect_pause", &["tcp", "rtu_over_tcp"]),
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
    let default = LinkSpec::new(route);
    let retries =
        bus.get("retries").map_or(Ok(default.retries), |item| item.integer(0..=u8::MAX))?;
    let (line, wiring) = (line(bus, default.line.baud())?, wiring(bus)?);
    let connect_pause = time(bus, "connect_pause", duration::parse_pause)?.unwrap_or_default();
    let record = bus.get("record").map(Item::path).transpose()?;
    Ok((LinkSpec { line, wiring, connect_pause, retries, record, ..default }, place))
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

fn line(bus: &Table, baud: u32) -> Result<Line, FileError> {
    let mut line = Line::new(bus.get("baud").map_or(Ok(baud), |item| item.integer(BAUDS))?);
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

fn wiring(bus: &Table) -> Result<Rs485Wiring, FileError> {
    let stated = bus.items().iter().find(|item| item.key().starts_with("rs485_"));
    if let (Some(item), false) = (stated, switch(bus, "rs485")?) {
        return Err(item.error(format_args!("{} needs rs485 = true, on a serial bus", item.key())));
    }
    let mut wiring = Rs485Wiring::default();
    wiring.active_low = switch(bus, "rs485_active_low")?;
    wiring.termination = switch(bus, "rs485_termination")?;
    wiring.delay_before = time(bus, "rs485_delay_before", parse_rts_delay)?.unwrap_or_default();
    wiring.delay_after = time(bus, "rs485_delay_after", parse_rts_delay)?.unwrap_or_default();
    Ok(wiring)
}
