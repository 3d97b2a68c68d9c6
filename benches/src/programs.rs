//! The programs that `cargo xtask bench` has built or installed, and names in the environment.
//!
//! The two peers take the same arguments. With `tcp PORT` they read a number from each line of input,
//! make that many reads, and print a line. With `rtu PATH ROUNDS` they read units 1 to 31 in turn.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use crate::Result;

pub fn pymodbus() -> Result<Command> {
    let mut python = Command::new(path("BENCH_PYTHON")?);
    python.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("peers/pymodbus_client.py"));
    Ok(python)
}

pub fn libmodbus() -> Result<Command> {
    Ok(Command::new(path("BENCH_LIBMODBUS")?))
}

/// A folder for files that need not last.
pub fn scratch() -> Result<PathBuf> {
    path("BENCH_SCRATCH")
}

/// A run of `keiki poll`, with its JSON going to a file.
pub struct Poll {
    pub process: Child,
    output: PathBuf,
}

impl Poll {
    /// Runs that overlap need different names.
    pub fn start(name: &str, bus_file: &str, cycles: usize) -> Result<Self> {
        let file = scratch()?.join(name).with_extension("toml");
        let output = file.with_extension("json");
        fs::write(&file, bus_file)?;
        let mut keiki = Command::new(path("BENCH_KEIKI")?);
        keiki.arg("poll").arg(file).args(["--format", "json", "--cycles", &cycles.to_string()]);
        keiki.stdin(Stdio::null()).stdout(fs::File::create(&output)?);
        Ok(Self { process: keiki.spawn()?, output })
    }

    /// Waits for the end, and counts the points that were read.
    pub fn finish(mut self) -> Result<usize> {
        finish(&mut self.process)?;
        let output = fs::read_to_string(&self.output)?;
        fs::remove_file(&self.output)?;
        Ok(output.lines().filter(|line| !line.contains(r#""status":"error""#)).count())
    }
}

pub fn finish(process: &mut Child) -> Result {
    match process.wait()? {
        status if status.success() => Ok(()),
        status => Err(format!("a program ended with {status}").into()),
    }
}

fn path(variable: &str) -> Result<PathBuf> {
    let unset = || format!("{variable} is not set; run this as `cargo xtask bench`");
    Ok(env::var_os(variable).ok_or_else(unset)?.into())
}
