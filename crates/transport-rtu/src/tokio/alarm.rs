//! A timer that wakes a task on time. Tokio's own is up to 2 ms late, which is as long again as the
//! silence between frames.

use core::task::{Context, Poll};
use core::time::Duration;
use std::io;

#[cfg(target_os = "linux")]
#[derive(Debug)]
pub(super) struct Alarm(tokio::io::unix::AsyncFd<std::os::fd::OwnedFd>);

#[cfg(target_os = "linux")]
impl Alarm {
    pub(super) fn new() -> io::Result<Self> {
        use rustix::time::{TimerfdClockId, TimerfdFlags, timerfd_create};
        use tokio::io::{Interest, unix::AsyncFd};

        let flags = TimerfdFlags::NONBLOCK | TimerfdFlags::CLOEXEC;
        let timer = timerfd_create(TimerfdClockId::Monotonic, flags)?;
        #[allow(deprecated, reason = "sound for an owned descriptor; the successor is `unsafe`")]
        AsyncFd::with_interest(timer, Interest::READABLE).map(Self)
    }

    /// Wakes the task after `time`, which is not zero. If it is ready, the caller checks the clock.
    pub(super) fn poll_after(
        &mut self,
        time: Duration,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        use rustix::time::{Itimerspec, TimerfdTimerFlags, Timespec, timerfd_settime};

        if let Poll::Ready(mut rung) = self.0.poll_read_ready(cx)? {
            rung.clear_ready();
            return Poll::Ready(Ok(()));
        }
        let it_value = Timespec::try_from(time).map_err(io::Error::other)?;
        let once = Itimerspec { it_interval: Timespec::default(), it_value };
        timerfd_settime(&self.0, TimerfdTimerFlags::empty(), &once).map_err(io::Error::from)?;
        Poll::Pending
    }
}

#[cfg(not(target_os = "linux"))]
#[derive(Debug)]
pub(super) struct Alarm(core::pin::Pin<std::boxed::Box<tokio::time::Sleep>>);

#[cfg(not(target_os = "linux"))]
impl Alarm {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self(std::boxed::Box::pin(tokio::time::sleep(Duration::ZERO))))
    }

    pub(super) fn poll_after(
        &mut self,
        time: Duration,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        self.0.as_mut().reset(tokio::time::Instant::now() + time);
        self.0.as_mut().poll(cx).map(Ok)
    }
}
