mod physics;
mod questions;

use std::fmt::Debug;
use std::sync::mpsc;
use std::time::Duration;

use keiki::named::check::{self, Verdict};
use keiki::{Device, Error, Instrument, Model, Options, UnitId, Wait};
use keiki_registers::bus::wire::{Diagnostic, Request};
use keiki_registers::{Model as _, Role, Span, Table, Way};
use keiki_sim::{Answer, Bus, Respond, Simulate, Twin};
use takemoto_xm110::Xm110;
use watanabe_wms::{Pe1n, Pe6n00, Pe6n07, Wld};
use watanabe_wpmz::{Wpmz1, Wpmz3};

use crate::harness::{keiki, serve};

const UNIT: UnitId = UnitId::of::<1>();

fn try_check(model: Model, options: Options, unit: impl Respond) -> Result<check::Report, Error> {
    let mut device = Device::of(model, Bus::new().with(UNIT, unit), UNIT);
    device.set_options(options);
    fn sendable<F: Send>(future: F) -> F {
        future
    }
    sendable(Instrument::from(device).check(&mut |_, _| {})).wait()
}

fn check(model: &str, unit: impl Respond) -> check::Report {
    try_check(model.parse().unwrap(), Options::NONE, unit).unwrap()
}

/// The test and subject of each failed row that has a subject.
fn failures(report: &check::Report) -> Vec<String> {
    let failed = report.rows.iter().filter(|row| row.verdict == Verdict::Failed);
    let named = failed.filter(|row| !row.subject.is_empty());
    named.map(|row| format!("{} {}", row.test, row.subject)).collect()
}

/// The row that sums `test` up.
fn summary<'r>(report: &'r check::Report, test: &str) -> &'r check::Row {
    report.rows.iter().find(|row| row.test == test).unwrap()
}

/// `twin`, with `change` made before each request. It is given the request's number.
fn changing<M: Simulate>(
    mut twin: Twin<M>,
    mut change: impl FnMut(&Twin<M>, u32) + Send + 'static,
) -> impl Respond {
    let mut number = 0;
    move |request: &[u8]| {
        number += 1;
        change(&twin, number);
        twin.respond(request)
    }
}

/// `twin`, with exception 02H for any read that touches `span`.
fn refusing<M: Simulate>(mut twin: Twin<M>, span: Span) -> impl Respond {
    move |request: &[u8]| match Request::decode(request) {
        Ok(Request::Read { table, start, count })
            if Span::new(table, start, count).overlaps(span) =>
        {
            Some(Answer::new([request[0] | 0x80, 0x02]))
        }
        _ => twin.respond(request),
    }
}

fn passes_untouched<M: Simulate<State: Debug>>(twin: Twin<M>) -> &'static str {
    let name = M::MAP.name();
    let state = || {
        twin.edit(|memory| {
            let words: Vec<_> = M::MAP.entries().map(|point| memory.words(point.span())).collect();
            (words, format!("{:?}", memory.state))
        })
    };
    let (before, (sender, requests), mut unit) = (state(), mpsc::channel(), twin.clone());
    let report = check(name, move |request: &[u8]| {
        sender.send(request.to_vec()).unwrap();
        unit.respond(request)
    });
    assert!(report.agrees(), "{name}: {:#?}", report.rows);
    assert!(before == state() && twin.take_writes().is_empty(), "{name} has changed");

    let mut read = Vec::new();
    for request in requests.try_iter() {
        match Request::decode(&request).unwrap() {
            Request::Read { table, start, count } => read.push(Span::new(table, start, count)),
            Request::Diagnostic { sub_function: Diagnostic::Echo, .. } => {}
            other => panic!("{name} was sent {other:?}"),
        }
    }
    for point in M::MAP.entries() {
        let (row, span) = (point.register(), point.span());
        if row.access().read == Way::Procedure {
            assert!(!read.iter().any(|it| it.overlaps(span)), "{name}: {point} was read");
        } else if row.access().read == Way::Plain && row.role() != Role::Step {
            // CH1 to CH3 of a PE6N's twin are 3-wire, and their circuit B must not be addressed.
            let is_there =
                !["ch1b.", "ch2b.", "ch3b."].iter().any(|it| point.to_string().starts_with(it));
            assert_eq!(read.iter().any(|it| it.contains(span)), is_there, "{name}: {point}");
        }
    }
    name
}

