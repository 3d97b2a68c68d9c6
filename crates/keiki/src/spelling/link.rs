//! A link's settings as people type them, on the command line and in a bus file.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use keiki_registers::UnitId;
use keiki_registers::bus::network;
use keiki_registers::codec::spelling;
use modbus_transport_rtu::{Parity, StopBits};

pub(crate) const BAUDS: RangeInclusive<u32> = 50..=4_000_000;

/// Trimmed, and with what a Japanese input method makes of ASCII turned back.
pub fn narrow(text: &str) -> String {
    text.trim().chars().map(spelling::narrow).collect()
}

pub fn parse_number<N: FromStr<Err: Display>>(text: &str) -> Result<N, String> {
    narrow(text).parse().map_err(|error: N::Err| error.to_string())
}

pub fn parse_baud(text: &str) -> Result<u32, String> {
    let (least, most) = (BAUDS.start(), BAUDS.end());
    let baud = parse_number(text).ok().filter(|baud| BAUDS.contains(baud));
    baud.ok_or_else(|| format!("the speed is from {least} to {most} bit/s, not {text}"))
}

pub fn parse_parity(text: &str) -> Result<Parity, String> {
    match narrow(text).to_ascii_lowercase().as_str() {
        "none" | "n" => Ok(Parity::None),
        "even" | "e" => Ok(Parity::Even),
        "odd" | "o" => Ok(Parity::Odd),
        _ => Err(format!("the parity is none, even or odd, not {text:?}")),
    }
}

pub fn parity_name(parity: Parity) -> &'static str {
    match parity {
        Parity::None => "none",
        Parity::Even => "even",
        Parity::Odd => "odd",
    }
}

pub fn parse_stop_bits(text: &str) -> Result<StopBits, String> {
    match narrow(text).as_str() {
        "1" => Ok(StopBits::One),
        "2" => Ok(StopBits::Two),
        _ => Err(format!("there are 1 or 2 stop bits, not {text}")),
    }
}

/// Reads one unit, or a range such as `1-31`.
pub fn parse_units(text: &str) -> Result<RangeInclusive<u8>, String> {
    let unit = |number: &str| number.trim().parse().ok().filter(|&unit| UnitId::new(unit).is_ok());
    let narrowed = narrow(text);
    let (first, last) = narrowed.split_once('-').unwrap_or((&narrowed, &narrowed));
    let units = unit(first)
        .zip(unit(last))
        .map(|(first, last)| first..=last)
        .filter(|units| !units.is_empty());
    units.ok_or_else(|| {
        format!("{text:?} is not a unit from 1 to 247, or a range of them such as 1-31")
    })
}

/// Gives `HOST:PORT`. It checks the form only: whether the host exists is for the link to find out.
pub fn parse_address(text: &str) -> Result<String, String> {
    let address = network::address(&narrow(text));
    // A resolver would take a port alone, such as 502, for an address in one number.
    let is_number = !text.contains([':', '：']) && parse_number::<u32>(text).is_ok();
    match address.rsplit_once(':') {
        Some((host, port))
            if !(host.is_empty() || host.contains(['/', ' ']) || is_number)
                && port.parse::<u16>().is_ok() =>
        {
            Ok(address)
        }
        _ => Err(format!("{text:?} is not HOST or HOST:PORT, such as meter.example:502")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_are_read_as_panels_and_input_methods_give_them() {
        assert_eq!(parse_address("１２７．０．０．０１０：１５０２").unwrap(), "127.0.0.10:1502");
        assert_eq!(parse_address("meter.example").unwrap(), "meter.example:502");
        assert!(
            ["", ":502", "502", "meter:", "meter:65536", "/dev/ttyS0"]
                .iter()
                .all(|it| parse_address(it).is_err())
        );
        assert_eq!(
            ["E", "n", "Ｏ"].map(parse_parity),
            [Parity::Even, Parity::None, Parity::Odd].map(Ok)
        );
        assert_eq!((parse_baud("９６００"), parse_stop_bits("２")), (Ok(9_600), Ok(StopBits::Two)));
        assert_eq!(parse_units("１－３１"), Ok(1..=31));
    }
}
