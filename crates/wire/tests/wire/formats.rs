//! The functions and codes for which the manuals print no example.

use modbus_wire::{
    Counter, Diagnostic, EventCounter, EventLog, Exception, MAX_PDU, Reply, ReplyLength, Request,
    Table, rtu,
};

use crate::notation::{bits, hex, words};

#[track_caller]
fn exchange(request: Request<'_>, asked: &str, reply: Reply<'_>, answered: &str) {
    let mut out = [0; MAX_PDU];
    assert_eq!(request.encode(&mut out).map(|len| &out[..len]), Ok(hex(asked)));
    assert_eq!(Request::decode(hex(asked)), Ok(request));
    assert_eq!(reply.encode(&mut out).map(|len| &out[..len]), Ok(hex(answered)));
    assert_eq!(Reply::decode_for(&request, hex(answered)), Ok(reply));
}

#[test]
fn event_counter_has_a_status_and_a_count() {
    let counter = EventCounter { status: 0xFFFF, events: 264 };
    exchange(Request::EventCounter, "0B", Reply::EventCounter(counter), "0B FF FF 01 08");
}

#[test]
fn event_log_has_three_numbers_before_its_events() {
    let counter = EventCounter { status: 0, events: 264 };
    let log = EventLog { counter, messages: 289, log: &[0x20, 0x00] };
    exchange(Request::EventLog, "0C", Reply::EventLog(log), "0C 08 00 00 01 08 01 21 20 00");
}

#[test]
fn server_id_is_counted_bytes() {
    exchange(Request::ServerId, "11", Reply::ServerId(b"AB\xFF"), "11 03 41 42 FF");
}

#[test]
fn untyped_function_travels_as_raw_bytes() {
    let request = Request::Other { function: 0x2B, data: &[0x0E, 0x01, 0x00] };
    exchange(request, "2B 0E 01 00", Reply::Other { function: 0x2B, data: &[0x0E] }, "2B 0E");
    assert_eq!(request.reply_length(), ReplyLength::Unknown);
}

#[test]
fn coil_is_switched_off_with_zero() {
    let (address, on) = (0x00AC, false);
    let frame = "05 00 AC 00 00";
    exchange(Request::WriteCoil { address, on }, frame, Reply::CoilWritten { address, on }, frame);
}

#[test]
fn counter_comes_back_in_place_of_the_data() {
    let sub_function = Diagnostic::Count(Counter::CrcErrors);
    let request = Request::Diagnostic { sub_function, data: words(&[0]) };
    let reply = Reply::Diagnostic { sub_function, data: words(&[300]) };
    exchange(request, "08 00 0C 00 00", reply, "08 00 0C 01 2C");
}

#[test]
fn each_sub_function_has_its_code_and_says_whether_it_changes_the_device() {
    for (code, sub_function, changes) in [
        (0x00, Diagnostic::Echo, false),
        (0x01, Diagnostic::Restart, true),
        (0x02, Diagnostic::Register, false),
        (0x04, Diagnostic::ListenOnly, true),
        (0x0A, Diagnostic::ClearCounters, true),
        (0x0B, Diagnostic::Count(Counter::BusMessages), false),
        (0x0C, Diagnostic::Count(Counter::CrcErrors), false),
        (0x0D, Diagnostic::Count(Counter::Exceptions), false),
        (0x0E, Diagnostic::Count(Counter::Messages), false),
        (0x0F, Diagnostic::Count(Counter::Unanswered), false),
        (0x10, Diagnostic::Count(Counter::Naks), false),
        (0x11, Diagnostic::Count(Counter::Busy), false),
        (0x12, Diagnostic::Count(Counter::Overruns), false),
        (0x14, Diagnostic::ClearOverruns, true),
        (0x0103, Diagnostic::from_code(0x0103), true),
    ] {
        assert_eq!((Diagnostic::from_code(code), sub_function.code()), (sub_function, code));
        let request = Request::Diagnostic { sub_function, data: words(&[0]) };
        assert_eq!(request.may_change_device(), changes, "{sub_function:?}");
        assert_eq!(request.reply_length() == ReplyLength::NoReply, code == 0x04);
    }
}

#[test]
fn writes_and_untyped_functions_may_change_the_device() {
    for pdu in [
        "05 00 00 FF 00",
        "06 00 00 00 01",
        "0F 00 00 00 01 01 01",
        "10 00 00 00 01 02 00 01",
        "41",
    ] {
        assert!(Request::decode(hex(pdu)).unwrap().may_change_device(), "{pdu}");
    }
    for pdu in
        ["01 00 00 00 01", "02 00 00 00 01", "03 00 00 00 01", "04 00 00 00 01", "0B", "0C", "11"]
    {
        assert!(!Request::decode(hex(pdu)).unwrap().may_change_device(), "{pdu}");
    }
}

#[test]
fn every_exception_has_its_code_and_name() {
    let request = Request::Read { table: Table::Holding, start: 0, count: 1 };
    for (code, exception, text) in [
        ("01", Exception::IllegalFunction, "illegal function"),
        ("02", Exception::IllegalAddress, "illegal data address"),
        ("03", Exception::IllegalValue, "illegal data value"),
        ("04", Exception::DeviceFailure, "device failure: a hardware fault"),
        ("05", Exception::Acknowledge, "acknowledge"),
        ("06", Exception::Busy, "busy"),
        ("07", Exception::NegativeAcknowledge, "negative acknowledge"),
        ("08", Exception::MemoryParity, "memory parity error"),
        ("0A", Exception::GatewayPathUnavailable, "gateway path unavailable"),
        ("0B", Exception::GatewayTargetSilent, "gateway target failed to respond"),
        ("7E", Exception::from_code(0x7E), "not a standard code"),
    ] {
        let reply = Reply::Exception { function: 0x03, exception };
        exchange(request, "03 00 00 00 01", reply, &format!("83 {code}"));
        assert_eq!(exception.to_string(), format!("exception {code}H ({text})"));
    }
}

#[test]
fn padding_bits_are_not_values() {
    let request = Request::Read { table: Table::Coil, start: 0, count: 3 };
    let Ok(Reply::Coils(read)) = Reply::decode_for(&request, hex("01 01 FD")) else { panic!() };
    assert_eq!(read.iter().collect::<Vec<_>>(), [true, false, true]);
    assert_eq!((read.get(2), read.get(3)), (Some(true), None));
    assert_eq!(read, bits("101"));
}

#[test]
fn registers_are_read_high_byte_first() {
    let Ok(Reply::Input(read)) = Reply::decode(hex("04 04 12 34 55 DD")) else { panic!() };
    assert_eq!(read.iter().collect::<Vec<_>>(), [0x1234, 21_981]);
    assert_eq!((read.get(1), read.get(2)), (Some(21_981), None));
}

#[test]
fn crc_has_the_published_check_value() {
    assert_eq!(rtu::crc(b"123456789"), 0x4B37);
}
