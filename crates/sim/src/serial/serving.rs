//! The thread that serves simulated lines in real time.

use std::io::{self, ErrorKind, Read, Write};
#[cfg(windows)]
use std::net::TcpStream as Channel;
#[cfg(unix)]
use std::os::unix::net::UnixStream as Channel;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fd::{AsFd, BorrowedFd};

use super::far_end::FarEnd;

/// A line, and the non-blocking terminal or socket that its client is behind.
pub(super) struct Session<C> {
    pub(super) client: C,
    far_end: FarEnd,
    epoch: Instant,
}

impl<C: Read + Write> Session<C> {
    pub(super) fn new(client: C, far_end: FarEnd) -> Self {
        Self { client, far_end, epoch: Instant::now() }
    }

    /// Moves the bytes that are due either way, and says whether the link still stands.
    pub(super) fn pump(&mut self) -> bool {
        let mut bytes = [0; 512];
        match self.client.read(&mut bytes) {
            Ok(len @ 1..) => self.far_end.hear(&bytes[..len], self.epoch.elapsed()),
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            _ => return false,
        }
        if self.far_end.take_unplugged() {
            return false;
        }
        while let Some(bytes) = self.far_end.speak(self.epoch.elapsed()) {
            // As on a real line, what the client has no room for is lost.
            let _ = self.client.write_all(&bytes);
        }
        true
    }

    fn time_left(&self) -> Option<Duration> {
        self.far_end.next_due().map(|due| due.saturating_sub(self.epoch.elapsed()))
    }
}

/// The serving thread's side of a [`Worker`].
pub(super) struct Watch(Channel);

impl Watch {
    /// Sleeps until a session or `listener` may have work, and says whether to go on.
    pub(super) fn wait(
        &self,
        sessions: &[Session<impl Read + Write + AsFd>],
        listener: Option<BorrowedFd<'_>>,
    ) -> bool {
        let clients = sessions.iter().map(|session| session.client.as_fd());
        let fds = [self.0.as_fd()].into_iter().chain(listener).chain(clients);
        let mut fds: Vec<_> = fds.map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)).collect();
        let time = sessions.iter().filter_map(Session::time_left).min();
        let time = time.and_then(|time| Timespec::try_from(time).ok());
        let woke = poll(&mut fds, time.as_ref());
        matches!(woke, Ok(_) | Err(rustix::io::Errno::INTR)) && fds[0].revents().is_empty()
    }
}

/// A thread that is stopped and joined when this is dropped.
#[derive(Debug)]
pub(super) struct Worker {
    stop: Channel,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub(super) fn spawn(work: impl FnOnce(Watch) + Send + 'static) -> io::Result<Self> {
        let (stop, watch) = channel()?;
        let thread = thread::Builder::new().name("keiki-sim-rtu".into());
        Ok(Self { stop, thread: Some(thread.spawn(|| work(Watch(watch)))?) })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.stop.shutdown(std::net::Shutdown::Both);
        self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(unix)]
fn channel() -> io::Result<(Channel, Channel)> {
    Channel::pair()
}

/// Windows can wait only for sockets, and has no pairs of them.
#[cfg(windows)]
fn channel() -> io::Result<(Channel, Channel)> {
    let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
    Ok((Channel::connect(listener.local_addr()?)?, listener.accept()?.0))
}
