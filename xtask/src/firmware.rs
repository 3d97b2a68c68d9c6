//! Builds the portable crates and the RP2040 example for microcontrollers. Then runs the Cortex-M
//! images under QEMU against `keiki sim`, and holds each to its value and its size.

mod elf;
mod portable;
mod qemu;

use std::path::Path;
use std::process::Command;

use self::qemu::Simulator;
use crate::error::Result;
use crate::toolchain::Toolchain;
use crate::{shell, workspace};

const CORTEX_M3: &str = "thumbv7m-none-eabi";
const CORTEX_M0: &str = "thumbv6m-none-eabi";
const RISC_V: &str = "riscv32imc-unknown-none-elf";

struct Image {
    /// Its file in `xtask/images/src/bin`.
    name: &'static str,
    about: &'static str,
    reads: &'static str,
    /// Each is a little over the figure in `docs/firmware.md`, since builds of `core` differ.
    most_flash: usize,
    most_stack: usize,
}

const IMAGES: [Image; 4] = [
    Image {
        name: "wld",
        about: "One typed read of a WLD",
        reads: "219.81 V",
        most_flash: 22_300,
        most_stack: 2_650,
    },
    Image {
        name: "wpmz",
        about: "The same of a WPMZ-3",
        reads: "123.45",
        most_flash: 22_700,
        most_stack: 2_650,
    },
    Image {
        name: "wpmz-several",
        about: "Three values of a WPMZ-3 in one call",
        reads: "123.45",
        most_flash: 31_400,
        most_stack: 2_850,
    },
    Image {
        name: "wld-text",
        about: "The WLD's, with `Display` of the value and the error",
        reads: "219.81 V",
        most_flash: 44_500,
        most_stack: 3_100,
    },
];

/// How much more flash the second image, with the largest map, may take than the first.
const MOST_FOR_A_MAP: usize = 2048;

pub(crate) fn run(_: &[String]) -> Result {
    let target = workspace::load()?.target_directory;
    let built = target.join("firmware");
    let cargo = |triple, folder: &str, args: &str| -> Result<Command> {
        let mut cargo = Toolchain::for_target(triple)?.cargo(args)?;
        cargo.current_dir(folder).env("CARGO_TARGET_DIR", &built);
        Ok(cargo)
    };
    portable::link(|args| cargo(CORTEX_M3, portable::FOLDER, args))?;
    for triple in [CORTEX_M0, RISC_V] {
        shell::run(&mut cargo(triple, portable::FOLDER, "check")?)?;
    }
    shell::run(&mut cargo(CORTEX_M0, "examples/rp2040", "build")?)?;
    shell::run(&mut cargo(CORTEX_M3, "xtask/images", "build --release")?)?;
    shell::run(&mut shell::cargo("build --package keiki-cli"))?;
    measure(&built.join(CORTEX_M3).join("release"), &target.join("debug/keiki"))
}

fn measure(folder: &Path, keiki: &Path) -> Result {
    let simulator = Simulator::start(keiki, &["wld@1", "wpmz-3@2"])?;
    let mut table = String::from("| Image | Read | Flash | Stack |\n| --- | --- | ---: | ---: |\n");
    let (mut flashes, mut faults) = (Vec::new(), Vec::new());
    for Image { name, about, reads, most_flash, most_stack } in IMAGES {
        let flash = elf::flash(&folder.join(name))?;
        let (read, stack) = simulator.run(&folder.join(name))?;
        table += &format!("| {about} | {read} | {flash} | {stack} |\n");
        flashes.push(flash);
        if read != reads {
            faults.push(format!("{name} read {read:?}, not {reads:?}"));
        }
        for (what, bytes, most) in [("flash", flash, most_flash), ("stack", stack, most_stack)] {
            if bytes > most {
                faults.push(format!("{name} takes {bytes} bytes of {what}, over its {most}"));
            }
        }
    }
    if flashes[1] > flashes[0] + MOST_FOR_A_MAP {
        faults.push(format!("wpmz takes over {MOST_FOR_A_MAP} bytes more flash than wld"));
    }
    print!("{table}");
    if faults.is_empty() { Ok(()) } else { Err(faults.join("; ").into()) }
}
