//! Values as people type them, for every point. One that is accepted is not rounded or clamped, and
//! prints as text that gives the same registers.
#![no_main]

use arbitrary::Arbitrary;
use keiki_fuzz::pick::{Point, Typed, Variant};
use keiki_registers::codec::spelling::{TypedAddress, plain};
use keiki_registers::named::Assignment;
use keiki_registers::{Decimal, Reading, Value};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    variant: Variant,
    point: Point,
    typed: Typed<'a>,
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let map = input.variant.model().map();
    let Some(entry) = input.point.writable(map) else { return };
    let Some(text) = input.typed.text(entry) else { return };
    if let Ok(once) = plain(&text) {
        assert_eq!(once.matches(char::is_numeric).count(), text.matches(char::is_numeric).count());
    }
    if let Ok(address) = text.parse::<TypedAddress>() {
        assert!(decimal(&text).is_none_or(|number| number == address.get().into()), "{text:?}");
    }
    let (number, options) = (decimal(&text), input.variant.options(map));

    let assignment = match Assignment::parse(entry, &text, options) {
        Ok(assignment) => assignment,
        Err(error) => return assert!(error.to_string().contains(&entry.to_string()), "{error}"),
    };
    assert_eq!(assignment.words().len(), usize::from(entry.span().count()));
    let sample = assignment.sample().unwrap_or_else(|error| panic!("{text:?}: {error}"));
    let (Reading::Ok(value) | Reading::Uncertain(value)) = *sample.reading() else { return };
    if let Value::Number(written) = value {
        assert!(
            number.is_none_or(|number| number == written),
            "{entry}: {text:?} became {written}"
        );
        let range = entry.register().format().range;
        assert!(range.is_none_or(|[min, max, _]| (min..=max).contains(&written)), "{assignment}");
    }
    let again = Assignment::parse(entry, &value.to_string(), options);
    assert_eq!(again.as_ref().map(Assignment::sample).ok(), Some(Ok(sample)), "{entry}: {text:?}");
});

/// Parses a decimal, and compares it with the standard library's integers and floats.
fn decimal(text: &str) -> Option<Decimal> {
    let (parsed, plain) = (Decimal::parse(text).ok(), text.replace('_', ""));
    if let Ok(whole) = text.parse::<i64>() {
        assert_eq!(parsed.and_then(Decimal::to_i64), Some(whole));
    }
    let number = parsed?;
    let places = plain.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    assert_eq!(plain.replacen('.', "", 1).parse(), Ok(number.digits()));
    assert_eq!(places, usize::from(number.places()));
    if number.digits().unsigned_abs() < 10_u64.pow(15) {
        assert_eq!(plain.parse(), Ok(number.to_f64()));
    }
    let again = Decimal::parse(&number.to_string()).expect("a decimal prints as one");
    assert_eq!((again.digits(), again.places()), (number.digits(), number.places()));
    Some(number)
}
