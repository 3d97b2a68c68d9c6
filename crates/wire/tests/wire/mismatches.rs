//! A well-formed reply to some other request is an error.

use modbus_wire::{Error, Reply, Request};

use crate::notation::hex;

#[track_caller]
fn rejects(request: &str, reply: &str, error: Error) {
    assert!(Reply::decode(hex(reply)).is_ok(), "{reply} must be well formed");
    let request = Request::decode(hex(request)).unwrap();
    assert_eq!(Reply::decode_for(&request, hex(reply)), Err(error));
}

#[test]
fn reply_from_another_table_is_rejected() {
    rejects("03 00 00 00 01", "04 02 00 01", Error::WrongFunction { asked: 0x03, got: 0x04 });
    rejects("01 00 00 00 01", "02 01 01", Error::WrongFunction { asked: 0x01, got: 0x02 });
}

#[test]
fn exception_to_another_function_is_rejected() {
    rejects("03 00 00 00 01", "84 02", Error::WrongFunction { asked: 0x03, got: 0x84 });
}

#[test]
fn reply_to_another_untyped_function_is_rejected() {
    rejects("41", "42 00", Error::WrongFunction { asked: 0x41, got: 0x42 });
}

#[test]
fn too_few_or_too_many_registers_are_rejected() {
    rejects("03 00 00 00 02", "03 00", Error::WrongCount { asked: 4, got: 0 });
    rejects("03 00 00 00 02", "03 02 00 01", Error::WrongCount { asked: 4, got: 2 });
    rejects("04 00 00 00 01", "04 04 00 01 00 02", Error::WrongCount { asked: 2, got: 4 });
}

#[test]
fn too_few_or_too_many_bytes_of_bits_are_rejected() {
    rejects("01 00 00 00 09", "01 01 FF", Error::WrongCount { asked: 2, got: 1 });
    rejects("02 00 00 00 08", "02 02 FF 00", Error::WrongCount { asked: 1, got: 2 });
}

#[test]
fn single_write_must_echo_its_address_and_value() {
    rejects("05 00 04 FF 00", "05 00 05 FF 00", Error::WrongEcho);
    rejects("05 00 04 FF 00", "05 00 04 00 00", Error::WrongEcho);
    rejects("06 10 28 00 01", "06 11 28 00 01", Error::WrongEcho);
    rejects("06 10 28 00 01", "06 10 28 00 00", Error::WrongEcho);
}

#[test]
fn block_write_must_echo_its_start_and_quantity() {
    rejects("0F 00 04 00 03 01 07", "0F 00 05 00 03", Error::WrongEcho);
    rejects("0F 00 04 00 03 01 07", "0F 00 04 00 08", Error::WrongEcho);
    rejects("10 00 31 00 01 02 00 05", "10 00 30 00 01", Error::WrongEcho);
    rejects("10 00 31 00 01 02 00 05", "10 00 31 00 02", Error::WrongEcho);
}

#[test]
fn diagnostic_must_echo_its_sub_function_and_data() {
    rejects("08 00 00 55 AA", "08 00 00 55 AB", Error::WrongEcho);
    rejects("08 00 00 55 AA", "08 00 00 55 AA 00 00", Error::WrongEcho);
    rejects("08 00 01 FF 00", "08 00 01 00 00", Error::WrongEcho);
    rejects("08 00 0B 00 00", "08 00 0C 00 07", Error::WrongEcho);
    rejects("08 00 0B 00 00", "08 00 0B 00 07 00 00", Error::WrongEcho);
}
