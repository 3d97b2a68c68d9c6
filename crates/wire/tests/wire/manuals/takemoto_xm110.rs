//! Takemoto XM-110, whose manual has one request and no reply.

use modbus_wire::{Request, Table};

use super::request;

#[test]
fn frame_layout_reads_input_registers() {
    request(
        1,
        "01 04 0F A5 00 03 A3 3C",
        Request::Read { table: Table::Input, start: 0x0FA5, count: 3 },
    );
}
