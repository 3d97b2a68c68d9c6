//! Endress+Hauser Memograph M, manual BA01388R. Where its bytes and CRCs disagree, the
//! misprint is corrected.

use modbus_wire::{Reply, Request, Table};

use super::request;
use crate::notation::words;

#[test]
fn section_2_6_1_f32_writes_registers() {
    request(
        1,
        "01 10 00 D7 00 03 06 00 80 42 F6 E9 79 28 15",
        Request::WriteRegisters { start: 0x00D7, words: words(&[0x0080, 0x42F6, 0xE979]) },
    )
    .is_answered_by("01 10 00 D7 00 03 30 30", Reply::RegistersWritten { start: 0x00D7, count: 3 });
}

#[test]
fn section_2_6_1_f64_writes_registers() {
    request(
        1,
        "01 10 14 69 00 05 0A 00 80 40 5E DD 2F 1A 9F BE 77 67 56",
        Request::WriteRegisters {
            start: 0x1469,
            words: words(&[0x0080, 0x405E, 0xDD2F, 0x1A9F, 0xBE77]),
        },
    )
    .is_answered_by("01 10 14 69 00 05 D5 E6", Reply::RegistersWritten { start: 0x1469, count: 5 });
}

#[test]
fn section_2_6_2_all_writes_registers() {
    request(
        1,
        "01 10 04 D8 00 02 04 00 08 00 00 4C 57",
        Request::WriteRegisters { start: 0x04D8, words: words(&[0x0008, 0x0000]) },
    )
    .is_answered_by("01 10 04 D8 00 02 C0 C3", Reply::RegistersWritten { start: 0x04D8, count: 2 });
}

#[test]
fn section_2_6_2_one_writes_registers() {
    request(
        1,
        "01 10 04 B3 00 01 02 00 01 38 53",
        Request::WriteRegisters { start: 0x04B3, words: words(&[0x0001]) },
    )
    .is_answered_by("01 10 04 B3 00 01 F1 1E", Reply::RegistersWritten { start: 0x04B3, count: 1 });
}

#[test]
fn section_2_6_3_f32_reads_holding_registers() {
    request(
        1,
        "01 03 00 C8 00 03 84 35",
        Request::Read { table: Table::Holding, start: 0x00C8, count: 3 },
    )
    .is_answered_by(
        "01 03 06 00 80 42 A4 F1 DE B0 F8",
        Reply::Holding(words(&[0x0080, 0x42A4, 0xF1DE])),
    );
}

#[test]
fn section_2_6_3_f64_reads_holding_registers() {
    request(
        1,
        "01 03 14 50 00 05 80 28",
        Request::Read { table: Table::Holding, start: 0x1450, count: 5 },
    )
    .is_answered_by(
        "01 03 0A 00 80 40 54 9E 3B C0 00 00 00 91 3E",
        Reply::Holding(words(&[0x0080, 0x4054, 0x9E3B, 0xC000, 0x0000])),
    );
}

#[test]
fn section_2_6_4_f32_reads_holding_registers() {
    request(
        1,
        "01 03 05 DC 00 03 C4 FD",
        Request::Read { table: Table::Holding, start: 0x05DC, count: 3 },
    )
    .is_answered_by(
        "01 03 06 00 80 46 40 E6 B7 3E 21",
        Reply::Holding(words(&[0x0080, 0x4640, 0xE6B7])),
    );
}

#[test]
fn section_2_6_4_f64_reads_holding_registers() {
    request(
        1,
        "01 03 19 64 00 05 C3 4A",
        Request::Read { table: Table::Holding, start: 0x1964, count: 5 },
    )
    .is_answered_by(
        "01 03 0A 00 80 40 C8 1C D6 E6 31 F8 A1 A7 FD",
        Reply::Holding(words(&[0x0080, 0x40C8, 0x1CD6, 0xE631, 0xF8A1])),
    );
}

#[test]
fn section_2_6_4_states_reads_holding_registers() {
    request(
        1,
        "01 03 07 08 00 01 04 BC",
        Request::Read { table: Table::Holding, start: 0x0708, count: 1 },
    )
    .is_answered_by("01 03 02 00 03 F8 45", Reply::Holding(words(&[0x0003])));
}

