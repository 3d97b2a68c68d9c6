//! Every model's decoders, fed arbitrary replies. However a read is split, a value comes only from its
//! own registers in a good reply, is finite, and is within its documented range. A setting can be
//! written back as it was read.
#![no_main]

use arbitrary::Arbitrary;
use keiki_cli::models::{ForModel, Supported};
use keiki_fuzz::pick::{Point, Variant};
use keiki_fuzz::spec;
use keiki_fuzz::unruly::{Exchange, Twist, Unruly};
use keiki_registers::codec::Context;
use keiki_registers::named::{Assignment, Survey};
use keiki_registers::{
    Device, Dialect, Entry, Error, Options, Reading, Role, Sample, Span, UnitId, Value, Wait,
};
use keiki_sim::Twin;

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    variant: Variant,
    max_read: Option<u8>,
    points: Vec<Point>,
    twists: Vec<Twist<'a>>,
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| input.variant.model().run(input));

impl ForModel for Input<'_> {
    type Output = ();

    fn run<M: Supported>(self) {
        let options = self.variant.options(M::MAP);
        let mut unruly = Unruly::new(Twin::<M>::with_options(options), &self.twists);
        let mut device = Device::<M, _>::new(&mut unruly, UnitId::from_byte(1));
        device.set_options(options);
        device.set_max_read(self.max_read.map_or(u16::MAX, u16::from));
        let wanted: Vec<_> =
            self.points.iter().take(16).filter_map(|point| point.any(M::MAP)).collect();
        let survey = Survey::<M>::matching(|entry| wanted.contains(&entry), device.request_cost());
        let results = survey.run(&mut device).wait();

        assert!(!unruly.was_written(), "a read wrote");
        assert_eq!(results.len(), survey.entries().len());
        for (&entry, result) in survey.entries().iter().zip(results) {
            check_source(entry, result, &unruly.log, M::MAP.dialect(options), options);
            result.into_iter().for_each(|sample| check_value(entry, sample, options));
        }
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
        return assert!(log.iter().any(|exchange| exchange.good_reply().is_none()), "{error}");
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
    let (request, reply, span) = (&exchange.request, exchange.good_reply()?, dialect.to_wire(span));
    let first = usize::from(span.start()).checked_sub(spec::field(request, 1))?;
    let offsets = first..first + usize::from(span.count());
    let word = |at: usize| match span.table().holds_bits() {
        true => u16::from(reply[2 + at / 8] >> (at % 8) & 1),
        false => dialect.word(spec::field(reply, 2 + 2 * at) as u16),
    };
    (request[0] == span.table().read_function().code() && offsets.end <= spec::field(request, 3))
        .then(|| offsets.map(word).collect())
}

fn check_value(entry: Entry, sample: Sample, options: Options) {
    let (Reading::Ok(value) | Reading::Uncertain(value)) = *sample.reading() else { return };
    let (role, format, text) =
        (entry.register().role(), entry.register().format(), value.to_string());
    let is_in_range = match (value, format.range) {
        (Value::Number(number), Some([min, max, _])) => (min..=max).contains(&number),
        _ => true,
    };
    assert!(is_in_range || role != Role::Measurement, "{entry} is {sample}, out of its range");
    match value {
        Value::Number(number) => assert_eq!(text.parse(), Ok(number)),
        Value::Float32(number) => assert!(number.is_finite() && text.parse() == Ok(number)),
        Value::Float64(number) => assert!(number.is_finite() && text.parse() == Ok(number)),
        _ => {}
    }
    // A device can hold what may not be written. But nothing may turn into another value.
    if let (Role::Setting | Role::Line, Ok(copy)) = (role, Assignment::parse(entry, &text, options))
    {
        let copy = copy.sample().map(|copy| *copy.reading());
        assert_eq!(copy, Ok(Reading::Ok(value)), "{entry} is written back as another value");
    }
}
