mod site;

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use keiki::Model;
use keiki_registers::{Options, Table, UnitId};
use keiki_sim::{Answer, Bus, Respond, SerialLine, TcpServer, Twin};
use serde_json::{Value, json};
use watanabe_wms::{Pe1n, Wld};

use crate::backup::File;
use crate::harness::{Simulator, keiki, serve};

/// Long enough for a loaded machine. Only silence waits for it.
const PATIENT: &str = "--timeout 400ms --format json";

type Requests = Arc<Mutex<Vec<(u8, Vec<u8>)>>>;

fn unit(number: u8) -> UnitId {
    UnitId::from_byte(number)
}

/// Unit N is the Nth model. It is silent wherever it would have answered with an exception, if
/// `is_terse`, and every request is recorded.
fn every_model(is_terse: bool) -> (Bus, Vec<Value>, Requests) {
    let (twins, bus, requests) = (Bus::new(), Bus::new(), Requests::default());
    let mut expected = Vec::new();
    for (number, model) in (1..).zip(Model::all()) {
        model.simulate(&twins, unit(number), Options::NONE, &[]).unwrap();
        let (twins, requests) = (twins.clone(), requests.clone());
        bus.attach(unit(number), move |request: &[u8]| {
            requests.lock().unwrap().push((number, request.to_vec()));
            let answer = twins.deliver(unit(number), request)?;
            (!is_terse || answer.pdu()[1..] != [0x01] || answer.pdu()[0] < 0x80).then_some(answer)
        });
        expected.push(json!({"unit": number, "model": model.name()}));
    }
    (bus, expected, requests)
}

#[test]
fn every_model_is_named_with_no_write_and_no_read_repeated() {
    let (bus, expected, requests) = every_model(false);
    let server = TcpServer::bind("127.0.0.1:0", bus).unwrap();
    let line = format!("scan --tcp {} --units 1-{} {PATIENT}", server.address(), expected.len());
    assert_eq!(keiki(&line).succeeds().json(), expected);

    let requests = requests.lock().unwrap();
    let only_reads = |(_, pdu): &(u8, Vec<u8>)| matches!(pdu[..], [1..=4, ..] | [8, 0, 0, ..]);
    assert!(requests.iter().all(only_reads), "{requests:02X?}");
    assert_eq!(requests.iter().collect::<HashSet<_>>().len(), requests.len(), "{requests:02X?}");
}

#[test]
fn models_that_ignore_functions_they_lack_are_named_on_a_serial_line() {
    let (bus, expected, _) = every_model(true);
    let pty = SerialLine::new(bus).serve_pty().unwrap();
    let line =
        format!("scan --serial {} --units 1-{} {PATIENT}", pty.path().display(), expected.len());
    assert_eq!(keiki(&line).succeeds().json(), expected);
}

#[test]
fn the_simulated_bus_has_every_model_and_shows_no_progress_to_a_pipe() {
    let outcome = keiki("scan --sim --format json").succeeds();
    assert_eq!(outcome.json(), every_model(false).1);
    assert!(!outcome.stderr.contains("trying"), "{}", outcome.stderr);
}

#[test]
fn an_absent_unit_costs_at_most_four_time_outs() {
    let outcome =
        keiki("scan --sim --units 200 --trace").fails(1, "no unit answered within 100 ms");
    assert!((1..=4).contains(&outcome.stderr.matches("no reply").count()), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("--timeout"));
}

#[test]
fn strangers_are_not_recognised() {
    let refuses = |request: &[u8]| Some(Answer::new([request[0] | 0x80, 0x02]));
    let constant = |byte: u8| {
        move |request: &[u8]| {
            Some(Answer::new(match *request {
                [function @ (3 | 4), _, _, _, count] => {
                    [vec![function, 2 * count], vec![byte; 2 * usize::from(count)]].concat()
                }
                _ => vec![request[0] | 0x80, 0x01],
            }))
        }
    };
    let renamed = Twin::<Pe1n>::new();
    renamed.set_words(Table::Input, 0x07D0, &[0x5859, 0x5A00]);
    let bus = Bus::new().with(unit(1), refuses).with(unit(2), constant(0));
    let bus = bus.with(unit(3), constant(1)).with(unit(4), renamed);
    let server = SerialLine::new(bus).serve_tcp("127.0.0.1:0").unwrap();

    let line = format!("scan --rtu-over-tcp {} --units 1,2-4", server.address());
    let outcome = keiki(&format!("{line} {PATIENT}")).succeeds();
    assert_eq!(outcome.json(), [1, 2, 3, 4].map(|unit| json!({"unit": unit, "model": null})));
    assert!(outcome.stderr.contains("it calls itself \"XYZ\""), "{}", outcome.stderr);
    assert_eq!(keiki(&format!("{line} --timeout 2s")).stdout.matches("not recognised").count(), 4);
}

#[test]
fn a_meter_that_does_not_say_its_type_is_not_guessed() {
    let twin = Twin::<watanabe_wms::Pe6n07>::new();
    twin.set_words(Table::Input, 0x07D4, &[0x2020; 6]);
    let (_server, link) = serve(twin);
    let outcome = keiki(&format!("scan {link} --units 1 {PATIENT}")).succeeds();
    assert_eq!(outcome.json(), [json!({"unit": 1, "model": null})]);
    assert!(outcome.stderr.contains("could be: wms-pe6n-00, wms-pe6n-07"), "{}", outcome.stderr);
}

