use core::net::{Ipv6Addr, SocketAddr};
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

/// The port registered for Modbus.
const DEFAULT_PORT: u16 = 502;

/// `HOST` or `HOST:PORT`, as `HOST:PORT` in the form that a resolver takes as it was meant.
pub fn address(given: &str) -> String {
    if let Ok(ip) = given.trim_matches(['[', ']']).parse::<Ipv6Addr>() {
        return SocketAddr::from((ip, DEFAULT_PORT)).to_string();
    }
    match given.rsplit_once(':') {
        Some((host, port)) => format!("{}:{port}", decimal(host)),
        None => format!("{}:{DEFAULT_PORT}", decimal(given)),
    }
}

/// Panels pad an address with zeros, which a resolver would take for octal.
fn decimal(host: &str) -> String {
    let number = |part: &str| part.parse::<u32>().ok().map(|number| number.to_string());
    let numbers: Option<Vec<_>> = host.split('.').map(number).collect();
    numbers.map_or_else(|| host.into(), |numbers| numbers.join("."))
}

#[cfg(test)]
mod tests {
    use super::address;

    #[test]
    fn port_502_is_added_only_where_none_is_given() {
        for (given, meant) in [
            ("192.0.2.7", "192.0.2.7:502"),
            ("192.0.2.7:1502", "192.0.2.7:1502"),
            ("meter", "meter:502"),
            ("meter:1502", "meter:1502"),
            ("2001:db8::7", "[2001:db8::7]:502"),
            ("[2001:db8::7]", "[2001:db8::7]:502"),
            ("[2001:db8::7]:1502", "[2001:db8::7]:1502"),
        ] {
            assert_eq!(address(given), meant);
        }
    }

    #[test]
    fn padded_numbers_are_decimal() {
        assert_eq!(address("127.0.0.010:502"), "127.0.0.10:502");
        assert_eq!(address("192.000.002.089"), "192.0.2.89:502");
        assert_eq!(address("010.meter.example:502"), "010.meter.example:502");
    }
}
