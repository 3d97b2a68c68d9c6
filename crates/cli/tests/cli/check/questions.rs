//! The open questions, and what it takes to call one settled.

use std::path::Path;

use keiki::named::check::{Report, Verdict};
use keiki::{Model, Options};
use keiki_registers::{Span, Table};
use keiki_sim::Twin;
use takemoto_xm110::Xm110;
use watanabe_wms::{Pe1n, Pe6n00, Wld};
use watanabe_wpmz::{Inputs, Wpmz1, Wpmz3};

use super::{UNIT, changing, check, refusing, try_check};

/// The answer to the question that has `words` in it, if it is settled.
#[track_caller]
fn answer(report: Report, words: &str) -> Option<String> {
    assert!(report.agrees(), "{:#?}", report.rows);
    let mut questions = report.rows.into_iter().filter(|row| row.test == "question");
    let row = questions.find(|row| row.subject.contains(words)).unwrap();
    (row.verdict == Verdict::Settled).then_some(row.detail)
}

#[test]
fn each_model_lists_the_questions_of_its_front_page() {
    for model in Model::all() {
        let crates = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let page = std::fs::read_to_string(crates.join(model.driver().unwrap()).join("README.md"))
            .unwrap();
        let table = page.lines().skip_while(|line| !line.starts_with("| Question |")).skip(2);
        let on_page: Vec<_> =
            table.map_while(|line| line.strip_prefix("| ")?.split(" | ").next()).collect();

        // A unit that refuses everything is given them too.
        let report =
            check(model.name(), |it: &[u8]| Some(keiki_sim::Answer::new([it[0] | 0x80, 2])));
        let rows = report.rows.iter().filter(|row| row.test == "question");
        let listed: Vec<_> = rows.map(|row| row.subject.as_str()).collect();
        let probed = if model.map().has_probe() { model.map().options().len() } else { 0 };
        assert_eq!(listed[probed..], on_page, "{model}");
        assert!(!on_page.is_empty() && !report.agrees());
    }
}

#[test]
fn the_model_string_is_given_byte_for_byte() {
    let twin = Twin::<Wld>::new();
    twin.set_words(Table::Input, 0x07D4, &[0xFFFF; 6]);
    assert_eq!(
        answer(check("wld", twin), "model string").unwrap(),
        "\"WLD-PA33\" and 12 bytes of FFH"
    );
}

#[test]
fn only_a_pe1n_shows_whether_it_has_the_short_forms() {
    let old = refusing(Twin::<Pe1n>::new(), Span::new(Table::Input, 0x09A0, 0x120));
    assert_eq!(answer(check("wms-pe1n", old), "PE1N has").unwrap(), "this one refuses them");
    assert_eq!(
        answer(check("wms-pe1n", Twin::<Pe1n>::new()), "PE1N has").unwrap(),
        "this one has them"
    );
    assert_eq!(answer(check("wld", Twin::<Wld>::new()), "PE1N has"), None);

    let blank = Twin::<Pe1n>::new();
    blank.set_words(Table::Input, 0x0A30, &[0, 0]);
    assert_eq!(answer(check("wms-pe1n", blank), "PE1N has"), None);
}

#[test]
fn the_sign_of_lead_needs_a_reactive_energy_that_tells() {
    const LAG: u16 = 0x050B;
    const LEAD: u16 = 0x050F;
    let seen = |factor: i16, rising: &'static [u16]| {
        let unit = changing(Twin::<Wld>::new(), move |twin, number| {
            twin.set_words(Table::Input, 0x0388, &[factor as u16]);
            rising.iter().for_each(|&it| twin.set_words(Table::Input, it, &[number as u16]));
        });
        answer(check("wld", unit), "Which sign").map(|answer| answer[..16].to_owned())
    };
    assert_eq!(seen(-950, &[LEAD]).unwrap(), "lead is negative");
    assert_eq!(seen(950, &[LEAD]).unwrap(), "lead is positive");
    assert_eq!(seen(-950, &[LAG]).unwrap(), "lead is positive");
    assert_eq!([seen(950, &[LAG]), seen(-950, &[LAG, LEAD]), seen(-950, &[])], [None, None, None]);
}

#[test]
fn an_unused_channel_settles_the_wiring_rule_only_by_breaking_it() {
    let twin = Twin::<Pe6n00>::new();
    let seen = answer(check("wms-pe6n-00", twin.clone()), "unused channels").unwrap();
    assert_eq!(seen, "no: the unused ch5 is 1p2w, on the voltage system of ch1, which is 3p3w");
    twin.set_words(Table::Holding, 0x1004, &[2, 2]);
    assert_eq!(answer(check("wms-pe6n-00", twin), "unused channels"), None);
}

#[test]
fn an_extension_that_may_be_fitted_settles_nothing() {
    let seen = |named, real: &str| {
        let bus = keiki_sim::Bus::new();
        real.parse::<Model>().unwrap().simulate(&bus, UNIT, Options::NONE, &[]).unwrap();
        answer(check(named, move |it: &[u8]| bus.deliver(UNIT, it)), "extension")
    };
    assert_eq!(seen("wmb-di16", "wmb-di16").unwrap(), "yes: it refuses ch17.count.limit");
    assert_eq!(seen("wmb-dio8r", "wmb-dio8r").unwrap(), "yes: it refuses ch9.count.limit");
    assert_eq!(seen("wmb-di16", "wmb-di16+di16a"), None);
    assert_eq!(
        [seen("wmb-di16+di16a", "wmb-di16+di16a"), seen("wmb-ai8", "wmb-ai8")],
        [None, None]
    );
}

#[test]
fn a_panel_meter_shows_which_registers_it_has() {
    let seen = answer(check("wpmz-1", Twin::<Wpmz1>::new()), "a WPMZ-1 has").unwrap();
    assert_eq!(seen, "it refuses a.multi.state, and refuses a.waveform.state");
    assert_eq!(answer(check("wpmz-3", Twin::<Wpmz3>::new()), "a WPMZ-1 has"), None);

    assert_eq!(answer(check("wpmz-1", Twin::<Wpmz1>::new()), "with one input"), None);
    let (one, twin) = (Options::NONE.with(Inputs::One), Twin::<Wpmz1>::new());
    twin.set_quirk("refuses-input-b").unwrap();
    let seen = answer(try_check("wpmz-1".parse().unwrap(), one, twin).unwrap(), "with one input");
    assert_eq!(
        seen.unwrap(),
        "it answers for b.display, and refuses b.pattern1.linearisation.method"
    );
}

#[test]
fn an_xm_110_shows_its_harmonic_total_and_only_the_options_that_it_can() {
    let twin = Twin::<Xm110>::new();
    assert!(answer(check("xm-110", twin.clone()), "harmonic").unwrap().starts_with("yes"));
    twin.set_words(Table::Input, 4100, &[62]);
    assert!(answer(check("xm-110", twin.clone()), "harmonic").unwrap().starts_with("no"));

    // 3 counts or 196,608.
    twin.set_words(Table::Input, 4024, &[0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(answer(check("xm-110", twin), "word-order"), None);
}

#[test]
fn a_converter_passes_on_every_input_type_and_settles_position_9_only_there() {
    use toho_wsz::InputType;
    for &input in InputType::ALL {
        let twin = Twin::new();
        toho_wsz::sim::select(&twin, input);
        let seen = answer(check("ws-z5038", twin), "position 9");
        assert_eq!(seen.is_some(), input == InputType::Unused, "{input}");
    }
}