#[test]
fn a_gateways_exceptions_are_absent_units() {
    let gateway = |code: u8| move |request: &[u8]| Some(Answer::new([request[0] | 0x80, code]));
    let bus = Bus::new().with(unit(1), gateway(0x0A)).with(unit(2), gateway(0x0B));
    let server = TcpServer::bind("127.0.0.1:0", bus.with(unit(3), Twin::<Wld>::new())).unwrap();
    let outcome = keiki(&format!("scan --tcp {} --units 1-3 {PATIENT}", server.address()));
    assert_eq!(outcome.succeeds().json(), [json!({"unit": 3, "model": "wld"})]);
}

#[test]
fn a_slow_units_late_replies_are_not_taken_for_its_neighbours() {
    let mut twin = Twin::<Pe1n>::new();
    let slow = move |request: &[u8]| Some(twin.respond(request)?.after(Duration::from_millis(600)));
    let bus = Bus::new().with(unit(1), slow).with(unit(3), Twin::<Wld>::new());
    let pty = SerialLine::new(bus).serve_pty().unwrap();
    let line = format!("scan --serial {} --format json", pty.path().display());

    let found = keiki(&format!("{line} --units 1-3 --timeout 250ms")).json();
    let may_be = [json!({"unit": 1, "model": null}), json!({"unit": 3, "model": "wld"})];
    assert!(
        found.contains(&may_be[1]) && found.iter().all(|row| may_be.contains(row)),
        "{found:?}"
    );
    let found = keiki(&format!("{line} --units 1 --timeout 3s")).succeeds().json();
    assert_eq!(found, [json!({"unit": 1, "model": "wms-pe1n"})]);
}

#[test]
fn an_echoing_adapter_is_named_and_is_not_31_units() {
    let sim = Simulator::start("wld --pty --fault echo");
    let line = format!("scan --serial {} {PATIENT}", sim.place);
    assert_eq!(keiki(&format!("{line} --units 2-31")).fails(1, "echo").stdout, "");
    let found = keiki(&format!("{line} --units 1 --echo")).succeeds().json();
    assert_eq!(found, [json!({"unit": 1, "model": "wld"})]);
}

#[test]
fn a_sweep_skips_what_the_port_refuses_and_stops_at_the_first_answer() {
    let sim = Simulator::start("wld --pty");
    let line = format!("scan --serial {} --units 1-2 --parity even --sweep {PATIENT}", sim.place);
    let outcome = keiki(&line).succeeds();
    assert_eq!(
        outcome.json(),
        [json!({"unit": 1, "model": "wld", "baud": 19200, "parity": "none"})]
    );
    assert!(outcome.stderr.contains("refuses: parity even; parity odd"), "{}", outcome.stderr);
}

#[test]
fn units_are_checked_first() {
    for units in ["0", "248", "5-2", "1,,2", "x"] {
        keiki(&format!("scan --serial /no/such/port --units {units}")).fails(2, "unit");
    }
}

#[test]
fn a_mixed_bus_is_polled_from_the_file_that_its_scan_wrote() {
    let (bus, mut expected, _) = every_model(false);
    let xm110: Model = "xm-110".parse().unwrap();
    let options = [("byte-order", "low-first"), ("word-order", "low-first")];
    xm110.simulate(&bus, unit(30), xm110.map().parse_options(options).unwrap(), &[]).unwrap();
    bus.attach(unit(31), |request: &[u8]| Some(Answer::new([request[0] | 0x80, 0x01])));
    let pty = SerialLine::new(bus).serve_pty().unwrap();
    let (path, file) = (pty.path().display(), File::absent("mixed-bus"));

    let units = format!("1-{},29-31", expected.len());
    file.pass_to(&format!("scan --serial {path} --units {units} {PATIENT} --output")).succeeds();
    assert!(file.text().contains("# Unit 31 answers, but is not recognised."), "{}", file.text());
    assert!(!file.text().contains("timeout"), "{}", file.text());

    let rows = file.pass_to("poll --cycles 1 --format json").succeeds().json();
    assert_eq!(rows.iter().find(|row| row["status"] == "error"), None);
    expected.push(json!({"unit": 30}));
    let units =
        |rows: &[Value]| rows.iter().map(|row| row["unit"].as_u64()).collect::<HashSet<_>>();
    assert_eq!(units(&rows), units(&expected));
    let current = rows.iter().find(|row| row["unit"] == 30 && row["point"] == "current.r");
    assert_eq!(current.unwrap()["value"], 120.4);
}

#[test]
fn a_bus_file_is_replaced_only_when_that_is_asked() {
    let file = File::with("existing-bus", "mine");
    file.pass_to("scan --sim --units 1 --output").fails(2, "--force");
    file.pass_to("scan --sim --units 200 --force --output").fails(1, "no unit answered");
    assert_eq!(file.text(), "mine");
    file.pass_to("scan --sim --units 1 --force --output").succeeds();
    file.pass_to("poll --cycles 1").succeeds();
}

#[test]
fn an_option_that_cannot_be_told_yet_is_left_for_the_poll_to_probe() {
    let twin = Twin::<takemoto_xm110::Xm110>::new();
    twin.set_words(Table::Input, 4024, &[0; 12]);
    let ((_server, link), file) = (serve(twin), File::absent("open-option"));
    let outcome = file.pass_to(&format!("scan {link} --units 1 {PATIENT} --output")).succeeds();
    assert!(outcome.stderr.contains("leave word-order open"), "{}", outcome.stderr);
    assert!(file.text().contains("probe = true") && !file.text().contains("word-order"));
}
