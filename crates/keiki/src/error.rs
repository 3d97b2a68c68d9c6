use std::fmt::Display;

use keiki_registers::Error;
use keiki_registers::bus::LinkError;
use keiki_registers::named::NameError;

/// A model, a link or a poller cannot be had as it was described. It says why, and what to try.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SetupError {
    message: String,
    link: Option<LinkError>,
}

impl SetupError {
    pub(crate) fn new(message: impl Display, link: Option<LinkError>) -> Self {
        Self { message: message.to_string(), link }
    }

    /// What went wrong with the port or connection, if opening one failed.
    pub const fn link_error(&self) -> Option<LinkError> {
        self.link
    }
}

/// Why [`Instrument::read`](crate::Instrument::read) gave no values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// A pattern names no point that can be read. Nothing was sent.
    #[error(transparent)]
    Name(#[from] NameError),
    /// The device or the link failed, or the unit is another model.
    #[error(transparent)]
    Device(#[from] Error),
}
