mod plain;

use core::fmt;
use core::ops::Deref;
use core::str::FromStr;

pub use self::plain::{narrow, plain};
use super::error::ValueError;

/// Up to `N` bytes of UTF-8, kept inline. It dereferences to `str`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Text<const N: usize = 32> {
    // Bytes past `len` stay zero, so that the derived comparisons hold.
    bytes: [u8; N],
    len: u8,
}

impl<const N: usize> Text<N> {
    /// The text.
    pub fn as_str(&self) -> &str {
        // Only whole strings are ever appended.
        core::str::from_utf8(&self.bytes[..self.len.into()]).unwrap_or_default()
    }
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        Self { bytes: [0; N], len: 0 }
    }
}

/// Appending fails, and changes nothing, if the text would not fit.
impl<const N: usize> fmt::Write for Text<N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = usize::from(self.len) + text.len();
        let len = u8::try_from(end).map_err(|_| fmt::Error)?;
        self.bytes
            .get_mut(self.len.into()..end)
            .ok_or(fmt::Error)?
            .copy_from_slice(text.as_bytes());
        self.len = len;
        Ok(())
    }
}

impl<const N: usize> FromStr for Text<N> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut inline = Self::default();
        fmt::Write::write_str(&mut inline, text)
            .map_err(|_| ValueError::TooLong { max_bytes: N })?;
        Ok(inline)
    }
}

impl<const N: usize> Deref for Text<N> {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl<const N: usize> AsRef<str> for Text<N> {
    fn as_ref(&self) -> &str {
        self
    }
}

impl<const N: usize> PartialEq<&str> for Text<N> {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

crate::__serde_as_text!([const N: usize] Text<N>, |text| text.parse().ok());
