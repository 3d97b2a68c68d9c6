//! Registers as a type, in each of the four orders.

use keiki::registers::codec::Endianness;

use crate::output::Cell;

/// A type of a device file.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Type {
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
    Text,
}

pub(super) const COLUMNS: &[&str] =
    &["unit", "table", "address", "raw", "ABCD", "CDAB", "BADC", "DCBA"];

impl Type {
    /// The registers of one value. A text takes all that are read.
    pub(super) fn words(self) -> Option<usize> {
        match self {
            Self::U16 | Self::I16 => Some(1),
            Self::U32 | Self::I32 | Self::F32 => Some(2),
            Self::U64 | Self::I64 | Self::F64 => Some(4),
            Self::Text => None,
        }
    }

    pub(super) fn cells(self, words: &[u16]) -> [Cell; 4] {
        Endianness::ALL.map(|order| match (self, order.join(words)) {
            (Self::U16 | Self::U32 | Self::U64, bits) => Cell::number(bits),
            (Self::I16, bits) => Cell::number(bits as i16),
            (Self::I32, bits) => Cell::number(bits as i32),
            (Self::I64, bits) => Cell::number(bits as i64),
            (Self::F32, bits) => float(f32::from_bits(bits as u32)),
            (Self::F64, bits) => float(f64::from_bits(bits)),
            (Self::Text, _) => {
                let bytes =
                    words.iter().flat_map(|&word| (order.join(&[word]) as u16).to_be_bytes());
                Cell::Label(Vec::from_iter(bytes).escape_ascii().to_string())
            }
        })
    }
}

/// The wrong order mostly gives a huge or tiny float, which is shown with an exponent.
fn float(float: impl Copy + Into<f64> + std::fmt::Display + std::fmt::LowerExp) -> Cell {
    match float.into().abs() {
        size if !size.is_finite() => Cell::text(float),
        0.0 | 1e-5..1e12 => Cell::number(float),
        _ => Cell::Number(format!("{float:e}")),
    }
}
