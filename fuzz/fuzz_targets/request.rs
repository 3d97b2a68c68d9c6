//! Just the valid requests decode, and they encode to the same bytes in either frame.
#![no_main]

use keiki_fuzz::spec;
use modbus_wire::{MAX_PDU, Request, UnitId, mbap, rtu};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[unit, noise, ref pdu @ ..] = input else { return };
    let decoded = Request::decode(pdu);
    assert_eq!(decoded.is_ok(), spec::is_request(pdu), "{decoded:?}");
    assert_eq!(
        UnitId::try_from(unit).ok().map(u8::from),
        (1..=247).contains(&unit).then_some(unit)
    );
    let request = match decoded {
        Ok(request) => request,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };

    let (id, mut out) = (UnitId::from_byte(unit), [noise; mbap::MAX_FRAME]);
    assert_eq!(request.encode(&mut out[..MAX_PDU]), Ok(pdu.len()));
    assert_eq!(&out[..pdu.len()], pdu);
    assert!(request.encode(&mut out[..pdu.len() - 1]).is_err(), "it fits in too little room");

    let transaction = u16::from_be_bytes([noise, unit]);
    let frame = spec::mbap_frame(transaction, unit, pdu);
    assert_eq!(mbap::encode_request(transaction, id, &request, &mut out), Ok(&frame[..]));
    assert_eq!(mbap::Frame::decode(&frame), Ok(Some(mbap::Frame { transaction, unit: id, pdu })));

    let mut frame = spec::rtu_frame(unit, pdu);
    assert_eq!(rtu::encode_request(id, &request, &mut out), Ok(&frame[..]));
    assert_eq!(rtu::encode_pdu(id, pdu, &mut out), Ok(&frame[..]));
    assert_eq!(rtu::decode(&frame), Ok((id, pdu)));
    let at = usize::from(unit) % frame.len();
    frame[at] ^= noise.max(1);
    assert_eq!(rtu::decode(&frame), Err(modbus_wire::Error::Crc));
});
