//! Accounting for a good frame that answers nothing in hand: it is late, or it is a stray.

use modbus_core_traits::{Observer, Traffic};
use modbus_wire::UnitId;

use super::adapter::{Adapter, may_equal_reply};
use super::shape::Shape;
use super::strays::{Kind, Strays};
use super::transceiver::Transceiver;
use super::units::Units;
use super::verdict::{Heard, Verdict};

/// Returns whether the frame can be the awaited reply gone wrong, and nothing else.
pub(super) fn account_for(
    heard: Heard,
    line: &mut Transceiver,
    units: &mut Units,
    strays: &mut Strays,
    observer: &mut dyn Observer,
) -> bool {
    let (unit, adapter) = (heard.kind.unit, line.adapter());
    let (outstanding, was_watched) = (units.outstanding(unit), strays.is_watched(unit));
    let is_addressed = line.sent().unit() == Some(unit);
    if heard.equals_sent && adapter.is_set_to_echo() && !may_equal_reply(heard.kind.function) {
        // An echo that had been given up.
        return false;
    }
    let is_own_echo = heard.number.is_some_and(|number| units.is_recent_number(number));
    if is_own_echo && adapter.is_understood() {
        units.set_lacks_echo(unit, false);
    }

    // Where other replies are about, a misfit is one of them, and the awaited one is yet to come.
    let is_misfit = matches!(heard.verdict, Verdict::Misfit(_));
    let is_other = was_watched || (heard.number.is_some() && line.sent().function() != 0x08);
    let was_due = units.count_reply(unit, u8::from(is_misfit && is_other));
    if strays.redeem(unit) || was_due || unit == UnitId::BROADCAST {
        return is_misfit && !is_other && outstanding.len() == 1;
    }
    if heard.equals_sent && !adapter.is_understood() {
        // The request has come back more often than it can have been answered.
        line.learn_adapter(Adapter::Echoes);
        return false;
    }

    // An earlier program may have left any number. One frame from another unit proves little, and so
    // does one that follows a failure, since what was counted as the reply may have been junk.
    let is_leftover = !line.has_sent() || outstanding.holds(Shape::INHERITED);
    let is_plain = is_addressed && (outstanding.len() == 0 || is_misfit);
    if is_leftover || !(was_watched || is_plain || is_own_echo) {
        strays.watch(unit);
        return false;
    }
    // No other master has this link's number, so two units answer, whatever they are asked.
    let is_doubled = is_own_echo || (heard.equals_sent && heard.number.is_some());
    if strays.withhold(if is_doubled { Kind::all_of(unit) } else { heard.kind }) {
        observer.observe(Traffic::Strays(unit).announced());
    }
    false
}
