//! Building one driver and one transport from nothing, with the sources already fetched.

use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use crate::table::Table;
use crate::{Result, programs};

pub fn run() -> Result<Table> {
    let mut table = Table::new(&["`watanabe-wms` and `modbus-transport-rtu`", "Crates", "Time"]);
    let folder = programs::scratch()?.join("clean-build");
    for profile in ["dev", "release"] {
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
        cargo.args(["build", "--offline", "--color", "never", "--profile", profile]);
        cargo.args(["-p", "watanabe-wms", "-p", "modbus-transport-rtu"]);
        // An empty wrapper switches off any compiler cache.
        cargo.env("CARGO_TARGET_DIR", &folder).env("RUSTC_WRAPPER", "");

        let began = Instant::now();
        let output = cargo.output()?;
        let time = format!("{:.1} s", began.elapsed().as_secs_f64());
        let messages = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            return Err(messages.into());
        }
        let crates = messages.matches("Compiling ").count();
        table.row([format!("The {profile} profile"), crates.to_string(), time], None);
    }
    fs::remove_dir_all(folder)?;
    Ok(table)
}
