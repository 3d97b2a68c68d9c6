//! Opening a serial port for this program alone, and setting it up.

use std::io::{self, ErrorKind};
use std::path::Path;

use modbus_core_traits::LinkError;
use serial2::{CharSize, FlowControl, SerialPort};

use crate::{Line, Parity, StopBits};

const NOT_A_PORT: LinkError = LinkError::Other("it is not a serial port; check the path");

const SETTINGS_REFUSED: LinkError = LinkError::Other(
    "the port does not take this baud rate, parity or stop bits; a pseudo-terminal has no parity",
);

const NO_RS485: LinkError = LinkError::Other(
    "the port has no kernel RS-485 mode; switch that option off, as USB adapters do not need it",
);

#[cfg(unix)]
pub(super) fn open(path: &Path, line: Line) -> Result<std::fs::File, LinkError> {
    use std::fs::{File, TryLockError};
    use std::os::fd::OwnedFd;

    use rustix::fs::{Mode, OFlags};
    use rustix::termios;

    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let port = rustix::fs::open(path, flags, Mode::empty()).map_err(|error| match error {
        rustix::io::Errno::NODEV | rustix::io::Errno::NXIO => LinkError::PortMissing,
        error => refusal(error.into()),
    });
    let port = File::from(port?);
    if !termios::isatty(&port) {
        return Err(NOT_A_PORT);
    }
    // Before any setting is touched, so that a program that has the port is not disturbed.
    port.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => LinkError::PortBusy,
        TryLockError::Error(error) => error.into(),
    })?;
    // This also keeps out programs that take no lock. A pseudo-terminal would stay shut after a
    // crash, because its other end keeps it alive.
    #[cfg(target_os = "linux")]
    if path.canonicalize().is_ok_and(|path| !path.starts_with("/dev/pts")) {
        termios::ioctl_tiocexcl(&port).map_err(io::Error::from)?;
    }
    let port = SerialPort::from(OwnedFd::from(port));
    configure(&port, line)?;
    Ok(OwnedFd::from(port).into())
}

/// Windows gives a port to one program at a time by itself.
#[cfg(not(unix))]
pub(super) fn open(path: &Path, line: Line) -> Result<SerialPort, LinkError> {
    let port =
        SerialPort::open(path, serial2::KeepSettings).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied => LinkError::PortBusy,
            _ => refusal(error),
        })?;
    configure(&port, line)?;
    Ok(port)
}

fn refusal(error: io::Error) -> LinkError {
    match error.kind() {
        ErrorKind::NotFound => LinkError::PortMissing,
        ErrorKind::PermissionDenied => LinkError::PortDenied,
        ErrorKind::ResourceBusy => LinkError::PortBusy,
        ErrorKind::IsADirectory => NOT_A_PORT,
        _ => error.into(),
    }
}

fn configure(port: &SerialPort, line: Line) -> Result<(), LinkError> {
    // To a terminal, a speed of 0 means "hang up".
    if line.baud() == 0 {
        return Err(SETTINGS_REFUSED);
    }
    let mut settings = port.get_configuration()?;
    settings.set_raw();
    settings.set_char_size(CharSize::Bits8);
    settings.set_flow_control(FlowControl::None);
    settings.set_parity(match line.parity() {
        Parity::None => serial2::Parity::None,
        Parity::Even => serial2::Parity::Even,
        Parity::Odd => serial2::Parity::Odd,
    });
    settings.set_stop_bits(match line.stop_bits() {
        StopBits::One => serial2::StopBits::One,
        StopBits::Two => serial2::StopBits::Two,
    });
    let applied =
        settings.set_baud_rate(line.baud()).and_then(|()| port.set_configuration(&settings));
    applied.map_err(|_| SETTINGS_REFUSED)?;
    if line.kernel_rs485() { enable_rs485(port, line).map_err(|_| NO_RS485) } else { Ok(()) }
}

#[cfg(target_os = "linux")]
fn enable_rs485(port: &SerialPort, line: Line) -> io::Result<()> {
    use serial2::rs4xx::{Rs485Config, TransceiverMode};

    // The board's own polarity and delays are kept, if it has any.
    let mut config = match port.get_rs4xx_mode()? {
        TransceiverMode::Rs485(config) => config,
        _ => Rs485Config::new(),
    };
    config.set_full_duplex(line.echo());
    port.set_rs4xx_mode(config)
}

#[cfg(not(target_os = "linux"))]
fn enable_rs485(_: &SerialPort, _: Line) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tests may run as root, whom no port is denied, so the system's answers are given here.
    #[test]
    fn denied_and_busy_are_told_apart() {
        assert_eq!(refusal(ErrorKind::PermissionDenied.into()), LinkError::PortDenied);
        assert_eq!(refusal(ErrorKind::ResourceBusy.into()), LinkError::PortBusy);
    }
}
