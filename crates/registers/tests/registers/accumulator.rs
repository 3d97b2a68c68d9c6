use keiki_registers::TotalStep::*;
use keiki_registers::units::Count;
use keiki_registers::{Reading, Reason, Total, TotalAccumulator, TotalStep};

/// The limits of a WMS's energy, an XM-110's at 1 Wh a count, and a WMB's pulses set to 9999.
const WMS: i64 = 1_000_000_000_000;
const XM: i64 = 1_000_000;
const WMB: i64 = 10_000;

const INVALID: Reading<Total<Count>> = Reading::Invalid(Reason::NotMeasured);

fn n(count: i64) -> Count {
    Count::new(count)
}

fn shown(amount: i64, limit: i64) -> Reading<Total<Count>> {
    Reading::Ok(Total::new(n(amount), n(limit)))
}

/// The step from one amount to the next, and the sum after it.
fn step(max_gain: i64, limit: i64, from: i64, to: i64) -> (TotalStep<Count>, Count) {
    let mut used = TotalAccumulator::new(n(max_gain));
    assert_eq!(used.update(shown(from, limit)), First);
    (used.update(shown(to, limit)), used.sum())
}

#[test]
fn a_fall_from_3860_to_0_is_a_reset_whatever_gain_is_stated() {
    for max_gain in [0, 1000, WMS, i64::MAX] {
        assert_eq!(step(max_gain, WMS, 3860, 0), (Reset, n(0)));
    }
}

#[test]
fn a_fall_is_a_wrap_only_within_the_stated_gain() {
    assert_eq!(step(100, WMS, 999_999_999_990, 15), (Wrapped(n(25)), n(25)));
    assert_eq!(step(100, XM, 999_950, 50), (Wrapped(n(100)), n(100)));
    assert_eq!(step(100, XM, 999_950, 51), (Reset, n(0)));
    assert_eq!(step(100, XM, 900_000, 0), (Reset, n(0)));
    assert_eq!(step(100, WMB, 9998, 3), (Wrapped(n(5)), n(5)));
    assert_eq!(step(100, WMB, 50, 48), (Reset, n(0)));
}

#[test]
fn half_a_turn_is_never_a_wrap() {
    assert_eq!(step(WMB, WMB, 5001, 0), (Wrapped(n(4999)), n(4999)));
    assert_eq!(step(WMB, WMB, 5000, 0), (Reset, n(0)));
}

#[test]
fn a_rise_beyond_the_stated_gain_is_reported_and_not_counted() {
    assert_eq!(step(100, WMS, 7, 7), (Rose(n(0)), n(0)));
    assert_eq!(step(100, WMS, 7, 107), (Rose(n(100)), n(100)));
    assert_eq!(step(100, WMS, 7, 108), (Jumped(n(101)), n(0)));
}

#[test]
fn each_missed_reading_allows_one_more_gain_until_the_next_good_one() {
    let mut used = TotalAccumulator::new(n(100));
    assert_eq!([INVALID, shown(9900, WMB)].map(|reading| used.update(reading)), [Missed, First]);
    used.miss();
    let uncertain = Reading::Uncertain(Total::new(n(5), n(WMB)));
    let readings = [INVALID, uncertain, shown(WMB, WMB), shown(400, WMB), shown(501, WMB)];
    assert_eq!(
        readings.map(|reading| used.update(reading)),
        [Missed, Missed, Missed, Wrapped(n(500)), Jumped(n(101))]
    );
    assert_eq!(used.sum(), n(500));
}

#[test]
fn counting_goes_on_after_a_reset_a_preset_and_a_change_of_scale() {
    let mut used = TotalAccumulator::new(n(100));
    let readings = [3850, 3860, 0, 4, 70_000, 70_020].map(|amount| shown(amount, XM));
    assert_eq!(
        readings.map(|reading| used.update(reading)),
        [First, Rose(n(10)), Reset, Rose(n(4)), Jumped(n(69_996)), Rose(n(20))]
    );
    let readings = [70_030, 70_060].map(|amount| shown(amount, 10 * XM));
    assert_eq!(readings.map(|reading| used.update(reading)), [Rescaled, Rose(n(30))]);
    assert_eq!(used.sum(), n(64));
}
