//! Scans at sites that are not as they should be.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::{Arc, OnceLock};

use keiki_registers::UnitId;
use keiki_sim::{Bus, Fault, Faults, Respond, SerialLine, TcpServer, Twin};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use watanabe_wms::Wld;

use crate::backup::File;
use crate::harness::{command, keiki};

fn wlds(units: impl IntoIterator<Item = u8>) -> Bus {
    units
        .into_iter()
        .fold(Bus::new(), |bus, unit| bus.with(UnitId::from_byte(unit), Twin::<Wld>::new()))
}

fn rows(units: impl IntoIterator<Item = u8>) -> Vec<Value> {
    units.into_iter().map(|unit| json!({"unit": unit, "model": "wld"})).collect()
}

#[test]
fn a_doubled_address_is_named_and_the_scan_goes_on() {
    for doubled in [1, 2] {
        let (bus, faults, mut twin) = (wlds(1..=3), Faults::new(1), Twin::<Wld>::new());
        let line = SerialLine::new(bus.clone()).with_faults(&faults);
        bus.attach(UnitId::from_byte(doubled), move |request: &[u8]| {
            faults.once(Fault::DoubledAddress);
            twin.respond(request)
        });
        let (pty, file) = (line.serve_pty().unwrap(), File::absent("doubled"));
        let scan = format!(
            "scan --serial {} --units 1-3 --timeout 2s --format json -o",
            pty.path().display()
        );
        let outcome = file.pass_to(&scan).succeeds();
        assert_eq!(outcome.json(), rows([3 - doubled, 3]));
        assert!(outcome.stderr.contains("two units have this address"), "{}", outcome.stderr);
        assert!(file.text().contains(&format!("# Unit {doubled} gives no clear reply.")));
    }
}

#[test]
fn a_device_that_ignores_the_unit_id_is_listed_once_and_31_meters_are_31() {
    for (served, listed) in [(0..=255, 1), (1..=31, 31)] {
        let server = TcpServer::bind("127.0.0.1:0", wlds(served)).unwrap();
        let outcome =
            keiki(&format!("scan --tcp {} --timeout 600ms --format json", server.address()));
        assert_eq!(outcome.stderr.matches("ignores the unit id").count(), usize::from(listed == 1));
        assert_eq!(outcome.succeeds().json(), rows(1..=listed));
    }
}

#[test]
fn no_unit_is_missed_behind_a_gateway_that_waits_for_absent_ones() {
    let faults = Faults::new(1);
    faults.always(Fault::BusyGateway);
    let tcp = TcpServer::bind_with_faults("127.0.0.1:0", wlds([2]), &faults).unwrap();
    let stream =
        |units| SerialLine::new(wlds(units)).with_faults(&faults).serve_tcp("127.0.0.1:0").unwrap();
    let (last, around) = (stream(vec![2]), stream(vec![1, 3]));
    std::thread::scope(|scope| {
        for (link, units) in [
            (format!("--tcp {} --units 1-2", tcp.address()), vec![2]),
            (format!("--rtu-over-tcp {} --units 1-2", last.address()), vec![2]),
            (format!("--rtu-over-tcp {} --units 1-3", around.address()), vec![1, 3]),
        ] {
            scope.spawn(move || {
                let outcome =
                    keiki(&format!("scan {link} --timeout 400ms --format json")).succeeds();
                assert_eq!(outcome.json(), rows(units), "{link}");
                assert_eq!(
                    outcome.stderr.matches("the gateway seems to wait").count(),
                    1,
                    "{link}"
                );
            });
        }
    });
}

#[test]
fn a_sweep_tries_two_stop_bits() {
    let (terminal, mut twin) = (Arc::new(OnceLock::new()), Twin::<Wld>::new());
    let seen = Arc::clone(&terminal);
    let strict = move |request: &[u8]| {
        let stty = std::process::Command::new("stty")
            .arg("-a")
            .stdin(std::fs::File::open(seen.get()?).ok()?)
            .output();
        String::from_utf8(stty.ok()?.stdout)
            .ok()?
            .contains(" cstopb")
            .then(|| twin.respond(request))?
    };
    let pty = SerialLine::new(Bus::new().with(UnitId::from_byte(1), strict)).serve_pty().unwrap();
    let (path, file) =
        (terminal.get_or_init(|| pty.path().to_owned()), File::absent("two-stop-bits"));
    let outcome = file
        .pass_to(&format!("scan --serial {} --units 1 --sweep --timeout 300ms -o", path.display()));
    assert!(outcome.succeeds().stderr.contains("unit 1 takes --stop-bits 2"));
    assert!(file.text().contains("stop_bits = 2"), "{}", file.text());
}

#[test]
fn the_file_is_written_when_nobody_reads_the_rows_and_opens() {
    let (server, file) =
        (SerialLine::new(wlds(1..=2)).serve_tcp("127.0.0.1:0").unwrap(), File::absent("unread"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let link =
        format!("--rtu-over-tcp {} --rs485 --connect-pause 10ms --timeout 2s", server.address());
    let mut scan = command(&format!("scan {link} --units 1-2 -o"));
    assert!(scan.arg(&file.0).stdout(writer).stderr(Stdio::null()).status().unwrap().success());
    assert!(file.text().contains("unit = 2") && file.text().contains("connect_pause = \"10ms\""));
    file.pass_to("poll --cycles 1").succeeds();
}

#[test]
fn units_are_printed_as_they_are_found_and_kept_on_ctrl_c() {
    let (pty, file) =
        (SerialLine::new(wlds([1])).serve_pty().unwrap(), File::absent("interrupted"));
    let mut scan =
        command(&format!("scan --serial {} --units 1-247 --timeout 1s -o", pty.path().display()));
    let mut scan = scan.arg(&file.0).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(scan.stdout.take().unwrap()).lines();
    assert!(lines.nth(1).unwrap().unwrap().starts_with("   1  wld  "));
    kill_process(Pid::from_child(&scan), Signal::INT).unwrap();
    assert!(scan.wait().unwrap().success() && file.text().contains("model = \"wld\""));
}
