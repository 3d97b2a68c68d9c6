//! Toho WS-Z5038. The CRC misprinted in section 16.3.1.2 is corrected.

use modbus_wire::{Exception, Reply, Request, Table};

use super::{reply, request};
use crate::notation::words;

#[test]
fn section_16_3_1_1_reads_input_registers() {
    request(
        1,
        "01 04 00 20 00 02 70 01",
        Request::Read { table: Table::Input, start: 0x0020, count: 2 },
    )
    .is_answered_by("01 04 04 00 00 03 E8 FB 3A", Reply::Input(words(&[0x0000, 0x03E8])));
}

#[test]
fn section_16_3_1_2_writes_registers() {
    request(
        1,
        "01 10 00 31 00 01 02 00 05 62 72",
        Request::WriteRegisters { start: 0x0031, words: words(&[0x0005]) },
    )
    .is_answered_by("01 10 00 31 00 01 50 06", Reply::RegistersWritten { start: 0x0031, count: 1 });
}

#[test]
fn section_16_3_1_3_writes_a_register() {
    request(
        1,
        "01 06 00 31 00 05 18 06",
        Request::WriteRegister { address: 0x0031, value: 0x0005 },
    )
    .is_answered_by(
        "01 06 00 31 00 05 18 06",
        Reply::RegisterWritten { address: 0x0031, value: 0x0005 },
    );
}

#[test]
fn section_16_3_2_4_is_an_exception() {
    reply(
        1,
        "01 84 03 03 01",
        Reply::Exception { function: 0x04, exception: Exception::IllegalValue },
    );
}
