//! Watanabe WLD, WMS and WMB, manual SI-0611-05.

use modbus_wire::{Diagnostic, Exception, Reply, Request, Table};

use super::{reply, request};
use crate::notation::{bits, words};

#[test]
fn table_3_7_reads_coils() {
    request(
        1,
        "01 01 00 00 00 0A BC 0D",
        Request::Read { table: Table::Coil, start: 0x0000, count: 10 },
    )
    .is_answered_by("01 01 02 89 03 9E 6D", Reply::Coils(bits("1001000111")));
}

#[test]
fn table_3_11_reads_discrete_inputs() {
    request(
        1,
        "01 02 00 80 00 0A F9 E5",
        Request::Read { table: Table::Discrete, start: 0x0080, count: 10 },
    )
    .is_answered_by("01 02 02 E5 00 F3 28", Reply::Discrete(bits("1010011100")));
}

#[test]
fn table_3_15_reads_holding_registers() {
    request(
        1,
        "01 03 10 0E 00 02 A1 08",
        Request::Read { table: Table::Holding, start: 0x100E, count: 2 },
    )
    .is_answered_by("01 03 04 00 0C 00 1B 7A 3B", Reply::Holding(words(&[0x000C, 0x001B])));
}

#[test]
fn table_3_19_reads_input_registers() {
    request(
        1,
        "01 04 01 86 00 02 91 DE",
        Request::Read { table: Table::Input, start: 0x0186, count: 2 },
    )
    .is_answered_by("01 04 04 00 00 55 DD 04 8D", Reply::Input(words(&[0x0000, 0x55DD])));
}

#[test]
fn table_3_23_writes_a_coil() {
    request(1, "01 05 00 04 FF 00 CD FB", Request::WriteCoil { address: 0x0004, on: true })
        .is_answered_by(
            "01 05 00 04 FF 00 CD FB",
            Reply::CoilWritten { address: 0x0004, on: true },
        );
}

#[test]
fn table_3_27_writes_a_register() {
    request(
        1,
        "01 06 10 28 00 00 0D 02",
        Request::WriteRegister { address: 0x1028, value: 0x0000 },
    )
    .is_answered_by(
        "01 06 10 28 00 00 0D 02",
        Reply::RegisterWritten { address: 0x1028, value: 0x0000 },
    );
}

