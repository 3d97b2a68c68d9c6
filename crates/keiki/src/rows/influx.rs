//! InfluxDB line protocol.
//!
//! A field must keep one type across a measurement, so numbers and switches go in the float field
//! `value`, and everything else in the string field `text`. A point with no value has neither.

use std::fmt::{self, Display, Write};

use super::cell::Cell;
use super::row::Row;

pub fn push(lines: &mut String, row: &Row<'_>) {
    // Writing to a `String` cannot fail.
    let _ = line(lines, row);
}

fn line(out: &mut String, row: &Row<'_>) -> fmt::Result {
    let Row { origin, point, .. } = row;
    out.push_str("keiki");
    if let Some(device) = origin.device {
        write!(out, ",device={}", tag(device))?;
    }
    write!(
        out,
        ",model={},point={},unit={} ",
        tag(origin.model),
        tag(&point.to_string()),
        origin.unit
    )?;
    match &row.value {
        Cell::Absent | Cell::Null => {}
        Cell::Number(digits) => write!(out, "value={digits},")?,
        Cell::Switch(on) => write!(out, "value={},", u8::from(*on))?,
        text => write!(out, "text={},", string(text))?,
    }
    if !row.symbol.is_empty() {
        write!(out, "symbol={},", string(row.symbol))?;
    }
    write!(out, "status={}", string(row.status))?;
    for (name, cell) in [("flags", &row.flags), ("error", &row.error)] {
        if *cell != Cell::Absent {
            write!(out, ",{name}={}", string(cell))?;
        }
    }
    writeln!(out, " {}", origin.time.as_nanosecond())
}

fn tag(text: &str) -> String {
    // InfluxDB refuses a tag that ends in a backslash, even an escaped one, so a space follows it.
    let end = if text.ends_with('\\') { "\\ " } else { "" };
    escape(text, &[',', '=', ' ', '\\']) + end
}

fn string(text: impl Display) -> String {
    format!("\"{}\"", escape(&text.to_string(), &['"', '\\']))
}

/// The protocol cannot carry a line break, so control characters become spaces.
fn escape(text: &str, special: &[char]) -> String {
    let printable = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    printable
        .flat_map(|letter| special.contains(&letter).then_some('\\').into_iter().chain([letter]))
        .collect()
}
