//! A folder with a Mosquitto on loopback, and the programs that talk to it.

use std::fs::{self, File};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::process::{Process, wait_until};
use crate::program::keiki;

/// The one user is `logger`, with this password.
pub const PASSWORD: &str = "correct horse";

/// Its files are `password`, `ca.pem`, and `other.pem`, an authority that has signed nothing.
#[derive(Debug)]
pub struct Site {
    folder: TempDir,
    /// For plain MQTT.
    pub port: u16,
    /// For TLS, with a certificate for 127.0.0.1 alone.
    pub tls_port: u16,
}

impl Site {
    /// Prepares a broker, and starts nothing.
    pub fn prepare() -> Self {
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [port, tls_port] = listeners.map(|it| it.local_addr().unwrap().port());
        let site = Self { folder: TempDir::new().unwrap(), port, tls_port };
        let new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
        let leaf = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
        for (name, more) in [("ca", ""), ("other", ""), ("broker", leaf)] {
            site.run(&format!("{new} -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"));
        }
        site.write("password", &format!("{PASSWORD}\r\n"));
        site.write("users", &format!("logger:{PASSWORD}\n"));
        site.run("mosquitto_passwd -U users");
        // Started by root, it would change to a user who cannot read the folder. Others ignore `user`.
        let settings = format!(
            "user root\npersistence true\nmax_queued_messages 0\npassword_file users\n\
             listener {port} 127.0.0.1\n\
             listener {tls_port} 127.0.0.1\ncertfile broker.pem\nkeyfile broker.key\n"
        );
        site.write("mosquitto.conf", &settings);
        site
    }

    /// Starts the broker, which has whatever it saved at its last clean stop.
    pub fn broker(&self) -> Process {
        let broker = self.start("broker", &mut self.command("mosquitto -c mosquitto.conf"));
        wait_until("the broker listens", || {
            TcpStream::connect(("127.0.0.1", self.tls_port)).is_ok()
        });
        broker
    }

    /// Puts a line `TOPIC PAYLOAD` for every message into `NAME.out`, in a session that outlasts a restart.
    pub fn subscriber(&self, name: &str) -> Process {
        let line = format!("mosquitto_sub -v -q 1 -c -i {name} -t #");
        Process::run(self.client(&line).arg("-E")).success();
        self.start(name, &mut self.client(&line))
    }

    /// Publishes one message.
    pub fn publish(&self, topic: &str, payload: &str) {
        let line = format!("mosquitto_pub -q 1 -t {topic} -m {payload}");
        Process::run(&mut self.client(&line)).success();
    }

    /// Every retained message, as sorted lines `TOPIC PAYLOAD`.
    pub fn retained(&self) -> Vec<String> {
        let output = Process::run(&mut self.client("mosquitto_sub -v -t # --retained-only -W 1"));
        let mut lines: Vec<_> = output.stdout.lines().map(String::from).collect();
        lines.sort();
        lines
    }

    /// Runs `keiki poll` on this file from another folder, with JSON in `keiki.out` and the rest in `keiki.err`.
    pub fn poll(&self, bus_file: &str, flags: &str) -> Process {
        self.write("bus.toml", bus_file);
        let mut poll = keiki(&format!("poll --format json {flags}"));
        self.start("keiki", poll.arg(self.folder.path().join("bus.toml")))
    }

    /// Writes one of its files.
    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    /// Reads one of its files.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.folder.path().join(name)).unwrap()).into_owned()
    }

    /// Waits until a file has `text` in it so many times.
    #[track_caller]
    pub fn wait_for(&self, name: &str, text: &str, times: usize) {
        let what = format!("{name} has {text:?} {times} times");
        wait_until(&what, || self.read(name).matches(text).count() >= times);
    }

    fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(&self.folder);
        command
    }

    fn client(&self, line: &str) -> Command {
        let mut client = self.command(&format!("{line} -h 127.0.0.1 -p {} -u logger", self.port));
        client.args(["-P", PASSWORD]);
        client
    }

    fn run(&self, line: &str) {
        Process::run(&mut self.command(line)).success();
    }

    fn start(&self, name: &str, command: &mut Command) -> Process {
        let file = |end| File::create(self.folder.path().join(name).with_extension(end)).unwrap();
        Process::start(command.stdin(Stdio::null()).stdout(file("out")).stderr(file("err")))
    }
}
