//! The header of Modbus TCP.

use modbus_wire::mbap::{self, Frame, Framer};
use modbus_wire::{Error, Reply, Request, Table, UnitId};

use crate::notation::{hex, words};

#[test]
fn header_counts_the_unit_and_the_message() {
    let mut out = [0; mbap::MAX_FRAME];
    let request = Request::Read { table: Table::Input, start: 0x0186, count: 2 };
    assert_eq!(
        mbap::encode_request(0x1234, UnitId::DIRECT, &request, &mut out),
        Ok(hex("12 34 00 00 00 06 FF 04 01 86 00 02"))
    );
    assert_eq!(
        mbap::encode_reply(0x1234, UnitId::DIRECT, &Reply::Input(words(&[0, 21_981])), &mut out),
        Ok(hex("12 34 00 00 00 07 FF 04 04 00 00 55 DD"))
    );
}

#[test]
fn frame_ends_where_its_length_says() {
    let frame = Frame { transaction: 0x0102, unit: UnitId::from_byte(9), pdu: &[0x84, 0x02] };
    assert_eq!(Frame::decode(hex("01 02 00 00 00 03 09 84 02 AA BB")), Ok(Some(frame)));
    assert_eq!(Frame::decode(hex("01 02 00 00 00 03 09 84")), Ok(None));
}

#[test]
fn impossible_header_is_known_from_its_first_six_bytes() {
    for (header, protocol, length) in [
        ("00 01 00 01 00 06", 1, 6),
        ("00 01 01 00 00 06", 256, 6),
        ("00 01 00 00 00 00", 0, 0),
        ("00 01 00 00 00 01", 0, 1),
        ("00 01 00 00 00 FF", 0, 255),
        ("00 01 00 00 01 06", 0, 262),
    ] {
        assert_eq!(Frame::decode(hex(header)), Err(Error::Header { protocol, length }));
    }
    assert_eq!(Frame::decode(hex("00 01 00 00 00 02")), Ok(None));
    assert_eq!(Frame::decode(hex("00 01 00 00 00 FE")), Ok(None));
}

#[test]
fn framer_does_not_guess_a_boundary_after_an_impossible_header() {
    let good = hex("00 02 00 00 00 03 01 84 02");
    let mut framer = Framer::new();
    framer.push(hex("00 01 00 00 00 00"));
    framer.push(good);
    for _ in 0..2 {
        assert_eq!(framer.next_frame(), Err(Error::Header { protocol: 0, length: 0 }));
    }
    framer.clear();
    framer.push(good);
    assert_eq!(framer.next_frame().unwrap().unwrap().transaction, 2);
}
