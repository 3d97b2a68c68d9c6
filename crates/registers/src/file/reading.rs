use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::string::{String, ToString};
use std::sync::Arc;
use std::vec::Vec;
use std::{format, iter};

use toml::de::{DeTable, DeValue};

use super::encoding::{Decoded, decode};
use super::error::Place;
use super::{Content, FileError, Item, Table, syntax};

/// The size of the largest file that is read: 16 MiB.
pub const MAX_SIZE: usize = 16 << 20;

/// Reads a TOML file. It stops at [`MAX_SIZE`], so an endless device or pipe is refused too.
pub fn read(path: impl AsRef<Path>) -> Result<Table, FileError> {
    let mut bytes = Vec::new();
    File::open(&path)
        .and_then(|file| file.take(MAX_SIZE as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| FileError::new(&path, format_args!("cannot read the file: {error}")))?;
    parse(path, &bytes)
}

/// Reads the bytes of a TOML file. `path` only names it in errors.
pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Table, FileError> {
    let file = Place::whole(path.as_ref());
    if bytes.len() > MAX_SIZE {
        return Err(file.error("the file is larger than 16 MiB; check that it is the right one"));
    }
    let Decoded { text, is_damaged } = decode(bytes);
    if text.contains('\0') {
        return Err(file.error("this is not text in UTF-8, UTF-16 or Shift-JIS; save it as UTF-8"));
    }
    let starts = iter::once(0).chain(text.match_indices('\n').map(|(offset, _)| offset + 1));
    let lines = Lines { file, starts: starts.collect() };
    if is_damaged && let Some(offset) = syntax::damage(&text) {
        let message = "this line is not in UTF-8, UTF-16 or Shift-JIS; save the file as UTF-8";
        return Err(lines.place(offset).error(message));
    }
    if let Some(offset) = syntax::too_deep(&text) {
        let message = "lists, tables or dotted keys are nested too deeply; check the brackets";
        return Err(lines.place(offset).error(message));
    }
    let root = DeTable::parse(&text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start).min(text.trim_end().len());
        let line = text.split('\n').nth(lines.number(offset) - 1).unwrap_or_default().trim();
        let advice = syntax::advice(error.message(), line);
        let excerpt: String = line.chars().filter(|c| !c.is_control()).take(80).collect();
        lines.place(offset).error(format!("{} in `{excerpt}`; {advice}", error.message()))
    })?;
    Ok(lines.table(root.into_inner(), lines.place(0)))
}

/// Turns the parser's offsets into lines.
struct Lines {
    file: Place,
    starts: Vec<usize>,
}

impl Lines {
    fn number(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    fn place(&self, offset: usize) -> Place {
        self.file.at(self.number(offset))
    }

    fn table(&self, table: DeTable<'_>, place: Place) -> Table {
        let mut pairs: Vec<_> = table.into_iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        let items = pairs.into_iter().map(|(key, value)| {
            self.item(key.get_ref().as_ref().into(), key.span().start, value.into_inner())
        });
        Table { place, items: items.collect() }
    }

    fn item(&self, key: Arc<str>, offset: usize, value: DeValue<'_>) -> Item {
        let place = self.place(offset);
        let content = match value {
            DeValue::String(text) => Content::Text(text.into_owned()),
            DeValue::Integer(number) => Content::Number(
                i128::from_str_radix(number.as_str(), number.radix())
                    .map_or_else(|_| number.to_string(), |number| number.to_string()),
            ),
            DeValue::Float(number) => {
                Content::Number(number.as_str().trim_start_matches('+').into())
            }
            DeValue::Boolean(on) => Content::Switch(on),
            DeValue::Datetime(time) => Content::Time(time.to_string()),
            DeValue::Array(values) => Content::List(
                values
                    .into_iter()
                    .map(|value| self.item(key.clone(), value.span().start, value.into_inner()))
                    .collect(),
            ),
            DeValue::Table(table) => Content::Table(self.table(table, place.clone())),
        };
        Item { key, place, content }
    }
}
