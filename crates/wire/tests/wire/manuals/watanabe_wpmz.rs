//! Watanabe WPMZ-1 and WPMZ-3, manual IM-0886-02.

use modbus_wire::{Diagnostic, Exception, Reply, Request, Table};

use super::{reply, request};
use crate::notation::words;

#[test]
fn table_3_14_echoes() {
    request(
        1,
        "01 08 00 00 55 AA 5F 24",
        Request::Diagnostic { sub_function: Diagnostic::Echo, data: words(&[0x55AA]) },
    )
    .is_answered_by(
        "01 08 00 00 55 AA 5F 24",
        Reply::Diagnostic { sub_function: Diagnostic::Echo, data: words(&[0x55AA]) },
    );
}

#[test]
fn table_3_21_is_an_exception() {
    reply(
        1,
        "01 84 02 C2 C1",
        Reply::Exception { function: 0x04, exception: Exception::IllegalAddress },
    );
}

#[test]
fn table_4_1_reads_input_registers() {
    request(
        1,
        "01 04 00 CA 00 02 51 F5",
        Request::Read { table: Table::Input, start: 0x00CA, count: 2 },
    )
    .is_answered_by("01 04 04 00 00 30 39 2F 96", Reply::Input(words(&[0x0000, 0x3039])));
}

#[test]
fn table_4_4_writes_registers() {
    request(
        1,
        "01 10 03 E8 00 02 04 00 01 00 01 78 B1",
        Request::WriteRegisters { start: 0x03E8, words: words(&[0x0001, 0x0001]) },
    )
    .is_answered_by("01 10 03 E8 00 02 C1 B8", Reply::RegistersWritten { start: 0x03E8, count: 2 });
}

#[test]
fn table_4_6_writes_registers() {
    request(
        1,
        "01 10 0B B8 00 02 04 33 33 CC CC 20 53",
        Request::WriteRegisters { start: 0x0BB8, words: words(&[0x3333, 0xCCCC]) },
    )
    .is_answered_by("01 10 0B B8 00 02 C3 C9", Reply::RegistersWritten { start: 0x0BB8, count: 2 });
}

#[test]
fn table_4_8_writes_registers() {
    request(
        1,
        "01 10 0E E3 00 01 02 00 01 9E 03",
        Request::WriteRegisters { start: 0x0EE3, words: words(&[0x0001]) },
    )
    .is_answered_by("01 10 0E E3 00 01 F2 D7", Reply::RegistersWritten { start: 0x0EE3, count: 1 });
}

#[test]
fn table_4_10_writes_registers() {
    request(
        1,
        "01 10 0B B8 00 02 04 00 00 00 00 8A 4D",
        Request::WriteRegisters { start: 0x0BB8, words: words(&[0x0000, 0x0000]) },
    )
    .is_answered_by("01 10 0B B8 00 02 C3 C9", Reply::RegistersWritten { start: 0x0BB8, count: 2 });
}
