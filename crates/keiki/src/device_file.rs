//! Device files: any Modbus device, described in TOML.

mod codec;
mod description;
mod generate;
mod layout;
mod map;
mod mistakes;
mod overlap;
mod reading;
mod row;
mod seed;
mod values;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use keiki_registers::file;

use self::description::Description;
pub(crate) use self::map::Built;
use crate::error::SetupError;

/// A device file that has been checked. It gives a [`Model`](crate::Model), or a typed driver.
///
/// ```
/// use keiki::{DeviceFile, Instrument, UnitId, Wait};
///
/// let text = br#"
/// version = 1
/// model = "acme-em3"
///
/// [points]
/// voltage = { table = "input", address = 0, type = "f32", order = "ABCD", symbol = "V" }
/// "#;
/// let model = DeviceFile::parse("acme-em3.toml", text)?.model(); // or `"acme-em3.toml".parse()?`
/// # let link = keiki::sim::Bus::new();
/// # model.simulate(&link, UnitId::new(1)?, keiki::Options::NONE, &[])?;
///
/// let samples = Instrument::open(model, link, UnitId::new(1)?).read(["voltage"]).wait()?;
/// assert_eq!(samples[0].1.to_string(), "230.1 V");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The project's `docs/device-file.md` lists every key.
#[derive(Clone, Debug)]
pub struct DeviceFile {
    path: PathBuf,
    description: Description,
}

impl DeviceFile {
    /// Reads a file and checks all of it. The error has a line for each mistake.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, SetupError> {
        Self::of(path.as_ref(), file::read(&path))
    }

    /// As [`DeviceFile::load`], for a file's bytes. `path` only names it.
    pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, SetupError> {
        Self::of(path.as_ref(), file::parse(&path, bytes))
    }

    fn of(path: &Path, root: Result<file::Table, file::FileError>) -> Result<Self, SetupError> {
        let root = root.map_err(|error| SetupError::new(error, None))?;
        let description = reading::read(&root).map_err(|all| SetupError::new(all, None))?;
        Ok(Self { path: std::path::absolute(path).unwrap_or_else(|_| path.into()), description })
    }

    /// The source of a typed, `no_std` driver that needs only `keiki-registers`: a crate's `lib.rs`.
    pub fn generate(&self) -> String {
        generate::driver(&self.description)
    }

    /// Its map, which is made once for each path and content, and kept until the program ends.
    pub(crate) fn built(&self) -> &'static Built {
        // The key is text, since 0.1 and 0.10 are equal as numbers and differ as scales.
        static KEPT: Mutex<BTreeMap<String, &Built>> = Mutex::new(BTreeMap::new());
        let key = format!("{:?}", (&self.path, &self.description.stated));
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let build = || &*Box::leak(Box::new(Built::new(self.path.clone(), &self.description)));
        kept.entry(key).or_insert_with(build)
    }
}

/// Whether a model's name is that of a device file.
pub(crate) fn is_path(name: &str) -> bool {
    name.trim().to_ascii_lowercase().ends_with(".toml")
}
