//! What a change sends, checked beforehand.

use core::fmt::{self, Write};
use core::str::FromStr;

use keiki_registers::codec::Scale;
use keiki_registers::units::Seconds;
use keiki_registers::{Text, ValueError};

use super::window::ROOM;
use crate::float::NOT_FINITE;
use crate::{FieldError, Limit, field};

pub(crate) const SPAN: Scale<u16> = Scale::NEW.range(0..=60);
pub(crate) const DELAY: Scale<u32> = Scale::NEW.range(0..=99_999);

pub(super) const NOTHING_TO_CHANGE: FieldError =
    FieldError::new("limit change", ValueError::Other("it has no value, span or delay"));

/// New numbers for one limit. Only those that are given are sent, and the others stay as they are.
///
/// The values are `f32`, as the recorder reports them, and go out as the shortest decimal that means
/// that float. All the numbers together must fit in 30 characters.
///
/// [`change_limits`](crate::Memograph::change_limits) has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Stored")
)]
#[must_use]
pub struct LimitChange {
    limit: Limit,
    pub(super) value: Option<f32>,
    pub(super) span: Option<u16>,
    pub(super) delay: Option<u32>,
    pub(super) value2: Option<f32>,
}

impl LimitChange {
    /// A change to `limit`, so far of nothing.
    pub const fn new(limit: Limit) -> Self {
        Self { limit, value: None, span: None, delay: None, value2: None }
    }

    /// The limit.
    pub const fn limit(&self) -> Limit {
        self.limit
    }

    /// Sets the threshold, or the lower end of a band.
    pub fn with_value(self, value: f32) -> Result<Self, FieldError> {
        Self { value: Some(finite("limit value", value)?), ..self }.fitting()
    }

    /// Sets the upper end of a band.
    pub fn with_value2(self, value: f32) -> Result<Self, FieldError> {
        Self { value2: Some(finite("second limit value", value)?), ..self }.fitting()
    }

    /// Sets the time over which a gradient is taken, in whole seconds up to 60.
    #[doc(alias = "勾配の期間")]
    pub fn with_span(self, span: Seconds) -> Result<Self, FieldError> {
        let span = SPAN.integer(span.to_decimal()).map_err(|why| FieldError::new("span", why))?;
        Self { span: Some(span), ..self }.fitting()
    }

    /// Sets how long a violation must last to count, in whole seconds up to 99,999.
    #[doc(alias = "遅延")]
    pub fn with_delay(self, delay: Seconds) -> Result<Self, FieldError> {
        let delay =
            DELAY.integer(delay.to_decimal()).map_err(|why| FieldError::new("delay", why))?;
        Self { delay: Some(delay), ..self }.fitting()
    }

    /// What this change and a `later` one to the same limit make together.
    pub(super) fn then(self, later: Self) -> Self {
        Self {
            limit: self.limit,
            value: later.value.or(self.value),
            span: later.span.or(self.span),
            delay: later.delay.or(self.delay),
            value2: later.value2.or(self.value2),
        }
    }

    fn fitting(self) -> Result<Self, FieldError> {
        self.text().map(|_| self)
    }

    /// `value;span;delay;value2`, up to the last field that is given.
    pub(super) fn text(&self) -> Result<Text<ROOM>, FieldError> {
        fn given<V: fmt::Display>(field: &Option<V>) -> Option<&dyn fmt::Display> {
            field.as_ref().map(|number| number as _)
        }
        let fields =
            [given(&self.value), given(&self.span), given(&self.delay), given(&self.value2)];
        let last = fields.iter().rposition(Option::is_some).ok_or(NOTHING_TO_CHANGE)?;
        let mut text = Text::default();
        for (separator, field) in ["", ";", ";", ";"].iter().zip(&fields[..=last]) {
            write!(text, "{separator}{}", field.unwrap_or(&"")).map_err(|_| {
                let problem = "its numbers, written out in full, take more than 30 characters";
                FieldError::new("limit change", ValueError::Other(problem))
            })?;
        }
        Ok(text)
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    limit: Limit,
    value: Option<f32>,
    span: Option<u16>,
    delay: Option<u32>,
    value2: Option<f32>,
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for LimitChange {
    type Error = FieldError;

    fn try_from(stored: Stored) -> Result<Self, FieldError> {
        let change =
            stored.value.into_iter().try_fold(Self::new(stored.limit), Self::with_value)?;
        let change = stored.span.map(Seconds::new).into_iter().try_fold(change, Self::with_span)?;
        let change =
            stored.delay.map(Seconds::new).into_iter().try_fold(change, Self::with_delay)?;
        stored.value2.into_iter().try_fold(change, Self::with_value2)
    }
}

fn finite(field: &'static str, value: f32) -> Result<f32, FieldError> {
    // Adding zero turns -0 into 0.
    value.is_finite().then_some(value + 0.0).ok_or(FieldError::new(field, NOT_FINITE))
}

/// Why limits were changed, for the event list: up to 30 printable ASCII characters, without `;`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChangeReason(Text<ROOM>);

impl ChangeReason {
    /// Checks `text`.
    pub fn new(text: &str) -> Result<Self, FieldError> {
        field::named("reason", text).map(Self)
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for ChangeReason {
    type Err = FieldError;

    fn from_str(text: &str) -> Result<Self, FieldError> {
        Self::new(text)
    }
}

impl fmt::Display for ChangeReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

keiki_registers::__serde_as_text!([] ChangeReason, |text| text.parse().ok());
