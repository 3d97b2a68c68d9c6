//! The 85 worked exchanges of the five manuals, each encoded and decoded.

mod endress_memograph;
mod takemoto_xm110;
mod toho_wsz;
mod watanabe_wms;
mod watanabe_wpmz;

use modbus_wire::{Reply, ReplyLength, Request, UnitId, rtu};

use crate::notation::hex;

struct Asked {
    unit: u8,
    request: Request<'static>,
}

#[track_caller]
fn request(unit: u8, frame: &str, request: Request<'static>) -> Asked {
    assert_eq!(Request::decode(pdu(unit, frame)), Ok(request));
    let mut buffer = [0; rtu::MAX_FRAME];
    assert_eq!(rtu::encode_request(UnitId::from_byte(unit), &request, &mut buffer), Ok(hex(frame)));
    Asked { unit, request }
}

impl Asked {
    #[track_caller]
    fn is_answered_by(&self, frame: &str, reply: Reply<'_>) {
        let pdu = pdu(self.unit, frame);
        assert_eq!(Reply::decode_for(&self.request, pdu), Ok(reply));
        assert_eq!(self.request.reply_length(), ReplyLength::Exact(pdu.len()));
        encodes_to(self.unit, frame, reply);
    }
}

/// A reply that the manual prints without its request.
#[track_caller]
fn reply(unit: u8, frame: &str, reply: Reply<'_>) {
    assert_eq!(Reply::decode(pdu(unit, frame)), Ok(reply));
    encodes_to(unit, frame, reply);
}

#[track_caller]
fn encodes_to(unit: u8, frame: &str, reply: Reply<'_>) {
    let mut buffer = [0; rtu::MAX_FRAME];
    assert_eq!(rtu::encode_reply(UnitId::from_byte(unit), &reply, &mut buffer), Ok(hex(frame)));
}

#[track_caller]
fn pdu(unit: u8, frame: &str) -> &'static [u8] {
    let (named, pdu) = rtu::decode(hex(frame)).unwrap();
    assert_eq!(named.get(), unit);
    pdu
}
