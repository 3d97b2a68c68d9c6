use core::fmt;

/// A firmware version. It displays as the manual writes it, in four hexadecimal digits: `0100`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

keiki_registers::__serde_as_text!([] Version, |text| u16::from_str_radix(text, 16).ok().map(Version));
