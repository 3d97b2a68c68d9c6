//! mbpoll is built on libmodbus. Its `-t` is 0 for coils, 1 for discrete inputs, 3 for input
//! registers and 4 for holding registers.

use keiki_interop::{Link, Server};

over!([tcp: Tcp, serial: Serial] [
    a_meter_is_read,
    writes_take_effect,
    coils_drive_the_relays,
    wrong_requests_get_their_exceptions,
]);

/// The values that a read prints, each as `[address]: value`.
#[track_caller]
fn read(simulator: &Server, options: &str) -> Vec<String> {
    let printed = simulator.run_mbpoll(options, "").success();
    let values = printed.lines().filter(|line| line.starts_with('['));
    values.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn a_meter_is_read(link: Link) {
    let simulator = Server::simulator(link, "wms-pe1n@7");
    assert_eq!(read(&simulator, "-a 7 -t 3:int -B -r 390"), ["[390]: 21981"]);
    assert_eq!(
        read(&simulator, "-a 7 -t 3:hex -r 1280 -c 4"),
        ["[1280]: 0x0000", "[1281]: 0x0000", "[1282]: 0x0000", "[1283]: 0x22A6"]
    );
    assert_eq!(read(&simulator, "-a 7 -t 4 -r 4096"), ["[4096]: 2"]);
}

fn writes_take_effect(link: Link) {
    let simulator = Server::simulator(link, "wms-pe1n");
    simulator.run_mbpoll("-t 4 -r 4128", "25").success();
    simulator.run_mbpoll("-t 4 -r 4224", "0 28 48793 6676").success();
    assert_eq!(
        simulator.run_keiki("read wms-pe1n low-cut ch1a.energy.imported --format json").success(),
        r#"{"unit":1,"point":"low-cut","value":2.5,"symbol":"%","status":"ok"}
{"unit":1,"point":"ch1a.energy.imported","value":123456789012,"symbol":"Wh","status":"ok"}
"#
    );
}

fn coils_drive_the_relays(link: Link) {
    let simulator = Server::simulator(link, "wmb-dio8r+dio8ra");
    simulator.run_mbpoll("-t 0 -r 6", "1 0 1 1").success();
    simulator.run_mbpoll("-t 0 -r 9", "0").success();
    assert_eq!(read(&simulator, "-t 0 -r 0 -c 10")[6..], ["[6]: 1", "[7]: 0", "[8]: 1", "[9]: 0"]);
    assert_eq!(
        read(&simulator, "-t 1 -r 134 -c 4"),
        ["[134]: 1", "[135]: 0", "[136]: 1", "[137]: 0"]
    );
}

fn wrong_requests_get_their_exceptions(link: Link) {
    let simulator = Server::simulator(link, "wms-pe1n");
    simulator.run_mbpoll("-t 0 -r 0", "").assert_failure("Illegal function");
    simulator.run_mbpoll("-t 3 -r 391", "").assert_failure("Illegal data address");
    simulator.run_mbpoll("-t 4 -r 4128", "51").assert_failure("Illegal data value");
}
