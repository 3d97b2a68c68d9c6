use core::fmt::{self, Write};

use super::decimal::Decimal;
use super::layout::{display, pad};
use super::text::Text;
use super::units::show;

/// A measurement, or the reason why there is none. An invalid reading holds no number to misuse.
///
/// ```
/// use keiki_registers::{Reading, Reason, units::Volts};
///
/// let reading: Reading<Volts> = Reading::Invalid(Reason::NotMeasured);
/// assert_eq!(reading.to_string(), "not measured");
/// assert_eq!(reading.value(), Err(Reason::NotMeasured));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[must_use]
pub enum Reading<T> {
    /// The device vouches for the value.
    Ok(T),
    /// The device gave a value, and says that it may be off.
    Uncertain(T),
    /// There is no value.
    Invalid(Reason),
}

impl<T> Reading<T> {
    /// The value, if the device vouches for it. The error works with `?`.
    pub fn value(self) -> Result<T, Reason> {
        match self {
            Self::Ok(value) => Ok(value),
            Self::Uncertain(_) => Err(Reason::Uncertain),
            Self::Invalid(reason) => Err(reason),
        }
    }

    /// The value, if the device vouches for it. An uncertain one is `None` too.
    ///
    /// A sum of these leaves out what was not measured, and does not say so. To have no sum then,
    /// add up [`value`](Self::value):
    ///
    /// ```
    /// use keiki_registers::{Reading, Reason, units::Watts};
    ///
    /// let powers = [Reading::Ok(Watts::new(1200)), Reading::Invalid(Reason::OverRange)];
    /// let known: Watts = powers.iter().filter_map(|power| power.ok()).sum();
    /// assert_eq!(known, Watts::new(1200));
    ///
    /// let whole: Result<Watts, Reason> = powers.iter().map(|power| power.value()).sum();
    /// assert_eq!(whole, Err(Reason::OverRange));
    /// ```
    pub fn ok(self) -> Option<T> {
        self.value().ok()
    }

    /// Whether the device vouches for the value.
    pub const fn is_ok(&self) -> bool {
        matches!(self, Self::Ok(_))
    }

    /// `ok`, `uncertain`, or the [name](Reason::name) of the reason.
    pub const fn status(&self) -> &'static str {
        match self {
            Self::Ok(_) => "ok",
            Self::Uncertain(_) => Reason::Uncertain.name(),
            Self::Invalid(reason) => reason.name(),
        }
    }

    /// Converts the value and keeps the status.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Reading<U> {
        match self {
            Self::Ok(value) => Reading::Ok(convert(value)),
            Self::Uncertain(value) => Reading::Uncertain(convert(value)),
            Self::Invalid(reason) => Reading::Invalid(reason),
        }
    }
}

impl<T> From<T> for Reading<T> {
    fn from(value: T) -> Self {
        Self::Ok(value)
    }
}

/// A width applies to the whole. A precision rounds a number as for a [`Decimal`], and leaves a
/// status whole.
///
/// ```
/// use keiki_registers::{Reading, Reason, dec, units::Volts};
///
/// let volts = Reading::Ok(Volts::new(dec!(219.86)));
/// assert_eq!(format!("{volts:>13.1}"), "      219.9 V");
/// let volts = Reading::<Volts>::Invalid(Reason::NotMeasured);
/// assert_eq!(format!("{volts:>13.1}"), " not measured");
/// ```
impl<T: fmt::Display> fmt::Display for Reading<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ok(value) => without_minus_zero(f, value),
            Self::Uncertain(value) => {
                show(f, &display(|f| without_minus_zero(f, value)), "(uncertain)")
            }
            Self::Invalid(reason) => reason.fmt(f),
        }
    }
}

/// Shows `value`, but as plain zero if it is a float that the precision rounds to `-0.0`.
pub(super) fn without_minus_zero(
    f: &mut fmt::Formatter<'_>,
    value: &dyn fmt::Display,
) -> fmt::Result {
    let rounded = |places: usize| {
        let mut text = Text::<64>::default();
        write!(text, "{value:.places$}").ok().map(|()| text)
    };
    let is_minus_zero = f.precision().and_then(rounded).is_some_and(|text| {
        // A text that reads "-0" is the same at every precision.
        text.trim_end_matches(['0', '.']) == "-" && rounded(0) != rounded(1)
    });
    if is_minus_zero { fmt::Display::fmt(&Decimal::ZERO, f) } else { value.fmt(f) }
}

macro_rules! reasons {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $words:literal;)*) => {
        /// Why a [`Reading`] has no value to rely on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Reason {
            $($(#[$doc])* #[cfg_attr(feature = "serde", serde(rename = $name))] $variant,)*
        }

        impl Reason {
            /// The name for files and scripts, such as `not-measured`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl fmt::Display for Reason {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let words = match self {
                    $(Self::$variant => $words,)*
                };
                pad(f, format_args!("{words}"))
            }
        }
    };
}

reasons! {
    /// The channel is unused, or the device has nothing to measure.
    NotMeasured = "not-measured", "not measured";
    /// The input is above what the device can measure.
    OverRange = "over-range", "over range";
    /// The input is below what the device can measure.
    UnderRange = "under-range", "under range";
    /// The sensor or loop is disconnected.
    OpenWire = "open-wire", "open wire";
    /// The device is not set up to measure anything, as when its input selector is on a spare position.
    NotConfigured = "not-configured", "not configured";
    /// The device marks the value as invalid without saying why.
    Invalid = "invalid", "invalid";
    /// The device reports a fault in the sensor or the input.
    SensorError = "sensor-error", "sensor error";
    /// The device shows a substitute that was set for errors, in place of a measurement.
    ErrorValue = "error-value", "error value";
    /// The device sent a float that is NaN or infinite.
    NotFinite = "not-finite", "not a finite number";
    /// The value came with a status code that the manual does not list.
    UnlistedStatus = "unlisted-status", "unlisted status";
    /// The device sent a number that its manual does not allow there.
    OutOfRange = "out-of-range", "outside the documented range";
    /// The scale is in no register, and the caller has not stated it.
    ScaleUnknown = "scale-unknown", "scale not stated";
    /// There is a value, but it is [uncertain](Reading::Uncertain).
    Uncertain = "uncertain", "uncertain";
}

impl core::error::Error for Reason {}
