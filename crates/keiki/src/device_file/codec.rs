//! The keys of a point that say what its number means.

use keiki_registers::Decimal;
use keiki_registers::file::{Item, Table};
use keiki_registers::macro_support::Kind;

use super::description::{Meaning, Number};
use super::mistakes::Mistakes;
use super::values::{self, decimal, each};

/// With any of these the registers hold an amount, whatever codes they have besides.
const OF_AMOUNTS: &[&str] =
    &["scale", "offset", "exponent_from", "decimals_from", "min", "max", "total", "wraps_at"];

/// A point's `type`.
#[derive(Clone, Copy)]
pub(super) enum Type {
    Number(Kind),
    Bits,
    Bool,
    Text,
}

impl Type {
    pub(super) fn all() -> Vec<(&'static str, Self)> {
        let numbers = Kind::ALL.iter().map(|&kind| (kind.name, Self::Number(kind)));
        numbers.chain([("bits", Self::Bits), ("bool", Self::Bool), ("text", Self::Text)]).collect()
    }

    /// What a point must be to take `key`, if one of this type cannot.
    pub(super) fn lacks(self, key: &str) -> Option<&'static str> {
        match (key, self) {
            ("bit" | "width", Self::Bits) | ("words", Self::Text) => None,
            ("bit" | "width", _) => Some("type = \"bits\""),
            ("words", _) => Some("type = \"text\""),
            ("flags", Self::Number(Kind { float: Some(_), .. })) => Some("an integer"),
            (_, Self::Number(_) | Self::Bits) | ("choices" | "invalid", Self::Bool) => None,
            ("choices" | "flags" | "invalid" | "symbol", _) => Some("a number"),
            _ => OF_AMOUNTS.contains(&key).then_some("a number"),
        }
    }
}

/// The settings of a point that is not text. A coil `is_bit`.
pub(super) fn number(point: &Table, of: Type, is_bit: bool, found: &mut Mistakes) -> Number {
    let bits = matches!(of, Type::Bits).then(|| bits(point, found));
    let kind = if let Type::Number(kind) = of { kind } else { Kind::ALL[0] };
    let width = bits.map_or(if is_bit { 1 } else { kind.bits }, |(first, last)| last - first + 1);
    let held = Kind { bits: width, ..kind };

    let is_total = found.get(point, "total", Item::switch).unwrap_or(false);
    let is_stated = |item: &&Item| item.key() != "total" || is_total;
    let amount = point.items().iter().filter(is_stated).find(|it| OF_AMOUNTS.contains(&it.key()));
    let (choices, flags) = (point.get("choices"), point.get("flags"));
    let meaning = match (amount, choices, flags) {
        (.., Some(_)) => Meaning::Flags,
        _ if is_total => Meaning::Total,
        (Some(_), ..) => Meaning::Amount,
        (_, Some(_), _) => Meaning::Choice,
        _ if matches!(of, Type::Bool) || (width == 1 && point.get("symbol").is_none()) => {
            Meaning::Switch
        }
        _ => Meaning::Amount,
    };
    for (one, other) in [
        (flags, amount.or(choices).or(point.get("symbol"))),
        (choices, point.get("total").filter(|_| is_total)),
        (point.get("exponent_from"), point.get("decimals_from")),
    ] {
        if let (Some(one), Some(other)) = (one, other) {
            found.add(other.error(format_args!(
                "a point cannot have both {} and {}; keep one",
                one.key(),
                other.key()
            )));
        }
    }

    // A code has 16 bits, and in one register it may be written with or without its sign.
    let (least, most) = held.limits();
    let codes = if kind.bits == 16 && kind.is_signed {
        (least, 0xFFFF)
    } else {
        (least.max(-0x8000), most.min(if kind.is_signed { 0x7FFF } else { 0xFFFF }))
    };
    let names = match (flags, choices) {
        (Some(flags), _) => values::names(flags, (0, i128::from(width) - 1), "`+,"),
        (_, Some(choices)) => values::names(choices, codes, "`"),
        _ => Vec::new(),
    };
    let names: Vec<_> = names.into_iter().filter_map(|name| found.keep(name)).collect();
    // As text, such a name could not be told from an amount, a mask or the lack of any flag.
    let symbol = found.get(point, "symbol", values::line).unwrap_or_default();
    let is_amount = |name: String| {
        let number = name.strip_suffix(&values::folded(&symbol)).unwrap_or(&name);
        number.trim().parse::<f64>().is_ok()
    };
    let is_unclear = |name: &str| {
        (meaning != Meaning::Choice && is_amount(values::folded(name)))
            || (meaning == Meaning::Flags
                && (name.eq_ignore_ascii_case("none") || name.starts_with("0x")))
    };
    if let Some((name, _)) = names.iter().find(|(name, _)| is_unclear(name)) {
        found.add(
            point.error(format_args!(
                "the name {name:?} could be taken for a value; give it another"
            )),
        );
    }

    let mut power = |key, sign| Some((found.get(point, key, Item::text)?.trim().to_owned(), sign));
    let power = power("exponent_from", 1).or(power("decimals_from", -1));
    let invalid = point.get("invalid").map(each).unwrap_or_default().iter();
    let number = Number {
        invalid: invalid
            .filter_map(|code| found.keep(values::invalid(code, held)))
            .flatten()
            .collect(),
        symbol,
        scale: found.get(point, "scale", decimal),
        offset: found.get(point, "offset", decimal),
        min: found.get(point, "min", decimal),
        max: found.get(point, "max", decimal),
        wraps_at: found.get(point, "wraps_at", decimal),
        kind,
        bits,
        meaning,
        names,
        power,
    };
    let Number { scale, min, max, wraps_at, .. } = number;
    for (key, is_wrong, problem) in [
        (
            "scale",
            scale == Some(Decimal::ZERO),
            "a scale of 0 makes every value the same; give what one count is worth",
        ),
        (
            "max",
            min.zip(max).is_some_and(|(min, max)| min > max),
            "max is less than min; swap them",
        ),
        ("wraps_at", wraps_at.is_some() && !is_total, "wraps_at needs total = true"),
        (
            "wraps_at",
            wraps_at.is_some_and(|at| at <= Decimal::ZERO),
            "wraps_at must be above 0; leave it out if the total never wraps",
        ),
    ] {
        point
            .get(key)
            .filter(|_| is_wrong)
            .into_iter()
            .for_each(|item| found.add(item.error(problem)));
    }
    number
}

fn bits(point: &Table, found: &mut Mistakes) -> (u32, u32) {
    let first = found.get(point, "bit", |item| item.integer(0..=15)).unwrap_or(0);
    let width = found.get(point, "width", |item| item.integer(1..=16 - first)).unwrap_or(1);
    (first, first + width - 1)
}
