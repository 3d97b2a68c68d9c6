//! Every model's points, read by name from arbitrary replies. However a read is split, a value comes only
//! from its own registers in a good reply.
#![no_main]

use arbitrary::Arbitrary;
use keiki_fuzz::pick::{Point, Variant};
use keiki_fuzz::spec;
use keiki_fuzz::twin::{Recalled, UNIT};
use keiki_registers::bus::{self, Buffer, Call, Transport};
use keiki_registers::codec::Context;
use keiki_registers::named::Survey;
use keiki_registers::{Device, Dialect, Entry, Error, Options, Sample, Span, Wait, Way};
use keiki_sim::fuzz::Unruly;

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    variant: Variant,
    max_read: Option<u8>,
    points: Vec<Point>,
    twists: &'a [u8],
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let model = input.variant.model();
    let (map, options) = (model.map(), input.variant.options(model.map()));
    let unit = Unruly::new(Recalled::of(model, options), input.twists);
    let mut device = Device::of(model, Recorder { unit, log: Vec::new() }, UNIT);
    device.set_options(options);
    device.set_max_read(input.max_read.map_or(u16::MAX, u16::from));
    let points = input.points.iter().take(16).filter_map(|point| point.any(map));
    let readable = points.filter(|entry| entry.register().access().read == Way::Plain);
    let names: Vec<_> = readable.map(|entry| entry.to_string()).collect();
    if names.is_empty() {
        return;
    }
    let survey = Survey::of(model, &names, device.request_cost()).expect("the points exist");
    let (results, log) = (survey.run(&mut device).wait(), device.into_transport().log);

    assert_eq!(results.len(), survey.entries().len());
    for (&entry, result) in survey.entries().iter().zip(results) {
        check_source(entry, result, &log, map.dialect(options), options);
    }
});

/// A request, and its reply if that fits it and is no exception.
type Exchange = (Vec<u8>, Option<Vec<u8>>);

struct Recorder<'a> {
    unit: Unruly<'a>,
    log: Vec<Exchange>,
}

impl Transport for Recorder<'_> {
    async fn exchange(
        &mut self,
        call: &Call<'_>,
        buffer: &mut Buffer,
    ) -> Result<usize, bus::Error> {
        assert!(!call.request().may_change_device(), "a read wrote");
        let len = call.request().encode(buffer).expect("a driver's request is valid");
        let request = buffer[..len].to_vec();
        let result = self.unit.exchange(call, buffer).await;
        let reply = result.ok().map(|len| buffer[..len].to_vec());
        let reply = reply.filter(|reply| spec::answers(&request, reply) && reply[0] < 0x80);
        self.log.push((request, reply));
        result
    }
}

fn check_source(
    entry: Entry,
    result: Result<Sample, Error>,
    log: &[Exchange],
    dialect: Dialect,
    options: Options,
) {
    if let Err(error @ Error::Bus(_)) = result {
        return assert!(log.iter().any(|(_, reply)| reply.is_none()), "{error}");
    }
    let sent = |span| log.iter().filter_map(move |exchange| words_in(exchange, span, dialect));
    let contexts = entry.context().map_or(vec![vec![]], |context| sent(context.span()).collect());
    let is_sent = contexts.iter().any(|context| {
        let context = [0, 1].map(|index| context.get(index).copied().unwrap_or(0));
        sent(entry.span())
            .any(|words| entry.decode(&words, Context::new(context, options)) == result)
    });
    assert!(is_sent, "{entry} is {result:?}, which the device did not send: {log:02X?}");
}

/// What a good reply holds for the map's addresses `span`.
fn words_in(exchange: &Exchange, span: Span, dialect: Dialect) -> Option<Vec<u16>> {
    let (request, reply, span) = (&exchange.0, exchange.1.as_ref()?, dialect.to_wire(span));
    let first = usize::from(span.start()).checked_sub(spec::field(request, 1))?;
    let offsets = first..first + usize::from(span.count());
    let word = |at: usize| match span.table().holds_bits() {
        true => u16::from(reply[2 + at / 8] >> (at % 8) & 1),
        false => dialect.word(spec::field(reply, 2 + 2 * at) as u16),
    };
    (request[0] == span.table().read_function().code() && offsets.end <= spec::field(request, 3))
        .then(|| offsets.map(word).collect())
}
