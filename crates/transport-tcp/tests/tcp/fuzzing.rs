//! Seeded runs of the session against a peer that does anything at all.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::port::{Port, READ, Segment, WRITE, at_once, ms, value};

/// What a peer may send in answer to a request.
#[derive(Clone, Debug)]
enum Piece {
    /// The reply to the request this many before the present one.
    Reply(u8),
    Junk(Vec<u8>),
    Close,
}

fn answer() -> impl Strategy<Value = Vec<(u64, Piece)>> {
    let piece = prop_oneof![
        6 => Just(Piece::Reply(0)),
        3 => (1..4_u8).prop_map(Piece::Reply),
        1 => vec(any::<u8>(), 1..300).prop_map(Piece::Junk),
        1 => Just(Piece::Close),
    ];
    vec((prop_oneof![Just(0), 0..500_u64], piece), 0..4)
}

/// Each reply's value is its own transaction id, so a mix-up shows.
fn segments(id: u8, answer: &[(u64, Piece)]) -> Vec<Segment> {
    let bytes = |piece: &Piece| match piece {
        Piece::Reply(age) => value(id.wrapping_sub(*age).into(), id.wrapping_sub(*age)),
        Piece::Junk(junk) => junk.clone(),
        Piece::Close => Vec::new(),
    };
    answer.iter().map(|(delay, piece)| (ms(*delay), bytes(piece))).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(502),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_wrong_value_no_repeated_write_and_no_hang(
        calls in vec((any::<bool>(), 0..30_usize, 1..16_usize, answer(), answer()), 1..40),
    ) {
        let mut port = Port::new([]);
        for (id, (is_write, actions, window, first, second)) in (1..).zip(&calls) {
            (port.answers, port.window) = ([segments(id, first), segments(id, second)].into(), *window);
            let (started, sent) = (port.now, port.requests.len());
            if let Some(Ok(pdu)) = port.call_for(*actions, if *is_write { WRITE } else { READ }) {
                prop_assert_eq!(pdu, [0x04, 2, 0, id]);
            }
            let attempts = if *is_write { 1 } else { 2 };
            prop_assert!(port.requests.len() - sent <= attempts);
            prop_assert!(port.now - started <= ms(300) * attempts as u32);
        }
        port.now += ms(60_000);
        port.answers = [vec![at_once(value(calls.len() as u16 + 1, 200))]].into();
        prop_assert_eq!(port.read(), Ok(200));
    }
}
