//! One file, which only ever holds whole rows under their own header.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

#[derive(Debug)]
pub(super) struct Appender {
    file: File,
    pub(super) path: PathBuf,
    length: u64,
}

impl Appender {
    /// Opens `wanted`, or else the first of `NAME_2.EXT`, `NAME_3.EXT` and so on, that is new or
    /// begins with `opening`. A torn last row is cut off, since `21` may be what is left of `219.81`.
    pub(super) fn open(wanted: &Path, opening: &str) -> io::Result<Self> {
        let mut path = wanted.to_owned();
        for number in 2_u64.. {
            let mut file = create(&path)?;
            let found = file.metadata()?.len();
            let length = whole_lines(&mut file, found)?;
            if found == 0 || begins_with(&mut file, opening, length == 0)? {
                if length < found {
                    cut(&path, length)?;
                }
                return Ok(Self { file, path, length });
            }
            let mut name = wanted.file_stem().unwrap_or_default().to_owned();
            name.push(format!("_{number}"));
            name.extend(wanted.extension().into_iter().flat_map(|it| [".".as_ref(), it]));
            path.set_file_name(name);
        }
        Err(io::ErrorKind::AlreadyExists.into())
    }

    /// Whether no one has moved, deleted or changed the file, as people do to make room.
    pub(super) fn is_as_left(&self) -> bool {
        fs::metadata(&self.path).is_ok_and(|now| !now.is_file() || now.len() == self.length)
    }

    /// Writes all of `rows` or none.
    pub(super) fn append(&mut self, header: &str, rows: &str) -> io::Result<()> {
        let text = [if self.length == 0 { header } else { "" }, rows].concat();
        self.file.write_all(text.as_bytes()).inspect_err(|_| {
            let _ = cut(&self.path, self.length);
        })?;
        self.length += text.len() as u64;
        Ok(())
    }
}

/// Opens or makes a file and its folders.
pub(super) fn create(path: &Path) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::options().read(true).append(true).create(true).open(path)
}

/// Windows lets no handle that appends shorten a file.
fn cut(path: &Path, length: u64) -> io::Result<()> {
    File::options().write(true).open(path)?.set_len(length)
}

/// The length up to the last line break.
fn whole_lines(file: &mut File, mut end: u64) -> io::Result<u64> {
    let mut buffer = [0; 4096];
    while end > 0 {
        let start = end.saturating_sub(buffer.len() as u64);
        let block = &mut buffer[..(end - start) as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(block)?;
        if let Some(at) = block.iter().rposition(|&byte| byte == b'\n') {
            return Ok(start + at as u64 + 1);
        }
        end = start;
    }
    Ok(0)
}

/// Where the first line `is_torn`, a part of `opening` will do. A power cut may leave zeros after it.
fn begins_with(file: &mut File, opening: &str, is_torn: bool) -> io::Result<bool> {
    let mut head = Vec::new();
    file.rewind()?;
    file.take(opening.len() as u64).read_to_end(&mut head)?;
    let same = head.iter().zip(opening.bytes()).take_while(|(a, b)| *a == b).count();
    Ok(same == opening.len() || is_torn && head[same..].iter().all(|&byte| byte == 0))
}
