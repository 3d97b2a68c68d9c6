use core::time::Duration;
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;

use modbus_core_traits::LinkError;

use super::Target;
use super::serial::{self, Setup};

/// The end of a wait is polled for, because a sleeping thread wakes about this much too late.
const POLLED: Duration = Duration::from_micros(150);

/// An open port or connection. Reading it never blocks, and only Windows holds up a write.
#[derive(Debug)]
pub(crate) enum Stream {
    #[cfg(unix)]
    Serial(std::fs::File),
    #[cfg(windows)]
    Serial(serial2::SerialPort),
    Tcp(TcpStream),
}

impl Stream {
    pub(crate) const STALLED: LinkError = LinkError::Other("the port would not take the request");

    /// How often a stream is read while bytes are awaited.
    #[cfg(windows)]
    pub(crate) const GLANCE: Duration = Duration::from_millis(1);

    pub(crate) fn serial(setup: &Setup) -> Result<Self, LinkError> {
        serial::open(setup).map(Self::Serial)
    }

    pub(crate) fn tcp(socket: TcpStream) -> Result<Self, LinkError> {
        socket.set_nodelay(true)?;
        socket.set_nonblocking(true)?;
        Ok(Self::Tcp(socket))
    }

    /// Sets a serial port up again, and says whether it is worth keeping. A connection is not.
    pub(crate) fn refresh(&self, target: &Target) -> bool {
        matches!((self, target), (Self::Serial(port), Target::Serial(setup)) if serial::set_up(port, setup).is_ok())
    }

    /// Makes closing a connection a reset, or not, however the program ends.
    pub(crate) fn set_reset_on_close(&self, reset: bool) {
        if let Self::Tcp(socket) = self {
            // This fails only on a socket that is dead already.
            let _ = socket2::SockRef::from(socket).set_linger(reset.then_some(Duration::ZERO));
        }
    }

    /// Reads what is waiting, which may be nothing.
    pub(crate) fn read(&self, buffer: &mut [u8]) -> Result<usize, LinkError> {
        moved(|| match self {
            Self::Serial(port) => Read::read(&mut &*port, buffer),
            Self::Tcp(socket) => (&*socket).read(buffer),
        })
    }

    /// Writes what there is room for, which may be nothing.
    pub(crate) fn write(&self, bytes: &[u8]) -> Result<usize, LinkError> {
        moved(|| match self {
            Self::Serial(port) => Write::write(&mut &*port, bytes),
            Self::Tcp(socket) => (&*socket).write(bytes),
        })
    }

    /// Blocks until there are bytes, or until no time is `left`.
    pub(crate) fn receive(
        &self,
        buffer: &mut [u8],
        left: impl Fn() -> Duration,
    ) -> Result<usize, LinkError> {
        self.transfer(Ready::ToRead, left, || self.read(buffer))
    }

    /// Blocks until the system has all of `frame`, and fails once no time is `left`.
    pub(crate) fn send(
        &self,
        mut frame: &[u8],
        left: impl Fn() -> Duration,
    ) -> Result<(), LinkError> {
        while !frame.is_empty() {
            match self.transfer(Ready::ToWrite, &left, || self.write(frame))? {
                0 => return Err(Self::STALLED),
                len => frame = &frame[len..],
            }
        }
        Ok(())
    }

    fn transfer(
        &self,
        ready: Ready,
        left: impl Fn() -> Duration,
        mut transfer: impl FnMut() -> Result<usize, LinkError>,
    ) -> Result<usize, LinkError> {
        loop {
            let left = left();
            self.wait(ready, left.saturating_sub(POLLED))?;
            let len = transfer()?;
            if len > 0 || left.is_zero() {
                return Ok(len);
            }
        }
    }

    /// Waits to the nanosecond, where a port's own time-out would round to milliseconds.
    #[cfg(unix)]
    fn wait(&self, ready: Ready, time: Duration) -> io::Result<()> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        let flags = match ready {
            Ready::ToRead => PollFlags::IN,
            Ready::ToWrite => PollFlags::OUT,
        };
        // Some systems refuse a very long wait.
        let time = Timespec::try_from(time.min(Duration::from_secs(3600))).unwrap_or_default();
        match poll(&mut [PollFd::new(self, flags)], Some(&time)) {
            Ok(_) | Err(rustix::io::Errno::INTR) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Sleeps for a moment, which is exact. The system's time-outs count in ticks of 16 ms, and a
    /// socket whose time-out has run out may have lost bytes.
    #[cfg(windows)]
    fn wait(&self, ready: Ready, time: Duration) -> io::Result<()> {
        match (self, ready) {
            (Self::Serial(port), Ready::ToWrite) => serial::set_timeouts(port, time)?,
            _ if time.is_zero() => {}
            _ => std::thread::sleep(time.min(Self::GLANCE)),
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Ready {
    ToRead,
    ToWrite,
}

fn moved(mut transfer: impl FnMut() -> io::Result<usize>) -> Result<usize, LinkError> {
    loop {
        return match transfer() {
            Ok(0) => Err(LinkError::Closed),
            Ok(len) => Ok(len),
            Err(error) => match error.kind() {
                ErrorKind::Interrupted => continue,
                ErrorKind::WouldBlock => Ok(0),
                // So serial2 reports that a port has moved nothing.
                ErrorKind::TimedOut if cfg!(windows) && error.raw_os_error().is_none() => Ok(0),
                // An unplugged adapter, and a connection that the peer has closed.
                ErrorKind::PermissionDenied | ErrorKind::ConnectionAborted if cfg!(windows) => {
                    Err(LinkError::Closed)
                }
                ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => Err(LinkError::Closed),
                _ => Err(error.into()),
            },
        };
    }
}

#[cfg(unix)]
impl std::os::fd::AsFd for Stream {
    fn as_fd(&self) -> std::os::fd::BorrowedFd<'_> {
        match self {
            Self::Serial(port) => port.as_fd(),
            Self::Tcp(socket) => socket.as_fd(),
        }
    }
}
