//! The pieces that a transport or a device of someone else's is built from.

use modbus_wire::rtu::{Expected, Framer, Piece};
use modbus_wire::{Bits, Function, Reply, ReplyLength, Words, mbap};

const READ: [u8; 8] = [0x01, 0x04, 0x01, 0x86, 0x00, 0x02, 0x91, 0xDE];
const REPLY: [u8; 9] = [0x01, 0x04, 0x04, 0x00, 0x00, 0x55, 0xDD, 0x04, 0x8D];

#[test]
fn words_and_bits_count_values_and_keep_their_bytes() {
    let mut buffer = [0; 4];
    let words = Words::pack(&[0x0102, 0x0304], &mut buffer).unwrap();
    assert_eq!((words.len(), words.is_empty(), words.as_bytes()), (2, false, &[1, 2, 3, 4][..]));
    assert_eq!(Reply::Input(words).function(), 0x04);
    let bits = Bits::pack(&[true, false, true], &mut buffer).unwrap();
    assert_eq!((bits.len(), bits.is_empty(), bits.as_bytes()), (3, false, &[0b101][..]));
    assert_eq!(Reply::Coils(bits).function(), 0x01);
    assert!(Words::default().is_empty() && Bits::from_bytes(&[], 0).unwrap().is_empty());
}

#[test]
fn only_a_function_with_a_typed_form_has_a_name() {
    assert_eq!([0x10, 0x2B].map(Function::from_code), [Some(Function::WriteRegisters), None]);
}

#[test]
fn what_was_sent_is_known_by_its_head_length_and_crc() {
    let expected = Expected::after(&READ, ReplyLength::Exact(6));
    assert_eq!((expected.sent_len(), expected.sent_head()), (8, &READ[..]));
    assert_eq!(expected.reply(), ReplyLength::Exact(6));
    assert_eq!(
        [&READ[..], &READ[..7], &REPLY].map(|it| expected.is_sent(it)),
        [true, false, false]
    );
    let longer = Expected::after(&REPLY, ReplyLength::Counted);
    assert_eq!((longer.sent_len(), longer.sent_head()), (9, &REPLY[..8]));
}

#[test]
fn a_frame_inside_a_possible_late_reply_is_not_taken() {
    let is_taken = |late_replies| {
        let expected =
            Expected::after(&READ, ReplyLength::Exact(6)).with_late_replies(late_replies);
        let mut framer = Framer::replies();
        framer.push(&[&[0x02, 0x04, 0x20][..], &REPLY].concat());
        let mut is_frame =
            || Some(matches!(framer.next_piece_for(&expected, true)?, Piece::Frame(_)));
        std::iter::from_fn(&mut is_frame).any(|is_frame| is_frame)
    };
    assert_eq!([false, true].map(is_taken), [true, false]);
}

#[test]
fn an_rtu_framer_is_read_into_and_knows_where_in_a_frame_it_is() {
    let mut framer = Framer::replies();
    let place = |it: &Framer| {
        [it.is_between_frames(&Expected::ANYTHING), it.is_inside_frame(&Expected::ANYTHING)]
    };
    assert_eq!(place(&framer), [true, false]);
    framer.space()[..4].copy_from_slice(&REPLY[..4]);
    framer.filled(4);
    assert!(framer.next_piece(false).is_none());
    assert_eq!((framer.pending(), place(&framer)), (&REPLY[..4], [false, true]));
    framer.space()[..5].copy_from_slice(&REPLY[4..]);
    framer.filled(5);
    assert!(matches!(framer.next_piece(false), Some(Piece::Frame(it)) if it.as_bytes() == REPLY));
    framer.push(&REPLY[..4]);
    framer.clear();
    assert!(framer.pending().is_empty());
}

#[test]
fn an_mbap_framer_is_read_into() {
    let mut framer = mbap::Framer::new();
    for (bytes, pdu) in [(&[0, 1, 0, 0, 0][..], None), (&[3, 1, 0x84, 2], Some(&[0x84, 2][..]))] {
        framer.space()[..bytes.len()].copy_from_slice(bytes);
        framer.filled(bytes.len());
        assert_eq!(framer.next_frame().unwrap().map(|frame| frame.pdu), pdu);
    }
}
