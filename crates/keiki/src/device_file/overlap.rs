//! Points that write the same bits. A restore of a setting must not restart a device or cut its line.

use std::collections::{BTreeMap, HashMap};

use keiki_registers::codec::Endianness;
use keiki_registers::{Role, Way};

use super::description::{Description, Row};

/// Each row that shares bits with an earlier one of another role, where a backup takes either.
pub(super) fn mixed_roles(description: &Description) -> BTreeMap<usize, String> {
    let is_backed_up = |row: &Row| matches!(row.role, Role::Setting | Role::Line);
    let (mut writers, mut found) = (HashMap::<_, Vec<(&Row, u16)>>::new(), BTreeMap::new());
    for point in description.points.iter().filter(|it| description.row(it).access.write != Way::No)
    {
        let (row, layout) = (description.row(point), description.layout(point));
        for address in layout.addresses {
            let known = writers.entry((layout.span.table(), address)).or_default();
            let clashes = |(other, bits): &&(&Row, u16)| {
                other.role != row.role
                    && bits & own_bits(row) != 0
                    && (is_backed_up(row) || is_backed_up(other))
            };
            if let Some((other, _)) = known.iter().find(clashes) {
                let (name, other) = (&row.name, &other.name);
                found.entry(point.row).or_insert_with(|| format!(
                    "{name} and {other} write the same bits in different roles, which a restore would mix up; give them one role, or make one read-only"
                ));
            }
            // Only a row that adds bits to its role is kept, so the list stays short.
            let of_role = known.iter().filter(|(other, _)| other.role == row.role);
            if own_bits(row) & !of_role.fold(0, |all, (_, bits)| all | bits) != 0 {
                known.push((row, own_bits(row)));
            }
        }
    }
    found
}

fn own_bits(row: &Row) -> u16 {
    let (first, last) = row.number.as_ref().and_then(|number| number.bits).unwrap_or((0, 15));
    let bits = u16::MAX << first & u16::MAX >> (15 - last);
    if matches!(row.order, Endianness::Badc | Endianness::Dcba) { bits.swap_bytes() } else { bits }
}
