//! The size of an image.

use std::fs;
use std::path::Path;

use object::read::elf::ElfFile32;
use object::{LittleEndian, Object, ObjectSection};

use crate::error::Result;

/// The bytes of code and data in flash. The vector table is the chip's, and is left out.
pub(super) fn flash(image: &Path) -> Result<usize> {
    let bytes = fs::read(image)?;
    let elf = ElfFile32::<LittleEndian>::parse(&*bytes)?;
    let size = |name| match elf.section_by_name(name) {
        Some(section) => Ok(section.size() as usize),
        None => Err(format!("{} has no {name}", image.display()).into()),
    };
    [".text", ".rodata", ".data"].into_iter().map(size).sum()
}
