use core::fmt;

/// A firmware version. It displays as the manual writes it, in four hexadecimal digits: `0100`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Version(pub(crate) u16);

impl Version {
    /// The register.
    pub const fn code(self) -> u16 {
        self.0
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        keiki_registers::units::show(f, &format_args!("{:04X}", self.0), "")
    }
}
