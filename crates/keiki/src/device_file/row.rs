//! One entry of `[points]`.

use keiki_registers::bus::wire::Function;
use keiki_registers::codec::Endianness;
use keiki_registers::file::{FileError, Item, Table};
use keiki_registers::{Access, Role, Way};

use super::codec::{self, Type};
use super::description::{NUMBER, Row, Stated};
use super::layout::Layout;
use super::mistakes::{Mistakes, has};
use super::values::{self, one_of};

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "table", "address", "count", "stride", "type", "bit", "width", "words", "order", "scale", "offset",
    "exponent_from", "decimals_from", "invalid", "min", "max", "access", "role", "choices", "flags",
    "total", "wraps_at", "symbol", "description",
];

const READ: Access = Access { read: Way::Plain, write: Way::No };

const ACCESSES: &[(&str, Access)] = &[
    ("r", READ),
    ("rw", Access { read: Way::Plain, write: Way::Plain }),
    ("w", Access { read: Way::No, write: Way::Plain }),
];

const ROLES: &[(&str, Role)] = &[
    ("measurement", Role::Measurement),
    ("detail", Role::Detail),
    ("setting", Role::Setting),
    ("output", Role::Output),
    ("command", Role::Command),
    ("clear", Role::Clear),
    ("line", Role::Line),
    ("restart", Role::Restart),
];

/// What the top of the file gives each point. A key that is wrong there has some value here, so that
/// it is not missed again on every line.
#[derive(Clone, Copy)]
pub(super) struct Defaults {
    pub(super) table: Option<keiki_registers::Table>,
    pub(super) order: Option<Endianness>,
}

/// The row, unless it has a mistake.
pub(super) fn read(
    (name, item): (&str, &Item),
    defaults: Defaults,
    stated: &Stated,
    found: &mut Mistakes,
) -> Option<Row> {
    let before = found.count();
    let point = found.keep(item.table().map_err(|_| {
        item.wrong_type(
            "a point, such as { address = 0, type = \"u16\" }, or else stand above [points]",
        )
    }))?;
    found.allow_only(point, KEYS);
    let count = found.get(point, "count", |item| item.integer(1..=u16::MAX));
    found.keep(check_name(name, count, item, point));

    let table = found.get(point, "table", values::table).or(defaults.table);
    let is_bit = table.is_some_and(keiki_registers::Table::holds_bits);
    let of = found.get(point, "type", |item| one_of(item, &Type::all()));
    let of = of.or(is_bit.then_some(Type::Bool));
    let order = found.get(point, "order", values::order).or(defaults.order).filter(|_| !is_bit);
    let access = found.get(point, "access", |item| one_of(item, ACCESSES)).unwrap_or(READ);
    let role = found.get(point, "role", |item| one_of(item, ROLES)).unwrap_or(Role::Measurement);
    let is_writable = access.write != Way::No;
    let words = match of {
        Some(Type::Number(kind)) => Some(kind.words()),
        Some(Type::Text) => found.get(point, "words", |item| item.integer(1..=125)),
        other => other.map(|_| 1),
    };
    let lacks_order =
        order.is_none() && !is_bit && matches!(of, Some(Type::Number(_))) && words > Some(1);
    for (key, is_needed, cure) in [
        ("address", true, "give the one on the wire, which counts from 0"),
        (
            "table",
            table.is_none(),
            "give coil, discrete, input or holding, here or at the top of the file",
        ),
        (
            "type",
            of.is_none() && table.is_some(),
            "give u16, i16, u32, i32, u64, i64, f32, f64, bits, bool or text",
        ),
        ("bit", matches!(of, Some(Type::Bits)), "give its first, from 0 to 15"),
        ("words", matches!(of, Some(Type::Text)), "give its number of registers"),
        (
            "order",
            lacks_order,
            "give ABCD, CDAB, BADC or DCBA, here or at the top of the file; `keiki raw read --as TYPE` shows all four",
        ),
        (
            "role",
            is_writable,
            "a point that can be written is a setting, output, command, clear, line or restart, and only a setting or a line goes in a backup",
        ),
    ] {
        if is_needed {
            found.require(point, KEYS, key, format_args!("{name} has no {key}; {cure}"));
        }
    }

    let of = of?;
    for item in point.items() {
        let only_count = (item.key() == "stride" && !has(point, KEYS, "count"))
            .then_some("a point with a count");
        if let Some(taker) = of.lacks(item.key()).or(only_count) {
            found.add(item.error(format_args!("{} is only for {taker}; remove it", item.key())));
        }
    }
    let number = (!matches!(of, Type::Text)).then(|| codec::number(point, of, is_bit, found));
    let description = found.get(point, "description", values::line).unwrap_or_default();
    let stride = found.get(point, "stride", |item| item.integer(1..=u16::MAX));
    let (address, words) = (point.get("address")?, words?);
    let (stride, order) = (stride.unwrap_or(words), order.unwrap_or(Endianness::Abcd));
    let reach = u32::from(stride) * u32::from(count.unwrap_or(1) - 1);
    let addresses = found.keep(addresses(address, words, reach))?;
    let may_part = number.as_ref().is_some_and(|number| number.power.is_none());
    let layout = Layout::new(table?, addresses, order, may_part);

    let (span, max_read) = (layout.span, stated.max_read);
    let max_write = if stated.write_function == Some(Function::WriteRegister) { 1 } else { 123 };
    let is_fixed =
        matches!(span.table(), keiki_registers::Table::Input | keiki_registers::Table::Discrete);
    for (is_wrong, problem) in [
        (
            is_bit && !matches!(of, Type::Bool),
            "is a single bit, so its type can only be bool; check its table",
        ),
        (
            is_writable && is_fixed,
            "is in a table that cannot be written; check its table and its access",
        ),
        (
            access.read == Way::No && matches!(of, Type::Bits),
            "must be read to keep its register's other bits; give it access = \"rw\"",
        ),
        (
            is_writable && layout.is_apart(),
            "has words that are apart, which no request writes at once; give it access = \"r\"",
        ),
        (
            stride < words && !layout.is_apart(),
            "has a stride that is less than its size, so its points overlap; leave the stride out",
        ),
        (
            number.is_none() && !layout.picks().is_empty(),
            "is text, whose words follow each other; give only the first address",
        ),
        (
            is_writable && words > max_write,
            "has more words than one write may have; check its type and write_function",
        ),
        (
            access.read != Way::No
                && span.count().max(layout.high.map_or(0, |it| it.count())) > max_read,
            &format!(
                "needs a read of {} registers, and the most is {max_read}; check its address and max_read",
                span.count()
            ),
        ),
    ] {
        if is_wrong {
            found.add(point.error(format_args!("{name} {problem}")));
        }
    }
    let is_hexadecimal = address.text().is_ok_and(|text| text.contains(['x', 'X', 'h', 'H']));
    let name = name.to_owned();
    (found.count() == before).then_some(Row {
        name,
        description,
        layout,
        count,
        stride,
        is_hexadecimal,
        access,
        role,
        order,
        number,
    })
}

