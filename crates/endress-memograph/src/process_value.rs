//! A float with its status, and the codecs for both of its layouts.

use core::fmt;
use core::marker::PhantomData;

use keiki_registers::codec::{Codec, Context, Encode, Format, Raw};
use keiki_registers::{Reading, Reason, Sample, ValueError};

use crate::float::NOT_FINITE;
use crate::status::FAULTS;
use crate::{Float, Status, Violations};

/// A channel's value or total as an `f32` or `f64`, with what the recorder says of it.
#[doc(alias = "プロセス値")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Stored<F>", bound(deserialize = "F: Float + serde::Deserialize<'de>"))
)]
#[must_use]
pub struct ProcessValue<F> {
    reading: Reading<F>,
    status: Status,
}

/// `float` as a good reading, unless it is NaN or infinite.
pub(crate) fn finite<F: Float>(float: F) -> Reading<F> {
    if float.into().is_finite() { Reading::Ok(float) } else { Reading::Invalid(Reason::NotFinite) }
}

impl<F: Float> ProcessValue<F> {
    fn new(status: u16, words: &[u16]) -> Self {
        Self::judged(Status(status), F::from_words(words))
    }

    fn judged(status: Status, float: F) -> Self {
        let reading = match (status.reading(float), finite(float)) {
            (Reading::Invalid(reason), _) | (_, Reading::Invalid(reason)) => {
                Reading::Invalid(reason)
            }
            (reading, _) => reading,
        };
        Self { reading, status }
    }

    /// The number, good or uncertain, or why there is none.
    pub const fn reading(self) -> Reading<F> {
        self.reading
    }

    /// The number, if the recorder vouches for it. The error works with `?`.
    pub fn value(self) -> Result<F, Reason> {
        self.reading.value()
    }

    /// The limits that the channel is violating.
    pub fn violations(self) -> Violations {
        self.status.violations()
    }

    /// The status word as it came.
    pub const fn status(self) -> Status {
        self.status
    }

    fn sample(self) -> Sample {
        Sample::new(self.reading.map(F::to_value)).with_flags(self.status.flags())
    }
}

impl<F: Float> fmt::Display for ProcessValue<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.status.is_listed() { self.reading.fmt(f) } else { self.status.fmt(f) }
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Stored<F> {
    reading: Reading<F>,
    status: Status,
}

#[cfg(feature = "serde")]
impl<F: Float> TryFrom<Stored<F>> for ProcessValue<F> {
    type Error = &'static str;

    fn try_from(Stored { reading, status }: Stored<F>) -> Result<Self, Self::Error> {
        let expected = match (reading, status.reading(())) {
            (Reading::Ok(float) | Reading::Uncertain(float), _) => {
                Self::judged(status, float).reading.status()
            }
            (_, Reading::Invalid(reason)) => reason.name(),
            _ => Reason::NotFinite.name(),
        };
        (reading.status() == expected)
            .then_some(Self { reading, status })
            .ok_or("the reading does not agree with its status word")
    }
}

/// A status word, then a float.
#[derive(Clone, Copy, Debug)]
pub struct WithStatus<F>(PhantomData<F>);

impl<F> WithStatus<F> {
    pub(crate) const NEW: Self = Self(PhantomData);
}

impl<F: Float> Codec for WithStatus<F> {
    type Raw = F::WithStatus;
    type Value = ProcessValue<F>;

    fn decode(&self, raw: Self::Raw, _: Context) -> Result<Self::Value, ValueError> {
        Ok(ProcessValue::new(raw.as_ref()[0], &raw.as_ref()[1..]))
    }

    fn show(&self, value: Self::Value) -> Sample {
        value.sample()
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

impl<F: Float> Encode for WithStatus<F> {
    type Input = Reading<F>;

    fn encode(&self, reading: Reading<F>, _: Context) -> Result<Self::Raw, ValueError> {
        let mut raw = Self::Raw::ZERO;
        raw.as_mut()[0] = Status::of(&reading).0;
        if let Reading::Ok(float) | Reading::Uncertain(float) = reading {
            finite(float).value().map_err(|_| NOT_FINITE)?.put(&mut raw.as_mut()[1..]);
        }
        Ok(raw)
    }

    /// Takes `1.5`, `1.5:uncertain` or `1.5 (uncertain)`, or a fault's name with no number.
    fn parse(&self, text: &str) -> Result<Reading<F>, ValueError> {
        let text = text.trim();
        let fault = |name: &str| {
            let mut reasons = FAULTS.iter().map(|(_, reason)| *reason);
            reasons.find(|reason| reason.name().eq_ignore_ascii_case(name)).map(Reading::Invalid)
        };
        if let Some(invalid) = fault(text) {
            return Ok(invalid);
        }
        let parts = text.split_once(':').or_else(|| text.strip_suffix(')')?.split_once('('));
        let (number, quality) = parts.unwrap_or((text, "ok"));
        let (float, quality) = (F::parse_exact(number)?, quality.trim());
        if quality.eq_ignore_ascii_case("ok") || quality.eq_ignore_ascii_case("good") {
            Ok(Reading::Ok(float))
        } else if quality.eq_ignore_ascii_case("uncertain") {
            Ok(Reading::Uncertain(float))
        } else {
            fault(quality)
                .ok_or(ValueError::Other("the quality after `:` must be ok, uncertain or invalid"))
        }
    }
}

/// A float whose status word is in another block.
#[derive(Clone, Copy, Debug)]
pub struct Bare<F>(PhantomData<F>);

impl<F> Bare<F> {
    pub(crate) const NEW: Self = Self(PhantomData);
}

impl<F: Float> Codec for Bare<F> {
    type Raw = F::Bare;
    type Value = ProcessValue<F>;

    fn decode(&self, raw: Self::Raw, context: Context) -> Result<Self::Value, ValueError> {
        Ok(ProcessValue::new(context.words()[0], raw.as_ref()))
    }

    fn show(&self, value: Self::Value) -> Sample {
        value.sample()
    }

    fn format(&self) -> Format {
        Format::default()
    }
}
