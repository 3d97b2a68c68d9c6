use keiki_registers::named::Survey;
use keiki_registers::{Error, RequestCost, Span, Table, Wait};

use crate::toy::Toy;
use crate::unit::Turn::{self, Answer, Refuse, Silence, Unplugged};
use crate::unit::Unit;

/// Each lies in a run of its own.
const FOUR_REQUESTS: [&str; 4] = ["total", "ch1.wide", "ch1.sparse", "top"];

fn survey<const LIMIT: u16>(names: &[&str]) -> Survey<Toy<LIMIT>> {
    Survey::named(names, RequestCost::from_bytes(0)).unwrap()
}

/// Each point's registers and context, or what went wrong.
fn pass<const LIMIT: u16>(survey: &Survey<Toy<LIMIT>>, unit: &mut Unit) -> Vec<String> {
    let results = survey.run(&mut unit.device()).wait();
    let shown = results.into_iter().map(|result| match result {
        Ok(sample) => sample.to_string(),
        Err(Error::Bus(error)) if error.is_timeout() => "silent".into(),
        Err(Error::Bus(error)) if error.exception().is_some() => "refused".into(),
        Err(Error::Bus(_)) => "not sent".into(),
        Err(error) => error.to_string(),
    });
    shown.collect()
}

/// The results of one pass, with `ok` for a value, and how many requests it made.
fn outcomes(turns: &[Turn]) -> (String, usize) {
    let mut unit = Unit::taking(turns);
    let shown = pass(&survey::<125>(&FOUR_REQUESTS), &mut unit);
    let brief = shown.iter().map(|text| if text.ends_with("0000") { "ok" } else { text });
    (brief.collect::<Vec<_>>().join(", "), unit.requests.len())
}

#[test]
fn results_come_in_the_order_asked_for_and_requests_in_the_order_of_the_map() {
    let shown = pass(&survey::<125>(&["top", "total"]), &mut Unit::default());
    assert_eq!(shown, ["02FE 02FF 0000", "0109 010A 0000"]);
}

#[test]
fn a_failed_request_spoils_only_its_own_points() {
    assert_eq!(outcomes(&[Answer, Refuse]), ("ok, refused, ok, ok".into(), 4));
    assert_eq!(outcomes(&[Refuse, Refuse, Refuse]), ("refused, refused, refused, ok".into(), 4));
    assert_eq!(outcomes(&[Silence, Answer, Silence]), ("silent, ok, silent, ok".into(), 4));
    assert_eq!(outcomes(&[Silence, Refuse, Silence]), ("silent, refused, silent, ok".into(), 4));
}

#[test]
fn a_dead_unit_costs_two_time_outs() {
    assert_eq!(outcomes(&[Silence; 4]), ("silent, silent, silent, silent".into(), 2));
    assert_eq!(outcomes(&[Answer, Silence, Silence]), ("ok, silent, silent, silent".into(), 3));
}

#[test]
fn a_dead_link_ends_the_pass_and_keeps_what_was_read() {
    assert_eq!(
        outcomes(&[Answer, Refuse, Unplugged]),
        ("ok, refused, not sent, not sent".into(), 3)
    );
}

#[test]
fn no_result_comes_from_an_earlier_pass() {
    let (survey, mut unit) = (survey::<125>(&["ch1.far"]), Unit::taking(&[Answer, Answer, Refuse]));
    assert_eq!(pass(&survey, &mut unit), ["0212 0100"]);
    assert_eq!(pass(&survey, &mut unit), ["refused"], "its context was refused");
    assert_eq!(pass(&survey, &mut unit), ["0612 0500"]);
}

#[test]
fn a_value_and_its_context_share_a_request_even_where_two_would_be_quicker() {
    let survey = survey::<125>(&["ch6.near"]);
    assert_eq!(survey.requests(), [Span::new(Table::Input, 0, 7)]);
    assert_eq!(pass(&survey, &mut Unit::default()), ["0106 0100"]);
}

#[test]
fn beyond_the_size_limit_they_come_from_one_pass() {
    assert_eq!(pass(&survey::<6>(&["ch6.near"]), &mut Unit::default()), ["0206 0100"]);
}

#[test]
fn progress_counts_the_requests() {
    let (survey, mut unit, mut seen) =
        (survey::<125>(&FOUR_REQUESTS), Unit::taking(&[Refuse]), Vec::new());
    survey.run_with_progress(&mut unit.device(), &mut |done, all| seen.push((done, all))).wait();
    assert_eq!(seen, [(1, 4), (2, 4), (3, 4), (4, 4)]);
}

#[test]
fn a_typed_read_fails_as_a_whole_at_its_first_failure() {
    use crate::toy::{Factor, Top};
    let mut unit = Unit::taking(&[Refuse]);
    assert!(matches!(unit.device::<Toy>().read((Top, Factor)).wait(), Err(Error::Bus(_))));
    assert_eq!(unit.requests.len(), 1);
}
