//! What a long poll of many buses needs from the operating system.

/// Each bus holds a socket or port, and the usual soft limit is 1,024. If it cannot be raised, the
/// buses beyond it report that as their error.
pub(super) fn raise_open_file_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

        let maximum = getrlimit(Resource::Nofile).maximum;
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}

/// Waits for the reader of standard output to go, which a write would show only an interval later.
#[cfg(unix)]
pub(super) fn when_output_closes(then: impl FnOnce()) {
    use rustix::event::{PollFd, PollFlags, poll};

    let output = std::io::stdout();
    let mut watched = [PollFd::new(&output, PollFlags::empty())];
    while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
    if watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP) {
        then();
    }
}

#[cfg(not(unix))]
pub(super) fn when_output_closes(_then: impl FnOnce()) {}