#[test]
fn section_2_6_5_all_reads_holding_registers() {
    request(
        1,
        "01 03 04 D8 00 02 45 00",
        Request::Read { table: Table::Holding, start: 0x04D8, count: 2 },
    )
    .is_answered_by("01 03 04 00 08 00 00 7B F1", Reply::Holding(words(&[0x0008, 0x0000])));
}

#[test]
fn section_2_6_5_one_reads_holding_registers() {
    request(
        1,
        "01 03 04 B5 00 01 94 DC",
        Request::Read { table: Table::Holding, start: 0x04B5, count: 1 },
    )
    .is_answered_by("01 03 02 00 01 79 84", Reply::Holding(words(&[0x0001])));
}

#[test]
fn section_2_6_6_f32_reads_holding_registers() {
    request(
        1,
        "01 03 05 23 00 03 F4 CD",
        Request::Read { table: Table::Holding, start: 0x0523, count: 3 },
    )
    .is_answered_by(
        "01 03 06 00 80 40 C9 99 9A 0F 6E",
        Reply::Holding(words(&[0x0080, 0x40C9, 0x999A])),
    );
}

#[test]
fn section_2_6_6_f64_reads_holding_registers() {
    request(
        1,
        "01 03 18 B5 00 05 92 8F",
        Request::Read { table: Table::Holding, start: 0x18B5, count: 5 },
    )
    .is_answered_by(
        "01 03 0A 00 80 40 19 33 33 39 80 00 00 C5 32",
        Reply::Holding(words(&[0x0080, 0x4019, 0x3333, 0x3980, 0x0000])),
    );
}

#[test]
fn section_2_6_7_f32_reads_holding_registers() {
    request(
        1,
        "01 03 03 20 00 03 04 45",
        Request::Read { table: Table::Holding, start: 0x0320, count: 3 },
    )
    .is_answered_by(
        "01 03 06 00 80 46 CF 7A F9 E6 FE",
        Reply::Holding(words(&[0x0080, 0x46CF, 0x7AF9])),
    );
}

#[test]
fn section_2_6_7_f64_reads_holding_registers() {
    request(
        1,
        "01 03 16 A8 00 05 00 61",
        Request::Read { table: Table::Holding, start: 0x16A8, count: 5 },
    )
    .is_answered_by(
        "01 03 0A 00 80 40 E0 32 CB C0 E1 99 A9 C7 54",
        Reply::Holding(words(&[0x0080, 0x40E0, 0x32CB, 0xC0E1, 0x99A9])),
    );
}

#[test]
fn section_2_6_8_f32_reads_holding_registers() {
    request(
        1,
        "01 03 06 A4 00 03 44 A0",
        Request::Read { table: Table::Holding, start: 0x06A4, count: 3 },
    )
    .is_answered_by(
        "01 03 06 00 80 4B 29 85 F4 85 90",
        Reply::Holding(words(&[0x0080, 0x4B29, 0x85F4])),
    );
}

#[test]
fn section_2_6_8_f64_reads_holding_registers() {
    request(
        1,
        "01 03 1A 2C 00 05 43 18",
        Request::Read { table: Table::Holding, start: 0x1A2C, count: 5 },
    )
    .is_answered_by(
        "01 03 0A 00 80 41 68 5F 26 35 2A FC 7E 83 06",
        Reply::Holding(words(&[0x0080, 0x4168, 0x5F26, 0x352A, 0xFC7E])),
    );
}

#[test]
fn section_2_6_9_reads_holding_registers() {
    request(
        1,
        "01 03 0C 50 00 01 87 4B",
        Request::Read { table: Table::Holding, start: 0x0C50, count: 1 },
    )
    .is_answered_by("01 03 02 00 10 B9 88", Reply::Holding(words(&[0x0010])));
}

