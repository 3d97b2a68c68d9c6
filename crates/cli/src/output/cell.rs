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
    /// Text that a person chose, and that a spreadsheet must not turn into a number or a date.
    Label(String),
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
            Self::Text(text) | Self::Label(text) => json_string(f, text),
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
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
            || text.starts_with(['\t', '\r']);
        match self {
            Self::Text(_) | Self::Label(_) if is_formula => format!("'{text}"),
            Self::Label(_) if looks_like_a_value(start.trim_end()) => format!("'{text}"),
            _ => text,
        }
    }
}

/// Such as `007`, `1E3`, `1-2`, `3:00` or `TRUE`.
fn looks_like_a_value(text: &str) -> bool {
    let is_numeric = text.contains(char::is_numeric)
        && !text.starts_with(['e', 'E'])
        && text.chars().all(|letter| letter.is_numeric() || ".,-+/:%()$ eE".contains(letter));
    is_numeric || text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false")
}

fn json_string(out: &mut dyn Write, text: &str) -> fmt::Result {
    // Nearly all text needs no escapes, and a poll prints millions of these.
    if text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
        write!(out, "{}", serde_json::Value::from(text))
    } else {
        ["\"", text, "\""].into_iter().try_for_each(|piece| out.write_str(piece))
    }
}

pub(super) fn json_object<'c>(
    out: &mut dyn Write,
    fields: impl Iterator<Item = (&'c str, &'c Cell)>,
) -> fmt::Result {
    out.write_char('{')?;
    for (index, (name, cell)) in fields.filter(|(_, cell)| **cell != Cell::Absent).enumerate() {
        out.write_str(if index == 0 { "" } else { "," })?;
        json_string(out, name)?;
        write!(out, ":{}", cell.json())?;
    }
    out.write_char('}')
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent | Self::Null => Ok(()),
            Self::Number(text) | Self::Text(text) | Self::Label(text) => f.write_str(text),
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
