//! Running `keiki`, and serving devices for it to talk to.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use keiki_registers::UnitId;
use keiki_sim::{Bus, Respond, TcpServer};
use serde_json::Value;

pub(crate) struct Outcome {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    pub(crate) fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    #[track_caller]
    pub(crate) fn succeeds(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn fails(self, status: i32, message: &str) -> Self {
        assert!(
            self.status == status && self.stderr.contains(message),
            "exit {}: {}",
            self.status,
            self.stderr
        );
        self
    }
}

/// The binary, with no terminal. `line` is split at spaces.
pub(crate) fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_keiki"));
    command.args(line.split_whitespace()).stdin(Stdio::null());
    command
}

pub(crate) fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

pub(crate) fn keiki(line: &str) -> Outcome {
    finish(&mut command(line))
}

/// Serves `device` as unit 1 from this process, and returns the server and the flags that reach it.
pub(crate) fn serve(device: impl Respond) -> (TcpServer, String) {
    let server =
        TcpServer::bind("127.0.0.1:0", Bus::new().with(UnitId::from_byte(1), device)).unwrap();
    let link = format!("--tcp {}", server.address());
    (server, link)
}

/// `keiki sim` in another process, which ends when this is dropped.
pub(crate) struct Simulator {
    child: Child,
    /// Its address or terminal.
    pub(crate) place: String,
}

impl Simulator {
    pub(crate) fn start(arguments: &str) -> Self {
        let mut child = command(&format!("sim {arguments}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let place = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, place }
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
