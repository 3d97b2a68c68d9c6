//! Finding the choice that someone typed.

use super::Listed;
use crate::value::decimal::Decimal;
use crate::value::error::ValueError;
use crate::value::text::plain;
use crate::value::units::Amount;

const TWO_CHOICES: ValueError = ValueError::Other(
    "that number is in more than one of the choices; give its unit or the whole name",
);

const AMOUNT_OR_CODE: ValueError = ValueError::Other(
    "that bare number is in the name of one choice and is the code of another; give its unit or the whole name",
);

/// A name is never a bare number, so small ones are spelt out.
const NUMERALS: [&str; 9] =
    ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

impl Listed {
    /// The one of `choices` that `typed` means: by its name in any letter case or width, or by the
    /// amount in its name. A number is never taken as a code.
    ///
    /// ```
    /// use keiki_registers::Listed;
    ///
    /// const RATINGS: &[Listed] = &[Listed::new("440v", 2), Listed::new("6600v", 7)];
    /// for typed in ["6600V", "6600", "6.6 kV", "６６００ｖ"] {
    ///     assert_eq!(Listed::find(RATINGS, typed)?.name(), "6600v");
    /// }
    /// assert!(Listed::find(RATINGS, "7").is_err());
    /// # Ok::<(), keiki_registers::ValueError>(())
    /// ```
    pub fn find(choices: &'static [Self], typed: &str) -> Result<Self, ValueError> {
        let all = || choices.iter().copied();
        if let Some(named) = all().find(|choice| choice.name.eq_ignore_ascii_case(typed.trim())) {
            return Ok(named);
        }
        let typed = plain(typed)?;
        let amount = Amount::parse(&typed);
        let mut found = all().filter(|choice| {
            choice.is_spelt(&typed) || amount.is_some_and(|amount| choice.holds(amount))
        });
        let choice = found.next().ok_or(ValueError::NoSuchChoice(choices))?;
        // Manuals list settings by their codes, so someone who reads one may well type a code.
        let code = typed.parse().ok().filter(|&code| code != choice.code);
        match found.next() {
            Some(_) => Err(TWO_CHOICES),
            None if all().any(|other| Some(other.code) == code) => Err(AMOUNT_OR_CODE),
            None => Ok(choice),
        }
    }

    /// A space may stand before a unit, and a space or `_` for a hyphen.
    fn is_spelt(self, typed: &str) -> bool {
        let rest =
            typed.split([' ', '_']).enumerate().try_fold(self.name, |rest, (index, word)| {
                let rest = match rest.strip_prefix('-') {
                    _ if index == 0 => rest,
                    Some(after_hyphen) => after_hyphen,
                    None => Some(rest).filter(|rest| rest.starts_with(char::is_alphabetic))?,
                };
                let (start, rest) = rest.split_at_checked(word.len())?;
                start.eq_ignore_ascii_case(word).then_some(rest)
            });
        rest == Some("")
    }

    fn holds(self, typed: Amount<'_>) -> bool {
        self.amount().is_some_and(|own| {
            // As in `100ms/div`, where only the time converts.
            let (unit, per) = own.unit.split_at(own.unit.find('/').unwrap_or(own.unit.len()));
            let typed =
                Amount { unit: typed.unit.strip_suffix(per).unwrap_or(typed.unit), ..typed };
            let number = if typed.unit.is_empty() { Some(typed.number) } else { typed.to(unit) };
            number == Some(own.number)
        })
    }

    /// The amount in a name such as `750a`, `pulse-5ms`, `pattern3` or `two`. One with two numbers,
    /// such as `4-20ma`, has none.
    fn amount(self) -> Option<Amount<'static>> {
        if let Some((number, _)) = (1..).zip(NUMERALS).find(|&(_, word)| word == self.name) {
            return Some(Amount { number: Decimal::whole(number), unit: "" });
        }
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (word, rest) = self.name.split_at(self.name.find(is_digit)?);
        // Letters that touch an amount change it: `pm5v` is ±5 V.
        let stands_alone = word.is_empty() || word.ends_with('-');
        Amount::parse(rest)
            .filter(|amount| !amount.unit.contains(is_digit))
            .filter(|amount| stands_alone || amount.unit.is_empty())
    }
}
