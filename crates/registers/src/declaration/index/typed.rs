//! Telling which index someone typed.

use core::fmt::{self, Write};

use crate::value::Text;

/// Whether `typed` is `name`, or `name` from its number on, as `3` is for `ch3`.
pub(super) fn is_meant(name: &dyn fmt::Display, typed: &str) -> bool {
    let mut whole = Text::<96>::default();
    let is_same = |name: &str| essence(name).eq(essence(typed));
    write!(whole, "{name}").is_ok() && {
        let tail = whole.trim_start_matches(char::is_alphabetic);
        is_same(&whole) || (tail.starts_with(char::is_numeric) && is_same(tail))
    }
}

/// `name` in lower case, without the marks that join its words. One between two digits stays, since
/// `1-2` is not `12`.
fn essence(name: &str) -> impl Iterator<Item = u8> {
    let bytes = name.as_bytes();
    let joins = |at: usize| match bytes.get(at.saturating_sub(1)..at + 2) {
        Some(&[before, b' ' | b'-' | b'_' | b'.', after]) => {
            before.is_ascii_alphabetic() || after.is_ascii_alphabetic()
        }
        _ => false,
    };
    (0..bytes.len()).filter(move |&at| !joins(at)).map(|at| bytes[at].to_ascii_lowercase())
}
