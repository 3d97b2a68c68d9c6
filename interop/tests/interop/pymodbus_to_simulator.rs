//! The addresses are those of manual SI-0611-05. 219.81 V and 8,870 Wh are its worked examples.

use keiki_interop::{Link, Server};

over!([tcp: Tcp, rtu_over_tcp: RtuOverTcp, serial: Serial] [
    a_meter_is_read,
    writes_take_effect,
    wrong_requests_get_their_exceptions,
]);

/// Makes each call to `model` as unit 7, and compares what pymodbus prints.
#[track_caller]
fn converse(link: Link, model: &str, calls: &[(&str, &str)]) {
    let simulator = Server::simulator(link, &format!("{model}@7"));
    let printed = simulator.run_pymodbus(7, calls.iter().map(|(call, _)| *call)).success();
    let expected: Vec<_> = calls.iter().map(|(_, line)| *line).collect();
    assert_eq!(printed.lines().collect::<Vec<_>>(), expected);
}

fn a_meter_is_read(link: Link) {
    let calls = [
        ("read_input_registers address=0x186 count=2 -> UINT32", "21981"),
        ("read_input_registers address=0x500 count=4 -> UINT64", "8870"),
        ("read_input_registers address=0x7D0 count=10 -> STRING", "WMS-PE1N-00A000"),
        ("read_holding_registers address=0x1000 count=1 -> registers", "[2]"),
        ("diag_query_data msg=b'AZ' -> message", "b'AZ'"),
    ];
    converse(link, "wms-pe1n", &calls);
}

fn writes_take_effect(link: Link) {
    let calls = [
        ("write_register address=0x1020 value=25 -> registers", "[25]"),
        ("read_holding_registers address=0x1020 count=1 -> registers", "[25]"),
        ("write_registers address=0x1080 values=[0,0x1C,0xBE99,0x1A14] -> count", "4"),
        ("read_input_registers address=0x500 count=4 -> UINT64", "123456789012"),
    ];
    converse(link, "wms-pe1n", &calls);
}

fn wrong_requests_get_their_exceptions(link: Link) {
    let calls = [
        ("read_coils address=0 count=1 -> bits", "exception 1"),
        ("mask_write_register address=0x1020 -> address", "exception 1"),
        ("read_input_registers address=0x187 count=1 -> registers", "exception 2"),
        ("write_register address=0x1020 value=51 -> registers", "exception 3"),
        ("read_input_registers address=0x186 count=2 -> UINT32", "21981"),
    ];
    converse(link, "wms-pe1n", &calls);
}
