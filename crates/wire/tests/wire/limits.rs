//! What Modbus does not allow is neither encoded nor decoded.

use modbus_wire::{Diagnostic, Error, MAX_PDU, Reply, Request, Table, UnitId, Words, mbap, rtu};

use crate::notation::{bits, hex, words};

fn encoded_len(request: Request<'_>) -> Result<usize, Error> {
    request.encode(&mut [0; 1024])
}

#[test]
fn read_covers_up_to_2000_bits_or_125_registers() {
    for (table, max) in
        [(Table::Coil, 2000), (Table::Discrete, 2000), (Table::Input, 125), (Table::Holding, 125)]
    {
        let read = |count| encoded_len(Request::Read { table, start: 0, count });
        assert_eq!((read(1), read(max)), (Ok(5), Ok(5)));
        for count in [0, max + 1, u16::MAX] {
            assert_eq!(read(count), Err(Error::Quantity { count, max }));
        }
    }
}

#[test]
fn write_covers_up_to_1968_coils() {
    let write = |len| encoded_len(Request::WriteCoils { start: 0, bits: bits(&"1".repeat(len)) });
    assert_eq!((write(1), write(1968)), (Ok(7), Ok(252)));
    assert_eq!(write(0), Err(Error::Quantity { count: 0, max: 1968 }));
    assert_eq!(write(1969), Err(Error::Quantity { count: 1969, max: 1968 }));
    // 65,537 must not wrap round to a quantity of 1.
    assert_eq!(write(65_537), Err(Error::Quantity { count: u16::MAX, max: 1968 }));
}

#[test]
fn write_covers_up_to_123_registers() {
    let write =
        |len| encoded_len(Request::WriteRegisters { start: 0, words: words(&vec![0; len]) });
    assert_eq!((write(1), write(123)), (Ok(8), Ok(252)));
    assert_eq!(write(0), Err(Error::Quantity { count: 0, max: 123 }));
    assert_eq!(write(124), Err(Error::Quantity { count: 124, max: 123 }));
}

#[test]
fn last_address_may_be_ffff_but_not_beyond() {
    let requests = |start| {
        [
            Request::Read { table: Table::Input, start, count: 2 },
            Request::WriteCoils { start, bits: bits("11") },
            Request::WriteRegisters { start, words: words(&[1, 2]) },
        ]
    };
    assert_eq!(requests(0xFFFE).map(encoded_len), [Ok(5), Ok(7), Ok(10)]);
    let overflow = Err(Error::AddressOverflow { start: 0xFFFF, count: 2 });
    assert_eq!(requests(0xFFFF).map(encoded_len), [overflow; 3]);
}

#[test]
fn malformed_request_is_named() {
    for (pdu, error) in [
        ("", Error::Length),
        ("00", Error::Function(0x00)),
        ("83 02", Error::Function(0x83)),
        ("03 00 00 00", Error::Length),
        ("03 00 00 00 01 00", Error::Length),
        ("03 00 00 00 00", Error::Quantity { count: 0, max: 125 }),
        ("04 00 00 00 7E", Error::Quantity { count: 126, max: 125 }),
        ("01 FF FF 00 02", Error::AddressOverflow { start: 0xFFFF, count: 2 }),
        ("05 00 00 00 01", Error::CoilValue(0x0001)),
        ("08 00 00", Error::Length),
        ("08 00 00 55", Error::Length),
        ("0B 00", Error::Length),
        ("0F 00 00 00 09 01 FF", Error::Length),
        ("10 00 00 00 02 02 00 01", Error::Length),
        ("10 00 00 00 01 04 00 01", Error::Length),
        ("10 00 00 00 00 00", Error::Quantity { count: 0, max: 123 }),
    ] {
        assert_eq!(Request::decode(hex(pdu)), Err(error), "{pdu}");
    }
}

