//! What `keiki decode` is given. Hexadecimal text gives the bytes that it spells, and the parts of an
//! exchange are its own addresses and registers, each once and in order.
#![no_main]

use arbitrary::Arbitrary;
use keiki_fuzz::peer::Ask;
use keiki_fuzz::pick::{Point, Variant};
use keiki_fuzz::spec;
use keiki_registers::named::{Capture, LoggedFrame, parse_hex};

#[derive(Arbitrary, Debug)]
enum Input<'a> {
    Text(&'a str),
    Frames(Variant, &'a [u8], Option<&'a [u8]>),
    /// A request with the right reply, in RTU frames or with this transaction id.
    Exchange(Variant, Option<u16>, Ask<'a>),
    /// A read from a point on, and its registers.
    Read(Variant, Point, Vec<u16>),
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| match input {
    Input::Text(text) => hex(text),
    Input::Frames(variant, request, reply) => drop(words(variant, request, reply)),
    Input::Exchange(variant, transaction, ask) => {
        let request = ask.pdu();
        if spec::is_request(&request) {
            let frame = |pdu| {
                transaction.map_or(spec::rtu_frame(1, pdu), |id| spec::mbap_frame(id, 1, pdu))
            };
            words(variant, &frame(&request), Some(&frame(&spec::plain_reply(&request))));
        }
    }
    Input::Read(variant, point, sent) => read(variant, point, &sent),
});

fn hex(text: &str) {
    let logged = text.parse::<LoggedFrame>();
    let Ok(bytes) = parse_hex(text) else { return };
    // What is a frame as it stands is never taken for a dump or a packet with another inside.
    if Capture::new(&bytes, None).is_ok() {
        assert_eq!(logged.as_ref().map(LoggedFrame::bytes), Ok(&bytes[..]));
    }
    let spelt = |separator| {
        bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(separator)
    };
    for separator in ["", " ", ", 0x", "H "] {
        assert_eq!(parse_hex(&spelt(separator)).as_ref(), Ok(&bytes));
    }
    // Only zeros may come and go, as those of `0x` and before a lone digit.
    let digits =
        |text: &str| text.to_ascii_lowercase().replace(|c| !matches!(c, '1'..='9' | 'a'..='f'), "");
    assert!(!text.is_ascii() || digits(text) == digits(&spelt("")), "{bytes:02X?}");
}

fn read(variant: Variant, point: Point, sent: &[u16]) {
    let Some(span) = point.any(variant.model().map()).map(|entry| entry.span()) else { return };
    let ([high, low], count) = (span.start().to_be_bytes(), sent.len() as u8);
    let request = [span.table().read_function().code(), high, low, 0, count];
    if span.table().holds_bits() || sent.len() > 125 || !spec::is_request(&request) {
        return;
    }
    let data = sent.iter().flat_map(|word| word.to_be_bytes());
    let reply: Vec<_> = [request[0], 2 * count].into_iter().chain(data).collect();
    let got = words(variant, &spec::rtu_frame(1, &request), Some(&spec::rtu_frame(1, &reply)));
    assert_eq!(got.as_deref(), Some(sent));
}

/// The registers of all parts, if the frames are accepted. Points may share their addresses.
fn words(variant: Variant, request: &[u8], reply: Option<&[u8]>) -> Option<Vec<u16>> {
    let (map, capture) = (variant.model().map(), Capture::new(request, reply).ok()?);
    let mut parts = capture.parts(map, variant.options(map));
    parts.dedup_by_key(|part| part.span());
    for pair in parts.windows(2) {
        assert_eq!(pair[0].span().end(), u32::from(pair[1].span().start()), "{capture}: {pair:?}");
    }
    Some(parts.iter().flat_map(|part| part.words().iter().copied()).collect())
}
