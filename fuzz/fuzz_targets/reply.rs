//! A reply is accepted just if it answers the request, holds the data that was sent, and encodes to
//! the same bytes.
#![no_main]

use keiki_fuzz::spec;
use modbus_wire::{MAX_PDU, Reply, ReplyLength, Request};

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
        }
        Reply::Coils(bits) | Reply::Discrete(bits) => {
            let sent = (0..spec::field(asked, 3)).map(|at| pdu[2 + at / 8] & 1 << (at % 8) != 0);
            assert!(bits.iter().eq(sent));
        }
        Reply::Exception { .. } => return,
        _ => {}
    }
    if let ReplyLength::Exact(len) = request.reply_length() {
        assert_eq!(len, pdu.len(), "{request:?}");
    }
});

fn assert_encodes_to(reply: Reply<'_>, pdu: &[u8]) {
    let mut out = [0; MAX_PDU];
    assert_eq!(reply.encode(&mut out).map(|len| &out[..len]), Ok(pdu), "{reply:?}");
}
