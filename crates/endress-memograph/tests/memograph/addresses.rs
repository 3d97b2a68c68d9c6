//! The first and last address of each group, as literals from section 3.

use endress_memograph::*;
use keiki_registers::Model;
use keiki_registers::named::{Catalog, Survey};

#[test]
fn every_group_starts_and_ends_where_the_manual_says() {
    let catalog = Catalog::new(MemographM::MAP);
    let groups = [
        ("universal#.value", 40, 200, 317, 3, "rw"),
        ("universal#.total.f32", 40, 800, 917, 3, "r"),
        ("digital#.state", 20, 1200, 1219, 1, "rw"),
        ("digital.states", 1, 1240, 1240, 2, "rw"),
        ("digital#.total.f32", 20, 1300, 1357, 3, "r"),
        ("maths#.value", 12, 1500, 1533, 3, "r"),
        ("maths#.total.f32", 12, 1700, 1733, 3, "r"),
        ("maths#.state", 12, 1800, 1800, 1, "r"),
        ("event", 1, 3024, 3024, 20, "w"),
        ("batch#.state", 4, 3088, 3088, 3, "r"),
        ("batch.result", 1, 3088, 3088, 3, "r"),
        ("batch.command", 1, 3088, 3088, 40, "w"),
        ("relay#.state", 12, 3152, 3152, 1, "r"),
        ("relay#.set", 12, 3152, 3152, 1, "w"),
        ("limit.command", 1, 3216, 3216, 16, "rw"),
        ("universal#.bare.f32", 40, 4000, 4078, 2, "r"),
        ("maths#.bare.f32", 12, 4200, 4222, 2, "r"),
        ("universal#.value.f64", 40, 5200, 5395, 5, "rw"),
        ("universal#.total", 40, 5800, 5995, 5, "r"),
        ("digital#.total", 20, 6300, 6395, 5, "r"),
        ("maths#.value.f64", 12, 6500, 6555, 5, "r"),
        ("maths#.total", 12, 6700, 6755, 5, "r"),
        ("universal#.status", 40, 6800, 6839, 1, "r"),
        ("maths#.status", 12, 6900, 6911, 1, "r"),
        ("universal#.bare.f64", 40, 8000, 8156, 4, "r"),
        ("maths#.bare.f64", 12, 8400, 8444, 4, "r"),
    ];
    for (name, count, first, last, words, access) in groups {
        for (number, address) in [(1, first), (count, last)] {
            let entry = catalog.find(&name.replace('#', &number.to_string())).unwrap();
            let (span, letters) = (entry.span(), entry.register().access().letters());
            assert_eq!((span.start(), span.count(), letters), (address, words, access), "{entry}");
        }
    }
    assert_eq!(MemographM::MAP.entries().count(), groups.iter().map(|group| group.1).sum());
}

fn requests(patterns: &[&str]) -> Vec<(u16, u16)> {
    let survey = Survey::<MemographM>::named(patterns, RequestCost::NETWORK).unwrap();
    survey.requests().iter().map(|span| (span.start(), span.count())).collect()
}

#[test]
fn a_default_read_takes_f32_values_and_f64_totals_within_123_registers() {
    assert_eq!(
        requests(&[]),
        [
            (200, 120),
            (1200, 20),
            (1500, 36),
            (1800, 1),
            (3152, 1),
            (5800, 120),
            (5920, 80),
            (6300, 100),
            (6700, 60)
        ]
    );
}

#[test]
fn reading_every_point_leaves_the_limit_window_alone() {
    let all = requests(&["*"]);
    assert!(all.contains(&(3152, 1)) && all.contains(&(8000, 120)));
    assert!(all.iter().all(|&(start, count)| start + count <= 3216 || start > 3231));
}
