use std::fmt::{self, Display, Write};

use keiki_registers::{Decimal, FlagSet, Value};

/// One field of one result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    /// Left out of a JSON object.
    Absent,
    /// `null` in JSON.
    Null,
    /// Its exact digits.
    Number(String),
    Switch(bool),
    Text(String),
    /// An array in JSON, and otherwise joined by `+`.
    Names(Vec<String>),
    /// An object in JSON, and otherwise `name=value` with spaces between.
    Pairs(Vec<(String, Cell)>),
}

impl Cell {
    pub(crate) fn text(text: impl Display) -> Self {
        Self::Text(text.to_string())
    }

    /// For an integer, a decimal or a finite float.
    pub(crate) fn number(number: impl Display) -> Self {
        Self::Number(number.to_string())
    }

    pub(super) fn json(&self) -> impl Display {
        fmt::from_fn(move |f| match self {
            Self::Absent | Self::Null => f.write_str("null"),
            Self::Number(digits) => f.write_str(digits),
            Self::Switch(on) => write!(f, "{on}"),
            Self::Text(text) => write!(f, "{}", serde_json::Value::from(text.as_str())),
            Self::Names(names) => write!(f, "{}", serde_json::Value::from(names.as_slice())),
            Self::Pairs(pairs) => {
                json_object(f, pairs.iter().map(|(name, cell)| (name.as_str(), cell)))
            }
        })
    }

    /// A spreadsheet would run text that begins like a formula. A leading `'` keeps it text.
    pub(super) fn csv(&self) -> String {
        let text = self.to_string();
        let start = text.trim_start();
        let is_formula = start.starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
        if matches!(self, Self::Text(_)) && is_formula { format!("'{text}") } else { text }
    }
}

pub(super) fn json_object<'c>(
    out: &mut dyn Write,
    fields: impl Iterator<Item = (&'c str, &'c Cell)>,
) -> fmt::Result {
    out.write_char('{')?;
    for (index, (name, cell)) in fields.filter(|(_, cell)| **cell != Cell::Absent).enumerate() {
        write!(
            out,
            "{}{}:{}",
            if index == 0 { "" } else { "," },
            serde_json::Value::from(name),
            cell.json()
        )?;
    }
    out.write_char('}')
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent | Self::Null => Ok(()),
            Self::Number(text) | Self::Text(text) => f.write_str(text),
            Self::Switch(on) => Value::Switch(*on).fmt(f),
            Self::Names(names) if names.is_empty() => f.write_str("none"),
            Self::Names(names) => f.write_str(&names.join("+")),
            Self::Pairs(pairs) => f.write_str(
                &pairs
                    .iter()
                    .map(|(name, cell)| format!("{name}={cell}"))
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
        }
    }
}

impl From<Decimal> for Cell {
    fn from(number: Decimal) -> Self {
        Self::number(number)
    }
}

impl From<FlagSet> for Cell {
    fn from(flags: FlagSet) -> Self {
        Self::Names(flags.iter().map(|name| name.to_string()).collect())
    }
}

impl From<&Value> for Cell {
    fn from(value: &Value) -> Self {
        match *value {
            Value::Number(_) | Value::Float32(_) | Value::Float64(_) => Self::number(value),
            Value::Unlisted(code) => Self::number(code),
            Value::Switch(on) => Self::Switch(on),
            Value::Flags(flags) => flags.into(),
            _ => Self::text(value),
        }
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Absent, Into::into)
    }
}
