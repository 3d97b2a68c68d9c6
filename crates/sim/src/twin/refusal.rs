use modbus_wire::Exception;

/// How a simulated device turns a request away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Refusal {
    /// With an exception.
    Exception(Exception),
    /// By not answering.
    Silence,
}

impl From<Exception> for Refusal {
    fn from(exception: Exception) -> Self {
        Self::Exception(exception)
    }
}
