//! The command lines of the three implementations.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::process::{Output, Process};

/// A way to reach a server. All of them stay on this machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// Modbus TCP on loopback.
    Tcp,
    /// RTU frames on a loopback connection.
    RtuOverTcp,
    /// RTU on a pseudo-terminal, at 19,200 bit/s and 8N1, since it refuses parity.
    Serial,
}

impl Link {
    /// What `keiki` and the Python scripts call it.
    fn name(self) -> &'static str {
        match self {
            Self::Tcp => "tcp",
            Self::RtuOverTcp => "rtu-over-tcp",
            Self::Serial => "serial",
        }
    }
}

/// A server on a port or terminal that the system chose. It ends when this is dropped.
#[derive(Debug)]
pub struct Server {
    link: Link,
    place: String,
    _process: Process,
}

impl Server {
    /// The units of `pymodbus/server.py`.
    pub fn pymodbus(link: Link) -> Self {
        Self::start(link, python("server.py").arg(link.name()))
    }

    /// `keiki sim` with these devices.
    pub fn simulator(link: Link, devices: &str) -> Self {
        let place = match link {
            Link::Serial => "--pty".to_owned(),
            _ => format!("--{} 127.0.0.1:0", link.name()),
        };
        Self::start(link, &mut keiki(&format!("sim {devices} {place}")))
    }

    fn start(link: Link, command: &mut Command) -> Self {
        let (process, place) = Process::serve(command);
        Self { link, place, _process: process }
    }

    /// Its address or terminal.
    pub fn place(&self) -> &str {
        &self.place
    }

    /// Runs `keiki` against it. `line` is split at spaces.
    pub fn run_keiki(&self, line: &str) -> Output {
        let link = format!("--{} {} --timeout 20s --retries 0", self.link.name(), self.place);
        Process::run(&mut keiki(&format!("{line} {link}")))
    }

    /// Runs `pymodbus/client.py` against it.
    pub fn run_pymodbus<'c>(&self, unit: u8, calls: impl IntoIterator<Item = &'c str>) -> Output {
        let target = [self.link.name(), &self.place, &unit.to_string()];
        Process::run(python("client.py").args(target).args(calls))
    }

    /// Runs mbpoll against it once, with addresses as on the wire. With `values`, it writes them.
    pub fn run_mbpoll(&self, options: &str, values: &str) -> Output {
        let link = match (self.link, self.place.rsplit_once(':')) {
            (Link::Tcp, Some((host, port))) => format!("-m tcp -p {port} {host}"),
            (Link::Serial, _) => format!("-m rtu -b 19200 -P none {}", self.place),
            _ => panic!("mbpoll cannot reach {self:?}"),
        };
        let line = format!("-1 -0 -q -o 10 {options} {link} {values}");
        Process::run(Command::new("mbpoll").env("LC_ALL", "C").args(line.split_whitespace()))
    }
}

pub(crate) fn keiki(line: &str) -> Command {
    let mut command = named_by("KEIKI");
    command.args(line.split_whitespace());
    command
}

fn python(script: &str) -> Command {
    let mut command = named_by("PYMODBUS_PYTHON");
    command.arg("-I").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("pymodbus").join(script));
    command
}

fn named_by(variable: &str) -> Command {
    let program = env::var_os(variable);
    Command::new(
        program.unwrap_or_else(|| panic!("{variable} is not set; run `cargo xtask interop`")),
    )
}
