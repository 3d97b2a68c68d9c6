//! What `keiki.exe` must do under Wine. Where it can, this system's own `keiki` is the reference.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};

use super::wine::Wine;
use crate::error::Result;
use crate::targets::WINDOWS;
use crate::{shell, workspace};

const DEVICES: &str = "wld@1 wms-pe1n@2";

/// Wine gives the low numbers to this machine's own ports.
const PORT: &str = "COM201";

/// A command, its exit status, and a part of its output. Each is run on every kind of link.
const ON_EVERY_LINK: [(&str, i32, &str); 6] = [
    ("read wld", 0, "219.81"),
    ("read wld voltage.rs --unit 9 --timeout 200ms", 1, "unit 9 did not answer within 200 ms"),
    ("raw read input 0186H 2 --format json", 0, "21981"),
    ("write wms-pe1n ch1.input-current=5a ch1.primary-current=750a --unit 2 --yes", 0, "750a"),
    // The second of the two programs replaces the file.
    ("backup wms-pe1n 盤.toml --unit 2", 0, "盤.toml"),
    ("restore wms-pe1n 盤.toml --unit 2 --dry-run", 0, "has these settings already"),
];

const ON_WINDOWS: [(&str, i32, &str); 8] = [
    ("ports --format csv", 0, "\nCOM201,\n"),
    (r"read wld --serial \\.\com201", 0, "219.81"),
    ("read wld --serial COM202", 1, "look for its name with `keiki ports`"),
    ("scan --serial com201: --units 1-2 --output bus.toml", 0, "listed 2 of them"),
    ("poll bus.toml --cycles 1", 0, "219.81"),
    ("poll twice.toml", 2, "two buses are on one port"),
    ("backup wms-pe1n NUL --sim", 0, "NUL"),
    ("sim wld --pty", 2, "use --rtu-over-tcp"),
];

pub(super) fn check(wine: &Wine) -> Result {
    let (built, folder) = (workspace::load()?.target_directory, tempfile::tempdir()?);
    let with = |mut command: Command, line: &str| {
        command.args(line.split(' ')).current_dir(&folder).stdin(Stdio::null());
        command.env("LC_ALL", "C.UTF-8");
        command
    };
    let own = |line: &str| with(Command::new(built.join("debug/keiki")), line);
    let windows =
        |line: &str| with(wine.command(&built.join(WINDOWS).join("debug/keiki.exe")), line);
    let compare = |own_link: &str, link: &str| {
        ON_EVERY_LINK.into_iter().try_for_each(|(line, status, part)| {
            let reference = expect(own(&format!("{line} {own_link}")), status, part)?;
            eprintln!("keiki.exe {line} {link}");
            match expect(windows(&format!("{line} {link}")), status, part)? {
                output if output == reference => Result::Ok(()),
                output => Err(format!("it printed\n{output}\nand not\n{reference}").into()),
            }
        })
    };

    for flag in ["--tcp", "--rtu-over-tcp"] {
        let sim = format!("sim {DEVICES} {flag} 127.0.0.1:0");
        // Each program talks to the other's simulator.
        let ours = Simulator::start(own(&sim))?;
        let mut theirs = Simulator::start(windows(&sim))?;
        compare(&format!("{flag} {}", theirs.place), &format!("{flag} {}", ours.place))?;
        let status = theirs.end("-INT")?;
        if !status.success() {
            return Err(format!("Ctrl-C ended keiki.exe {sim} with {status}").into());
        }
    }

    let on_terminal = || Simulator::start(own(&format!("sim {DEVICES} --pty")));
    let (reference, plugged_in) = (on_terminal()?, on_terminal()?);
    wine.plug_in(PORT, &plugged_in.place)?;
    compare(&format!("--serial {}", reference.place), &format!("--serial {PORT}"))?;

    let bus = |port| {
        format!(
            "[[bus]]\nserial = '{port}'\n[[bus.device]]\nname = '{port}'\nmodel = 'wld'\nunit = 1\n"
        )
    };
    fs::write(folder.path().join("twice.toml"), bus(PORT) + &bus("com201"))?;
    ON_WINDOWS.into_iter().try_for_each(|(line, status, part)| {
        eprintln!("keiki.exe {line}");
        expect(windows(line), status, part).map(drop)
    })
}

/// Returns all that `command` printed, if it ended with `status` and printed `part`.
fn expect(mut command: Command, status: i32, part: &str) -> Result<String> {
    let output = command.output()?;
    let text = String::from_utf8([output.stdout, output.stderr].concat())?;
    if output.status.code() == Some(status) && text.contains(part) {
        return Ok(text);
    }
    Err(format!("status {status} and {part:?} were expected, not {} and\n{text}", output.status)
        .into())
}

/// `keiki sim`, which ends when this is dropped.
struct Simulator {
    child: Child,
    /// Its address or terminal.
    place: String,
}

impl Simulator {
    fn start(mut command: Command) -> Result<Self> {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let first = child.stdout.take().and_then(|output| BufReader::new(output).lines().next());
        Ok(Self { child, place: first.ok_or("the simulator did not start")?? })
    }

    fn end(&mut self, signal: &str) -> Result<ExitStatus> {
        if self.child.try_wait()?.is_none() {
            shell::output(Command::new("kill").args([signal, &self.child.id().to_string()]))?;
        }
        Ok(self.child.wait()?)
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        let _ = self.end("-TERM");
    }
}
