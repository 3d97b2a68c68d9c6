//! Every simulated model, fed arbitrary requests. It stays silent or gives an answer to that request,
//! and it refuses a request that is not valid.
#![no_main]

use std::time::Duration;

use arbitrary::Arbitrary;
use keiki::{Model, endress_memograph, toho_wsz, watanabe_wmb, watanabe_wms};
use keiki_fuzz::peer::Ask;
use keiki_fuzz::pick::{Point, Typed, Variant};
use keiki_fuzz::spec;
use keiki_fuzz::twin::{self, UNIT};
use keiki_registers::{AnyModel, Map, Options, Span, Table};
use keiki_sim::{Bus, Twin};
use modbus_wire::MAX_PDU;

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    variant: Variant,
    /// The seconds that pass before each request.
    requests: Vec<(u8, Aimed<'a>)>,
}

/// A request that most often hits the map.
#[derive(Arbitrary, Debug)]
enum Aimed<'a> {
    /// A read of a point and so many more addresses.
    Read(Point, u8),
    /// A write of a value that the point takes, with function 05H or 06H if that will do.
    Assign(Point, Typed<'a>, bool),
    /// A write of any registers from a point on.
    Write(Point, Vec<u16>, bool),
    Anywhere(Ask<'a>),
}

impl Aimed<'_> {
    fn pdu(&self, map: &Map, options: Options) -> Option<Vec<u8>> {
        let on_wire = |span| map.dialect(options).to_wire(span);
        Some(match self {
            Self::Read(point, more) => {
                let span = on_wire(point.any(map)?.span());
                short(span.table().read_function().code(), span, span.count() + u16::from(*more))
            }
            Self::Assign(point, typed, single) => {
                let value = typed.assign(point.writable(map)?, options)?;
                write(on_wire(value.entry().span()), value.words(), *single)
            }
            Self::Write(point, words, single) => {
                write(on_wire(point.writable(map)?.span()), words, *single)
            }
            Self::Anywhere(ask) => ask.pdu(),
        })
    }
}

fn short(function: u8, at: Span, field: u16) -> Vec<u8> {
    [&[function][..], &at.start().to_be_bytes(), &field.to_be_bytes()].concat()
}

fn write(at: Span, words: &[u16], single: bool) -> Vec<u8> {
    match (at.table(), words, single) {
        (Table::Coil, &[word], true) => short(0x05, at, (word & 1) * 0xFF00),
        (Table::Coil, &[count, bits], _) => {
            [short(0x0F, at, 1 + count % 8), vec![1, bits as u8]].concat()
        }
        (_, &[word], true) => short(0x06, at, word),
        _ => Ask::Block(at.start(), words.to_vec()).pdu(),
    }
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let model = input.variant.model();
    let options = input.variant.options(model.map());
    let (bus, advance) = switch_on(model, options);
    for (seconds, aimed) in input.requests.iter().take(32) {
        advance(Duration::from_secs((*seconds).into()));
        let Some(request) = aimed.pdu(model.map(), options) else { continue };
        let Some(answer) = bus.deliver(UNIT, &request) else { continue };
        let reply = answer.pdu();
        let fits = match spec::is_request(&request) {
            true => spec::answers(&request, reply),
            false => reply.len() == 2 && reply[0] == request[0] | 0x80,
        };
        assert!(fits && reply.len() <= MAX_PDU, "{request:02X?} got {reply:02X?}");
    }
});

/// A fresh twin, and what moves its clock. Only a twin's own type can, so those that keep time are named.
fn switch_on(model: Model, options: Options) -> (Bus, Box<dyn Fn(Duration)>) {
    macro_rules! with_clocks {
        ($($driver:ident: $($model:ident),+;)*) => {$($(
            if model.name() == $driver::$model.register_map().name() {
                let twin = Twin::<$driver::$model>::with_options(options);
                return (Bus::new().with(UNIT, twin.clone()), Box::new(move |time| twin.advance(time)));
            }
        )+)*};
    }
    with_clocks! {
        watanabe_wms: Pe1n, Pe6n00, Pe6n07;
        watanabe_wmb: Di16, Di16Extended, Dio8r, Dio8rExtended;
        toho_wsz: Z5038;
        endress_memograph: MemographM;
    }
    (twin::fresh(model, options), Box::new(drop))
}
