//! Packages every crate, then uses them as a stranger would: from the packages, from a git URL, and
//! through `cargo install`. The outside project is the guide to adding a device, and the README's example.
//! A second one is the gateway on the front page of `keiki`, and a third has generated drivers.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::workspace;

const FILES_IN_EVERY_PACKAGE: [&str; 3] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE"];

/// The most lines that the guide's driver may have, with its twin and test.
const GUIDE_LINES: usize = 99;

pub(crate) fn run(_: &[String]) -> Result {
    let metadata = workspace::load()?;
    let target = metadata.target_directory.join("outside");
    let scratch = tempfile::tempdir()?;

    let published: Vec<_> =
        metadata.packages.iter().filter(|package| package.is_published()).collect();
    // Cargo takes a version that it has verified once to be unchanged, so each run gets a new folder.
    let packaged = scratch.path().join("target");
    let mut package = cargo("package --allow-dirty");
    package.env("CARGO_TARGET_DIR", &packaged);
    shell::run(package.args(published.iter().flat_map(|package| ["--package", &package.name])))?;

    let mut patches = String::from("[patch.crates-io]\n");
    let mut unpacked = |name: &str, version: &str| -> Result<PathBuf> {
        let archive = packaged.join(format!("package/{name}-{version}.crate"));
        // Fresh times, or cargo could take an earlier run's build for this one's.
        shell::output(Command::new("tar").arg("-xmf").arg(archive).arg("-C").arg(scratch.path()))?;
        let folder = scratch.path().join(format!("{name}-{version}"));
        patches += &format!("{name} = {{ path = {folder:?} }}\n");
        match FILES_IN_EVERY_PACKAGE.iter().find(|file| !folder.join(file).is_file()) {
            Some(file) => Err(format!("the package {name} has no {file}").into()),
            None => Ok(folder),
        }
    };
    let mut cli = None;
    for package in &published {
        let folder = unpacked(&package.name, &package.version)?;
        cli = cli.or((package.name == "keiki-cli").then_some(folder));
    }
    let config = scratch.path().join("patches.toml");
    fs::write(&config, patches)?;

    let outside = |args: &str| {
        let mut command = cargo(args);
        command.current_dir(scratch.path()).env("CARGO_TARGET_DIR", &target);
        command
    };
    let from_packages = project(&scratch.path().join("from-packages"), "version = \"*\"")?;
    let from_git = project(
        &scratch.path().join("from-git"),
        &format!("git = \"file://{}\"", workspace::root().display()),
    )?;
    for step in ["test", "run"] {
        shell::run(
            outside(step).arg("--config").arg(&config).arg("--manifest-path").arg(&from_packages),
        )?;
        shell::run(outside(step).arg("--manifest-path").arg(&from_git))?;
    }

    let gateway = gateway(&scratch.path().join("gateway"))?;
    let polled =
        shell::output(outside("run --config").arg(&config).arg("--manifest-path").arg(gateway))?;
    if !polled.contains("feeder ch1a.power.active ") {
        return Err(format!("the gateway printed:\n{polled}").into());
    }

    let cli = cli.ok_or("keiki-cli is not among the packages")?;
    let mut install = outside("install --debug");
    shell::run(
        install
            .arg("--config")
            .arg(&config)
            .arg("--path")
            .arg(cli)
            .arg("--root")
            .arg(scratch.path()),
    )?;
    let keiki = scratch.path().join("bin/keiki");
    let generated = generated(&scratch.path().join("generated"), &keiki)?;
    for (step, flags) in
        [("clippy --examples", "-- --deny warnings"), ("doc --examples --no-deps", "")]
    {
        let mut step = outside(step);
        step.env("RUSTDOCFLAGS", "--deny warnings").arg("--config").arg(&config);
        shell::run(step.arg("--manifest-path").arg(&generated).args(flags.split_whitespace()))?;
    }
    let read = shell::output(Command::new(keiki).args(["read", "wms-pe6n-07", "--sim"]))?;
    if read.contains("219.81") {
        Ok(())
    } else {
        Err(format!("the installed keiki printed:\n{read}").into())
    }
}

/// Makes a project whose Keiki dependencies come from `source`, and returns its manifest.
fn project(folder: &Path, source: &str) -> Result<PathBuf> {
    let driver = rust_block("docs/adding-a-device.md")?;
    if driver.lines().count() > GUIDE_LINES {
        return Err(format!("the guide's driver has grown past {GUIDE_LINES} lines").into());
    }
    let dependencies = format!(
        "keiki-registers = {{ {source}, features = [\"std\"] }}\n\
         keiki-sim = {{ {source} }}\n\
         modbus-transport-rtu = {{ {source} }}\n\
         watanabe-wms = {{ {source}, features = [\"sim\"] }}\n"
    );
    let manifest = program(folder, &rust_block("README.md")?, &dependencies)?;
    fs::write(folder.join("src/lib.rs"), driver)?;
    Ok(manifest)
}

/// Makes a project that depends on `keiki` alone, and returns its manifest.
fn gateway(folder: &Path) -> Result<PathBuf> {
    // As rustdoc does, this shows the hidden lines and puts `main` around the block.
    let body = rust_block("crates/keiki/README.md")?.replace("\n# ", "\n");
    let main = format!("fn main() -> Result<(), Box<dyn std::error::Error>> {{\n{body}}}\n");
    program(folder, &main, "keiki = \"*\"\n")
}

/// Makes a project with the driver of each device file as a library, and returns its manifest.
fn generated(folder: &Path, keiki: &Path) -> Result<PathBuf> {
    fs::create_dir_all(folder.join("examples"))?;
    let mut rest = String::from("keiki-registers = \"*\"\n[lints.rust]\nmissing_docs = \"warn\"\n");
    let files = fs::read_dir("devices")?.chain(fs::read_dir("crates/keiki/tests/fixtures")?);
    for (number, file) in files.enumerate() {
        let file = file?.path();
        if file.extension().is_some_and(|it| it == "toml") {
            let source = shell::output(Command::new(keiki).arg("generate").arg(file))?;
            fs::write(folder.join(format!("examples/driver{number}.rs")), source)?;
            rest += &format!("[[example]]\nname = \"driver{number}\"\ncrate-type = [\"lib\"]\n");
        }
    }
    program(folder, "//! Only the examples matter.\nfn main() {}\n", &rest)
}

fn program(folder: &Path, main: &str, dependencies: &str) -> Result<PathBuf> {
    fs::create_dir_all(folder.join("src"))?;
    fs::write(folder.join("src/main.rs"), main)?;
    let package = "[package]\nname = \"outside\"\nedition = \"2024\"\n";
    fs::write(folder.join("Cargo.toml"), format!("{package}\n[dependencies]\n{dependencies}"))?;
    // Keeps every other dependency at the version tested.
    fs::copy(workspace::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    Ok(folder.join("Cargo.toml"))
}

/// The first block of Rust in a Markdown file.
fn rust_block(path: &str) -> Result<String> {
    let text = fs::read_to_string(workspace::root().join(path))?;
    let block = text.split_once("```rust\n").and_then(|(_, rest)| rest.split_once("```"));
    Ok(block.ok_or_else(|| format!("{path} has no Rust code"))?.0.to_owned())
}
