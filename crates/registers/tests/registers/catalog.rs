use keiki_registers::named::{Catalog, NameError, suggest};
use keiki_registers::{Model, Options, Point};

use crate::toy::*;

fn select(patterns: &[&str]) -> String {
    match Catalog::new(<Toy>::MAP).select(patterns) {
        Ok(points) => points.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "),
        Err(error) => error.to_string(),
    }
}

fn suggestion(name: &str) -> Option<String> {
    match Catalog::new(<Toy>::MAP).find(name) {
        Err(NameError::NoSuchPoint { suggestion, .. }) => suggestion,
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_point_is_found_by_its_name_in_any_case() {
    let catalog = Catalog::new(<Toy>::MAP);
    for point in <Toy>::MAP.entries() {
        assert_eq!(catalog.find(&point.to_string().to_uppercase()), Ok(point));
    }
    let point = catalog.find("total.max").unwrap();
    assert_eq!((Long::from_entry(point), Other::from_entry(point)), (Some(Long(Stat::Max)), None));
}

#[test]
fn a_star_stands_for_any_run_of_characters() {
    assert_eq!(select(&["*.far"]), "ch1.far ch2.far ch3.far");
    assert_eq!(select(&["TOTAL*"]), "total total.max");
    assert_eq!(select(&["*total"]), "total subtotal");
    assert_eq!(select(&["c*6*r*e"]), "ch6.sparse ch6.remote");
    assert_eq!(select(&["t**p"]), "top");
}

#[test]
fn the_parts_of_a_pattern_cannot_overlap_and_nothing_else_is_special() {
    for pattern in ["to*op", "t*o*o*p", "t?p", "t.p", "", "ч*"] {
        assert!(select(&[pattern]).starts_with("toy has no point"), "{pattern}");
    }
}

#[test]
fn points_come_in_the_order_of_the_patterns_and_each_once() {
    assert_eq!(select(&["ch2.far", "top", "*.far", "top"]), "ch2.far top ch1.far ch3.far");
}

#[test]
fn no_pattern_means_the_plain_form_of_each_measurement() {
    assert_eq!(select(&[]), "ch1.near ch2.near ch3.near ch4.near ch5.near ch6.near total");
}

#[test]
fn a_pattern_passes_over_what_cannot_be_read_unless_that_is_all() {
    assert_eq!(select(&["ch1.re*"]), "ch1.remote");
    assert_eq!(select(&["*.reset"]), "ch1.reset can only be written");
    assert!(select(&["log.cursor"]).contains("procedures"));
    assert_eq!(Catalog::new(<Toy>::MAP).matching(&["ch1.re*"]).unwrap().len(), 2);
}

#[test]
fn one_pattern_that_matches_nothing_fails_them_all() {
    assert_eq!(select(&["top", "fatcor"]), "toy has no point \"fatcor\"; did you mean factor?");
}

#[test]
fn a_slip_gets_the_nearest_name_and_a_group_gets_its_pattern() {
    for (typed, meant) in [
        ("ch2.dealy", "ch2.delay"),
        ("CH3-WIDE", "ch3.wide"),
        ("cursor", "log.cursor"),
        ("ch1", "ch1.*"),
    ] {
        assert_eq!(suggestion(typed).as_deref(), Some(meant));
    }
}

#[test]
fn what_is_like_no_name_gets_no_suggestion() {
    for typed in ["zzzzzzzz", "電圧", "", &"ch1.near".repeat(10_000)] {
        assert_eq!(suggestion(typed), None, "{typed:.20}");
    }
    assert_eq!(suggest("wld", []), None);
}

#[test]
fn options_are_read_by_name() {
    let parse =
        |name, value| <Toy>::MAP.parse_options([(name, value)]).map_err(|error| error.to_string());
    assert_eq!(parse("Speed", "FAST"), Ok(Options::NONE.with(Speed::Fast)));
    assert_eq!(parse("speed", "fast").unwrap().get(), Some(Speed::Fast));
    assert_eq!(Options::NONE.get::<Speed>(), None);
    assert_eq!(
        parse("sped", "fast").unwrap_err(),
        "toy has no option \"sped\"; did you mean speed?"
    );
    assert!(parse("speed", "5").unwrap_err().ends_with("choices: slow, fast"));
}
