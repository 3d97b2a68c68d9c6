//! Whether a person has agreed to a warning, which may read a little otherwise by now.

use std::string::String;

/// The first of `warnings` that says more than any of `agreed`.
pub(super) fn first_new<'w>(warnings: &'w [String], agreed: &[String]) -> Option<&'w String> {
    warnings.iter().find(|warning| !agreed.iter().any(|agreed| covers(agreed, warning)))
}

/// Leaving words out narrows a warning: "erases CH1, CH2" covers "erases CH2".
fn covers(agreed: &str, warning: &str) -> bool {
    let mut agreed = words(agreed);
    words(warning).all(|word| agreed.any(|known| known == word))
}

/// A number alone between commas is an aside, such as a count that runs on.
fn words(warning: &str) -> impl Iterator<Item = &str> {
    let parts = warning.split(", ").filter(|part| part.parse::<f64>().is_err());
    parts.flat_map(str::split_whitespace)
}
