mod site;

use std::time::Duration;

use jiff::Timestamp;
use keiki_registers::UnitId;
use keiki_sim::{Bus, TcpServer, Twin};
use serde_json::Value;
use watanabe_wms::Wld;

use crate::harness::{Simulator, serve};
use crate::poller::{Running, meter, poll};

fn of<'r>(rows: &'r [Value], device: &str) -> Vec<&'r Value> {
    rows.iter().filter(|row| row["device"] == device).collect()
}

fn span(rows: &[&Value]) -> Duration {
    let time = |row: &Value| row["time"].as_str().unwrap().parse::<Timestamp>().unwrap();
    time(rows[rows.len() - 1]).duration_since(time(rows[0])).unsigned_abs()
}

#[test]
fn every_kind_of_link_is_polled_for_the_cycles_asked() {
    let simulators = [
        ("serial", "--pty"),
        ("tcp", "--tcp 127.0.0.1:0"),
        ("rtu_over_tcp", "--rtu-over-tcp 127.0.0.1:0"),
    ]
    .map(|(key, flag)| (key, Simulator::start(&format!("wld@3 {flag}"))));
    let buses = simulators
        .iter()
        .map(|(key, sim)| format!("[[bus]]\n{key} = '{}'\n{}", sim.place, meter(key, 3)));
    let file = format!("interval = '0s'\n{}", buses.collect::<String>());
    let outcome = poll(file, "--cycles 3 --format json --trace").succeeds();
    for (key, _) in &simulators {
        let values: Vec<_> =
            of(&outcome.json(), key).iter().map(|row| row["value"].clone()).collect();
        assert_eq!(values, [219.81; 3]);
    }
    // One fence and one check of the model, and then one request a cycle.
    assert_eq!(outcome.stderr.matches("bus 1 > 03 ").count(), 5, "{}", outcome.stderr);
}

#[test]
fn a_device_keeps_its_own_interval() {
    let file = format!(
        "interval = '100ms'\n[[bus]]\nsim = true\n{}interval = '1h'\n{}",
        meter("slow", 1),
        meter("fast", 2)
    );
    let rows = poll(file, "--cycles 4 --format json").succeeds().json();
    assert_eq!((of(&rows, "slow").len(), of(&rows, "fast").len()), (1, 4));
}

#[test]
fn a_dead_unit_is_an_error_in_every_cycle_but_is_seldom_asked() {
    let simulator = Simulator::start("wld --pty");
    let (live, dead) = (meter("live", 1), meter("dead", 2));
    let file = format!(
        "interval = '0s'\n[[bus]]\nserial = '{}'\nretries = 2\n{dead}timeout = '20ms'\n{live}",
        simulator.place
    );
    let outcome = poll(file, "--cycles 6 --format json --trace").succeeds();
    let rows = outcome.json();
    assert_eq!(of(&rows, "live").iter().filter(|row| row["value"] == 219.81).count(), 6);
    let is_silent = |row: &&&Value| {
        row["value"].is_null() && row["error"].as_str().unwrap().contains("within 20 ms")
    };
    assert_eq!(of(&rows, "dead").iter().filter(is_silent).count(), 6);
    // Three tries in the first cycle, and one in the third.
    assert_eq!(outcome.stderr.matches("> 02 ").count(), 4, "{}", outcome.stderr);
}

#[test]
fn a_unit_that_goes_has_no_value_until_it_returns() {
    let unit = UnitId::from_byte(1);
    let bus = Bus::new().with(unit, Twin::<Wld>::new());
    let server = TcpServer::bind("127.0.0.1:0", bus.clone()).unwrap();
    let link = format!("tcp = '{}'\ntimeout = '200ms'", server.address());
    let mut running =
        Running::start(&format!("interval = '50ms'\n[[bus]]\n{link}\n{}", meter("a", 1)));
    let mut next =
        |status: &str| running.rows().take(500).find(|row| row["status"] == status).unwrap();
    assert_eq!(next("ok")["value"], 219.81);
    bus.detach(unit);
    assert!((0..3).all(|_| next("error")["value"].is_null()));
    bus.attach(unit, Twin::<Wld>::new());
    assert_eq!(next("ok")["value"], 219.81);
}

