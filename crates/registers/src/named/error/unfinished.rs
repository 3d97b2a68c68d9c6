//! What became of each point of a change that failed.

use std::boxed::Box;
use std::fmt;
use std::string::String;
use std::vec::Vec;

use modbus_core_traits::UnitId;

use crate::declaration::Entry;

/// A message counts the points of a list beyond this many.
const MOST_NAMED: usize = 20;

/// A change that stopped part of the way, with what became of each point. It displays as its cause,
/// and then a line for each kind of point.
///
/// [`ChangeError::unfinished`](super::ChangeError::unfinished) finds it in an error.
#[derive(Debug)]
pub struct UnfinishedChange {
    pub(in crate::named) cause: Box<dyn std::error::Error + Send + Sync>,
    pub(in crate::named) written: Vec<Entry>,
    pub(in crate::named) in_doubt: Vec<Entry>,
    pub(in crate::named) unwritten: Vec<Entry>,
    /// Those of `unwritten` that were sent and read back otherwise, with both values in words.
    pub(in crate::named) differing: Vec<(Entry, String)>,
    pub(in crate::named) new_address: Option<UnitId>,
}

impl UnfinishedChange {
    /// The points that the device has taken.
    pub fn written(&self) -> &[Entry] {
        &self.written
    }

    /// The points that it may or may not have taken.
    pub fn in_doubt(&self) -> &[Entry] {
        &self.in_doubt
    }

    /// The points that were never sent, or that it refused or did not keep.
    pub fn unwritten(&self) -> &[Entry] {
        &self.unwritten
    }

    /// The address that the device was given, or may have been.
    pub const fn new_address(&self) -> Option<UnitId> {
        self.new_address
    }
}

impl fmt::Display for UnfinishedChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)?;
        let differing = || self.differing.iter();
        differing().take(MOST_NAMED).try_for_each(|(_, both)| write!(f, "\n{both}"))?;
        let is_told = |point: &Entry| differing().take(MOST_NAMED).any(|(told, _)| told == point);
        let unwritten: Vec<_> = self.unwritten.iter().copied().filter(|it| !is_told(it)).collect();
        for (fate, points) in [
            ("written", &self.written),
            ("may or may not have been written", &self.in_doubt),
            ("not written", &unwritten),
        ] {
            for (index, point) in points.iter().take(MOST_NAMED).enumerate() {
                if index == 0 { write!(f, "\n{fate}: {point}") } else { write!(f, ", {point}") }?;
            }
            if points.len() > MOST_NAMED {
                write!(f, " and {} more", points.len() - MOST_NAMED)?;
            }
        }
        let moved = |unit| write!(f, "\nthe device may have moved, so look for it at unit {unit}");
        self.new_address.map_or(Ok(()), moved)
    }
}

impl std::error::Error for UnfinishedChange {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.cause)
    }
}
