use std::fmt::{self, Display, Write};

use keiki_registers::macro_support::display;
use keiki_registers::{Decimal, FlagSet, Table, Value};

use super::spreadsheet;

/// One field of one result.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// Left out of a JSON object.
    Absent,
    /// `null` in JSON.
    Null,
    /// Its exact digits.
    Number(String),
    Switch(bool),
    Text(String),
    /// Text that a person or a device chose, and that a spreadsheet must not turn into a number or a date.
    Label(String),
    /// An array in JSON, and otherwise joined by `+`.
    Names(Vec<String>),
    /// An object in JSON, and otherwise `name=value` with spaces between.
    Pairs(Vec<(String, Cell)>),
}

impl Cell {
    pub fn text(text: impl Display) -> Self {
        Self::Text(text.to_string())
    }

    /// For an integer, a decimal or a finite float.
    pub fn number(number: impl Display) -> Self {
        let digits = number.to_string();
        Self::Number(with_exponent(&digits).unwrap_or(digits))
    }

    /// Registers in hexadecimal, or bits as 0 and 1.
    pub fn raw(table: Table, words: &[u16]) -> Self {
        let word =
            |word: &u16| if table.holds_bits() { word.to_string() } else { format!("{word:04X}") };
        let words: Vec<_> = words.iter().map(word).collect();
        if words.is_empty() { Self::Null } else { Self::Text(words.join(" ")) }
    }

    fn json(&self) -> impl Display {
        display(move |f| match self {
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

    /// A leading `'` keeps text from being taken for a formula, a number or a date.
    pub fn csv(&self) -> String {
        // CSV goes to terminals too.
        let is_unsafe = |letter: char| letter.is_control() && !matches!(letter, '\n' | '\t');
        let text = self.to_string().replace(is_unsafe, " ");
        match self {
            Self::Text(_) | Self::Label(_) if spreadsheet::is_formula(&text) => format!("'{text}"),
            Self::Label(_) if spreadsheet::is_value(&text) => format!("'{text}"),
            _ => text,
        }
    }
}

/// A float that is too large for 64 bits, or small and too long, with the same digits. Written out,
/// it would make readers such as pandas refuse the whole file.
fn with_exponent(digits: &str) -> Option<String> {
    if digits.len() < 19 || Decimal::parse(digits).is_ok() {
        return None;
    }
    let float: f64 = digits.parse().ok()?;
    (!(1e-5..1e18).contains(&float.abs()) && float.to_string() == digits)
        .then(|| format!("{float:e}"))
}

fn json_string(out: &mut dyn Write, text: &str) -> fmt::Result {
    // Nearly all text needs no escapes, and a poll prints millions of these.
    if !text.contains(|letter: char| letter.is_control() || matches!(letter, '"' | '\\')) {
        return ["\"", text, "\""].into_iter().try_for_each(|piece| out.write_str(piece));
    }
    // JSON lets the control characters from 7FH on stand, and a terminal obeys some of them.
    serde_json::Value::from(text).to_string().chars().try_for_each(|letter| {
        match letter.is_control() {
            true => write!(out, "\\u{:04x}", u32::from(letter)),
            false => out.write_char(letter),
        }
    })
}

pub fn json_object<'c>(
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
            Value::Text(text) => Self::Label(text.to_string()),
            _ => Self::text(value),
        }
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Absent, Into::into)
    }
}
