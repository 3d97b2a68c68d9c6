//! Numbers, addresses and tables as people type them. No digit is lost, and each means what the standard
//! library takes it for.
#![no_main]

use keiki_registers::Decimal;
use keiki_registers::codec::spelling::{TypedAddress, parse_table, plain};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(once) = plain(text) {
        assert_eq!(once.matches(char::is_numeric).count(), text.matches(char::is_numeric).count());
    }
    if let Some(table) = parse_table(text) {
        assert!(plain(text).is_ok_and(|text| text.to_lowercase().starts_with(&table.to_string())));
    }
    let number = decimal(text);
    let hint = match text.parse::<TypedAddress>() {
        Ok(address) => {
            assert!(number.is_none_or(|number| number == address.get().into()), "{text:?}");
            address.hint().map(|hint| hint.to_string())
        }
        Err(error) => error.to_string().split_once("; ").map(|(_, hint)| hint.into()),
    };
    // A manual counts from 1, after a digit for the table.
    if let (Some(hint), Ok(digits)) = (hint, plain(text)) {
        let address = digits[1..].parse::<u32>().expect("only a number has a hint") - 1;
        assert!(hint.contains(&format!("the address {address} ")), "{text:?}: {hint}");
    }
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
