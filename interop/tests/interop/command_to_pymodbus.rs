//! Unit 2 of `pymodbus/server.py` has some of a WMS-PE1N's registers.

use keiki_interop::{Link, Server};

over!([tcp: Tcp, rtu_over_tcp: RtuOverTcp, serial: Serial] [
    read_prints_the_exact_values,
    write_leaves_what_pymodbus_reads_as_the_same_numbers,
    an_exception_is_a_failure_with_no_value,
]);

fn read_prints_the_exact_values(link: Link) {
    let points = "ch1a.voltage.rs ch1a.power.active ch1a.energy.imported model";
    let read = format!("read wms-pe1n {points} --unit 2 --format json");
    assert_eq!(
        Server::pymodbus(link).run_keiki(&read).success(),
        r#"{"unit":2,"point":"ch1a.voltage.rs","value":6600.12,"symbol":"V","status":"ok"}
{"unit":2,"point":"ch1a.power.active","value":-1234567890.12,"symbol":"W","status":"ok"}
{"unit":2,"point":"ch1a.energy.imported","value":987654321098,"symbol":"Wh","status":"ok"}
{"unit":2,"point":"model","value":"WMS-PE1N-00A000","symbol":"","status":"ok"}
"#
    );
}

fn write_leaves_what_pymodbus_reads_as_the_same_numbers(link: Link) {
    let server = Server::pymodbus(link);
    let pairs = "low-cut=2.5 ch1a.preset.imported=123456789012";
    server.run_keiki(&format!("write wms-pe1n {pairs} --unit 2 --yes")).success();
    let reads = [
        "read_holding_registers address=0x1020 count=1 -> UINT16",
        "read_holding_registers address=0x1080 count=4 -> UINT64",
    ];
    assert_eq!(server.run_pymodbus(2, reads).success(), "25\n123456789012\n");
}

fn an_exception_is_a_failure_with_no_value(link: Link) {
    let server = Server::pymodbus(link);
    let output = server.run_keiki("read wms-pe1n ch1a.frequency --unit 2 --format json");
    output.assert_failure("unit 2 refused the request with exception 02H");
    assert!(output.stdout.contains(r#""value":null"#), "{output:#?}");
}
