//! However a stream is split, the framer gives the frames that its headers delimit, up to the first
//! impossible header.
#![no_main]

use keiki_fuzz::spec;
use modbus_wire::mbap::{Framer, MAX_FRAME};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((sizes, stream)) = input.split_first_chunk::<4>() else { return };
    let mut sizes = sizes.iter().cycle().map(|&size| 1 + 2 * usize::from(size));
    let (mut framer, mut unsent, mut unframed) = (Framer::new(), stream, stream);
    while let Some(size) = sizes.next().filter(|_| !unsent.is_empty()) {
        let taken = framer.push(&unsent[..size.min(unsent.len())]);
        assert_ne!(taken, 0, "the framer has no room");
        unsent = &unsent[taken..];
        loop {
            let arrived = &unframed[..unframed.len() - unsent.len()];
            assert_eq!(framer.pending(), arrived);
            match (framer.next_frame(), first_frame(arrived)) {
                (Ok(Some(frame)), Ok(Some(expected))) => {
                    assert_eq!(
                        spec::mbap_frame(frame.transaction, frame.unit.get(), frame.pdu),
                        expected
                    );
                    assert_eq!(frame.encode(&mut [0; MAX_FRAME]), Ok(expected));
                    unframed = &unframed[expected.len()..];
                }
                (Ok(None), Ok(None)) => break,
                (Err(error), Err(())) => return assert_eq!(framer.next_frame(), Err(error)),
                (got, expected) => panic!("got {got:?}, expected {expected:?}"),
            }
        }
    }
});

fn first_frame(bytes: &[u8]) -> Result<Option<&[u8]>, ()> {
    match *bytes {
        [_, _, 0, 0, 0, length @ 2..=254, ..] => Ok(bytes.get(..6 + usize::from(length))),
        [_, _, _, _, _, _, ..] => Err(()),
        _ => Ok(None),
    }
}
