use core::fmt;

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

impl<T: fmt::Display> fmt::Display for Reading<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ok(value) => value.fmt(f),
            Self::Uncertain(value) => {
                crate::value::text::pad(f, format_args!("{value} (uncertain)"))
            }
            Self::Invalid(reason) => reason.fmt(f),
        }
    }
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
                crate::value::text::pad(f, format_args!("{words}"))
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
