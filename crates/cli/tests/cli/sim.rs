use crate::backup::File;
use crate::harness::{Simulator, keiki};

#[test]
fn another_process_reads_the_same_over_every_link() {
    let expected = keiki("read wms-pe6n-07 --sim --unit 3 --format json").succeeds().stdout;
    for (serve, link) in [
        ("--pty", "--serial"),
        ("--tcp 127.0.0.1:0", "--tcp"),
        ("--rtu-over-tcp 127.0.0.1:0", "--rtu-over-tcp"),
    ] {
        let simulator = Simulator::start(&format!("wld wms-pe6n-07@3 {serve}"));
        let link = format!("{link} {} --format json", simulator.place);
        assert_eq!(keiki(&format!("read wms-pe6n-07 {link} --unit 3")).succeeds().stdout, expected);
        assert_eq!(
            keiki(&format!("read wld voltage.rs {link}")).succeeds().json()[0]["value"],
            219.81
        );
    }
}

#[test]
fn a_fault_can_be_switched_on() {
    let simulator = Simulator::start("wld --pty --fault bit-flip");
    keiki(&format!("read wld voltage.rs --serial {} --timeout 200ms", simulator.place))
        .fails(1, "unit 1");
}

#[test]
fn a_quirk_goes_to_each_model_that_has_it() {
    let simulator = Simulator::start(
        "wmb-ao4 wpmz-3 --tcp 127.0.0.1:0 --quirk caps-writes=9000 --quirk locked-logs",
    );
    keiki(&format!("write wmb-ao4 ch1.output.fixed=95 --yes --tcp {}", simulator.place))
        .fails(1, "is 90.00 %, not 95.00 %");
    keiki("sim wld --pty --quirk locked-logs").fails(2, "is not a quirk of wld");
    assert_eq!(keiki("sim --help").succeeds().stdout.matches("  late-writes  ").count(), 1);
}

#[test]
fn a_wrong_bus_is_refused() {
    keiki("sim wld@2 wms-pe1n@1-3 --pty").fails(2, "two devices are given unit 2");
    keiki("sim wld@0 --pty").fails(2, "from 1 to 247");
    keiki("sim wld --pty --option rated-power=low").fails(2, "wld has no option");
    keiki("sim wld --tcp 127.0.0.1:0 --fault bit-flip").fails(2, "cannot happen on Modbus TCP");
}

#[test]
fn a_links_settings_are_taken_as_people_type_them() {
    let simulator = Simulator::start("wld@３ --rtu-over-tcp 127.000.000.001:０ --fault slow-start");
    let port = simulator.place.strip_prefix("127.0.0.1:").unwrap();
    let link =
        format!("--rtu-over-tcp 127.0.0.001：{port} --baud ９６００ --parity E --retries ０");
    let read =
        keiki(&format!("read wld voltage.rs {link} --unit 3 --connect-pause 1.5s --format json"));
    assert_eq!(read.succeeds().json()[0]["value"], 219.81);
}

#[test]
fn one_server_spelt_in_two_ways_is_one_port() {
    let bus = |name, address| {
        format!(
            "[[bus]]\nrtu_over_tcp = '{address}'\nconnect_pause = '1s'\n[[bus.device]]\nname = '{name}'\nmodel = 'wld'\nunit = 1\n"
        )
    };
    let file = File::with("padded-port", &(bus("a", "127.0.0.010") + &bus("b", "127.0.0.10:502")));
    file.pass_to("poll --cycles 1").fails(2, "two buses are on one port");
}

#[test]
fn a_unit_without_an_echo_is_read_at_the_first_try() {
    for fault in ["ignore-echo", "garble-echo"] {
        let simulator = Simulator::start(&format!("wld --pty --fault {fault}"));
        let link = format!("--serial {} --retries 0 --format json", simulator.place);
        assert_eq!(
            keiki(&format!("read wld voltage.rs {link}")).succeeds().json()[0]["value"],
            219.81
        );
    }
}

#[test]
fn a_unit_without_an_echo_is_found_again_after_a_restart() {
    let simulator =
        Simulator::start("wpmz-3 --pty --fault ignore-echo --quirk silent-restart=2000");
    let link = format!("--serial {} --timeout 500ms --format json", simulator.place);
    let rows = keiki(&format!("write wpmz-3 mode=multi --yes {link}")).succeeds().json();
    assert_eq!(rows[0]["value"], "multi");
}

#[test]
fn a_second_master_is_named_once_without_a_trace() {
    let simulator = Simulator::start("wld --rtu-over-tcp 127.0.0.1:0 --fault second-master");
    let outcome = keiki(&format!("read wld voltage.rs --rtu-over-tcp {}", simulator.place))
        .fails(1, "a second master");
    assert_eq!(
        outcome.stderr.matches("are withheld until they stop").count(),
        1,
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_peers_own_words_are_shown() {
    for link in ["--tcp", "--rtu-over-tcp"] {
        let simulator = Simulator::start(&format!("wld {link} 127.0.0.1:0 --fault port-in-use"));
        let outcome =
            keiki(&format!("read wld {link} {}", simulator.place)).fails(1, "whose port is in use");
        assert_eq!(outcome.stderr.matches("the peer says \"Port already in use\"").count(), 1);
        keiki(&format!("scan --units 1-2 {link} {}", simulator.place))
            .fails(1, "whose port is in use");
    }
}