#[test]
fn section_2_6_10_writes_registers() {
    request(
        5,
        "05 10 0C 50 00 01 02 06 01 96 A0",
        Request::WriteRegisters { start: 0x0C50, words: words(&[0x0601]) },
    )
    .is_answered_by("05 10 0C 50 00 01 03 0C", Reply::RegistersWritten { start: 0x0C50, count: 1 });
}

#[test]
fn section_2_6_11_begin_writes_registers() {
    request(
        5,
        "05 10 0C 90 00 01 02 01 2A C5 8F",
        Request::WriteRegisters { start: 0x0C90, words: words(&[0x012A]) },
    )
    .is_answered_by("05 10 0C 90 00 01 03 30", Reply::RegistersWritten { start: 0x0C90, count: 1 });
}

#[test]
fn section_2_6_11_change_1_writes_registers() {
    request(
        5,
        "05 10 0C 90 00 03 06 03 01 39 30 2E 35 3D FE",
        Request::WriteRegisters { start: 0x0C90, words: words(&[0x0301, 0x3930, 0x2E35]) },
    )
    .is_answered_by("05 10 0C 90 00 03 82 F1", Reply::RegistersWritten { start: 0x0C90, count: 3 });
}

#[test]
fn section_2_6_11_change_3_writes_registers() {
    request(
        5,
        "05 10 0C 90 00 04 08 03 03 35 2E 37 3B 31 30 94 BF",
        Request::WriteRegisters { start: 0x0C90, words: words(&[0x0303, 0x352E, 0x373B, 0x3130]) },
    )
    .is_answered_by("05 10 0C 90 00 04 C3 33", Reply::RegistersWritten { start: 0x0C90, count: 4 });
}

#[test]
fn section_2_6_11_reason_writes_registers() {
    request(
        5,
        "05 10 0C 90 00 07 0E 05 01 52 65 61 73 6F 6E 20 77 68 79 21 20 62 64",
        Request::WriteRegisters {
            start: 0x0C90,
            words: words(&[0x0501, 0x5265, 0x6173, 0x6F6E, 0x2077, 0x6879, 0x2120]),
        },
    )
    .is_answered_by("05 10 0C 90 00 07 83 32", Reply::RegistersWritten { start: 0x0C90, count: 7 });
}

#[test]
fn section_2_6_11_accept_writes_registers() {
    request(
        5,
        "05 10 0C 90 00 01 02 02 2A C5 7F",
        Request::WriteRegisters { start: 0x0C90, words: words(&[0x022A]) },
    )
    .is_answered_by("05 10 0C 90 00 01 03 30", Reply::RegistersWritten { start: 0x0C90, count: 1 });
}

#[test]
fn section_2_6_11_status_reads_holding_registers() {
    request(
        5,
        "05 03 0C 90 00 01 86 F3",
        Request::Read { table: Table::Holding, start: 0x0C90, count: 1 },
    )
    .is_answered_by("05 03 02 00 01 88 44", Reply::Holding(words(&[0x0001])));
}

#[test]
fn section_2_6_11_select_writes_a_register() {
    request(
        5,
        "05 06 0C 90 04 01 48 33",
        Request::WriteRegister { address: 0x0C90, value: 0x0401 },
    )
    .is_answered_by(
        "05 06 0C 90 04 01 48 33",
        Reply::RegisterWritten { address: 0x0C90, value: 0x0401 },
    );
}

#[test]
fn section_2_6_11_bad_number_reads_holding_registers() {
    request(
        5,
        "05 03 0C 90 00 08 46 F5",
        Request::Read { table: Table::Holding, start: 0x0C90, count: 8 },
    )
    .is_answered_by(
        "05 03 10 00 01 00 00 00 00 00 00 00 00 00 00 00 00 00 00 D4 69",
        Reply::Holding(words(&[0x0001, 0x0000, 0x0000, 0x0000, 0x0000, 0x0000, 0x0000, 0x0000])),
    );
}

