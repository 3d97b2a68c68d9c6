//! A display's value, status and decimal point as one reading.

use core::fmt;

use keiki_registers::codec::{Codec, Context, Encode, Format, Integer};
use keiki_registers::{Decimal, FlagSet, Reading, Reason, Sample, Value, ValueError};

use super::codec::{has_one_input, is_absent, judge, status_for};

bitflags::bitflags! {
    /// What acts on a display. A held display is not the present input.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct DisplayFlags: u32 {
        /// The digital zero is on.
        const DIGITAL_ZERO = 1 << 4;
        /// The tracking zero is acting.
        const TRACKING_ZERO = 1 << 5;
        /// The input is steady.
        const STABLE = 1 << 6;
        /// The input is near zero.
        const NEAR_ZERO = 1 << 7;
        /// The holds are being reset.
        const HOLD_RESET = 1 << 16;
        /// The hold has found nothing to hold.
        const NOTHING_DETECTED = 1 << 17;
        /// The value of one moment is held.
        const HOLD_PRESENT = 1 << 18;
        /// The maximum is held.
        const HOLD_MAX = 1 << 19;
        /// The minimum is held.
        const HOLD_MIN = 1 << 20;
        /// The difference between maximum and minimum is held.
        const HOLD_AMPLITUDE = 1 << 21;
        /// The deviation from the reference is held.
        const HOLD_DEVIATION = 1 << 22;
        /// The average is held.
        const HOLD_AVERAGE = 1 << 23;
        /// A local maximum is held.
        const HOLD_LOCAL_MAX = 1 << 24;
        /// A local minimum is held.
        const HOLD_LOCAL_MIN = 1 << 25;
        /// The difference between a local maximum and minimum is held.
        const HOLD_LOCAL_DIFFERENCE = 1 << 26;
        /// A point of inflection is held.
        const HOLD_INFLECTION = 1 << 27;
    }
}

const MAX_DIGITS: u32 = 99_999;
const MAX_PLACES: u8 = 4;

/// What a display shows. [`Wpmz::read_display`](crate::Wpmz::read_display) adds its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Stored")
)]
#[must_use]
pub struct Shown {
    reading: Reading<Decimal>,
    flags: DisplayFlags,
    places: Option<u8>,
}

impl Shown {
    /// The number with its decimal point, or why there is none.
    pub const fn reading(self) -> Reading<Decimal> {
        self.reading
    }

    /// The number, if the meter vouches for it. The error works with `?`.
    pub fn value(self) -> Result<Decimal, Reason> {
        self.reading.value()
    }

    /// The holds and zeros that act on it.
    pub const fn flags(self) -> DisplayFlags {
        self.flags
    }

    /// Gives `digits` this display's decimal point.
    ///
    /// Logs and waveforms have no decimal point of their own, so for them this is right only if the
    /// setting has not changed since they were recorded.
    ///
    /// The module [`trace`](crate::trace) has an example.
    pub fn scale(self, digits: Reading<i32>) -> Reading<Decimal> {
        let exponent = self.places.and_then(|places| 0_i8.checked_sub_unsigned(places));
        match digits.map(|digits| Decimal::scaled(digits.into(), exponent?)) {
            Reading::Ok(Some(number)) => Reading::Ok(number),
            Reading::Uncertain(Some(number)) => Reading::Uncertain(number),
            Reading::Invalid(reason) => Reading::Invalid(reason),
            _ => Reading::Invalid(Reason::OutOfRange),
        }
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Stored {
    reading: Reading<Decimal>,
    flags: DisplayFlags,
    places: Option<u8>,
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for Shown {
    type Error = &'static str;

    fn try_from(Stored { reading, flags, places }: Stored) -> Result<Self, Self::Error> {
        let agree = match reading {
            Reading::Ok(number) | Reading::Uncertain(number) => places == Some(number.places()),
            Reading::Invalid(_) => true,
        };
        (agree && places <= Some(MAX_PLACES))
            .then_some(Self { reading, flags, places })
            .ok_or("a display has up to four places, and its number has as many")
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reading.fmt(f)
    }
}

/// A status of two words (one for the calculation), two words of digits, and the decimal point.
#[derive(Clone, Copy, Debug)]
pub struct Showing<const WORDS: usize>(DisplayFlags);

impl<const WORDS: usize> Showing<WORDS> {
    pub(super) const NEW: Self =
        Self(if WORDS == 5 { DisplayFlags::all() } else { DisplayFlags::empty() });

    /// Names flags whose bits are reserved in this register.
    pub(super) const fn without(self, flags: DisplayFlags) -> Self {
        Self(self.0.difference(flags))
    }
}

impl<const WORDS: usize> Codec for Showing<WORDS> {
    type Raw = [u16; WORDS];
    type Value = Shown;

    fn decode(&self, raw: [u16; WORDS], context: Context) -> Result<Shown, ValueError> {
        let mut words = [0; 5];
        words[5 - WORDS..].copy_from_slice(&raw);
        let [holds, status, high, low, places] = words;
        let mut shown = Shown {
            reading: Reading::Invalid(Reason::NotMeasured),
            flags: DisplayFlags::empty(),
            places: u8::try_from(places).ok().filter(|&places| places <= MAX_PLACES),
        };
        let is_calculation = WORDS == 4;
        if !(is_absent(context) || (is_calculation && has_one_input(context))) {
            shown.reading = shown.scale(judge(status, i32::from_words([high, low]), MAX_DIGITS));
            shown.flags = DisplayFlags::from_bits_retain(u32::from_words([holds, status])) & self.0;
        }
        Ok(shown)
    }

    fn show(&self, shown: Shown) -> Sample {
        Sample::new(shown.reading.map(Value::Number)).with_flags(FlagSet::new(shown.flags))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

impl<const WORDS: usize> Encode for Showing<WORDS> {
    type Input = Reading<Decimal>;

    fn encode(&self, input: Reading<Decimal>, _: Context) -> Result<[u16; WORDS], ValueError> {
        let number = input.value().unwrap_or_default();
        let digits = i32::try_from(number.digits())
            .ok()
            .filter(|digits| digits.unsigned_abs() <= MAX_DIGITS && number.places() <= MAX_PLACES)
            .ok_or(ValueError::Other("a display has five digits"))?;
        let [high, low] = digits.to_words();
        let status = input.value().err().map_or(0, status_for);
        let words = [0, status, high, low, number.places().into()];
        Ok(core::array::from_fn(|index| words[5 - WORDS + index]))
    }

    fn parse(&self, text: &str) -> Result<Reading<Decimal>, ValueError> {
        Ok(Reading::Ok(text.trim().parse()?))
    }
}
