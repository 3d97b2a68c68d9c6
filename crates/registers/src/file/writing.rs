use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::string::String;
use std::sync::atomic::{AtomicU32, Ordering};
use std::{format, process};

use toml_writer::{ToTomlValue, TomlStringBuilder};

use super::FileError;

/// `text` as a TOML string on one line, which also serves as a key.
pub fn quote(text: &str) -> String {
    TomlStringBuilder::new(text).as_basic().to_toml_value()
}

/// Writes a file whole or not at all: after a failure or a power cut, an older file is as it was.
///
/// A file that is replaced keeps its owner, group and mode, and a symbolic link keeps pointing to it.
/// Another user's file, whose owner only root could give to a new one, is rewritten in place.
/// On Windows the new file has its folder's permissions.
///
/// A device, a pipe or an open descriptor such as `/dev/stdout` is written to directly.
pub fn write(path: impl AsRef<Path>, text: &str) -> Result<(), FileError> {
    let path = path.as_ref();
    let written = match (open_descriptor(path), fs::metadata(path)) {
        // Opening these anew would lose their place in a file, and fails on a socket.
        (Some(1), _) => send(io::stdout(), text),
        (Some(2), _) => send(io::stderr(), text),
        (Some(_), _) => File::options().append(true).open(path).and_then(|file| send(file, text)),
        // A Windows device, such as `NUL`, is in no folder and cannot be truncated.
        _ if cfg!(windows) && path::absolute(path).is_ok_and(|path| path.parent().is_none()) => {
            File::options().write(true).open(path).and_then(|file| send(file, text))
        }
        (None, Ok(old)) if old.is_file() && old.permissions().readonly() => {
            Err(io::Error::other("it is read-only"))
        }
        (None, Ok(old)) if old.is_file() => replace(path, text, Some(&old)),
        (None, Err(error)) if error.kind() == io::ErrorKind::NotFound => replace(path, text, None),
        (None, _) => fs::write(path, text),
    };
    written.map_err(|error| FileError::new(path, format_args!("cannot write the file: {error}")))
}

fn send(mut out: impl Write, text: &str) -> io::Result<()> {
    out.write_all(text.as_bytes()).and_then(|()| out.flush())
}

/// `path`, and each that it leads to. Unlike `canonicalize`, it reaches a file that does not exist yet.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.into()), next).take(40)
}

/// The number of the open descriptor that `path` leads to, as `/dev/stdout` does.
pub(crate) fn open_descriptor(path: &Path) -> Option<u32> {
    links(path).find_map(|link| descriptor(&link))
}

fn descriptor(path: &Path) -> Option<u32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = path.parent()?.canonicalize().ok()?;
    let is_it = |own: &&str| fs::canonicalize(own).is_ok_and(|own| own == folder);
    ["/dev/fd", "/proc/self/fd"].iter().any(is_it).then_some(number)
}

fn replace(path: &Path, text: &str, old: Option<&Metadata>) -> io::Result<()> {
    let path = links(path).last().unwrap_or_else(|| path.into());
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let (temporary, file) = create_temporary(folder)?;
    // The owner comes first, since changing it clears some bits of the mode.
    let has_owner = old.is_none_or(|old| take_owner(&file, old).is_ok());
    let written = (old.map_or(Ok(()), |old| file.set_permissions(old.permissions())))
        .and_then(|()| send(&file, text))
        .and_then(|()| file.sync_all());
    drop(file);
    if written.is_err() || !has_owner {
        let _ = fs::remove_file(&temporary);
        // The temporary file has shown that there is room.
        return written.and_then(|()| fs::write(&path, text));
    }
    rename(&temporary, &path).inspect_err(|_| {
        let _ = fs::remove_file(&temporary);
    })?;
    // This makes the rename durable. Not every system can sync a folder, and the file is whole anyway.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Windows refuses while a virus scanner or an indexer has either file open, which soon passes.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(windows)]
    for _ in 0..20 {
        if fs::rename(from, to).is_ok() {
            return Ok(());
        }
        std::thread::sleep(core::time::Duration::from_millis(50));
    }
    fs::rename(from, to)
}

#[cfg(unix)]
fn take_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    // Some file systems refuse even a change to the same owner.
    let new = file.metadata()?;
    let is_same = (new.uid(), new.gid()) == (old.uid(), old.gid());
    if is_same { Ok(()) } else { fchown(file, Some(old.uid()), Some(old.gid())) }
}

#[cfg(not(unix))]
fn take_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

fn create_temporary(folder: &Path) -> io::Result<(PathBuf, File)> {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    loop {
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!(".keiki-{}-{count}.tmp", process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return Ok((path, created?)),
        }
    }
}

#[cfg(all(test, windows))]
mod tests {
    use std::os::windows::fs::OpenOptionsExt;
    use std::time::Duration;
    use std::{env, thread};

    use super::*;

    #[test]
    fn a_file_that_another_program_holds_is_replaced_only_once_it_lets_go() {
        let path = env::temp_dir().join(format!("keiki-held-{}", process::id()));
        write(&path, "old").unwrap();
        let for_reading = 1;
        let held = File::options().read(true).share_mode(for_reading).open(&path).unwrap();
        assert!(write(&path, "new").is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");

        thread::spawn(move || {
            thread::sleep(Duration::from_millis(100));
            drop(held);
        });
        write(&path, "new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        fs::remove_file(path).unwrap();
    }
}
