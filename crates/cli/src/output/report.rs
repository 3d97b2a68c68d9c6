use std::io;

use keiki::rows::{Cell, json_object};
use unicode_width::UnicodeWidthStr;

use super::format::Format;
use super::pipe::print;

/// Rows under named columns, held until they are flushed.
pub(crate) struct Report {
    format: Format,
    columns: &'static [&'static str],
    rows: Vec<Vec<Cell>>,
    header_written: bool,
}

impl Report {
    pub(crate) fn new(format: Format, columns: &'static [&'static str]) -> Self {
        Self { format, columns, rows: Vec::new(), header_written: false }
    }

    /// Adds a row with one cell for each column.
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.rows.push(row.into_iter().collect());
    }

    /// Writes the rows so far to standard output.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        print(&self.take()?)
    }

    /// Takes the rows so far as text. CSV gets its header the first time, and a table every time.
    pub(crate) fn take(&mut self) -> io::Result<Vec<u8>> {
        let rows = std::mem::take(&mut self.rows);
        match self.format {
            Format::Table => Ok(table(self.columns, &rows).into_bytes()),
            Format::Json => {
                let mut text = String::new();
                for row in &rows {
                    json_object(&mut text, self.columns.iter().copied().zip(row))
                        .map_err(io::Error::other)?;
                    text.push('\n');
                }
                Ok(text.into_bytes())
            }
            Format::Csv => {
                let mut csv = csv::Writer::from_writer(Vec::new());
                if !std::mem::replace(&mut self.header_written, true) {
                    csv.write_record(self.columns)?;
                }
                rows.iter().try_for_each(|row| csv.write_record(row.iter().map(Cell::csv)))?;
                csv.into_inner().map_err(csv::IntoInnerError::into_error)
            }
        }
    }
}

/// Leaves out columns that are empty in every row, and aligns those with numbers to the right.
fn table(columns: &[&str], rows: &[Vec<Cell>]) -> String {
    let mut lines = vec![String::new(); rows.len() + 1];
    for (index, name) in columns.iter().enumerate() {
        let cells = || rows.iter().map(|row| &row[index]);
        // A device's own text must not be able to drive the terminal.
        let texts = cells().map(|cell| cell.to_string().replace(char::is_control, " "));
        let texts: Vec<_> = std::iter::once(name.to_uppercase()).chain(texts).collect();
        if !rows.is_empty() && texts[1..].iter().all(String::is_empty) {
            continue;
        }
        let width = texts.iter().map(|text| text.width()).max().unwrap_or(0);
        let to_the_right = cells().any(|cell| matches!(cell, Cell::Number(_)));
        for (line, text) in lines.iter_mut().zip(&texts) {
            let padding = " ".repeat(width - text.width());
            line.extend(if to_the_right {
                [&padding, text, "  "]
            } else {
                [text, padding.as_str(), "  "]
            });
        }
    }
    lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
}
