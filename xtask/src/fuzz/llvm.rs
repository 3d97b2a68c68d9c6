//! The LLVM tools that read coverage, which must be of the compiler's own major version.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::Result;
use crate::shell;

pub(super) struct Llvm {
    /// The target that the compiler runs on.
    pub(super) host: String,
    pub(super) profdata: PathBuf,
    pub(super) cov: PathBuf,
}

impl Llvm {
    /// Looks in the toolchain, and then on the `PATH`.
    pub(super) fn find() -> Result<Self> {
        let about = shell::output(Command::new("rustc").arg("-vV"))?;
        let field = |name| about.lines().find_map(|line| line.strip_prefix(name));
        let major = field("LLVM version: ").and_then(|version| version.split('.').next());
        let (host, major) = field("host: ").zip(major).ok_or("rustc names no LLVM version")?;
        let libraries = shell::output(Command::new("rustc").args(["--print", "target-libdir"]))?;
        let toolchain = Path::new(libraries.trim()).with_file_name("bin");

        let fits = |path: &PathBuf| {
            let said = Command::new(path).arg("--version").output().map(|output| output.stdout);
            String::from_utf8_lossy(&said.unwrap_or_default())
                .contains(&format!("LLVM version {major}."))
        };
        let tool = |name: &str| {
            let places = [toolchain.join(name), format!("{name}-{major}").into(), name.into()];
            places.into_iter().find(fits).ok_or(format!(
                "coverage needs {name} of LLVM {major}; run `rustup component add llvm-tools`, \
                 or put LLVM {major}'s tools on the PATH"
            ))
        };
        Ok(Self { host: host.into(), profdata: tool("llvm-profdata")?, cov: tool("llvm-cov")? })
    }
}
