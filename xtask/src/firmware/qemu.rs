//! Running an image, with its first UART on the simulator's pseudo-terminal.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::error::Result;
use crate::unpack;

const PATIENCE: Duration = Duration::from_secs(60);

pub(super) struct Simulator {
    terminal: String,
    _process: Running,
}

impl Simulator {
    pub(super) fn start(keiki: &Path, devices: &[&str]) -> Result<Self> {
        let (_process, terminal) =
            first_line(Command::new(keiki).args(["sim", "--pty"]).args(devices))?;
        Ok(Self { terminal, _process })
    }

    /// Returns what `image` read, and the bytes of stack that it used.
    pub(super) fn run(&self, image: &Path) -> Result<(String, usize)> {
        let mut qemu = unpack::program("qemu-system-arm", "qemu-system-arm")?;
        qemu.args(["-machine", "mps2-an385", "-display", "none", "-monitor", "none"]);
        qemu.args(["-chardev", &format!("serial,id=bus,path={}", self.terminal)]);
        qemu.args([
            "-serial",
            "chardev:bus",
            "-serial",
            "stdio",
            "-nic",
            "user,restrict=on",
            "-kernel",
        ]);
        let (_qemu, line) = first_line(qemu.arg(image))?;
        let (read, stack) = line.rsplit_once('\t').ok_or(format!("the image printed {line:?}"))?;
        Ok((read.to_owned(), stack.parse()?))
    }
}

/// A process that ends when it is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Starts `command`, and waits for the first line of its output.
fn first_line(command: &mut Command) -> Result<(Running, String)> {
    let mut process = Running(command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?);
    let output = BufReader::new(process.0.stdout.take().ok_or("the output is not piped")?);
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || output.lines().try_for_each(|line| sender.send(line)));
    let line = lines.recv_timeout(PATIENCE).map_err(|_| format!("{command:?} printed nothing"))?;
    Ok((process, line?))
}
