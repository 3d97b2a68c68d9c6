//! Comparing wanted settings with a device's.

use std::collections::HashMap;
use std::format;
use std::vec::Vec;

use crate::declaration::Entry;
use crate::named::assignment::Assignment;
use crate::named::backup::Setting;
use crate::named::change::Change;
use crate::named::error::ChangeError;
use crate::named::procedures::AnyCommission;

/// All of a device's settings that could be read.
pub(super) type State = HashMap<Entry, Setting>;

/// One setting with two values.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub(super) before: Setting,
    pub(super) after: Setting,
}

impl Difference {
    /// What the device had when it was compared.
    pub const fn before(&self) -> &Setting {
        &self.before
    }

    /// What it is to have, or has now.
    pub const fn after(&self) -> &Setting {
        &self.after
    }

    pub(super) fn differs(&self) -> bool {
        self.before != self.after
    }
}

/// Each `wanted` setting with what the device has `now`.
pub(super) fn pairs<'s>(
    wanted: impl IntoIterator<Item = &'s Setting>,
    now: &State,
) -> impl Iterator<Item = Difference> {
    wanted.into_iter().filter_map(|wanted| {
        Some(Difference { before: now.get(&wanted.entry())?.clone(), after: wanted.clone() })
    })
}

pub(super) fn differences<'s>(
    wanted: impl IntoIterator<Item = &'s Setting>,
    now: &State,
) -> Vec<Difference> {
    pairs(wanted, now).filter(Difference::differs).collect()
}

pub(super) fn change<M: AnyCommission>(
    model: M,
    differences: &[Difference],
) -> Result<Change<M>, ChangeError> {
    let mut refusals = Vec::new();
    let assignment = |Difference { before, after }: &Difference| -> Option<Assignment> {
        after.assignment().or_else(|| {
            refusals.push(format!(
                "{} is {before} on the device, and the backup's value ({after}) is not one that the \
                 manual allows; give it a valid value, or remove it from the file",
                after.entry()
            ));
            None
        })
    };
    let values = differences.iter().filter_map(assignment).collect();
    if refusals.is_empty() {
        Ok(Change::from_values(model, values)?)
    } else {
        Err(ChangeError::Invalid(refusals.join("\n")))
    }
}
