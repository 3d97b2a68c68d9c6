//! Running `keiki poll` on a bus file.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use serde_json::Value;

use crate::harness::{Outcome, command, finish};

/// A folder with a `bus.toml`, which goes when this is dropped.
pub(crate) struct Site(pub(crate) PathBuf);

impl Site {
    pub(crate) fn new(file: impl AsRef<[u8]>) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("poll-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("bus.toml"), file).unwrap();
        Self(folder)
    }

    pub(crate) fn command(&self, flags: &str) -> Command {
        let mut command = command(&format!("poll bus.toml {flags}"));
        command.current_dir(&self.0);
        command
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

pub(crate) fn poll(file: impl AsRef<[u8]>, flags: &str) -> Outcome {
    finish(&mut Site::new(file).command(flags))
}

/// Five lines: a WLD of which one voltage is read.
pub(crate) fn meter(name: &str, unit: u8) -> String {
    let name = keiki_registers::file::quote(name);
    format!(
        "[[bus.device]]\nname = {name}\nmodel = 'wld'\nunit = {unit}\npoints = ['voltage.rs']\n"
    )
}

/// A poll with no end of its own, printing JSON.
pub(crate) struct Running {
    pub(crate) child: Child,
    pub(crate) output: Option<BufReader<ChildStdout>>,
    _site: Site,
}

impl Running {
    pub(crate) fn start(file: &str) -> Self {
        let site = Site::new(file);
        let child = site
            .command("--format json")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        Self::of(child, site)
    }

    pub(crate) fn of(mut child: Child, site: Site) -> Self {
        Self { output: child.stdout.take().map(BufReader::new), child, _site: site }
    }

    pub(crate) fn rows(&mut self) -> impl Iterator<Item = Value> {
        self.output
            .as_mut()
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(&line.unwrap()).unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
