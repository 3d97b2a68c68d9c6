//! A stream that the runtime watches.

use core::future::poll_fn;
use core::task::{Poll, ready};
use core::time::Duration;
use std::io;
use std::os::fd::{AsFd, AsRawFd, RawFd};

use modbus_core_traits::LinkError;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::alarm::Alarm;
use crate::os::Stream;

#[derive(Debug)]
pub(super) struct AsyncStream {
    stream: AsyncFd<Stream>,
    alarm: Alarm,
}

impl AsRawFd for Stream {
    fn as_raw_fd(&self) -> RawFd {
        self.as_fd().as_raw_fd()
    }
}

impl AsyncStream {
    pub(super) fn new(stream: Stream) -> io::Result<Self> {
        #[allow(deprecated, reason = "sound for an owned descriptor; the successor is `unsafe`")]
        Ok(Self { stream: AsyncFd::new(stream)?, alarm: Alarm::new()? })
    }

    pub(super) fn get(&self) -> &Stream {
        self.stream.get_ref()
    }

    pub(super) fn receive(
        &mut self,
        buffer: &mut [u8],
        left: impl Fn() -> Duration,
    ) -> impl Future<Output = Result<usize, LinkError>> {
        self.transfer(Interest::READABLE, left, |stream| stream.read(buffer))
    }

    pub(super) async fn send(
        &mut self,
        mut frame: &[u8],
        left: impl Fn() -> Duration + Copy,
    ) -> Result<(), LinkError> {
        while !frame.is_empty() {
            match self.transfer(Interest::WRITABLE, left, |stream| stream.write(frame)).await? {
                0 => return Err(Stream::STALLED),
                len => frame = &frame[len..],
            }
        }
        Ok(())
    }

    /// Tries `transfer` until it moves some bytes, or until no time is `left`.
    fn transfer(
        &mut self,
        interest: Interest,
        left: impl Fn() -> Duration,
        mut transfer: impl FnMut(&Stream) -> Result<usize, LinkError>,
    ) -> impl Future<Output = Result<usize, LinkError>> {
        poll_fn(move |cx| {
            loop {
                // The system is asked each time: the runtime may not yet have heard of waiting bytes.
                let left = left();
                let len = transfer(self.get())?;
                if len > 0 || left.is_zero() {
                    return Poll::Ready(Ok(len));
                }
                let readiness = match interest.is_readable() {
                    true => self.stream.poll_read_ready(cx),
                    false => self.stream.poll_write_ready(cx),
                };
                match readiness? {
                    Poll::Ready(mut guard) => guard.clear_ready(),
                    Poll::Pending => ready!(self.alarm.poll_after(left, cx))?,
                }
            }
        })
    }
}
