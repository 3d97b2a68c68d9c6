//! What a spreadsheet makes of a field of CSV.

use keiki_registers::codec::spelling::narrow;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The words that may stand in a number, a date or a time, in English and Japanese Excel.
const WORDS: &[&str] = &[
    "e", "t", "z", "am", "pm", "年", "月", "日", "時", "分", "秒", "午前", "午後", "令和", "平成",
    "昭和",
];

/// One row of CSV, without its end. It has no line break, so a file's last one ends a whole row.
pub(crate) fn csv_line(fields: impl Iterator<Item = String>) -> String {
    let quoted = fields.map(|field| match field.replace('\n', " ") {
        field if field.contains([',', '"']) => format!("\"{}\"", field.replace('"', "\"\"")),
        field => field,
    });
    quoted.collect::<Vec<_>>().join(",")
}

/// Whether it would be run.
pub(super) fn is_formula(text: &str) -> bool {
    text.starts_with('\t')
        || text
            .trim_start()
            .chars()
            .next()
            .is_some_and(|first| matches!(first, '=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠'))
}

/// Whether it would stop being text, as `007`, `1E3`, `MAR-1`, `3月1日`, `R6.3.1` and `TRUE` do.
pub(super) fn is_value(text: &str) -> bool {
    let text: String =
        text.trim().chars().map(|letter| narrow(letter).to_ascii_lowercase()).collect();
    // A date may begin with the initial of a Japanese era.
    let is_date = |rest: &&str| rest.split(['.', '/', '-', '年', '月']).count() == 3;
    let body = text
        .strip_prefix(['r', 'h', 's'])
        .filter(is_date)
        .filter(|rest| rest.starts_with(char::is_numeric));
    let is_known = |word: &str| {
        WORDS.contains(&word)
            || (word.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(word)))
    };
    let is_mark = |letter: char| letter.is_numeric() || ".,-+/:%()$¥￥€£\\ ".contains(letter);
    let mut words = body.unwrap_or(&text).split(is_mark).filter(|word| !word.is_empty());
    let is_numeric = text.contains(char::is_numeric) && !text.starts_with(['e', 't', 'z']);
    (is_numeric && words.all(is_known)) || ["true", "false", "#n/a"].contains(&text.as_str())
}