fn check_name(name: &str, count: Option<u16>, item: &Item, point: &Table) -> Result<(), FileError> {
    let longest = name.replace(NUMBER, &count.unwrap_or(1).to_string());
    values::check_name(&longest, "*={}`", item)?;
    let problem = match (name.contains(NUMBER), has(point, KEYS, "count")) {
        _ if name.split('.').any(str::is_empty) => "has a dot at one end, or two in a row",
        (true, false) => "has {n} in it; add a count",
        (false, true) => {
            "needs {n} where the number of each point goes, or else no count; the length of a text is its words"
        }
        _ => return Ok(()),
    };
    Err(item.error(format_args!("the name {name:?} {problem}")))
}

/// Each word's address. The last point of the row is `reach` further on.
fn addresses(item: &Item, words: u16, reach: u32) -> Result<Vec<u16>, FileError> {
    let all: Vec<u32> = match item.list() {
        Ok(list) => {
            list.iter().map(|it| values::address(it).map(u32::from)).collect::<Result<_, _>>()?
        }
        Err(_) => (values::address(item)?.into()..).take(words.into()).collect(),
    };
    let last = u64::from(all.iter().copied().max().unwrap_or(0)) + u64::from(reach);
    if all.len() != usize::from(words) || (1..all.len()).any(|at| all[..at].contains(&all[at])) {
        Err(item.error(format_args!(
            "the list must have {words} different addresses, one for each word"
        )))
    } else if last > u16::MAX.into() {
        Err(item.error(format_args!("the point ends at address {last}, and the last is 65535; check its address, count and stride")))
    } else {
        Ok(all.into_iter().map(|address| address as u16).collect())
    }
}
