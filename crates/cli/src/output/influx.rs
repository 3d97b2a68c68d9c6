//! InfluxDB line protocol.
//!
//! A field must keep one type across a measurement, so numbers and switches go in the float field
//! `value`, and everything else in the string field `text`. A point with no value has neither.

use std::fmt::{self, Display, Write};

use keiki::Entry;

use super::cell::Cell;
use super::fields::{Fields, Origin};

pub(super) fn push(lines: &mut String, origin: Origin<'_>, point: Entry, fields: &Fields) {
    // Writing to a `String` cannot fail.
    let _ = line(lines, origin, point, fields);
}

fn line(out: &mut String, origin: Origin<'_>, point: Entry, fields: &Fields) -> fmt::Result {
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
    match &fields.value {
        Cell::Absent | Cell::Null => {}
        Cell::Number(digits) => write!(out, "value={digits},")?,
        Cell::Switch(on) => write!(out, "value={},", u8::from(*on))?,
        text => write!(out, "text={},", string(text))?,
    }
    if !fields.symbol.is_empty() {
        write!(out, "symbol={},", string(fields.symbol))?;
    }
    write!(out, "status={}", string(fields.status))?;
    for (name, cell) in [("flags", &fields.flags), ("error", &fields.error)] {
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