#[test]
fn a_link_that_is_down_is_not_a_busy_loop() {
    let file =
        format!("interval = '0s'\n[[bus]]\nserial = 'missing'\nretries = 0\n{}", meter("a", 1));
    let rows = poll(file, "--cycles 12 --format json").succeeds().json();
    assert!(span(&of(&rows, "a")) >= Duration::from_millis(500));
}

#[test]
fn an_overrun_is_reported() {
    let simulator = Simulator::start("wld --pty --turnaround 50ms");
    let file =
        format!("interval = '10ms'\n[[bus]]\nserial = '{}'\n{}", simulator.place, meter("a", 1));
    assert!(poll(file, "--cycles 2").succeeds().stderr.contains("cycles skipped"));
}

#[test]
fn a_probe_finds_the_variant() {
    let simulator = Simulator::start("xm-110 --tcp 127.0.0.1:0 --option word-order=low-first");
    let device = "[[bus.device]]\nname = 'a'\nmodel = 'xm-110'\npoints = ['energy.imported']";
    for setting in ["", "probe = true", "options = { word-order = 'low-first' }"] {
        let file = format!("[[bus]]\ntcp = '{}'\n{device}\n{setting}", simulator.place);
        assert_eq!(
            poll(file, "--cycles 1 --format json").succeeds().json()[0]["value"],
            12_345_600
        );
    }
}

#[test]
fn a_probe_that_cannot_tell_gives_errors_and_no_guess() {
    let twin = Twin::<takemoto_xm110::Xm110>::new();
    // These are 3 counts or 196,608, and no other energy shows the word order.
    twin.set_words(keiki_registers::Table::Input, 4024, &[0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let (server, _) = serve(twin);
    let device =
        "[[bus.device]]\nname = 'a'\nmodel = 'xm-110'\npoints = ['energy.imported']\nprobe = true";
    let file = format!("[[bus]]\ntcp = '{}'\n{device}", server.address());
    let row = &poll(file, "--cycles 1 --format json").succeeds().json()[0];
    assert!(row["status"] == "error" && row["value"].is_null(), "{row}");
    assert!(row["error"].as_str().unwrap().contains("word-order"), "{row}");
}

#[test]
#[cfg(unix)]
fn a_stuck_bus_holds_up_neither_the_others_nor_the_end() {
    use rustix::process::{Pid, Signal, kill_process};

    let (server, _) = serve(|_: &[u8]| None);
    let stuck =
        format!("[[bus]]\ntcp = '{}'\ntimeout = '1h'\n{}", server.address(), meter("stuck", 1));
    for signal in [Signal::INT, Signal::TERM] {
        let mut running = Running::start(&format!(
            "interval = '1h'\n{stuck}[[bus]]\nsim = true\n{}",
            meter("a", 1)
        ));
        assert_eq!(running.rows().next().unwrap()["device"], "a");
        kill_process(Pid::from_child(&running.child), signal).unwrap();
        assert_eq!(running.child.wait().unwrap().code(), Some(0));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_pipe_holds_whole_lines_when_the_poll_is_ended() {
    use rustix::process::{Pid, Signal, kill_process};

    let device = "[[bus.device]]\nname = 'a'\nmodel = 'wms-pe6n-07'";
    let mut running = Running::start(&format!("interval = '0s'\n[[bus]]\nsim = true\n{device}"));
    running.rows().next().unwrap();
    std::thread::sleep(Duration::from_millis(500));
    kill_process(Pid::from_child(&running.child), Signal::TERM).unwrap();
    assert_eq!(running.child.wait().unwrap().code(), Some(0));
    assert!(running.rows().all(|row| row["device"] == "a"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_pipe_ends_the_poll_at_once() {
    for interval in ["0s", "1h"] {
        let mut running = Running::start(&format!(
            "interval = '{interval}'\n[[bus]]\nsim = true\n{}",
            meter("a", 1)
        ));
        running.rows().next().unwrap();
        running.output = None;
        assert_eq!(running.child.wait().unwrap().code(), Some(0));
    }
}
