//! The requests to stop that the operating system passes on.

#[cfg(unix)]
pub(super) use self::unix::catch;

/// Calls `stop` on Ctrl-C, and when the console is closed.
#[cfg(not(unix))]
pub(super) fn catch(stop: impl Fn() + Send + 'static) -> std::io::Result<()> {
    ctrlc::set_handler(stop).map_err(std::io::Error::other)
}

#[cfg(unix)]
mod unix {
    use std::time::Duration;
    use std::{fs, io, thread};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    /// How long a program that was told to stop may wait for a reader of its output.
    const PATIENCE: Duration = Duration::from_secs(1);

    /// Calls `stop` on SIGINT, SIGTERM or SIGHUP, unless the program was started ignoring that signal.
    ///
    /// If it is then held up by output that nobody reads, the signal ends it after all.
    pub(in crate::stop) fn catch(stop: impl Fn() + Send + 'static) -> io::Result<()> {
        let ignored = ignored();
        let is_wanted = |signal: &i32| ignored >> (signal - 1) & 1 == 0;
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_wanted))?;
        let watch = move || {
            let Some(signal) = signals.forever().next() else { return };
            stop();
            loop {
                thread::sleep(PATIENCE);
                if is_output_full() {
                    let _ = emulate_default_handler(signal);
                }
            }
        };
        thread::Builder::new().spawn(watch).map(drop)
    }

    /// A mask of the ignored signals, from bit 0 for signal 1. Only Linux tells without `unsafe`, so
    /// elsewhere SIGHUP is left as it is, for the sake of `nohup`.
    fn ignored() -> u128 {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok())
            .unwrap_or(1 << (SIGHUP - 1))
    }

    fn is_output_full() -> bool {
        let (out, errors) = (io::stdout(), io::stderr());
        let mut both = [PollFd::new(&out, PollFlags::OUT), PollFd::new(&errors, PollFlags::OUT)];
        poll(&mut both, Some(&Timespec::default())).is_ok_and(|ready| ready < both.len())
    }
}
