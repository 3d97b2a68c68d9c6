use std::io;
use std::path::{Path, PathBuf};
use std::string::String;
use std::vec::Vec;

/// A serial port that the system has.
///
/// ```
/// for port in modbus_transport_rtu::ListedPort::all()? {
///     println!("{}", port.stable_path().unwrap_or(port.path()).display());
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedPort {
    path: PathBuf,
    stable_path: Option<PathBuf>,
}

impl ListedPort {
    /// Every port, in the order of their names and numbers. None is opened.
    pub fn all() -> io::Result<Vec<Self>> {
        if cfg!(target_os = "linux") {
            return Ok(sorted(on_linux(Path::new("/"))));
        }
        let paths = serial2::SerialPort::available_ports()?.into_iter();
        // macOS has each port twice. Its `tty.` name is for incoming calls.
        let paths = paths.filter(|path| !path.to_string_lossy().starts_with("/dev/tty."));
        Ok(sorted(paths.map(|path| Self { path, stable_path: None }).collect()))
    }

    /// Its name, such as `/dev/ttyUSB0` or `COM3`.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its name in Linux's `/dev/serial/by-id`, which stays the same when it is plugged in again.
    pub fn stable_path(&self) -> Option<&Path> {
        self.stable_path.as_deref()
    }
}

/// serial2's own list would leave out the UARTs on ARM boards.
fn on_linux(root: &Path) -> Vec<ListedPort> {
    let entries = |folder| root.join(folder).read_dir().into_iter().flatten().flatten();
    let ports = entries("sys/class/tty").filter_map(|tty| {
        let (class, path) = (tty.path(), root.join("dev").join(tty.file_name()));
        // A console has no device, and a place for a UART that is not fitted has the type 0.
        let is_fitted = class.join("device").exists()
            && !std::fs::read(class.join("type")).is_ok_and(|kind| kind == b"0\n");
        let device = path.canonicalize().ok().filter(|_| is_fitted)?;
        let names = entries("dev/serial/by-id").map(|name| name.path());
        let stable_path =
            names.filter(|name| name.canonicalize().is_ok_and(|it| it == device)).min();
        Some(ListedPort { path, stable_path })
    });
    ports.collect()
}

/// COM9 comes before COM10.
fn sorted(mut ports: Vec<ListedPort>) -> Vec<ListedPort> {
    ports.sort_by_cached_key(|port| {
        let name = port.path.to_string_lossy().into_owned();
        (String::from(name.trim_end_matches(char::is_numeric)), name.len(), name)
    });
    ports
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;
    use std::{env, format, fs, process};

    use super::*;

    #[test]
    fn fitted_ports_are_listed_in_order_with_their_stable_names() {
        let root = env::temp_dir().join(format!("keiki-root-{}", process::id()));
        let at = |path: &str| root.join(path);
        fs::create_dir_all(at("dev/serial/by-id")).unwrap();
        fs::create_dir_all(at("sys/class/tty/tty1")).unwrap();
        for name in ["ttyUSB10", "ttyUSB2", "ttyAMA0", "ttyS1", "ttyACM0"] {
            fs::create_dir_all(at(&format!("sys/class/tty/{name}/device"))).unwrap();
        }
        // A container is shown ttyACM0, but is not given it.
        for name in ["ttyUSB10", "ttyUSB2", "ttyAMA0", "ttyS1", "tty1"] {
            fs::write(at("dev").join(name), "").unwrap();
        }
        fs::write(at("sys/class/tty/ttyAMA0/type"), "32\n").unwrap();
        fs::write(at("sys/class/tty/ttyS1/type"), "0\n").unwrap();
        symlink("../../ttyUSB2", at("dev/serial/by-id/usb-FTDI-port0")).unwrap();

        let ports = sorted(on_linux(&root));
        fs::remove_dir_all(&root).unwrap();
        let paths = Vec::from_iter(ports.iter().map(ListedPort::path));
        assert_eq!(paths, ["dev/ttyAMA0", "dev/ttyUSB2", "dev/ttyUSB10"].map(at));
        let stable = Vec::from_iter(ports.iter().map(ListedPort::stable_path));
        assert_eq!(stable, [None, Some(&*at("dev/serial/by-id/usb-FTDI-port0")), None]);
    }
}
