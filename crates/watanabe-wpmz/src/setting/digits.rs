//! A setting that is counted in digits, whatever decimal point the display has.

use core::ops::RangeInclusive;

use keiki_registers::codec::{Codec, Context, Encode, Format, Whole};
use keiki_registers::{Decimal, Sample, ValueError};

pub(crate) const SYMBOL: &str = "digits";

const HAS_POINT: ValueError = ValueError::Other(
    "it is counted in digits, which have no decimal point; write the number with as many decimals as \
     the display has, and leave the point out: with two decimals, 150.00 is 15000",
);

/// A whole number of digits. As text it takes no decimal point, since `150.00` on a display with two
/// decimals is not 150 digits.
#[derive(Clone, Copy, Debug)]
pub struct Digits(Whole<i32>);

impl Digits {
    pub(super) const NEW: Self = Self(Whole::NEW);

    pub(super) const fn range(self, range: RangeInclusive<i64>) -> Self {
        Self(self.0.range(range))
    }
}

impl Codec for Digits {
    type Raw = [u16; 2];
    type Value = i32;

    fn decode(&self, raw: [u16; 2], context: Context) -> Result<i32, ValueError> {
        self.0.decode(raw, context)
    }

    fn show(&self, digits: i32) -> Sample {
        self.0.show(digits)
    }

    fn format(&self) -> Format {
        let mut format = self.0.format();
        format.symbol = SYMBOL;
        format
    }
}

impl Encode for Digits {
    type Input = i32;

    fn encode(&self, digits: i32, context: Context) -> Result<[u16; 2], ValueError> {
        self.0.encode(digits, context)
    }

    fn parse(&self, text: &str) -> Result<i32, ValueError> {
        let text = text.trim().trim_end_matches(SYMBOL);
        let has_decimals = text.trim().parse().is_ok_and(|number: Decimal| number.places() > 0);
        if has_decimals || text.contains(['.', '．']) {
            Err(HAS_POINT)
        } else {
            self.0.parse(text)
        }
    }
}
