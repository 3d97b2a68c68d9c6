use std::ffi::OsString;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::{env, fs, io, process, slice};

use rustix::fs::{Mode, OFlags};
use rustix::io::FdFlags;
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions};

use super::SerialLine;
use super::far_end::{FarEnd, Tally};
use super::serving::{Session, Worker};
use crate::Fault;

/// Serves a bus on a pseudo-terminal until it is dropped. See [`SerialLine::serve_pty`].
///
/// Clients may open and close the terminal as often as they like. It takes no parity.
#[derive(Debug)]
#[must_use = "the server stops when it is dropped"]
pub struct PtyServer {
    path: PathBuf,
    tally: Tally,
    _worker: Worker,
}

impl PtyServer {
    pub(super) fn start(line: SerialLine) -> io::Result<Self> {
        let (master, mut terminal) = Terminal::open()?;
        let alias =
            line.faults.is_on(Fault::Unplug).then(|| Alias::to(&terminal.path)).transpose()?;
        let path = alias.as_ref().map_or(&terminal.path, |alias| &alias.0).clone();
        let tally = Tally::default();
        let mut session = Session::new(fs::File::from(master), FarEnd::new(line, tally.clone()));
        let worker = Worker::spawn(move |watch| {
            while watch.wait(slice::from_ref(&session), None) {
                if let (false, Some(alias)) = (session.pump(), &alias) {
                    let Ok((master, next)) = Terminal::open() else { return };
                    let Ok(()) = alias.point_to(&next.path) else { return };
                    session.client = master.into();
                    drop(std::mem::replace(&mut terminal, next));
                }
            }
        })?;
        Ok(Self { path, tally, _worker: worker })
    }

    /// The terminal for a client to open.
    ///
    /// A terminal that is unplugged comes back under another name. So if [`Fault::Unplug`] was on
    /// at the start, this is a symbolic link that follows it. Otherwise that fault only delays a reply.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the line has seen of its clients.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }
}

/// The client's side of a pseudo-terminal.
struct Terminal {
    path: PathBuf,
    /// Without this, the other side would hang up between clients.
    _kept_open: OwnedFd,
}

impl Terminal {
    fn open() -> io::Result<(OwnedFd, Self)> {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY;
        let master = pty::openpt(flags)?;
        rustix::io::fcntl_setfd(&master, FdFlags::CLOEXEC)?;
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
        pty::grantpt(&master)?;
        pty::unlockpt(&master)?;
        let path = PathBuf::from(OsString::from_vec(pty::ptsname(&master, [])?.into_bytes()));
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave = rustix::fs::open(&path, flags, Mode::empty())?;
        let mut settings = termios::tcgetattr(&slave)?;
        settings.make_raw();
        termios::tcsetattr(&slave, OptionalActions::Now, &settings)?;
        Ok((master, Self { path, _kept_open: slave }))
    }
}

/// A symbolic link in the temporary directory, removed when this is dropped.
struct Alias(PathBuf);

impl Alias {
    fn to(terminal: &Path) -> io::Result<Self> {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let name = format!("keiki-sim-{}-{}", process::id(), NEXT.fetch_add(1, Relaxed));
        let alias = Self(env::temp_dir().join(name));
        alias.point_to(terminal).map(|()| alias)
    }

    fn point_to(&self, terminal: &Path) -> io::Result<()> {
        let next = self.0.with_extension("next");
        symlink(terminal, &next)?;
        fs::rename(next, &self.0)
    }
}

impl Drop for Alias {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}
