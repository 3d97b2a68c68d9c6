use keiki_registers::codec::Context;
use keiki_registers::named::Assignment;
use keiki_registers::{Decimal, Entry, Map, Options, Reading, Role, Sample, Value, Way};

use super::input::Input;

/// Gives a point of `map` the options, registers and typed value that `input` chooses.
///
/// A value that is read is finite, a measurement is within its range, and a setting is never written
/// back as another value. A typed value is not rounded or clamped, and prints as text that gives it back.
pub fn decoders(map: &Map, input: &[u8]) {
    let mut input = Input(input);
    let options = input.options(map);
    let Some(entry) = input.point(map, |_| true) else { return };
    let range = entry.register().format().range;
    assert!(range.is_none_or(|[min, max, _]| min <= max), "{entry} has an empty range");
    if entry.register().access().write != Way::No {
        input.text(entry).inspect(|text| check_typed(entry, text, options));
    }
    let words: Vec<_> = (0..entry.span().count()).map(|_| input.word()).collect();
    match entry.decode(&words, Context::new([input.word(), input.word()], options)) {
        Ok(sample) => check_read(entry, sample, options),
        Err(error) => assert!(error.to_string().contains(&entry.to_string()), "{error}"),
    }
}

fn check_read(entry: Entry, sample: Sample, options: Options) {
    let (Reading::Ok(value) | Reading::Uncertain(value)) = *sample.reading() else { return };
    let (role, text) = (entry.register().role(), value.to_string());
    assert!(
        role != Role::Measurement || is_in_range(entry, value),
        "{entry} is {sample}, out of its range"
    );
    let is_exact = match value {
        Value::Number(number) => text.parse() == Ok(number),
        Value::Float32(number) => number.is_finite() && text.parse() == Ok(number),
        Value::Float64(number) => number.is_finite() && text.parse() == Ok(number),
        _ => true,
    };
    assert!(is_exact, "{entry} is {value:?}, which is not finite or prints as another number");
    // A device can hold what may not be written. But nothing may turn into another value.
    if let (Role::Setting | Role::Line, Ok(copy)) = (role, Assignment::parse(entry, &text, options))
    {
        let copy = copy.sample().map(|copy| *copy.reading());
        assert_eq!(copy, Ok(Reading::Ok(value)), "{entry} is written back as another value");
    }
}

fn check_typed(entry: Entry, text: &str, options: Options) {
    let sample = match Assignment::parse(entry, text, options) {
        Ok(value) => value.sample().unwrap_or_else(|error| panic!("{text:?}: {error}")),
        Err(error) => return assert!(error.to_string().contains(&entry.to_string()), "{error}"),
    };
    let (Reading::Ok(value) | Reading::Uncertain(value)) = *sample.reading() else { return };
    if let (Value::Number(written), Ok(typed)) = (value, Decimal::parse(text)) {
        assert!(written == typed, "{entry}: {text:?} became {written}");
    }
    assert!(is_in_range(entry, value), "{entry} takes {text:?}, out of its range");
    let again = Assignment::parse(entry, &value.to_string(), options).map(|again| again.sample());
    assert_eq!(again, Ok(Ok(sample)), "{entry}: {text:?} prints as another value");
}

fn is_in_range(entry: Entry, value: Value) -> bool {
    let Value::Number(number) = value else { return true };
    entry.register().format().range.is_none_or(|[min, max, _]| (min..=max).contains(&number))
}
