//! Child processes that cannot outlive a test or keep it waiting.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

/// Far more than any step needs, also on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(90);

/// What a program left behind.
#[derive(Debug)]
pub struct Output {
    /// Its exit status, unless a signal ended it.
    pub status: Option<i32>,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Output {
    /// The standard output of a program that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self.stdout
    }

    /// Asserts that the program ended with status 1 and said `message`.
    #[track_caller]
    pub fn assert_failure(&self, message: &str) {
        assert!(self.status == Some(1) && self.stderr.contains(message), "{self:#?}");
    }
}

/// A running program, which is killed when this is dropped.
#[derive(Debug)]
pub struct Process(Child);

impl Process {
    /// Runs a program to its end.
    pub(crate) fn run(command: &mut Command) -> Output {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = Self::start(command);
        let stdout = read_aside(process.0.stdout.take(), io::read_to_string);
        let stderr = read_aside(process.0.stderr.take(), io::read_to_string);
        let status = process.wait();
        Output { status, stdout: text(&stdout, command), stderr: text(&stderr, command) }
    }

    /// Starts a server, and returns it with its first line of output, which says where it listens.
    pub(crate) fn serve(command: &mut Command) -> (Self, String) {
        let mut process = Self::start(command.stdin(Stdio::piped()).stdout(Stdio::piped()));
        let line = read_aside(process.0.stdout.take(), |pipe| {
            BufReader::new(pipe).lines().next().unwrap_or(Err(io::ErrorKind::UnexpectedEof.into()))
        });
        (process, text(&line, command))
    }

    pub(crate) fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}")))
    }

    /// Waits for its end, and gives its exit status unless a signal ended it.
    pub fn wait(&mut self) -> Option<i32> {
        wait_until("the program ends", || !matches!(self.0.try_wait(), Ok(None)));
        self.0.wait().expect("the child can be waited for").code()
    }

    /// Sends it a signal, such as `STOP`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.0.id());
        Self::run(Command::new("sh").args(["-c", &kill])).success();
    }

    /// Asks it to end, and waits for that.
    pub fn stop(&mut self) -> Option<i32> {
        self.signal("TERM");
        self.wait()
    }
}

#[track_caller]
pub(crate) fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !is_so() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Reads on another thread, since a pipe has no time-out.
fn read_aside<P: Read + Send + 'static>(
    pipe: Option<P>,
    read: fn(P) -> io::Result<String>,
) -> Receiver<io::Result<String>> {
    let (pipe, (sender, receiver)) = (pipe.expect("the output is piped"), mpsc::channel());
    thread::spawn(move || sender.send(read(pipe)));
    receiver
}

fn text(reader: &Receiver<io::Result<String>>, command: &Command) -> String {
    let text = reader.recv_timeout(PATIENCE).unwrap_or(Err(io::ErrorKind::TimedOut.into()));
    text.unwrap_or_else(|error| panic!("no output from {command:?}: {error}"))
}