#[test]
fn table_3_32_echoes() {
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
fn table_3_36_writes_coils() {
    request(
        1,
        "01 0F 00 04 00 03 01 07 3F 55",
        Request::WriteCoils { start: 0x0004, bits: bits("111") },
    )
    .is_answered_by("01 0F 00 04 00 03 54 0B", Reply::CoilsWritten { start: 0x0004, count: 3 });
}

#[test]
fn table_3_40_writes_registers() {
    request(
        1,
        "01 10 00 00 00 03 06 00 00 9C 40 FF FF C8 B4",
        Request::WriteRegisters { start: 0x0000, words: words(&[0x0000, 0x9C40, 0xFFFF]) },
    )
    .is_answered_by("01 10 00 00 00 03 80 08", Reply::RegistersWritten { start: 0x0000, count: 3 });
}

#[test]
fn table_3_45_is_an_exception() {
    reply(
        1,
        "01 84 02 C2 C1",
        Reply::Exception { function: 0x04, exception: Exception::IllegalAddress },
    );
}

#[test]
fn table_4_2_reads_input_registers() {
    request(
        1,
        "01 04 05 00 00 04 F1 05",
        Request::Read { table: Table::Input, start: 0x0500, count: 4 },
    )
    .is_answered_by(
        "01 04 08 00 00 00 00 00 00 22 A6 BC D7",
        Reply::Input(words(&[0x0000, 0x0000, 0x0000, 0x22A6])),
    );
}

#[test]
fn table_4_5_writes_a_register() {
    request(
        1,
        "01 06 10 00 00 02 0C CB",
        Request::WriteRegister { address: 0x1000, value: 0x0002 },
    )
    .is_answered_by(
        "01 06 10 00 00 02 0C CB",
        Reply::RegisterWritten { address: 0x1000, value: 0x0002 },
    );
}

#[test]
fn table_4_7_writes_a_register() {
    request(
        1,
        "01 06 10 06 00 01 AC CB",
        Request::WriteRegister { address: 0x1006, value: 0x0001 },
    )
    .is_answered_by(
        "01 06 10 06 00 01 AC CB",
        Reply::RegisterWritten { address: 0x1006, value: 0x0001 },
    );
}

#[test]
fn table_4_9_writes_a_register() {
    request(
        1,
        "01 06 10 08 00 03 4C C9",
        Request::WriteRegister { address: 0x1008, value: 0x0003 },
    )
    .is_answered_by(
        "01 06 10 08 00 03 4C C9",
        Reply::RegisterWritten { address: 0x1008, value: 0x0003 },
    );
}

#[test]
fn table_4_11_writes_a_register() {
    request(
        1,
        "01 06 10 0E 00 13 AD 04",
        Request::WriteRegister { address: 0x100E, value: 0x0013 },
    )
    .is_answered_by(
        "01 06 10 0E 00 13 AD 04",
        Reply::RegisterWritten { address: 0x100E, value: 0x0013 },
    );
}

#[test]
fn table_4_14_reads_input_registers() {
    request(
        1,
        "01 04 05 00 00 04 F1 05",
        Request::Read { table: Table::Input, start: 0x0500, count: 4 },
    )
    .is_answered_by(
        "01 04 08 00 00 00 00 00 00 22 A6 BC D7",
        Reply::Input(words(&[0x0000, 0x0000, 0x0000, 0x22A6])),
    );
}

#[test]
fn table_4_17_writes_a_register() {
    request(
        1,
        "01 06 10 00 00 02 0C CB",
        Request::WriteRegister { address: 0x1000, value: 0x0002 },
    )
    .is_answered_by(
        "01 06 10 00 00 02 0C CB",
        Reply::RegisterWritten { address: 0x1000, value: 0x0002 },
    );
}

#[test]
fn table_4_19_writes_a_register() {
    request(
        1,
        "01 06 10 01 00 02 5D 0B",
        Request::WriteRegister { address: 0x1001, value: 0x0002 },
    )
    .is_answered_by(
        "01 06 10 01 00 02 5D 0B",
        Reply::RegisterWritten { address: 0x1001, value: 0x0002 },
    );
}

#[test]
fn table_4_21_writes_a_register() {
    request(
        1,
        "01 06 10 02 00 02 AD 0B",
        Request::WriteRegister { address: 0x1002, value: 0x0002 },
    )
    .is_answered_by(
        "01 06 10 02 00 02 AD 0B",
        Reply::RegisterWritten { address: 0x1002, value: 0x0002 },
    );
}

#[test]
fn table_4_23_writes_a_register() {
    request(
        1,
        "01 06 10 06 00 01 AC CB",
        Request::WriteRegister { address: 0x1006, value: 0x0001 },
    )
    .is_answered_by(
        "01 06 10 06 00 01 AC CB",
        Reply::RegisterWritten { address: 0x1006, value: 0x0001 },
    );
}

#[test]
fn table_4_25_writes_a_register() {
    request(
        1,
        "01 06 10 14 00 08 CC C8",
        Request::WriteRegister { address: 0x1014, value: 0x0008 },
    )
    .is_answered_by(
        "01 06 10 14 00 08 CC C8",
        Reply::RegisterWritten { address: 0x1014, value: 0x0008 },
    );
}

#[test]
fn table_4_27_writes_a_register() {
    request(
        1,
        "01 06 10 08 00 03 4C C9",
        Request::WriteRegister { address: 0x1008, value: 0x0003 },
    )
    .is_answered_by(
        "01 06 10 08 00 03 4C C9",
        Reply::RegisterWritten { address: 0x1008, value: 0x0003 },
    );
}

#[test]
fn table_4_29_writes_a_register() {
    request(
        1,
        "01 06 10 09 00 03 1D 09",
        Request::WriteRegister { address: 0x1009, value: 0x0003 },
    )
    .is_answered_by(
        "01 06 10 09 00 03 1D 09",
        Reply::RegisterWritten { address: 0x1009, value: 0x0003 },
    );
}

#[test]
fn table_4_31_writes_a_register() {
    request(
        1,
        "01 06 10 0A 00 03 ED 09",
        Request::WriteRegister { address: 0x100A, value: 0x0003 },
    )
    .is_answered_by(
        "01 06 10 0A 00 03 ED 09",
        Reply::RegisterWritten { address: 0x100A, value: 0x0003 },
    );
}

#[test]
fn table_4_33_writes_a_register() {
    request(
        1,
        "01 06 10 0E 00 13 AD 04",
        Request::WriteRegister { address: 0x100E, value: 0x0013 },
    )
    .is_answered_by(
        "01 06 10 0E 00 13 AD 04",
        Reply::RegisterWritten { address: 0x100E, value: 0x0013 },
    );
}

#[test]
fn table_4_35_writes_a_register() {
    request(
        1,
        "01 06 10 0F 00 13 FC C4",
        Request::WriteRegister { address: 0x100F, value: 0x0013 },
    )
    .is_answered_by(
        "01 06 10 0F 00 13 FC C4",
        Reply::RegisterWritten { address: 0x100F, value: 0x0013 },
    );
}

#[test]
fn table_4_37_writes_a_register() {
    request(
        1,
        "01 06 10 10 00 13 CD 02",
        Request::WriteRegister { address: 0x1010, value: 0x0013 },
    )
    .is_answered_by(
        "01 06 10 10 00 13 CD 02",
        Reply::RegisterWritten { address: 0x1010, value: 0x0013 },
    );
}

#[test]
fn table_4_39_writes_a_register() {
    request(
        1,
        "01 06 10 16 00 00 6C CE",
        Request::WriteRegister { address: 0x1016, value: 0x0000 },
    )
    .is_answered_by(
        "01 06 10 16 00 00 6C CE",
        Reply::RegisterWritten { address: 0x1016, value: 0x0000 },
    );
}

#[test]
fn table_4_41_writes_a_register() {
    request(
        1,
        "01 06 10 17 00 3F 7D 1E",
        Request::WriteRegister { address: 0x1017, value: 0x003F },
    )
    .is_answered_by(
        "01 06 10 17 00 3F 7D 1E",
        Reply::RegisterWritten { address: 0x1017, value: 0x003F },
    );
}

#[test]
fn table_4_44_reads_input_registers() {
    request(
        1,
        "01 04 05 00 00 04 F1 05",
        Request::Read { table: Table::Input, start: 0x0500, count: 4 },
    )
    .is_answered_by(
        "01 04 08 00 00 00 00 00 00 22 A6 BC D7",
        Reply::Input(words(&[0x0000, 0x0000, 0x0000, 0x22A6])),
    );
}

#[test]
fn table_4_46_reads_input_registers() {
    request(
        1,
        "01 04 05 30 00 04 F1 0A",
        Request::Read { table: Table::Input, start: 0x0530, count: 4 },
    )
    .is_answered_by(
        "01 04 08 00 00 00 00 00 00 0F 14 21 F2",
        Reply::Input(words(&[0x0000, 0x0000, 0x0000, 0x0F14])),
    );
}

#[test]
fn table_4_48_reads_input_registers() {
    request(
        1,
        "01 04 05 60 00 04 F1 1B",
        Request::Read { table: Table::Input, start: 0x0560, count: 4 },
    )
    .is_answered_by(
        "01 04 08 00 00 00 00 00 00 12 20 29 75",
        Reply::Input(words(&[0x0000, 0x0000, 0x0000, 0x1220])),
    );
}

#[test]
fn table_4_50_reads_input_registers() {
    request(
        1,
        "01 04 00 00 00 08 F1 CC",
        Request::Read { table: Table::Input, start: 0x0000, count: 8 },
    )
    .is_answered_by(
        "01 04 10 00 00 00 00 00 08 D2 7E 00 00 00 00 00 08 D1 89 EF B9",
        Reply::Input(words(&[0x0000, 0x0000, 0x0008, 0xD27E, 0x0000, 0x0000, 0x0008, 0xD189])),
    );
}

#[test]
fn table_4_53_writes_a_coil() {
    request(1, "01 05 01 80 FF 00 8C 2E", Request::WriteCoil { address: 0x0180, on: true })
        .is_answered_by(
            "01 05 01 80 FF 00 8C 2E",
            Reply::CoilWritten { address: 0x0180, on: true },
        );
}

#[test]
fn table_4_55_reads_input_registers() {
    request(
        1,
        "01 04 00 00 00 08 F1 CC",
        Request::Read { table: Table::Input, start: 0x0000, count: 8 },
    )
    .is_answered_by(
        "01 04 10 13 88 00 00 27 10 2E E0 00 00 17 A2 F8 30 FB F5 51 7E",
        Reply::Input(words(&[0x1388, 0x0000, 0x2710, 0x2EE0, 0x0000, 0x17A2, 0xF830, 0xFBF5])),
    );
}

#[test]
fn table_4_58_writes_registers() {
    request(
        1,
        "01 10 00 00 00 04 08 13 88 17 70 1B 58 1F 40 33 70",
        Request::WriteRegisters { start: 0x0000, words: words(&[0x1388, 0x1770, 0x1B58, 0x1F40]) },
    )
    .is_answered_by("01 10 00 00 00 04 C1 CA", Reply::RegistersWritten { start: 0x0000, count: 4 });
}

#[test]
fn table_4_60_reads_input_registers() {
    request(
        1,
        "01 04 00 20 00 03 B1 C1",
        Request::Read { table: Table::Input, start: 0x0020, count: 3 },
    )
    .is_answered_by(
        "01 04 06 13 88 00 00 27 10 98 13",
        Reply::Input(words(&[0x1388, 0x0000, 0x2710])),
    );
}