#[test]
fn section_2_6_11_read_out_reads_holding_registers() {
    request(
        5,
        "05 03 0C 90 00 08 46 F5",
        Request::Read { table: Table::Holding, start: 0x0C90, count: 8 },
    )
    .is_answered_by(
        "05 03 10 01 10 C9 74 23 F0 00 00 00 00 00 04 42 F6 E6 66 F5 F0",
        Reply::Holding(words(&[0x0110, 0xC974, 0x23F0, 0x0000, 0x0000, 0x0004, 0x42F6, 0xE666])),
    );
}

#[test]
fn section_2_6_12_writes_registers() {
    request(
        5,
        "05 10 0B D0 00 03 06 41 42 43 44 45 20 D8 4E",
        Request::WriteRegisters { start: 0x0BD0, words: words(&[0x4142, 0x4344, 0x4520]) },
    )
    .is_answered_by("05 10 0B D0 00 03 82 51", Reply::RegistersWritten { start: 0x0BD0, count: 3 });
}

#[test]
fn section_2_6_13_start_writes_registers() {
    request(
        5,
        "05 10 0C 10 00 01 02 01 02 DA 51",
        Request::WriteRegisters { start: 0x0C10, words: words(&[0x0102]) },
    )
    .is_answered_by("05 10 0C 10 00 01 02 D8", Reply::RegistersWritten { start: 0x0C10, count: 1 });
}

#[test]
fn section_2_6_13_stop_writes_registers() {
    request(
        5,
        "05 10 0C 10 00 08 10 02 02 49 44 53 50 53 3B 52 65 6D 6F 74 65 58 20 D3 D6",
        Request::WriteRegisters {
            start: 0x0C10,
            words: words(&[0x0202, 0x4944, 0x5350, 0x533B, 0x5265, 0x6D6F, 0x7465, 0x5820]),
        },
    )
    .is_answered_by("05 10 0C 10 00 08 C2 DE", Reply::RegistersWritten { start: 0x0C10, count: 8 });
}

#[test]
fn section_2_6_13_identifier_writes_registers() {
    request(
        5,
        "05 10 0C 10 00 06 0C 03 02 49 64 65 6E 74 69 66 69 65 72 0E 20",
        Request::WriteRegisters {
            start: 0x0C10,
            words: words(&[0x0302, 0x4964, 0x656E, 0x7469, 0x6669, 0x6572]),
        },
    )
    .is_answered_by("05 10 0C 10 00 06 43 1A", Reply::RegistersWritten { start: 0x0C10, count: 6 });
}

#[test]
fn section_2_6_13_name_writes_registers() {
    request(
        5,
        "05 10 0C 10 00 03 06 04 02 4E 61 6D 65 04 C8",
        Request::WriteRegisters { start: 0x0C10, words: words(&[0x0402, 0x4E61, 0x6D65]) },
    )
    .is_answered_by("05 10 0C 10 00 03 83 19", Reply::RegistersWritten { start: 0x0C10, count: 3 });
}

#[test]
fn section_2_6_13_number_writes_registers() {
    request(
        5,
        "05 10 0C 10 00 03 06 05 02 4E 75 6D 20 84 EE",
        Request::WriteRegisters { start: 0x0C10, words: words(&[0x0502, 0x4E75, 0x6D20]) },
    )
    .is_answered_by("05 10 0C 10 00 03 83 19", Reply::RegistersWritten { start: 0x0C10, count: 3 });
}

#[test]
fn section_2_6_13_preset_writes_registers() {
    request(
        5,
        "05 10 0C 10 00 04 08 06 02 31 32 2E 33 34 35 D3 B5",
        Request::WriteRegisters { start: 0x0C10, words: words(&[0x0602, 0x3132, 0x2E33, 0x3435]) },
    )
    .is_answered_by("05 10 0C 10 00 04 C2 DB", Reply::RegistersWritten { start: 0x0C10, count: 4 });
}

#[test]
fn section_2_6_13_status_reads_holding_registers() {
    request(
        5,
        "05 03 0C 10 00 03 06 DA",
        Request::Read { table: Table::Holding, start: 0x0C10, count: 3 },
    )
    .is_answered_by(
        "05 03 06 00 00 00 01 00 00 42 75",
        Reply::Holding(words(&[0x0000, 0x0001, 0x0000])),
    );
}
