//! Values of one change that share registers, where the later could undo the earlier.

use std::vec::Vec;

use crate::declaration::{Entry, Role, Way};
use crate::named::assignment::Assignment;
use crate::named::error::ChangeError;

/// Fails unless the device would end up with all of `values`, which have their registers.
pub(super) fn check(values: &[Assignment]) -> Result<(), ChangeError> {
    let mut sorted = Vec::from_iter(values);
    sorted.sort_by_key(|value| value.entry().span());
    for (index, one) in sorted.iter().enumerate() {
        let is_near = |other: &&&Assignment| one.entry().span().overlaps(other.entry().span());
        for other in sorted[index + 1..].iter().take_while(is_near) {
            let (first, second) = (one.entry(), other.entry());
            let problem = if contradict(one, other) {
                "give the same bits different values; keep one"
            } else if may_undo(first, second) {
                "share a register, and the later could undo the earlier; write them one at a time"
            } else {
                continue;
            };
            return Err(ChangeError::invalid(format_args!("{first} and {second} {problem}")));
        }
    }
    Ok(())
}

/// Whether writing one changes the other.
pub(super) fn share_bits(one: Entry, other: Entry) -> bool {
    one.span().overlaps(other.span()) && one.own_bits() & other.own_bits() != 0
}

/// Puts the bits of `value` into `words`, which are those of `point`.
pub(super) fn lay_over(value: &Assignment, point: Entry, words: &mut [u16]) {
    let own = value.own_bits();
    for (address, word) in (u32::from(point.span().start())..).zip(words) {
        let index = address.checked_sub(value.entry().span().start().into());
        if let Some(new) = index.and_then(|index| value.words().get(index as usize)) {
            *word = *word & !own | new & own;
        }
    }
}

/// Commands, and values that cannot be read, may follow each other in one register.
fn contradict(one: &Assignment, other: &Assignment) -> bool {
    let mut words = one.words().to_vec();
    lay_over(other, one.entry(), &mut words);
    let is_changed = words.iter().zip(one.words()).any(|(a, b)| (a ^ b) & one.own_bits() != 0);
    let is_shown = |point: Entry| holds(point) && point.register().access().read != Way::No;
    is_changed && is_shown(one.entry()) && is_shown(other.entry())
}

/// A part is written on top of what its register shows, and a device may show a write late. That is safe
/// after a setting, which is read back, and for parts that go in one request.
fn may_undo(one: Entry, other: Entry) -> bool {
    let points = [one, other];
    let (roles, parts) =
        (points.map(|it| it.register().role()), points.map(|it| it.own_bits() != u16::MAX));
    let is_one_request = roles[0] == roles[1]
        && holds(one)
        && parts == [true; 2]
        && one.context().is_some() == other.context().is_some();
    parts.contains(&true) && !roles.contains(&Role::Setting) && !is_one_request
}

fn holds(point: Entry) -> bool {
    matches!(point.register().role(), Role::Setting | Role::Line | Role::Output)
}
