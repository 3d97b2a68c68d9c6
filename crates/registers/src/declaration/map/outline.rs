//! A map without its rows, worked out by the compiler.
//!
//! Whatever points to a map links all its rows, with their names and labels. A typed read asks the
//! rows only which addresses it may run across, so an outline lists those as spares instead.

use modbus_core_traits::Table;

use super::Map;
use crate::declaration::register::{Axis, Way};
use crate::declaration::span::Span;

/// A map with more runs than this has no outline.
const MOST_RUNS: usize = 1024;

const TABLES: [Table; 4] = [Table::Coil, Table::Discrete, Table::Input, Table::Holding];

/// A bit for each address of one table.
type Addresses = [u64; 1024];

/// The runs of addresses that a read may cross.
pub(crate) struct Runs {
    spans: [Span; MOST_RUNS],
    pub(crate) len: usize,
}

impl Runs {
    const EMPTY: Span = Span::new(Table::Coil, 0, 0);

    pub(crate) const fn of(map: &Map) -> Self {
        let mut crossable = [[0; 1024]; 4];
        let (mut spares, mut tables) = (map.spares, map.tables);
        while let [spare, rest @ ..] = spares {
            mark(&mut crossable[spare.table() as usize], spare.start() as u32, spare.count(), &[]);
            spares = rest;
        }
        while let [mut rows, ref rest @ ..] = *tables {
            while let [row, rest @ ..] = rows {
                if let (Way::Plain, first) = (row.access.read, row.first) {
                    let table = &mut crossable[first.table() as usize];
                    mark(table, first.start() as u32, first.count(), row.axes);
                }
                rows = rest;
            }
            tables = rest;
        }
        let (mut runs, mut table) = (Self { spans: [Self::EMPTY; MOST_RUNS], len: 0 }, 0);
        while table < TABLES.len() {
            runs.add(TABLES[table], &crossable[TABLES[table] as usize]);
            table += 1;
        }
        runs
    }

    /// The first `N`, padded with empty spans.
    pub(crate) const fn first<const N: usize>(&self) -> [Span; N] {
        *self.spans.first_chunk().expect("at most `MOST_RUNS` are asked for")
    }

    const fn add(&mut self, table: Table, crossable: &Addresses) {
        let mut start = next(crossable, 0, true);
        while start <= 0xFFFF {
            let end = next(crossable, start, false);
            let count = if end - start > 0xFFFF { 0xFFFF } else { end - start };
            if self.len < MOST_RUNS {
                self.spans[self.len] = Span::new(table, start as u16, count as u16);
            }
            self.len += 1;
            start = next(crossable, start + count, true);
        }
    }
}

impl Map {
    /// The same limits and dialect, with `runs` in place of the rows.
    pub(crate) const fn outline(&self, runs: &'static [Span]) -> Self {
        // Decoding needs the options only where a probe has left some open.
        let options = if self.has_probe { self.options } else { &[] };
        Self { description: "", tables: &[], spares: runs, options, conditions: None, ..*self }
    }
}

/// Marks `words` addresses from `start`, at every position of `axes`.
const fn mark(crossable: &mut Addresses, start: u32, words: u16, axes: &[Axis]) {
    if let [axis, inner @ ..] = axes {
        let mut position = 0;
        while position < axis.labels().count() {
            mark(crossable, start + axis.offset(position) as u32, words, inner);
            position += 1;
        }
        return;
    }
    let mut address = start;
    while address < start + words as u32 && address <= 0xFFFF {
        crossable[address as usize / 64] |= 1 << (address % 64);
        address += 1;
    }
}

/// The first address from `from` on whose bit is `wanted`, or else 10000H.
const fn next(crossable: &Addresses, mut from: u32, wanted: bool) -> u32 {
    while from <= 0xFFFF {
        let bits = crossable[from as usize / 64];
        match if wanted { bits } else { !bits } >> (from % 64) {
            0 => from = (from | 63) + 1,
            bits => return from + bits.trailing_zeros(),
        }
    }
    from
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_join_and_a_whole_table_fits() {
        const fn input(start: u16, count: u16) -> Span {
            Span::new(Table::Input, start, count)
        }
        let coils = |start, count| Span::new(Table::Coil, start, count);
        static SPARES: [Span; 5] = [
            input(64, 2),
            input(60, 4),
            input(67, 1),
            Span::new(Table::Coil, 0, 1),
            Span::new(Table::Coil, 1, 0xFFFF),
        ];
        let runs = Runs::of(&Map::new("", "", &[], &[]).with_spares(&SPARES));
        let expected = [coils(0, 0xFFFF), coils(0xFFFF, 1), input(60, 6), input(67, 1)];
        assert_eq!((runs.len, runs.first()), (4, expected));
    }
}
