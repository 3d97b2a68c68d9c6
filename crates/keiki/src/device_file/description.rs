//! What a device file says, once it has been checked. It owns all its parts, so a file that is refused
//! leaves nothing behind.

use std::time::Duration;

use keiki_registers::bus::wire::Function;
use keiki_registers::codec::Endianness;
use keiki_registers::macro_support::Kind;
use keiki_registers::{Access, Decimal, Fence, Role, Span, Table, Way};

use super::layout::Layout;

/// What stands for the number in the name of a row with a `count`.
pub(super) const NUMBER: &str = "{n}";

#[derive(Clone, Debug)]
pub(super) struct Description {
    pub(super) stated: Stated,
    pub(super) points: Vec<Point>,
}

/// All that the points follow from.
#[derive(Clone, Debug, Default)]
pub(super) struct Stated {
    pub(super) model: String,
    pub(super) description: String,
    pub(super) max_read: u16,
    pub(super) gap: Duration,
    /// The only function that writes registers, if the file names one.
    pub(super) write_function: Option<Function>,
    /// In order, and apart.
    pub(super) spares: Vec<Span>,
    pub(super) rows: Vec<Row>,
    /// A point, and what it begins with.
    pub(super) identify: Option<(usize, String)>,
    pub(super) fence: Option<usize>,
}

/// One entry of `[points]`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) name: String,
    pub(super) description: String,
    /// That of its first point.
    pub(super) layout: Layout,
    pub(super) count: Option<u16>,
    pub(super) stride: u16,
    pub(super) is_hexadecimal: bool,
    pub(super) access: Access,
    pub(super) role: Role,
    pub(super) order: Endianness,
    /// It is text if it has none.
    pub(super) number: Option<Number>,
}

/// The settings of a `Field`.
#[derive(Clone, Debug)]
pub(super) struct Number {
    pub(super) kind: Kind,
    /// The first and the last.
    pub(super) bits: Option<(u32, u32)>,
    pub(super) meaning: Meaning,
    /// The choices with their codes, or the flags with their bits.
    pub(super) names: Vec<(String, u16)>,
    pub(super) symbol: String,
    pub(super) invalid: Vec<i128>,
    pub(super) scale: Option<Decimal>,
    /// A point's name, and 1 to multiply by 10 to that power or -1 to divide.
    pub(super) power: Option<(String, i8)>,
    pub(super) offset: Option<Decimal>,
    pub(super) min: Option<Decimal>,
    pub(super) max: Option<Decimal>,
    pub(super) wraps_at: Option<Decimal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Amount,
    Total,
    Switch,
    Choice,
    Flags,
}

/// A row, or one of those that its `count` makes.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub(super) name: String,
    pub(super) row: usize,
    /// From 0.
    pub(super) position: u16,
    /// The point that gives its power of ten.
    pub(super) scale: Option<usize>,
}

impl Row {
    pub(super) fn power(&self) -> Option<&(String, i8)> {
        self.number.as_ref()?.power.as_ref()
    }

    /// Whether one request gives its value.
    pub(super) fn stands_alone(&self) -> bool {
        self.access.read == Way::Plain && self.power().is_none() && self.layout.high.is_none()
    }
}

impl Description {
    pub(super) fn row(&self, point: &Point) -> &Row {
        &self.stated.rows[point.row]
    }

    pub(super) fn layout(&self, point: &Point) -> Layout {
        let row = self.row(point);
        row.layout.moved(row.stride * point.position)
    }

    /// The echo, and for a device that has none the stated point or the first measurement.
    pub(super) fn fence(&self) -> Fence {
        let readable = || self.points.iter().filter(|it| self.row(it).access.read == Way::Plain);
        let first = |role| readable().find(|point| self.row(point).role == role);
        let stated = self.stated.fence.map(|point| &self.points[point]);
        let point = [Role::Measurement, Role::Setting]
            .into_iter()
            .fold(stated, |found, role| found.or_else(|| first(role)));
        point.map(|point| self.layout(point).span).map_or(Fence::Echo, |span| Fence::EchoOrRead {
            table: span.table(),
            start: span.start(),
            count: span.count(),
        })
    }

    /// The most registers in one write.
    pub(super) fn max_write(&self) -> u16 {
        match self.stated.write_function {
            Some(Function::WriteRegister) => 1,
            _ => Table::Holding.max_write(),
        }
    }

    /// The functions that its points need, and the echo.
    pub(super) fn functions(&self) -> Vec<Function> {
        use Function::*;
        let has = |table, way: fn(Access) -> Way| {
            let is_it = |row: &Row| row.layout.span.table() == table && way(row.access) != Way::No;
            self.stated.rows.iter().any(is_it)
        };
        let (reads, writes) = (|table| has(table, |it| it.read), |table| has(table, |it| it.write));
        let writes_with = |function| {
            writes(Table::Holding) && self.stated.write_function.is_none_or(|only| only == function)
        };
        let all = [
            (ReadCoils, reads(Table::Coil)),
            (ReadDiscreteInputs, reads(Table::Discrete)),
            (ReadHoldingRegisters, reads(Table::Holding)),
            (ReadInputRegisters, reads(Table::Input)),
            (WriteCoil, writes(Table::Coil)),
            (WriteRegister, writes_with(WriteRegister)),
            (WriteCoils, writes(Table::Coil)),
            (WriteRegisters, writes_with(WriteRegisters)),
            (Diagnostic, self.stated.fence.is_none()),
        ];
        all.into_iter().filter_map(|(function, is_needed)| is_needed.then_some(function)).collect()
    }
}
