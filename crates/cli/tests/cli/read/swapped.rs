//! A unit that is not the model named.

use std::collections::HashSet;

use keiki::{Instrument, Model};
use keiki_registers::named::Survey;
use keiki_registers::{
    Device, Entry, Error, Options, Register, RequestCost, Table, UnitId, Wait, Way,
};
use keiki_sim::{Bus, TcpServer, Twin};
use modbus_transport_tcp::Tcp;
use watanabe_wmb::Di16;
use watanabe_wms::Pe1n;

use crate::harness::{keiki, serve};
use crate::poller::poll;

/// The model named, and those on which all its present measurements mean the same.
const ALIKE: &[(&str, &[&str])] = &[
    ("wms-pe1n", &["wld", "wms-pe6n-00", "wms-pe6n-07"]),
    ("wms-pe6n-00", &["wms-pe6n-07"]),
    ("wms-pe6n-07", &["wms-pe6n-00"]),
    ("wmb-di16", &["wmb-di16+di16a", "wmb-dio8r+dio8ra"]),
    ("wmb-dio8r", &["wmb-dio8r+dio8ra"]),
    ("wpmz-1", &["wpmz-3"]),
    ("wpmz-3", &["wpmz-1"]),
];

/// Unit N is the Nth model.
fn every_model() -> TcpServer {
    let bus = Bus::new();
    for (unit, model) in (1..).zip(Model::all()) {
        model.simulate(&bus, UnitId::from_byte(unit), Options::NONE, &[]).unwrap();
    }
    TcpServer::bind("127.0.0.1:0", bus).unwrap()
}

#[test]
fn a_counter_polled_as_a_meter_is_named_and_gives_no_current() {
    let twin = Twin::<Di16>::new();
    twin.set_words(Table::Input, 0, &[0, 4321]);
    let (_server, link) = serve(twin);
    let read = |flag| keiki(&format!("read wld current.r {link} --format json {flag}"));
    let outcome = read("").fails(2, "unit 1 identifies as the model \"wmb-di16\", not wld");
    assert!(outcome.json()[0]["status"] == "error" && outcome.json()[0]["value"].is_null());
    assert_eq!(read("--assume-model").succeeds().json()[0]["value"], 43.21);
}

#[test]
fn each_model_is_read_as_each_other_only_if_their_measurements_mean_the_same() {
    let (server, mut file) = (every_model(), String::new());
    for named in Model::all() {
        file += &format!("[[bus]]\ntcp = '{}'\ntimeout = '1m'\n", server.address());
        for (unit, actual) in (1..).zip(Model::all()) {
            file += &format!(
                "[[bus.device]]\nname = '{actual} as {named}'\nmodel = '{named}'\nunit = {unit}\n"
            );
        }
    }
    let outcome = poll(file, "--cycles 1 --format json").succeeds();
    let rows = outcome.json();
    for (named, actual) in Model::all().flat_map(|named| Model::all().map(move |it| (named, it))) {
        let name = format!("{actual} as {named}");
        let said: Vec<_> =
            outcome.stderr.lines().filter(|it| it.contains(&format!("{name:?}"))).collect();
        let errors: HashSet<_> = rows
            .iter()
            .filter(|row| row["device"] == *name)
            .map(|row| row["error"].as_str())
            .collect();
        let is_alike = ALIKE.iter().any(|it| it.0 == named.name() && it.1.contains(&actual.name()));
        let is_right = match (&said[..], &Vec::from_iter(&errors)[..]) {
            ([], [None]) => named == actual,
            ([warning], [None]) => {
                is_alike && warning.contains(&format!("is {actual}, not {named};"))
            }
            ([line], [Some(error)]) => {
                let message = format!("identifies as the model \"{actual}\", not {named};");
                !is_alike && line.ends_with(error) && error.contains(&message)
            }
            _ => false,
        };
        assert!(is_right, "{name}: {said:?} {errors:?}");
    }
}

/// Reads the first point of each declaration, alone, from every unit. Of a WPMZ's hundreds it takes 40.
fn one_by_one(named: Model, server: &TcpServer) {
    let rows: Vec<_> =
        named.map().registers().filter(|row| row.access().read == Way::Plain).collect();
    let alone = |row: &&'static Register| {
        let first = row.entries().next().unwrap();
        Survey::of(named, &[first.to_string()], RequestCost::NETWORK).unwrap()
    };
    let surveys: Vec<_> = rows.iter().step_by(rows.len().div_ceil(40)).map(alone).collect();
    let mut link = Tcp::connect(server.address()).unwrap();
    for (unit, actual) in (1..).zip(Model::all()) {
        let mut instrument = Instrument::open(named, &mut link, UnitId::from_byte(unit));
        for survey in &surveys {
            let (point, model) = (survey.entries()[0], actual.map().name());
            // A WLD's one circuit has no label.
            let name = point.to_string().replace("ch1a.", "");
            let namesake = [format!("ch1a.{name}"), name].into_iter().find_map(|name| {
                actual
                    .map()
                    .entries_at(point.span().table(), point.span().start())
                    .find(|it| it.to_string() == name)
            });
            match instrument.run(survey).wait().results()[0] {
                Ok(_) => {
                    assert_eq!(namesake.map(Entry::span), Some(point.span()), "{point} of {model}")
                }
                Err(Error::WrongModel { found, .. }) => assert_eq!(found.unwrap(), model),
                Err(error) => panic!("{point} of {model}: {error}"),
            }
        }
    }
}

