//! One point's result, before it has a format.

use std::fmt::Display;

use jiff::Timestamp;
use keiki::{Entry, Reading, Sample};

use super::cell::Cell;

/// Where and when some points were read.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub(crate) time: Timestamp,
    /// The name in a bus file.
    pub(crate) device: Option<&'a str>,
    pub(crate) model: &'static str,
    pub(crate) unit: u8,
}

/// One point's result, as every format has it.
pub(super) struct Fields {
    pub(super) value: Cell,
    pub(super) symbol: &'static str,
    pub(super) status: &'static str,
    pub(super) flags: Cell,
    pub(super) error: Cell,
}

impl Fields {
    pub(super) fn new(point: Entry, result: Result<&Sample, impl Display>) -> Self {
        match result {
            Ok(sample) => Self {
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
                value: Cell::Null,
                symbol: point.register().format().symbol,
                status: "error",
                flags: Cell::Absent,
                error: Cell::text(error),
            },
        }
    }
}
