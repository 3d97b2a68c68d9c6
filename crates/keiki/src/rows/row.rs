//! One point's result, before it has a format.

use std::fmt::Display;

use jiff::Timestamp;
use keiki_registers::{Entry, Reading, Sample};

use super::cell::{Cell, json_object};
use crate::poll::Visit;

/// The names of [`Row::cells`].
pub const COLUMNS: &[&str] =
    &["time", "device", "unit", "point", "value", "symbol", "status", "flags", "error"];

/// Where and when some points were read.
#[derive(Clone, Copy, Debug)]
pub struct Origin<'a> {
    pub time: Timestamp,
    /// The name in a bus file.
    pub device: Option<&'a str>,
    pub model: &'static str,
    pub unit: u8,
}

/// One point's result, as every format has it.
#[derive(Debug)]
pub struct Row<'a> {
    pub(super) origin: Origin<'a>,
    pub(super) point: Entry,
    pub(super) value: Cell,
    pub(super) symbol: &'static str,
    pub(super) status: &'static str,
    pub(super) flags: Cell,
    pub(super) error: Cell,
}

impl<'a> Row<'a> {
    pub fn new(origin: Origin<'a>, point: Entry, result: Result<&Sample, impl Display>) -> Self {
        match result {
            Ok(sample) => Self {
                origin,
                point,
                value: match sample.reading() {
                    Reading::Ok(value) | Reading::Uncertain(value) => value.into(),
                    Reading::Invalid(_) => Cell::Null,
                },
                symbol: sample.symbol(),
                status: sample.reading().status(),
                flags: Some(sample.flags()).filter(|flags| !flags.is_empty()).into(),
                error: Cell::Absent,
            },
            Err(error) => Self {
                origin,
                point,
                value: Cell::Null,
                symbol: point.register().format().symbol,
                status: "error",
                flags: Cell::Absent,
                error: Cell::text(error),
            },
        }
    }

    /// One for each of the visit's results.
    pub fn all_of(visit: &'a Visit) -> impl Iterator<Item = Self> {
        let device = visit.device();
        let origin = Origin {
            time: visit.timestamp(),
            device: Some(&device.name),
            model: device.model.name(),
            unit: device.unit.get(),
        };
        visit.results().map(move |(point, result)| match (result, visit.excuse()) {
            (Err(error), Some(excuse)) => {
                Self::new(origin, point, Err(format_args!("{excuse}, since {error}")))
            }
            _ => Self::new(origin, point, result),
        })
    }

    pub fn cells(self) -> [Cell; 9] {
        [
            Cell::text(format_args!("{:.3}", self.origin.time)),
            self.origin.device.map(|name| Cell::Label(name.into())).into(),
            Cell::number(self.origin.unit),
            Cell::text(self.point),
            self.value,
            Cell::text(self.symbol),
            Cell::text(self.status),
            self.flags,
            self.error,
        ]
    }

    pub(crate) fn json(self) -> String {
        let mut text = String::new();
        // Writing to a `String` cannot fail.
        let _ = json_object(&mut text, COLUMNS.iter().copied().zip(&self.cells()));
        text
    }
}