#[test]
fn malformed_reply_is_named() {
    for (pdu, error) in [
        ("", Error::Length),
        ("00 00", Error::Function(0)),
        ("03", Error::Length),
        ("03 04 00 01", Error::Length),
        ("03 02 00 01 00", Error::Length),
        ("03 03 00 01 02", Error::Length),
        ("05 00 00 12 34", Error::CoilValue(0x1234)),
        ("06 00 00 00", Error::Length),
        ("0C 04 00 00 00 00", Error::Length),
        ("83", Error::Length),
        ("83 02 00", Error::Length),
    ] {
        assert_eq!(Reply::decode(hex(pdu)), Err(error), "{pdu}");
    }
}

#[test]
fn typed_function_cannot_be_sent_raw_to_dodge_its_checks() {
    for function in [0x00, 0x03, 0x10, 0x80, 0xFF] {
        assert_eq!(
            encoded_len(Request::Other { function, data: &[] }),
            Err(Error::Function(function))
        );
        let reply = Reply::Other { function, data: &[] };
        assert_eq!(reply.encode(&mut [0; MAX_PDU]), Err(Error::Function(function)));
    }
}

#[test]
fn message_is_at_most_253_bytes_however_large_the_buffer() {
    assert_eq!(encoded_len(Request::Other { function: 0x41, data: &[0; 252] }), Ok(253));
    assert_eq!(
        encoded_len(Request::Other { function: 0x41, data: &[0; 253] }),
        Err(Error::TooLong)
    );
    let echo = |data| encoded_len(Request::Diagnostic { sub_function: Diagnostic::Echo, data });
    assert_eq!((echo(words(&[0; 125])), echo(words(&[0; 126]))), (Ok(253), Err(Error::TooLong)));
    assert_eq!(Reply::Holding(words(&[0; 126])).encode(&mut [0; 1024]), Err(Error::TooLong));
    assert_eq!(Reply::decode(&[0x41; 254]), Err(Error::TooLong));
}

#[test]
fn nothing_is_encoded_that_could_not_be_decoded() {
    let (unit, mut out) = (UnitId::DIRECT, [0; 300]);
    assert_eq!(rtu::encode_pdu(unit, &[], &mut out), Err(Error::Length));
    assert_eq!(mbap::Frame { transaction: 1, unit, pdu: &[] }.encode(&mut out), Err(Error::Length));
    let empty = Reply::Diagnostic { sub_function: Diagnostic::Echo, data: Words::default() };
    assert_eq!(empty.encode(&mut out), Err(Error::Length));
}

#[test]
fn buffer_that_is_too_small_is_an_error() {
    let request = Request::WriteRegister { address: 1, value: 2 };
    for len in 0..=12 {
        let (unit, mut out) = (UnitId::DIRECT, vec![0; len]);
        let fits = |needed| if len >= needed { Ok(needed) } else { Err(Error::TooLong) };
        assert_eq!(request.encode(&mut out), fits(5));
        assert_eq!(rtu::encode_request(unit, &request, &mut out).map(<[u8]>::len), fits(8));
        assert_eq!(mbap::encode_request(1, unit, &request, &mut out).map(<[u8]>::len), fits(12));
    }
}

#[test]
fn rtu_frame_is_4_to_256_bytes() {
    assert_eq!(rtu::decode(hex("01 7E 80")), Err(Error::Length));
    assert_eq!(rtu::decode(&[0; 257]), Err(Error::TooLong));
}

#[test]
fn ordinary_units_are_1_to_247() {
    assert_eq!([1, 247].map(|unit| UnitId::new(unit).map(UnitId::get)), [Ok(1), Ok(247)]);
    for unit in [0, 248, 255] {
        assert_eq!(UnitId::new(unit), Err(Error::Unit(unit)));
    }
}

#[test]
fn each_table_has_the_limits_of_the_specification() {
    let tables = [Table::Coil, Table::Discrete, Table::Input, Table::Holding];
    assert_eq!(tables.map(Table::max_read), [2000, 2000, 125, 125]);
    assert_eq!(tables.map(Table::max_write), [1968, 0, 0, 123]);
    let check = |start, count| Request::Read { table: Table::Input, start, count }.check().is_ok();
    assert_eq!([check(0, 125), check(0xFFFF, 1)], [true; 2]);
    assert_eq!([check(0, 0), check(0, 126), check(0xFFFF, 2)], [false; 3]);
}
