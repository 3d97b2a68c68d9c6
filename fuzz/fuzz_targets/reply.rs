//! A reply is accepted just if it answers the request, holds the data that was sent, and encodes to
//! the same bytes in either frame.
#![no_main]

use keiki_fuzz::spec;
use modbus_wire::{Bits, MAX_PDU, Reply, ReplyLength, Request, UnitId, Words, mbap, rtu};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&len, rest)) = input.split_first() else { return };
    let (asked, pdu) = rest.split_at(rest.len().min(len.into()));
    if let Ok(reply) = Reply::decode(pdu) {
        assert_encodes_to(reply, pdu);
    }

    let Ok(request) = Request::decode(asked) else { return };
    let decoded = Reply::decode_for(&request, pdu);
    assert_eq!(decoded.is_ok(), spec::answers(asked, pdu), "{request:?}: {decoded:?}");
    let Ok(reply) = decoded else { return };
    assert_encodes_to(reply, pdu);
    match reply {
        Reply::Holding(words) | Reply::Input(words) => {
            let sent = (0..spec::field(asked, 3)).map(|index| spec::field(pdu, 2 + 2 * index));
            assert!(words.iter().map(usize::from).eq(sent));
            let each: Vec<_> = (0..).map_while(|index| words.get(index)).collect();
            assert_eq!(Words::pack(&each, &mut [0; MAX_PDU]), Ok(words));
            assert_eq!(format!("{words:?}"), format!("{each:?}"));
        }
        Reply::Coils(bits) | Reply::Discrete(bits) => {
            let sent = (0..spec::field(asked, 3)).map(|at| pdu[2 + at / 8] & 1 << (at % 8) != 0);
            assert!(bits.iter().eq(sent) && !bits.is_empty());
            let each: Vec<_> = (0..).map_while(|index| bits.get(index)).collect();
            assert_eq!(Bits::pack(&each, &mut [0; MAX_PDU]), Ok(bits));
        }
        Reply::Exception { exception, .. } => {
            return assert!(exception.to_string().contains(&format!("{:02X}H", pdu[1])));
        }
        _ => {}
    }
    if let ReplyLength::Exact(len) = request.reply_length() {
        assert_eq!(len, pdu.len(), "{request:?}");
    }
});

fn assert_encodes_to(reply: Reply<'_>, pdu: &[u8]) {
    let (unit, mut out) = (UnitId::of::<7>(), [0; mbap::MAX_FRAME]);
    assert_eq!(rtu::encode_reply(unit, &reply, &mut out), Ok(&spec::rtu_frame(7, pdu)[..]));
    assert_eq!(mbap::encode_reply(9, unit, &reply, &mut out), Ok(&spec::mbap_frame(9, 7, pdu)[..]));
    assert_eq!(reply.encode(&mut out).map(|len| &out[..len]), Ok(pdu), "{reply:?}");
}