#[test]
fn every_twin_passes_with_every_point_read_and_nothing_moved_on() {
    use watanabe_wmb::{Ai8, Ao4, Di16, Di16Extended, Dio8r, Dio8rExtended, Mai6};
    macro_rules! each {
        ($($model:ty),*) => { [$(passes_untouched(Twin::<$model>::new())),*] };
    }
    let checked = each!(
        Wld,
        Pe1n,
        Pe6n00,
        Pe6n07,
        Di16,
        Di16Extended,
        Dio8r,
        Dio8rExtended,
        Ai8,
        Ao4,
        Mai6,
        Wpmz1,
        Wpmz3,
        toho_wsz::Z5038,
        Xm110,
        endress_memograph::MemographM
    );
    assert!(Model::all().map(Model::name).eq(checked));
}

#[test]
fn a_change_that_another_master_has_begun_survives() {
    let twin = Twin::<Wpmz1>::new();
    let mut meter = watanabe_wpmz::Wpmz::<Wpmz1>::new(twin.clone(), UNIT);
    let unlocked = meter.unlock().wait().unwrap();
    twin.take_writes();
    passes_untouched(twin);
    unlocked.save().wait().unwrap();
}

#[test]
fn the_command_passes_a_twin_and_states_the_tolerance() {
    let outcome = keiki("check wms-pe1n --sim").succeeds();
    assert_eq!(outcome.stderr, "unit 1 agrees with the driver of wms-pe1n\n");
    for text in
        ["within 5% of the apparent power", "\nsettled  The exact form of the model string\n"]
    {
        assert!(outcome.stdout.contains(text), "{}", outcome.stdout);
    }
    let rows = keiki("check xm-110 --sim --unit 7 --format json").succeeds().json();
    let question = serde_json::json!({
        "unit": 7, "test": "question", "result": "settled",
        "subject": "Which `word-order` it has", "detail": "high-first",
    });
    assert!(rows.contains(&question), "{rows:#?}");
    let csv = keiki("check wmb-ai8 --sim --format csv").succeeds().stdout;
    assert!(csv.starts_with("unit,test,result,subject,detail\n1,model,ok,,"), "{csv}");
}

#[test]
fn another_model_fails_and_only_its_model_string_is_read() {
    let (_server, link) = serve(Twin::<Pe1n>::new());
    let outcome = keiki(&format!("check wld {link} --trace")).fails(1, "--assume-model");
    assert!(outcome.stdout.contains("it is \"WMS-PE1N-00A000\", not wld"), "{}", outcome.stdout);
    assert_eq!(outcome.stderr.lines().filter(|line| line.contains("> ")).count(), 1);
    keiki(&format!("check wld {link} --assume-model")).fails(1, "it failed in: read");
}

#[test]
fn no_twin_passes_for_a_model_of_another_driver() {
    let one_of_each = ["wld", "wmb-ai8", "wpmz-1", "ws-z5038", "xm-110", "memograph-m"];
    let models = one_of_each.map(|name| name.parse::<Model>().unwrap());
    for (real, named) in models.iter().flat_map(|&real| models.map(|named| (real, named))) {
        let bus = Bus::new();
        real.simulate(&bus, UNIT, Options::NONE, &[]).unwrap();
        let report = try_check(named, Options::NONE, move |it: &[u8]| bus.deliver(UNIT, it));
        assert_eq!(report.is_ok_and(|it| it.agrees()), real == named, "{real} as {named}");
    }
}

#[test]
fn a_device_that_answers_only_zeros_is_no_model() {
    for model in Model::all() {
        let report = check(model.name(), |request: &[u8]| match Request::decode(request) {
            Ok(Request::Read { count, .. }) => Some(Answer::new(
                [vec![request[0], 2 * count as u8], vec![0; 2 * count as usize]].concat(),
            )),
            _ => Some(Answer::new(request)),
        });
        assert!(!report.agrees(), "{model}");
    }
}

