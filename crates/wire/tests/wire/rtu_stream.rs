//! RTU frames from a stream in any pieces.

use modbus_wire::rtu::{self, Echo, Expected, Framer, Piece};
use modbus_wire::{ReplyLength, UnitId};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn frame(unit: u8, pdu: &[u8]) -> Vec<u8> {
    rtu::encode_pdu(UnitId::from_byte(unit), pdu, &mut [0; 256]).unwrap().to_vec()
}

fn counted(unit: u8, head: &[u8], data: &[u8]) -> Vec<u8> {
    frame(unit, &[head, &[data.len() as u8], data].concat())
}

/// A framer, and all that it has handed out.
struct Listener {
    framer: Framer,
    expected: Expected,
    frames: Vec<Vec<u8>>,
    bytes: Vec<u8>,
}

impl Listener {
    fn new(framer: Framer) -> Self {
        Self { framer, expected: Expected::ANYTHING, frames: Vec::new(), bytes: Vec::new() }
    }

    fn hear(&mut self, mut bytes: &[u8]) -> &mut Self {
        while !bytes.is_empty() {
            let taken = self.framer.push(bytes);
            assert!(taken > 0, "there is always room");
            bytes = &bytes[taken..];
            self.drain(false);
        }
        self
    }

    fn drain(&mut self, quiet: bool) -> &mut Self {
        while let Some(piece) = self.framer.next_piece_for(&self.expected, quiet) {
            let bytes = match piece {
                Piece::Noise(bytes) => bytes,
                Piece::Frame(frame) => {
                    assert_eq!(rtu::decode(frame.as_bytes()), Ok((frame.unit(), frame.pdu())));
                    self.frames.push(frame.as_bytes().to_vec());
                    frame.as_bytes()
                }
            };
            assert!(!bytes.is_empty());
            self.bytes.extend(bytes);
        }
        self
    }
}

#[test]
fn each_layout_comes_out_with_its_last_byte() {
    let requests: [&[u8]; 6] = [
        &[0x04, 0x01, 0x86, 0x00, 0x02],
        &[0x08, 0x00, 0x00, 0x12, 0x34],
        &[0x0B],
        &[0x0F, 0x00, 0x00, 0x00, 0x03, 0x01, 0x05],
        &[0x10, 0x00, 0x00, 0x00, 0x01, 0x02, 0x12, 0x34],
        &[0x11],
    ];
    let replies: [&[u8]; 6] = [
        &[0x04, 0x04, 0x00, 0x00, 0x55, 0xDD],
        &[0x08, 0x00, 0x00, 0x12, 0x34],
        &[0x0B, 0x00, 0x00, 0x01, 0x08],
        &[0x10, 0x00, 0x00, 0x00, 0x01],
        &[0x11, 0x01, 0xFF],
        &[0xC1, 0x01],
    ];
    for (framer, pdus) in [(Framer::requests(), requests), (Framer::replies(), replies)] {
        for bytes in pdus.map(|pdu| frame(1, pdu)) {
            let mut listener = Listener::new(framer.clone());
            let (last, rest) = bytes.split_last().unwrap();
            assert!(listener.hear(rest).bytes.is_empty());
            assert_eq!(listener.hear(&[*last]).frames, [bytes]);
        }
    }
}

#[test]
fn unknown_layout_ends_with_the_silence() {
    for framer in [Framer::requests(), Framer::replies()] {
        let (mut listener, bytes) = (Listener::new(framer), frame(1, &[0x41, 1, 2, 3]));
        assert!(listener.hear(&bytes).frames.is_empty());
        assert_eq!(listener.drain(true).frames, [bytes]);
    }
}

#[test]
fn server_hears_a_broadcast_and_forgets_a_cut_request() {
    let write = frame(0, &[0x06, 0x00, 0x07, 0x00, 0x01]);
    let mut listener = Listener::new(Framer::requests());
    assert_eq!(listener.hear(&write[..5]).drain(true).hear(&write).frames, [write]);
}

#[test]
fn request_inside_a_damaged_write_is_not_served() {
    let outer = counted(1, &[0x10, 0, 0, 0, 4], &frame(2, &[0x06, 0x00, 0x07, 0x00, 0x01]));
    for bit in 0..outer.len() * 8 {
        let mut bytes = outer.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(Listener::new(Framer::requests()).hear(&bytes).drain(true).frames.is_empty());
    }
}

#[test]
fn frame_inside_a_damaged_one_stays_hidden_when_the_buffer_overflows() {
    let mut outer =
        counted(2, &[0x03], &[&[0x55; 200], &frame(1, &[0x83, 0x02])[..], &[0x55; 45]].concat());
    outer[9] ^= 1;
    let reply = counted(1, &[0x03], &[0x11; 250]);
    let mut listener = Listener::new(Framer::replies());
    assert_eq!(listener.hear(&outer).hear(&reply).drain(true).frames, [reply]);
}

#[test]
fn echo_of_a_long_write_is_one_frame_and_is_checked_throughout() {
    let write = counted(1, &[0x10, 0, 0, 0, 20], &[0x11; 40]);
    let expected = Expected::after(&write, ReplyLength::Exact(5)).with_echo(Echo::Due);
    let listener = || Listener { expected, ..Listener::new(Framer::replies()) };
    let mut damaged = write.clone();
    damaged[30] ^= 1;
    assert!(listener().hear(&damaged).drain(true).frames.is_empty());
    assert_eq!(listener().hear(&write).frames, [write]);
}

/// Bytes that often look like headers, with whole frames among them.
fn tricky_bytes() -> impl Strategy<Value = Vec<u8>> {
    let byte = || prop_oneof![0..5_u8, Just(0x83), Just(0xFF), any::<u8>()];
    let framed = vec(byte(), 0..250).prop_map(|data| counted(1, &[0x03], &data));
    prop_oneof![vec(byte(), 0..12), vec(byte(), 0..300), framed]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn frames_come_out_whatever_they_hold_and_however_they_are_split(
        data in vec(tricky_bytes(), 1..5),
        piece in 1..300_usize,
    ) {
        for (framer, head) in [(Framer::replies(), &[0x03][..]), (Framer::requests(), &[0x10, 0, 0, 0, 1])] {
            let frames: Vec<_> = data.iter().map(|data| counted(7, head, &data[..data.len().min(246)])).collect();
            let mut listener = Listener::new(framer);
            frames.concat().chunks(piece).for_each(|bytes| _ = listener.hear(bytes));
            prop_assert_eq!(listener.frames, frames);
        }
    }

    #[test]
    fn every_byte_comes_out_once_and_the_next_frame_is_found(
        bursts in vec((tricky_bytes(), any::<bool>()), 0..8),
        sent in tricky_bytes(),
    ) {
        for framer in [Framer::replies(), Framer::requests()] {
            let expected = Expected::after(&sent, ReplyLength::Exact(6));
            let mut listener = Listener { expected, ..Listener::new(framer) };
            for (bytes, quiet) in &bursts {
                listener.hear(bytes).drain(*quiet);
            }
            let heard: Vec<u8> = bursts.iter().flat_map(|(bytes, _)| bytes.clone()).collect();
            prop_assert_eq!(&listener.drain(true).bytes, &heard);

            let next = frame(9, &[0x06, 0x00, 0x07, 0x00, 0x01]);
            prop_assert_eq!(listener.hear(&next).drain(true).frames.last(), Some(&next));
        }
    }
}
