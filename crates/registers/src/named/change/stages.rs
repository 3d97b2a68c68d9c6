//! The order in which a change is written.

use std::vec::Vec;

use crate::declaration::{Entry, Role};
use crate::named::assignment::Assignment;
use crate::named::procedures::PointRules;

/// An output follows the settings that shape it, and a command acts on both.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    Settings,
    Gates,
    Outputs,
    Commands,
    Line,
    Restart,
}

impl Turn {
    pub(super) fn by_role(point: Entry) -> Self {
        match point.register().role() {
            Role::Setting => Self::Settings,
            Role::Command => Self::Commands,
            Role::Line => Self::Line,
            Role::Restart => Self::Restart,
            _ => Self::Outputs,
        }
    }
}

/// The values of each turn that has any, in order. Those with a scale follow the values that may set it.
pub(super) fn stages(rules: PointRules, values: &[Assignment]) -> Vec<Vec<Assignment>> {
    let turn = |value: &Assignment| match (rules.is_gate)(value.entry()) {
        true => (Turn::Gates, value.awaits_scale()),
        false => (Turn::by_role(value.entry()), value.awaits_scale()),
    };
    let mut values = values.to_vec();
    values.sort_by_key(turn);
    values.chunk_by(|first, second| turn(first) == turn(second)).map(Vec::from).collect()
}
