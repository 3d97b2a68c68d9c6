//! What both network links conclude about a peer.

use std::time::Duration;

use modbus_core_traits::UnitId;
use modbus_core_traits::network::{Backlog, is_text};

const DEAD: UnitId = UnitId::from_byte(2);
const LIVE: UnitId = UnitId::from_byte(3);

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// A request to the dead unit at 0 ms, and one to the live unit at 300 ms.
fn behind_a_dead_unit() -> Backlog {
    let mut backlog = Backlog::EMPTY;
    assert_eq!([backlog.sent(DEAD, ms(0)), backlog.sent(LIVE, ms(300))], [ms(0); 2]);
    backlog
}

#[test]
fn text_is_mostly_printable_and_has_a_word() {
    let samples = [&b"Ready\r\n"[..], b"\xFF\xFB\x01login:", b"12 34", b"abc\0\0\0", b""];
    assert_eq!(samples.map(is_text), [true, true, false, false, false]);
}

#[test]
fn a_late_reply_shows_the_wait_and_a_prompt_one_shortens_it() {
    let mut backlog = behind_a_dead_unit();
    assert!(backlog.may_be_busy());
    assert_eq!(backlog.answered_late(LIVE, &[0x04, 2, 0, 0], ms(300), ms(1_000)), Some(ms(1_000)));
    backlog.sent(DEAD, ms(2_000));
    assert_eq!((backlog.sent(LIVE, ms(2_300)), backlog.may_be_busy()), (ms(700), false));
    backlog.answered(ms(2_500));
    backlog.sent(DEAD, ms(3_000));
    assert_eq!(backlog.sent(LIVE, ms(3_300)), ms(200));
}

#[test]
fn a_reply_settles_its_own_request_and_the_older_ones() {
    let mut backlog = behind_a_dead_unit();
    let awaited = |backlog: &Backlog| [DEAD, LIVE].map(|unit| backlog.awaits(unit));
    assert_eq!(awaited(&backlog), [true, true]);
    backlog.answered_perhaps(DEAD, ms(400));
    assert_eq!(awaited(&backlog), [false, true]);
    backlog.clear();
    assert_eq!(awaited(&backlog), [false, false]);
}

#[test]
fn a_fresh_connection_is_kept_for_20_s_while_several_units_are_silent() {
    let mut backlog = behind_a_dead_unit();
    let replaced = [1_000, 20_999, 21_000].map(|at| backlog.replace_connection(ms(at)));
    assert_eq!(replaced, [true, false, true]);
}
