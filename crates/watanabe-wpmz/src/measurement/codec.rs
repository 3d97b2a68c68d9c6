//! Values that come with the three status bits: invalid, over and under.

use keiki_registers::codec::{Codec, Context, Encode, Format, Integer, Whole};
use keiki_registers::units::Percent;
use keiki_registers::{Decimal, Reading, Reason, Sample, Value, ValueError, dec, registers};

use crate::{Channel, Inputs, Meter};

registers! {
    fn _rows<M: Meter>;

    /// The first word of [`RawInput`](crate::RawInput), which also judges the per-cent input.
    InputStatus(Channel: 100) "{0}.input.status" Input 0x00FA [(r)] Step: Whole<u16> {};
}

/// `digits`, if the low three bits of `status` allow and they lie within ±`limit`.
pub(crate) fn judge(status: u16, digits: i32, limit: u32) -> Reading<i32> {
    // An overflow may well be marked invalid too, and says more.
    Reading::Invalid(match status & 0b111 {
        0b000 if digits.unsigned_abs() <= limit => return Reading::Ok(digits),
        0b000 => Reason::OutOfRange,
        0b010 | 0b011 => Reason::OverRange,
        0b100 | 0b101 => Reason::UnderRange,
        _ => Reason::Invalid,
    })
}

/// The status bits that [`judge`] reads as `reason`.
pub(super) fn status_for(reason: Reason) -> u16 {
    match reason {
        Reason::OverRange => 0b010,
        Reason::UnderRange => 0b100,
        _ => 0b001,
    }
}

pub(super) fn has_one_input(context: Context) -> bool {
    context.options().get() == Some(Inputs::One)
}

/// Whether the point is of input B, on a meter that is stated to have none.
pub(super) fn is_absent(context: Context) -> bool {
    has_one_input(context) && context.position() > 0
}

/// A status word and the signal in digits.
#[derive(Clone, Copy, Debug)]
pub struct InputDigits;

impl InputDigits {
    pub(super) const NEW: Self = Self;
}

impl Codec for InputDigits {
    type Raw = [u16; 3];
    type Value = Reading<i32>;

    fn decode(&self, raw: [u16; 3], context: Context) -> Result<Reading<i32>, ValueError> {
        let [status, digits @ ..] = raw;
        Ok(if is_absent(context) {
            Reading::Invalid(Reason::NotMeasured)
        } else {
            judge(status, i32::from_words(digits), 109_999)
        })
    }

    fn show(&self, reading: Reading<i32>) -> Sample {
        Sample::new(reading.map(|digits| Value::Number(digits.into())))
    }

    fn format(&self) -> Format {
        Format::in_unit(crate::setting::DIGITS)
    }
}

impl Encode for InputDigits {
    type Input = Reading<i32>;

    fn encode(&self, reading: Reading<i32>, _: Context) -> Result<[u16; 3], ValueError> {
        let [high, low] = reading.value().unwrap_or(0).to_words();
        Ok([reading.value().err().map_or(0, status_for), high, low])
    }

    fn parse(&self, text: &str) -> Result<Reading<i32>, ValueError> {
        Whole::<i32>::NEW.parse(text).map(Reading::Ok)
    }
}

/// The signal in steps of 0.001%, judged by the input's status word.
#[derive(Clone, Copy, Debug)]
pub struct InputShare;

impl InputShare {
    pub(super) const NEW: Self = Self;
}

impl Codec for InputShare {
    type Raw = [u16; 2];
    type Value = Reading<Percent>;

    fn decode(&self, raw: [u16; 2], context: Context) -> Result<Reading<Percent>, ValueError> {
        if is_absent(context) {
            return Ok(Reading::Invalid(Reason::NotMeasured));
        }
        // The manual says what 100% is, not where it ends: a DC input reads a tenth past its range.
        let share = judge(context.words()[0], i32::from_words(raw), 199_999);
        Ok(share.map(|steps| {
            Percent::new(Decimal::from(steps).checked_mul(dec!(0.001)).unwrap_or_default())
        }))
    }

    fn show(&self, reading: Reading<Percent>) -> Sample {
        Sample::of(reading)
    }

    fn format(&self) -> Format {
        Format::in_unit("%")
    }
}
