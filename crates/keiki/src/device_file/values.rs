//! The single values of a device file.

use std::collections::HashSet;

use keiki_registers::codec::Endianness;
use keiki_registers::codec::spelling::{TypedAddress, narrow, parse_table};
use keiki_registers::file::{Content, FileError, Item};
use keiki_registers::macro_support::{Exact, Kind};
use keiki_registers::named::suggest;
use keiki_registers::{Decimal, Table};

/// As many bytes as a register enum parses.
pub(super) const LONGEST_NAME: usize = 96;

/// Text on one line.
pub(super) fn line(item: &Item) -> Result<String, FileError> {
    let words =
        item.text()?.split(|letter: char| letter.is_control() || letter.is_ascii_whitespace());
    Ok(words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}

/// A name as it is compared.
pub(super) fn folded(name: &str) -> String {
    name.chars().map(|letter| narrow(letter).to_ascii_lowercase()).collect()
}

/// Refuses a name that could not be typed. `marks` have a meaning where it is typed.
pub(super) fn check_name(name: &str, marks: &str, item: &Item) -> Result<(), FileError> {
    let is_barred = |letter: &char| letter.is_control() || marks.contains(narrow(*letter));
    let problem = if let Some(mark) = name.chars().find(is_barred) {
        format!("has {mark:?} in it; take that out")
    } else if name.is_empty() || name.trim() != name {
        "is empty, or has a space at one end".into()
    } else if name.len() > LONGEST_NAME {
        format!("is longer than {LONGEST_NAME} bytes; put the rest in a description")
    } else {
        return Ok(());
    };
    Err(item.error(format_args!("the name {name:?} {problem}")))
}

/// The one of `choices` that the value names, in any letter case.
pub(super) fn one_of<T: Copy>(item: &Item, choices: &[(&str, T)]) -> Result<T, FileError> {
    let typed = folded(item.scalar().unwrap_or_default().trim());
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&typed));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        let error = item.wrong_type(format_args!("one of {}", names.join(", ")));
        match suggest(&typed, names) {
            Some(nearest) => {
                item.error(format_args!("{}; did you mean {nearest}?", error.message()))
            }
            None => error,
        }
    })
}

pub(super) fn table(item: &Item) -> Result<Table, FileError> {
    let table = item.scalar().and_then(parse_table);
    table.ok_or_else(|| item.wrong_type("coil, discrete, input or holding"))
}

pub(super) fn order(item: &Item) -> Result<Endianness, FileError> {
    use Endianness::{Abcd, Badc, Cdab, Dcba};
    one_of(item, &[("ABCD", Abcd), ("CDAB", Cdab), ("BADC", Badc), ("DCBA", Dcba)])
}

pub(super) fn address(item: &Item) -> Result<u16, FileError> {
    let typed = item.scalar().ok_or_else(|| item.wrong_type("a number"))?;
    let address = typed.parse().map(TypedAddress::get);
    address.map_err(|problem| item.error(format_args!("{typed} is no address: {problem}")))
}

/// A number with the places that it was written with.
pub(super) fn decimal(item: &Item) -> Result<Decimal, FileError> {
    let text = item.scalar().unwrap_or_default().trim();
    let number = text.parse().ok().or_else(|| text.parse::<Exact>().ok()?.to_decimal());
    number.ok_or_else(|| item.wrong_type("a decimal number of up to 18 digits, such as 0.001"))
}

/// A whole number, which may be quoted as `"0xFFFF"` or `"FFFFH"`.
fn integer(item: &Item) -> Option<i128> {
    let text = folded(item.scalar()?.trim());
    match text.strip_prefix("0x").or(text.strip_suffix('h')) {
        Some(digits) => {
            u64::from_str_radix(&digits.replace([' ', '_'], ""), 16).ok().map(Into::into)
        }
        None => text.parse().ok(),
    }
}

/// Each raw code that one value of `invalid` stands for. For a float, a bare number may be its
/// value or its bits, since TOML does not tell `0x7F7FFFFF` from a decimal.
pub(super) fn invalid(item: &Item, kind: Kind) -> Result<Vec<i128>, FileError> {
    let codes = -(1 << (kind.bits - 1))..1 << kind.bits;
    let mut found = Vec::from_iter(integer(item).filter(|code| codes.contains(code)));
    if let (Some(_), Some(text)) = (kind.float, item.scalar()) {
        found.extend(match kind.bits {
            32 => text.parse().ok().map(|float: f32| i128::from(float.to_bits())),
            _ => text.parse().ok().map(|float: f64| i128::from(float.to_bits())),
        });
    }
    found.dedup();
    let wanted =
        || format!("a list of codes that fit {} bits, such as [-1] or [\"FFFFH\"]", kind.bits);
    if found.is_empty() { Err(item.wrong_type(wanted())) } else { Ok(found) }
}

/// A list's items, or else the value alone.
pub(super) fn each(item: &Item) -> &[Item] {
    item.list().unwrap_or(std::slice::from_ref(item))
}

/// The names of `choices` or `flags`, each with its number.
pub(super) fn names(
    list: &Item,
    (least, most): (i128, i128),
    marks: &str,
) -> Vec<Result<(String, u16), FileError>> {
    let items = match list.content() {
        Content::Table(table) if !table.items().is_empty() => table.flatten(),
        _ => {
            return vec![Err(
                list.wrong_type("names with their numbers, such as { off = 0, auto = 1 }")
            )];
        }
    };
    let (mut names, mut numbers) = (HashSet::new(), HashSet::new());
    let name = |(name, item): (String, &Item)| {
        check_name(&name, marks, item)?;
        let Some(number) = integer(item).filter(|number| (least..=most).contains(number)) else {
            return Err(item.wrong_type(format_args!(
                "a whole number from {least} to {most}, after its name"
            )));
        };
        if !names.insert(folded(&name).replace('_', "-")) || !numbers.insert(number as u16) {
            let list = list.key();
            return Err(item.error(format_args!(
                "{name} = {number} repeats a name or a number of {list}; keep one"
            )));
        }
        Ok((name, number as u16))
    };
    items.into_iter().map(name).collect()
}
