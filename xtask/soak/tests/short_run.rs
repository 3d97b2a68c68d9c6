//! A short soak, and the proof that a soak can fail.

use keiki_soak::{Protection, Report, soak};

#[test]
fn short_soak_finds_nothing_wrong() {
    let report = soak(24_000, 1, Protection::On);
    assert!(report.passed(), "{report}");
    assert!(report.faults > 2_000 && report.dropped > 100 && report.succeeded > 18_000, "{report}");
    assert!(report.promised_replies > 50, "{report}");
}

#[test]
fn soak_finds_wrong_values_when_fences_prove_nothing() {
    let report = soak(8_000, 1, Protection::Off);
    assert!(report.wrong_values > 0, "{report}");
    assert!(!report.passed());
}

#[test]
fn same_seed_gives_the_same_run() {
    let run = |seed| Report { memory_kib: None, ..soak(2_000, seed, Protection::On) };
    assert_eq!(run(5), run(5));
    assert_ne!(run(5), run(6));
}
