//! Stored batch details, which pass the same checks as any others on their way in.

use keiki_registers::Text;
use serde::{Deserialize, Serialize};

use super::{BatchDetails, Preset, User};
use crate::FieldError;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Details {
    identifier: Option<Text<30>>,
    name: Option<Text<30>>,
    number: Option<Text<30>>,
    preset: Option<Preset>,
}

impl TryFrom<Details> for BatchDetails {
    type Error = FieldError;

    fn try_from(Details { identifier, name, number, preset }: Details) -> Result<Self, FieldError> {
        let details = Self { preset, ..Self::new() };
        let details = identifier.as_deref().into_iter().try_fold(details, Self::with_identifier)?;
        let details = name.as_deref().into_iter().try_fold(details, Self::with_name)?;
        number.as_deref().into_iter().try_fold(details, Self::with_number)
    }
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Names {
    id: Text,
    name: Text,
}

impl From<User> for Names {
    fn from(user: User) -> Self {
        let mut parts = user.0.split(';').flat_map(str::parse);
        Self { id: parts.next().unwrap_or_default(), name: parts.next().unwrap_or_default() }
    }
}

impl TryFrom<Names> for User {
    type Error = FieldError;

    fn try_from(names: Names) -> Result<Self, FieldError> {
        Self::new(&names.id, &names.name)
    }
}
