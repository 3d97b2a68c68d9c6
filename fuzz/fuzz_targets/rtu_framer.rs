//! Every byte comes out once and in order, every frame has a good CRC, and silence leaves nothing
//! pending. On a clean line every frame comes out whole, however it is split.
#![no_main]

use arbitrary::Arbitrary;
use keiki_fuzz::peer::Ask;
use keiki_fuzz::spec;
use modbus_wire::Request;
use modbus_wire::rtu::{Echo, Expected, Framer, Piece};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    hears_requests: bool,
    chunk: u8,
    steps: Vec<Step<'a>>,
}

#[derive(Arbitrary, Debug)]
enum Step<'a> {
    Junk(&'a [u8]),
    Framed(u8, &'a [u8]),
    /// A valid request from or for this unit, or its reply, but for so many of its last bytes.
    Valid(u8, Ask<'a>, u8),
    Silence,
    /// The client sends this request, and says what it knows of echoes and late replies.
    Send(u8, Ask<'a>, Option<bool>, bool),
}

struct Listener {
    framer: Framer,
    expected: Expected,
    chunk: usize,
    unclaimed: Vec<u8>,
    frames: Vec<Vec<u8>>,
}

impl Listener {
    fn new(input: &Input<'_>) -> Self {
        let framer = if input.hears_requests { Framer::requests() } else { Framer::replies() };
        let (expected, chunk) = (Expected::ANYTHING, 1 + 2 * usize::from(input.chunk));
        Self { framer, expected, chunk, unclaimed: Vec::new(), frames: Vec::new() }
    }

    fn hear(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let taken = self.framer.push(&bytes[..self.chunk.min(bytes.len())]);
            assert_ne!(taken, 0, "the framer has no room");
            self.unclaimed.extend(bytes.split_off(..taken).expect("no more is taken than given"));
            self.drain(false);
        }
    }

    fn drain(&mut self, quiet: bool) {
        while let Some(piece) = self.framer.next_piece_for(&self.expected, quiet) {
            let bytes = match piece {
                Piece::Noise(bytes) => bytes,
                Piece::Frame(frame) => {
                    assert_eq!(frame.as_bytes(), spec::rtu_frame(frame.unit().get(), frame.pdu()));
                    assert!((1..=253).contains(&frame.pdu().len()));
                    self.frames.push(frame.as_bytes().to_vec());
                    frame.as_bytes()
                }
            };
            assert!(!bytes.is_empty() && self.unclaimed.starts_with(bytes), "{piece:?}");
            self.unclaimed.drain(..bytes.len());
        }
        assert_eq!(self.framer.pending(), self.unclaimed);
        assert!(!quiet || self.unclaimed.is_empty(), "silence left bytes pending");
    }
}

/// The frame of a read or a write, or of its reply.
fn valid_frame(input: &Input<'_>, unit: u8, ask: &Ask<'_>) -> Option<Vec<u8>> {
    let request =
        Some(ask.pdu()).filter(|pdu| spec::is_request(pdu) && matches!(pdu[0], 1..=6 | 15 | 16))?;
    let pdu = if input.hears_requests { request } else { spec::plain_reply(&request) };
    Some(spec::rtu_frame(1 + unit % 247, &pdu))
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let (mut noisy, mut clean) = (Listener::new(&input), Listener::new(&input));
    for step in &input.steps {
        match step {
            Step::Junk(bytes) => noisy.hear(bytes),
            Step::Framed(unit, pdu) => noisy.hear(&spec::rtu_frame(*unit, pdu)),
            Step::Valid(unit, ask, missing) => {
                let Some(frame) = valid_frame(&input, *unit, ask) else { continue };
                noisy.hear(&frame[..frame.len().saturating_sub((*missing).into())]);
                clean.hear(&frame);
                assert_eq!(std::mem::take(&mut clean.frames), [frame]);
            }
            Step::Silence => noisy.drain(true),
            Step::Send(unit, ask, echo, late_replies) => {
                let pdu = ask.pdu();
                let Ok(request) = Request::decode(&pdu) else { continue };
                let echo =
                    echo.map_or(Echo::Possible, |due| if due { Echo::Due } else { Echo::Unlikely });
                noisy.expected =
                    Expected::after(&spec::rtu_frame(*unit, &pdu), request.reply_length())
                        .with_echo(echo)
                        .with_late_replies(*late_replies);
                noisy.drain(false);
            }
        }
    }
    noisy.drain(true);
});
