//! A number with the unit that was typed after it, and what that is in another unit.

use crate::dec;
use crate::value::decimal::Decimal;

/// The units that convert: their spellings, the unit that they are a multiple of, and the multiple.
/// Letter case does not matter, but for the `M` of mega, whose row comes first. `MA` is milliamperes.
const UNITS: &[(&[&str], &str, Decimal)] = &[
    (&["MV"], "V", dec!(1_000_000)),
    (&["mV"], "V", dec!(0.001)),
    (&["V"], "V", dec!(1)),
    (&["kV"], "V", dec!(1000)),
    (&["uA", "µA", "μA"], "A", dec!(0.000_001)),
    (&["mA"], "A", dec!(0.001)),
    (&["A"], "A", dec!(1)),
    (&["kA"], "A", dec!(1000)),
    (&["W"], "W", dec!(1)),
    (&["kW"], "W", dec!(1000)),
    (&["MW"], "W", dec!(1_000_000)),
    (&["var"], "var", dec!(1)),
    (&["kvar"], "var", dec!(1000)),
    (&["Mvar"], "var", dec!(1_000_000)),
    (&["Wh"], "Wh", dec!(1)),
    (&["kWh"], "Wh", dec!(1000)),
    (&["MWh"], "Wh", dec!(1_000_000)),
    (&["varh"], "varh", dec!(1)),
    (&["kvarh"], "varh", dec!(1000)),
    (&["Mvarh"], "varh", dec!(1_000_000)),
    (&["Hz"], "Hz", dec!(1)),
    (&["kHz"], "Hz", dec!(1000)),
    (&["bps", "bit/s", "baud"], "bps", dec!(1)),
    (&["kbps", "kbit/s"], "bps", dec!(1000)),
    (&["°C", "℃"], "°C", dec!(1)),
    (&["ms", "msec"], "s", dec!(0.001)),
    (&["s", "sec", "秒"], "s", dec!(1)),
    (&["min", "分"], "s", dec!(60)),
    (&["h", "時間"], "s", dec!(3600)),
];

/// A number, and whatever follows it.
#[derive(Clone, Copy)]
pub(crate) struct Amount<'t> {
    pub(crate) number: Decimal,
    pub(crate) unit: &'t str,
}

impl<'t> Amount<'t> {
    pub(crate) fn parse(text: &'t str) -> Option<Self> {
        let unit =
            text.trim_start_matches(|letter| matches!(letter, '0'..='9' | '+' | '-' | '.' | '_'));
        let number = text[..text.len() - unit.len()].parse().ok()?;
        Some(Self { number, unit: unit.trim_start() })
    }

    /// The number in `unit`, if it converts exactly.
    pub(crate) fn to(self, unit: &str) -> Option<Decimal> {
        if self.unit == unit {
            return Some(self.number);
        }
        let ((from_base, from), (to_base, to)) = (look_up(self.unit)?, look_up(unit)?);
        let amount = self.number.checked_mul(from).filter(|_| from_base == to_base)?;
        (-18..=0).rev().find_map(|exponent| {
            let step = to.checked_mul(Decimal::scaled(1, exponent)?)?;
            Decimal::scaled(amount.steps_of(step)?, exponent)
        })
    }

    pub(crate) fn has_known_unit(self) -> bool {
        look_up(self.unit).is_some()
    }
}

fn look_up(unit: &str) -> Option<(&'static str, Decimal)> {
    let is = |name: &&str| {
        name.eq_ignore_ascii_case(unit) && (unit.starts_with('M') || !name.starts_with('M'))
    };
    UNITS.iter().find(|(names, ..)| names.iter().any(is)).map(|&(_, base, factor)| (base, factor))
}
