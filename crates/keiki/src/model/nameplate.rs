//! From what a nameplate or an order says to the model's own name.

use keiki_registers::codec::spelling::narrow;
use keiki_registers::named::suggest;

/// What a model's code begins with besides its own name, in letters and digits alone. `?` is any one.
/// Watanabe manual SI-0611-05, section 2-2, and the cover of Endress+Hauser's BA01388R.
const CODES: &[(&str, &str)] = &[
    ("wldpa??r", "wld"),
    ("wmspe6n00a?00", "wms-pe6n-00"),
    ("wmspe6n00a?07", "wms-pe6n-07"),
    ("rsg45", "memograph-m"),
];

/// Makers' names, which may come first.
const MAKERS: &[&str] = &["watanabe", "toho", "takemoto", "endresshauser"];

/// Series that may be left out, since the rest of the code is enough.
const SERIES: &[&str] = &["", "wms", "wmb", "ws"];

/// An extension module works only beside its main module, so its code names the pair.
const EXTENSIONS: &[(&str, &str, &str)] =
    &[("wmbdi16", "di16a", "wmb-di16+di16a"), ("wmbdio8r", "dio8ra", "wmb-dio8r+dio8ra")];

/// Codes that several models share, and how to tell them apart.
const FAMILIES: &[(&str, &str)] = &[
    (
        "wmspe6n",
        "the WMS-PE6N comes in two types, and the end of the code on its nameplate says which: \
         WMS-PE6N-00A□00 is wms-pe6n-00, and WMS-PE6N-00A□07 is wms-pe6n-07",
    ),
    (
        "wpmz",
        "of the WPMZ series there are drivers for wpmz-1 and wpmz-3; name the one on its nameplate",
    ),
];

/// The position in `names` of the model that `typed` stands for.
pub(super) fn resolve(typed: &str, names: &[&'static str]) -> Result<usize, String> {
    let position = |name: &str| names.iter().position(|own| own.eq_ignore_ascii_case(name));
    if let Some(exact) = position(typed.trim()) {
        return Ok(exact);
    }
    let text: String = typed.chars().map(|letter| narrow(letter).to_ascii_lowercase()).collect();
    let text = MAKERS.iter().find_map(|maker| after(&text, maker)).unwrap_or(&text).trim();
    let forms = SERIES.iter().map(|series| format!("{series}{text}"));
    if let Some(found) = forms.clone().find_map(|code| position(recognise(&code, names)?)) {
        return Ok(found);
    }
    let is_of = |family| forms.clone().any(|code| squeezed(&code).starts_with(family));
    if let Some((_, cause)) = FAMILIES.iter().find(|(family, _)| is_of(family)) {
        return Err(format!("{typed:?} does not settle the model: {cause}"));
    }
    // Other digits mean another product, not a slip of the finger.
    let digits = |name: &str| name.matches(|c: char| c.is_ascii_digit()).collect::<String>();
    let alike = names.iter().copied().filter(|name| digits(name) == digits(text));
    Err(match suggest(text, alike) {
        Some(nearest) => {
            format!("unknown model {typed:?}; did you mean {nearest}? `keiki models` lists them")
        }
        None => format!("unknown model {typed:?}; `keiki models` lists them"),
    })
}

fn recognise(code: &str, names: &[&'static str]) -> Option<&'static str> {
    let letters = squeezed(code);
    let is_extended = |(main, extension, _): &&(&str, &str, &str)| {
        letters.starts_with(main) && letters.contains(extension)
    };
    if let Some((.., name)) = EXTENSIONS.iter().find(is_extended) {
        return Some(name);
    }
    let own = names.iter().map(|&name| (squeezed(name), name));
    let mut starts = CODES.iter().map(|&(start, name)| (start.to_owned(), name)).chain(own);
    let found = starts.find(|(start, name)| {
        // `wms-pe6n-00` is also how the code of a type 07 begins.
        let is_whole_name = name.starts_with("wms-pe6n");
        after(code, start)
            .is_some_and(|rest| rest.is_empty() || (!is_whole_name && is_options(rest)))
    });
    found.map(|(_, name)| name)
}

/// Whether `rest` is the part of an order code that gives the supply, ranges and the like.
fn is_options(rest: &str) -> bool {
    rest.chars().all(|letter| is_letter(letter) || " -_()".contains(letter))
        && rest.starts_with(|letter: char| !letter.is_alphabetic())
        && rest.contains(|letter: char| letter.is_ascii_digit())
}

/// What follows `start` in `code`, whatever stands between its letters. It never cuts a number.
fn after<'c>(code: &'c str, start: &str) -> Option<&'c str> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let rest = start.chars().try_fold(code, |rest, wanted| {
        let mut letters = rest.trim_start_matches([' ', '-', '_', '+']).chars();
        letters
            .next()
            .filter(|&letter| letter == wanted || (wanted == '?' && is_letter(letter)))?;
        Some(letters.as_str())
    });
    rest.filter(|rest| !(start.ends_with(is_digit) && rest.starts_with(is_digit)))
}

fn squeezed(code: &str) -> String {
    code.matches(is_letter).collect()
}

/// Manuals print □ where an order code varies.
fn is_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '□'
}
