//! What a poll learns of its units, and what it says of them.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use keiki_registers::UnitId;
use keiki_sim::{Answer, Bus, Respond, TcpServer, Twin};
use watanabe_wmb::Di16;
use watanabe_wms::Wld;

use crate::harness::{command, keiki, serve};
use crate::poller::{Running, Site, meter, poll};

const UNIT: UnitId = UnitId::from_byte(1);

type Counts = Arc<Mutex<Vec<u8>>>;

/// Refuses reads of more than `longest` registers, and notes the count of each.
fn limited(mut twin: impl Respond, longest: u8) -> (impl Respond, Counts) {
    let counts = Counts::default();
    let noted = counts.clone();
    let unit = move |request: &[u8]| {
        noted.lock().unwrap().push(request[4]);
        if request[4] > longest {
            Some(Answer::new([request[0] | 0x80, 3]))
        } else {
            twin.respond(request)
        }
    };
    (unit, counts)
}

fn energies(server: &TcpServer, more: &str) -> String {
    let device = meter("a", 1).replace("voltage.rs", "energy.*");
    format!("interval = '0s'\n[[bus]]\ntcp = '{}'\n{device}{more}", server.address())
}

#[test]
fn a_unit_that_refuses_long_reads_does_so_only_in_the_first_round() {
    let (unit, counts) = limited(Twin::<Wld>::new(), 16);
    let (server, _) = serve(unit);
    let rows = poll(energies(&server, ""), "--cycles 3 --format json").succeeds().json();
    assert_eq!([0, 6, 12].map(|row| rows[row]["value"].clone()), [8870; 3]);
    assert_eq!(*counts.lock().unwrap(), [10, 24, 12, 12, 12, 12, 12, 12]);
}

#[test]
fn max_read_and_assume_model_spare_it_even_that() {
    let (unit, counts) = limited(Twin::<Wld>::new(), 16);
    let (server, link) = serve(unit);
    poll(energies(&server, "max_read = 16\nassume_model = true"), "--cycles 1").succeeds();
    keiki(&format!("read wld energy.* {link} --max-read 16 --assume-model")).succeeds();
    assert_eq!(*counts.lock().unwrap(), [16, 8, 16, 8]);
}

#[test]
fn a_backup_and_a_change_of_ratings_get_past_a_limit_on_length() {
    let (_server, link) = serve(limited_reads(Twin::<watanabe_wms::Pe6n07>::new()));
    let backup = |link| keiki(&format!("backup wms-pe6n-07 - {link}")).succeeds().stdout;
    assert_eq!(backup(link.as_str()), backup("--sim"));
    keiki(&format!("write wms-pe6n-07 ch5.primary-current=100a --yes {link}")).succeeds();

    fn limited_reads(twin: Twin<watanabe_wms::Pe6n07>) -> impl Respond {
        let (mut for_writes, (mut for_reads, _)) = (twin.clone(), limited(twin, 10));
        move |request: &[u8]| match request[0] {
            3 | 4 => for_reads.respond(request),
            _ => for_writes.respond(request),
        }
    }
}

#[test]
fn a_unit_of_another_model_behind_a_new_connection_is_never_read() {
    let first = TcpServer::bind("127.0.0.1:0", Bus::new().with(UNIT, Twin::<Wld>::new())).unwrap();
    let address = first.address();
    let device = meter("a", 1).replace("voltage.rs", "current.r");
    let mut running =
        Running::start(&format!("interval = '200ms'\n[[bus]]\ntcp = '{address}'\n{device}"));
    assert_eq!(running.rows().next().unwrap()["value"], 70.0);

    drop(first);
    let bus = Bus::new().with(UNIT, Twin::<Di16>::new());
    let _second = TcpServer::bind(address, bus.clone()).unwrap();
    let mut rows = running
        .rows()
        .inspect(|row| assert!(row["value"].is_null() || row["value"] == 70.0, "{row}"));
    assert!(
        rows.by_ref()
            .take(100)
            .any(|row| row["error"].as_str().is_some_and(|it| it.contains("wmb-di16")))
    );
    bus.attach(UNIT, Twin::<Wld>::new());
    assert!(rows.take(100).any(|row| row["value"] == 70.0));
}

#[test]
fn a_dead_link_with_31_devices_is_one_line() {
    let devices: String = (1..=31).map(|unit| meter(&format!("m{unit}"), unit)).collect();
    let file = format!("interval = '0s'\n[[bus]]\nserial = 'missing'\nretries = 0\n{devices}");
    let stderr = poll(file, "--cycles 4").succeeds().stderr;
    assert_eq!(stderr.lines().count(), 1, "{stderr}");
    assert!(
        stderr.starts_with("keiki: the link missing is down: the port does not exist"),
        "{stderr}"
    );
}

#[test]
fn a_device_and_a_link_each_get_one_line_when_they_go_and_one_when_they_are_back() {
    for is_poll in [true, false] {
        let bus = Bus::new();
        let server = TcpServer::bind("127.0.0.1:0", bus.clone()).unwrap();
        let address = server.address();
        let site = Site::new(format!(
            "interval = '0s'\n[[bus]]\ntcp = '{address}'\ntimeout = '500ms'\n{}",
            meter("a", 1)
        ));
        let (mut program, name) = match is_poll {
            true => (site.command(""), "\"a\""),
            false => {
                let line = format!(
                    "read wld frequency --watch --interval 10ms --tcp {address} --timeout 500ms"
                );
                (command(&line), "the wld at unit 1")
            }
        };
        let child = program.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut running = Running::of(child, site);
        let mut lines = BufReader::new(running.child.stderr.take().unwrap()).lines();
        let mut expect = |start: String| {
            let line = lines.next().unwrap().unwrap();
            assert!(line.starts_with(&format!("keiki: {start}")), "{line}");
        };
        expect(format!("{name} on {address} is down: unit 1 did not answer"));
        bus.attach(UNIT, Twin::<Wld>::new());
        expect(format!("{name} on {address} is back"));
        drop(server);
        expect(format!("the link {address} is down: "));
        let _server = TcpServer::bind(address, bus).unwrap();
        expect(format!("the link {address} is back"));
    }
}

#[test]
fn a_poll_warns_once_and_names_the_device() {
    let (server, _) = serve(Twin::<watanabe_wms::Pe1n>::new());
    let outcome = poll(energies(&server, ""), "--cycles 3").succeeds();
    let warning =
        "unit 1 is wms-pe1n, not wld; it is read, since these points mean the same on both";
    assert_eq!(outcome.stderr, format!("warning: \"a\" on {}: {warning}\n", server.address()));
}