#[test]
fn a_unit_that_is_dead_or_dies_on_the_way_does_not_pass() {
    let (_server, link) = serve(|_: &[u8]| None);
    keiki(&format!("check wld {link} --timeout 50ms")).fails(1, "did not answer");

    let (sender, requests) = mpsc::channel();
    let _ =
        check("wld", changing(Twin::<Wld>::new(), move |_, number| sender.send(number).unwrap()));
    // The last request is the echo, which a unit may ignore.
    for mut left in 0..requests.try_iter().last().unwrap() - 1 {
        let (mut unit, at) = (Twin::<Wld>::new(), left);
        let dying = move |request: &[u8]| {
            left = left.checked_sub(1)?;
            unit.respond(request)
        };
        assert!(try_check("wld".parse().unwrap(), Options::NONE, dying).is_err(), "{at}");
    }
}

#[test]
fn one_lost_reply_is_made_good() {
    let (mut twin, mut number) = (Twin::<watanabe_wmb::Ai8>::new(), 0);
    let report = check("wmb-ai8", move |request: &[u8]| {
        number += 1;
        twin.respond(request).filter(|_| number != 3)
    });
    assert!(report.agrees(), "{:#?}", report.rows);
}

#[test]
fn refused_points_and_those_outside_their_range_are_named() {
    let twin = Twin::<Pe1n>::new();
    twin.set_words(Table::Holding, 0x1000, &[3]);
    twin.set_words(Table::Holding, 0x1020, &[51]);
    twin.set_words(Table::Input, 0x0388, &[1001]);
    let report = check("wms-pe1n", refusing(twin, Span::new(Table::Input, 0x0782, 2)));
    let expected =
        ["read ch1a.frequency.min", "range ch1a.power.factor", "range ch1.wiring", "range low-cut"];
    assert_eq!(failures(&report), expected);
}

#[test]
fn a_unit_may_lack_what_its_firmware_or_options_leave_out() {
    let short_forms = Span::new(Table::Input, 0x09A0, 0x120);
    assert!(check("wms-pe1n", refusing(Twin::<Pe1n>::new(), short_forms)).agrees());
    assert!(!check("wms-pe6n-07", refusing(Twin::<Pe6n07>::new(), short_forms)).agrees());

    let recorder = Twin::<endress_memograph::MemographM>::new();
    assert!(check("memograph-m", refusing(recorder, Span::new(Table::Holding, 3088, 3))).agrees());

    let one_input = Twin::<Wpmz1>::new();
    one_input.set_quirk("refuses-input-b").unwrap();
    assert!(check("wpmz-1", one_input.clone()).agrees());
    let two = Options::NONE.with(watanabe_wpmz::Inputs::Two);
    assert!(!try_check("wpmz-1".parse().unwrap(), two, one_input).unwrap().agrees());
}

#[test]
fn the_turnaround_and_a_missing_echo_are_reported_and_fail_nothing() {
    assert_eq!(summary(&check("wld", Twin::<Wld>::new()), "echo").verdict, Verdict::Ok);

    let mut twin = Twin::<watanabe_wmb::Ao4>::new();
    let (_server, link) = serve(move |request: &[u8]| match request[0] {
        0x08 => Some(Answer::new([0x88, 0x01])),
        _ => Some(twin.respond(request)?.after(Duration::from_millis(30))),
    });
    let rows = keiki(&format!("check wmb-ao4 {link} --format json")).succeeds().json();
    let detail =
        |test| rows.iter().find(|row| row["test"] == test).unwrap()["detail"].as_str().unwrap();
    assert!(detail("echo").starts_with("function 08H does not echo"), "{}", detail("echo"));
    let millis: f64 = detail("turnaround").split(' ').next().unwrap().parse().unwrap();
    assert!(millis >= 30.0, "{millis}");
}

#[test]
fn a_model_that_is_only_a_map_gets_the_general_tests() {
    let plain = |unit| try_check(Model::from_map(Wld::MAP), Options::NONE, unit).unwrap();
    let falling = |by: u16| {
        changing(Twin::<Wld>::new(), move |twin, number| {
            twin.set_words(Table::Input, 0x0503, &[9000 - by * number as u16]);
        })
    };
    let report = plain(falling(0));
    let tests: Vec<_> = report.rows.iter().map(|row| row.test).collect();
    assert_eq!(tests, ["model", "read", "range", "totals", "turnaround", "echo"]);
    assert!(report.agrees());
    assert_eq!(failures(&plain(falling(1))), ["totals energy.imported"]);
}
