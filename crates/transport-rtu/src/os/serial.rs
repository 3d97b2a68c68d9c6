//! Opening a serial port for this program alone, and setting it up.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use modbus_core_traits::LinkError;
use serial2::{CharSize, FlowControl, SerialPort};

use super::rs485::{self};
use crate::wiring::Rs485Wiring;
use crate::{Line, Parity, StopBits};

const NOT_A_PORT: LinkError = LinkError::Other("it is not a serial port; check the path");

const SETTINGS_REFUSED: LinkError = LinkError::Other(
    "the port does not take this baud rate, parity or stop bits; a pseudo-terminal has no parity",
);

const NO_RS485: LinkError = LinkError::Other(
    "the port has no kernel RS-485 mode; switch that option off, as USB adapters do not need it",
);

/// A serial port, and how it is to be set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Setup {
    pub(super) path: PathBuf,
    pub(super) line: Line,
    /// `None` leaves the port's RS-485 mode as it is.
    pub(super) rs485: Option<Rs485Wiring>,
}

#[cfg(unix)]
pub(super) fn open(setup: &Setup) -> Result<std::fs::File, LinkError> {
    use std::fs::File;

    use rustix::fs::{FlockOperation, Mode, OFlags};
    use rustix::termios;

    let path = &setup.path;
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
    rustix::fs::flock(&port, FlockOperation::NonBlockingLockExclusive).map_err(
        |error| match error {
            rustix::io::Errno::WOULDBLOCK => LinkError::PortBusy,
            error => io::Error::from(error).into(),
        },
    )?;
    // This also keeps out programs that take no lock. A pseudo-terminal would stay shut after a
    // crash, because its other end keeps it alive.
    #[cfg(target_os = "linux")]
    if path.canonicalize().is_ok_and(|path| !path.starts_with("/dev/pts")) {
        termios::ioctl_tiocexcl(&port).map_err(io::Error::from)?;
    }
    set_up(&port, setup)?;
    Ok(port)
}

/// Sets every flag, whatever another program has left.
#[cfg(unix)]
pub(super) fn set_up(port: &std::fs::File, setup: &Setup) -> Result<(), LinkError> {
    use rustix::termios::{
        self, ControlModes, InputModes, LocalModes, OptionalActions, OutputModes,
    };

    // serial2 leaves what it has no setting for, such as mark and space parity or a change of case.
    let mut flags = termios::tcgetattr(port).map_err(io::Error::from)?;
    flags.input_modes &= InputModes::IGNBRK | InputModes::IGNPAR;
    flags.output_modes = OutputModes::empty();
    flags.local_modes = LocalModes::empty();
    flags.control_modes |= ControlModes::CREAD | ControlModes::CLOCAL;
    #[cfg(any(target_os = "linux", target_os = "android"))]
    flags.control_modes.remove(ControlModes::CMSPAR);
    termios::tcsetattr(port, OptionalActions::Now, &flags).map_err(|_| SETTINGS_REFUSED)?;
    configure(&SerialPort::from(std::os::fd::OwnedFd::from(port.try_clone()?)), setup)
}

#[cfg(windows)]
pub(super) fn open(setup: &Setup) -> Result<SerialPort, LinkError> {
    use std::os::windows::{fs::OpenOptionsExt, io::OwnedHandle};

    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;

    // Above COM9 a port is found only under this prefix, which the user may have given already.
    let name = setup.path.to_string_lossy();
    let path = std::format!(r"\\.\{}", name.trim_start_matches(r"\\.\").trim_end_matches(':'));
    let file = std::fs::File::options().read(true).write(true).share_mode(0).open(path);
    let file = file.map_err(|error| match error.raw_os_error() {
        Some(ACCESS_DENIED | SHARING_VIOLATION) => LinkError::PortBusy,
        _ => refusal(error),
    })?;
    let port = SerialPort::from(OwnedHandle::from(file));
    port.get_configuration().map_err(|_| NOT_A_PORT)?;
    set_up(&port, setup)?;
    Ok(port)
}

#[cfg(windows)]
pub(super) fn set_up(port: &SerialPort, setup: &Setup) -> Result<(), LinkError> {
    configure(port, setup)?;
    Ok(set_timeouts(port, setup.line.timeout())?)
}

/// A read is to return at once with what is waiting, and a write within `time`.
#[cfg(windows)]
pub(super) fn set_timeouts(port: &SerialPort, time: core::time::Duration) -> io::Result<()> {
    port.set_windows_timeouts(&serial2::os::windows::CommTimeouts {
        read_interval_timeout: u32::MAX,
        read_total_timeout_multiplier: 0,
        read_total_timeout_constant: 0,
        write_total_timeout_multiplier: 0,
        // 0 would be no limit.
        write_total_timeout_constant: time.as_millis().clamp(1, i32::MAX as u128) as u32,
    })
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

fn configure(port: &SerialPort, Setup { path, line, rs485 }: &Setup) -> Result<(), LinkError> {
    // To a terminal, a speed of 0 means "hang up".
    if line.baud() == 0 {
        return Err(SETTINGS_REFUSED);
    }
    let mut settings = port.get_configuration()?;
    settings.set_raw();
    settings.set_char_size(CharSize::Bits8);
    settings.set_flow_control(FlowControl::None);
    // DTR and RTS are on, as on Unix, since some converters draw their power from them. Every other
    // flag of the DCB is off: with `fAbortOnError`, one damaged byte would stop the port.
    #[cfg(windows)]
    {
        let (binary, dtr_on, rts_on) = (1, 1 << 4, 1 << 12);
        settings.as_raw_dbc_mut()._bitfield = binary | dtr_on | rts_on;
    }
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
    rs485.map_or(Ok(()), |wiring| {
        rs485::enable(port, path, wiring, line.echo()).map_err(|_| NO_RS485)
    })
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
