use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::vec::Vec;

use super::error::Place;
use super::syntax::Mistake;
use super::{FileError, Table, document, encoding};

/// The size of the largest file that is read: 16 MiB.
pub const MAX_SIZE: usize = 16 << 20;

const DAMAGED: &str = "this line is not in UTF-8, UTF-16 or Shift-JIS, or not in the same one as the other names; save the file as UTF-8";

/// Reads a TOML file. It stops at [`MAX_SIZE`], so an endless device or pipe is refused too.
pub fn read(path: impl AsRef<Path>) -> Result<Table, FileError> {
    let mut bytes = Vec::new();
    File::open(&path)
        .and_then(|file| file.take(MAX_SIZE as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| FileError::new(&path, format_args!("cannot read the file: {error}")))?;
    parse(path, &bytes)
}

/// Reads the bytes of a TOML file. `path` only names it in errors.
///
/// A file of more than 500,000 keys, tables and values in lists is refused.
pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Table, FileError> {
    let file = Place::whole(path.as_ref());
    if bytes.len() > MAX_SIZE {
        return Err(file.error("the file is larger than 16 MiB; check that it is the right one"));
    }
    let (text, damage) = encoding::decode(bytes);
    if text.contains('\0') {
        return Err(file.error("this is not text in UTF-8, UTF-16 or Shift-JIS; save it as UTF-8"));
    }
    let root = match damage {
        Some(offset) => Err(Mistake::Explained(offset, DAMAGED)),
        None => document::read(&text, &file),
    };
    root.map_err(|mistake| mistake.in_file(&file, &text))
}
