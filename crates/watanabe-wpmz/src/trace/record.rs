//! What a log or waveform holds.

use core::fmt;
use core::ops::Deref;

use keiki_registers::codec::{Codec, Context, Format, Integer};
use keiki_registers::{Reading, Reason, Sample, Value, ValueError};

use crate::measurement::judge;

/// Room for `N` points, in display digits. It dereferences to an array of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trace<const N: usize>(pub(super) [Reading<i32>; N]);

/// The 300 points of an alarm log.
#[doc(alias = "警報ログ")]
pub type AlarmLog = Trace<300>;

impl<const N: usize> Trace<N> {
    /// No point measured.
    pub const fn new() -> Self {
        Self([Reading::Invalid(Reason::NotMeasured); N])
    }
}

impl<const N: usize> Default for Trace<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> Deref for Trace<N> {
    type Target = [Reading<i32>; N];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

#[cfg(feature = "serde")]
impl<const N: usize> serde::Serialize for Trace<N> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0)
    }
}

#[cfg(feature = "serde")]
impl<'de, const N: usize> serde::Deserialize<'de> for Trace<N> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::{Error, SeqAccess, Visitor};

        struct Points<const N: usize>;

        impl<'de, const N: usize> Visitor<'de> for Points<N> {
            type Value = Trace<N>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{N} readings")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut points: A) -> Result<Trace<N>, A::Error> {
                let mut trace = Trace::new();
                for (count, point) in trace.0.iter_mut().enumerate() {
                    *point = points
                        .next_element()?
                        .ok_or_else(|| Error::invalid_length(count, &self))?;
                }
                match points.next_element::<Reading<i32>>()? {
                    Some(_) => Err(Error::invalid_length(N + 1, &self)),
                    None => Ok(trace),
                }
            }
        }

        deserializer.deserialize_seq(Points)
    }
}

/// A waveform with the two that it is judged against.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
#[doc(alias = "波形")]
pub struct Waveform {
    /// What was measured.
    pub measured: Trace<150>,
    /// The upper judgement waveform.
    pub upper: Trace<150>,
    /// The lower judgement waveform.
    pub lower: Trace<150>,
}

impl Waveform {
    /// No point measured.
    pub const fn new() -> Self {
        Self { measured: Trace::new(), upper: Trace::new(), lower: Trace::new() }
    }
}

bitflags::bitflags! {
    /// A set of comparators.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Alarms: u16 {
        /// AL1.
        const AL1 = 1 << 0;
        /// AL2.
        const AL2 = 1 << 1;
        /// AL3.
        const AL3 = 1 << 2;
        /// AL4.
        const AL4 = 1 << 3;
    }
}

/// When a log was made, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LogHeader {
    /// How long ago.
    pub age: Age,
    /// The comparators that were on.
    pub alarms: Alarms,
}

/// How long ago a log was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
#[doc(alias = "発生時刻")]
pub enum Age {
    /// From 1 to 142,560 minutes, which is 99 days.
    Minutes(u32),
    /// Longer ago than the meter counts.
    Older,
    /// A code that is no age: 0, or one above 142,561.
    Unlisted(u32),
}

impl Age {
    pub(super) const fn from_code(code: u32) -> Self {
        match code {
            1..=142_560 => Self::Minutes(code),
            142_561 => Self::Older,
            _ => Self::Unlisted(code),
        }
    }
}

impl fmt::Display for Age {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Minutes(minutes) => write!(f, "{minutes} min ago"),
            Self::Older => f.write_str("more than 99 days ago"),
            Self::Unlisted(code) => write!(f, "age unknown (code {code})"),
        }
    }
}

/// A status byte above a signed 24-bit value.
#[derive(Clone, Copy, Debug)]
pub struct Packed;

impl Packed {
    pub(super) const NEW: Self = Self;

    pub(super) fn unpack(raw: [u16; 2]) -> Reading<i32> {
        // Invalid, over and under run down from the top bit, the reverse of a display's status.
        judge(raw[0].reverse_bits(), i32::from_words(raw) << 8 >> 8, 99_999)
    }
}

impl Codec for Packed {
    type Raw = [u16; 2];
    type Value = Reading<i32>;

    fn decode(&self, raw: [u16; 2], _: Context) -> Result<Reading<i32>, ValueError> {
        Ok(Self::unpack(raw))
    }

    fn show(&self, point: Reading<i32>) -> Sample {
        Sample::new(point.map(|digits| Value::Number(digits.into())))
    }

    fn format(&self) -> Format {
        Format::in_unit(crate::setting::DIGITS)
    }
}