#[test]
fn no_point_of_any_model_is_read_from_a_model_that_has_something_else_there() {
    let server = every_model();
    Model::all().for_each(|model| one_by_one(model, &server));
}

#[test]
fn a_family_that_does_not_say_which_member_it_is_is_still_another_model() {
    let twin = Twin::<watanabe_wms::Pe6n07>::new();
    twin.set_words(Table::Input, 0x07D4, &[0; 6]);
    let (_server, link) = serve(twin);
    keiki(&format!("read wmb-di16 ch1.* {link}")).fails(2, "the model \"WMS-PE6N\", not wmb-di16");
    assert_eq!(keiki(&format!("read wms-pe6n-00 ch1a.frequency {link}")).succeeds().stderr, "");
}

#[test]
fn a_strange_model_string_is_shown_and_can_be_overruled_for_a_write() {
    let twin = Twin::<Pe1n>::new();
    twin.set_words(Table::Input, 0x07D0, &[0x8C76, 0x8AED, 0xFFFF]);
    let (_server, link) = serve(twin.clone());
    let read = keiki(&format!("read wms-pe1n ch1a.frequency {link}")).succeeds();
    assert!(
        read.stdout.contains("50.00") && read.stderr.contains("calls itself \"<8C>v<8A><ED>\"")
    );
    for command in ["write wms-pe1n low-cut=1.5 --yes", "backup wms-pe1n -"] {
        keiki(&format!("{command} {link}")).fails(2, "\"<8C>v<8A><ED>\"");
        keiki(&format!("{command} {link} --assume-model")).succeeds();
    }
    assert_eq!(twin.take_writes(), [(0x1020, vec![15])]);
}

#[test]
fn padding_case_and_hyphens_of_a_model_string_do_not_matter() {
    fn accepts<M: keiki_sim::Simulate>(address: u16, names: &[&[u8]]) {
        for (name, padding) in names.iter().flat_map(|name| [0, b' ', 0xFF].map(|it| (name, it))) {
            let byte = |at: usize| name.get(at).copied().unwrap_or(padding);
            let words: Vec<_> =
                (0..10).map(|at| u16::from_be_bytes([byte(2 * at), byte(2 * at + 1)])).collect();
            let twin = Twin::<M>::new();
            twin.set_words(Table::Input, address, &words);
            let identity = Device::<M, _>::new(twin, UnitId::from_byte(1)).identify().wait();
            assert_eq!(identity, Ok(keiki_registers::Identity::Confirmed), "{words:04X?}");
        }
    }
    accepts::<watanabe_wms::Wld>(0x07D0, &[b"wld pa13r", b"  WLD-PA13R\r\n"]);
    accepts::<watanabe_wms::Pe6n07>(0x07D0, &[b"WMSPE6N00A007", b"wms_pe6n 00a107\r\n"]);
    accepts::<watanabe_wpmz::Wpmz3>(0x233C, &[b"WPMZ-3-1EX\r\n", b"wpmz 3", b"WPMZ3"]);
    accepts::<watanabe_wmb::Ai8>(0x233C, &[b"WMBAI8", b"\0wmb ai8\n"]);
    accepts::<watanabe_wmb::Dio8rExtended>(0x233C, &[b"WMBDIO8R\r\n"]);
}

#[test]
fn a_unit_that_ignores_the_read_of_its_model_string_is_read_with_max_read_and_a_warning() {
    let mut twin = Twin::<watanabe_wmb::Ai8>::new();
    twin.set_words(Table::Input, 0, &[4321]);
    let (_server, link) = serve(move |request: &[u8]| {
        keiki_sim::Respond::respond(&mut twin, request).filter(|_| request[4] <= 10)
    });
    let flags = format!("{link} --max-read 10 --timeout 200ms --retries 0");
    let read = keiki(&format!("read wmb-ai8 ch1.input {flags}")).succeeds();
    assert!(
        read.stdout.contains("43.21") && read.stderr.contains("is not recognised"),
        "{}",
        read.stderr
    );
    keiki(&format!("backup wmb-ai8 - {flags}")).fails(2, "--assume-model");
}
