use core::fmt;
use core::time::Duration;
use std::io;
use std::string::{String, ToString};

use modbus_core_traits::{LinkError, network};

use crate::session::CANNOT_CONNECT;

/// Where a link connects to, as `host:port`. A name is looked up at each connection, so that a
/// device can change its address.
#[derive(Clone, Debug)]
pub(crate) struct Peer(String);

impl Peer {
    pub(crate) fn new(address: impl ToString) -> Self {
        Self(network::address(&address.to_string()))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn error(&self, cause: LinkError) -> ConnectError {
        ConnectError { address: self.0.clone(), cause, advice: CANNOT_CONNECT }
    }

    pub(crate) fn needs_await(&self) -> ConnectError {
        let error = self.error(LinkError::Other("the tokio link was run with `.wait()`"));
        ConnectError { advice: "use `.await`, or the blocking link", ..error }
    }
}

pub(crate) const UNKNOWN_HOST: LinkError = LinkError::Other("the host name was not found");

/// The resolver's errors have no number, so `LinkError` would lose their meaning.
pub(crate) fn lookup_error(error: io::Error) -> LinkError {
    match error.kind() {
        io::ErrorKind::InvalidInput => LinkError::Other("the address is not HOST or HOST:PORT"),
        _ => UNKNOWN_HOST,
    }
}

/// The time for one of a name's addresses, so that a dead one leaves time for the rest.
pub(crate) fn time_for_each(timeout: Duration, addresses: usize) -> Duration {
    let addresses = u32::try_from(addresses).unwrap_or(u32::MAX).max(1);
    (timeout / addresses).max(Duration::from_millis(1))
}

/// The first connection could not be made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConnectError {
    address: String,
    cause: LinkError,
    advice: &'static str,
}

impl ConnectError {
    /// The host and port that were tried.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// What went wrong.
    pub fn cause(&self) -> LinkError {
        self.cause
    }
}

impl fmt::Display for ConnectError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot connect to {}: {}; {}", self.address, self.cause, self.advice)
    }
}

impl core::error::Error for ConnectError {}
