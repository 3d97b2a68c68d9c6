//! The texts that go with a batch, checked beforehand.

#[cfg(feature = "serde")]
mod stored;

use core::fmt::Write;

use keiki_registers::{Text, ValueError};

use super::{BatchCommand, Preset};
use crate::{FieldError, field};

/// What to record with a batch. Only what is given is sent.
///
/// Each text is up to 30 printable ASCII characters, without `;`.
///
/// [`describe_batch`](crate::Memograph::describe_batch) has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "stored::Details")
)]
#[must_use]
pub struct BatchDetails {
    identifier: Option<Text<30>>,
    name: Option<Text<30>>,
    number: Option<Text<30>>,
    preset: Option<Preset>,
}

impl BatchDetails {
    /// Nothing so far.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the identifier.
    #[doc(alias = "バッチ識別名")]
    pub fn with_identifier(self, identifier: &str) -> Result<Self, FieldError> {
        Ok(Self { identifier: Some(field::named("batch identifier", identifier)?), ..self })
    }

    /// Gives the name.
    #[doc(alias = "バッチ名")]
    pub fn with_name(self, name: &str) -> Result<Self, FieldError> {
        Ok(Self { name: Some(field::named("batch name", name)?), ..self })
    }

    /// Gives the batch number, which is any text.
    #[doc(alias = "バッチ番号")]
    pub fn with_number(self, number: &str) -> Result<Self, FieldError> {
        Ok(Self { number: Some(field::named("batch number", number)?), ..self })
    }

    /// Gives the count at which the batch stops.
    pub const fn with_preset(self, preset: Preset) -> Self {
        Self { preset: Some(preset), ..self }
    }

    pub(super) fn commands(&self) -> [(BatchCommand, Option<&str>); 4] {
        [
            (BatchCommand::Identifier, self.identifier.as_deref()),
            (BatchCommand::Name, self.name.as_deref()),
            (BatchCommand::Number, self.number.as_deref()),
            (BatchCommand::Preset, self.preset.as_ref().map(Preset::as_str)),
        ]
    }
}

/// Who starts or stops a batch, on a recorder with user administration.
#[doc(alias = "ユーザー管理")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "stored::Names", into = "stored::Names")
)]
pub struct User(pub(super) Text<29>);

impl User {
    /// Takes an ID of up to 8 and a name of up to 20 printable ASCII characters, without `;`.
    pub fn new(id: &str, name: &str) -> Result<Self, FieldError> {
        let (id, name) =
            (field::named::<8>("user ID", id)?, field::named::<20>("user name", name)?);
        let mut both = Text::default();
        write!(both, "{id};{name}")
            .map_err(|_| FieldError::new("user", ValueError::TooLong { max_bytes: 29 }))?;
        Ok(Self(both))
    }
}
