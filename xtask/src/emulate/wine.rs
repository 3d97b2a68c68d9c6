//! A Windows of Wine's making, kept in `target`.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::error::Result;
use crate::{install, shell, workspace};

/// It is shut down when this is dropped.
pub(super) struct Wine {
    folder: PathBuf,
}

impl Wine {
    pub(super) fn start() -> Result<Self> {
        install::program("wine", "wine")?;
        let wine = Self { folder: workspace::load()?.target_directory.join("wine") };
        fs::create_dir_all(wine.folder.join("prefix"))?;
        let mut gcc = Command::new("x86_64-w64-mingw32-gcc");
        gcc.args(["-shared", "xtask/src/emulate/bcryptprimitives.c", "-o"]);
        shell::run(gcc.arg(wine.folder.join("bcryptprimitives.dll")))?;
        wine.boot()?;
        Ok(wine)
    }

    /// Makes `terminal` the COM port `name`.
    pub(super) fn plug_in(&self, name: &str, terminal: &str) -> Result {
        self.tool(&[
            "wine",
            "reg",
            "add",
            r"HKLM\Software\Wine\Ports",
            "/f",
            "/v",
            name,
            "/d",
            terminal,
        ])?;
        self.boot()
    }

    /// `program` under Wine, for a minute at most.
    pub(super) fn command(&self, program: &Path) -> Command {
        let mut command = Command::new("timeout");
        command.args(["--foreground", "--kill-after=5", "60", "wine"]);
        command.arg(program).envs(self.variables());
        command
    }

    pub(super) fn variables(&self) -> [(&'static str, OsString); 4] {
        [
            ("WINEPREFIX", self.folder.join("prefix").into()),
            ("WINEPATH", self.folder.clone().into()),
            ("WINEDEBUG", "-all".into()),
            // Otherwise it offers to download .NET and a browser, and adds to the desktop's menus.
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=".into()),
        ]
    }

    /// Starts Wine's services afresh. If they started later, they would hold a program's pipes open.
    fn boot(&self) -> Result {
        self.shut_down();
        self.tool(&["wineserver", "--persistent=600"])?;
        self.tool(&["wine", "wineboot"])
    }

    fn shut_down(&self) {
        // This fails if none is running.
        let _ = self.tool(&["wineserver", "--kill"]);
        let _ = self.tool(&["wineserver", "--wait"]);
    }

    fn tool(&self, words: &[&str]) -> Result {
        let mut tool = Command::new(words[0]);
        tool.args(&words[1..]).envs(self.variables()).stdout(Stdio::null()).stderr(Stdio::null());
        match tool.status()? {
            status if status.success() => Ok(()),
            status => Err(format!("`{}` failed with {status}", words.join(" ")).into()),
        }
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        self.shut_down();
    }
}
