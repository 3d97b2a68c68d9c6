use std::string::String;
use std::vec::Vec;

use modbus_core_traits as bus;

use crate::declaration::Error;
use crate::named::survey::is_silence;
use crate::value::Sample;

/// What one pass of a [`Surveyor`](super::Surveyor) gave.
#[derive(Clone, Debug)]
#[must_use]
pub struct Findings {
    results: Vec<Result<Sample, Error>>,
    failure: Option<Error>,
    pub(super) warning: Option<String>,
}

impl Findings {
    pub(super) const fn new(results: Vec<Result<Sample, Error>>, failure: Option<Error>) -> Self {
        Self { results, failure, warning: None }
    }

    /// A result for each of the survey's [entries](crate::named::Survey::entries).
    pub fn results(&self) -> &[Result<Sample, Error>] {
        &self.results
    }

    /// The same, to keep.
    pub fn into_results(self) -> Vec<Result<Sample, Error>> {
        self.results
    }

    /// Why none of the points was read, if none was.
    pub const fn failure(&self) -> Option<Error> {
        self.failure
    }

    /// That failure, if the unit gave no sign of being there. A poller then backs off.
    pub fn silence(&self) -> Option<bus::Error> {
        self.failure?.bus().filter(is_silence)
    }

    /// What a person should know of a unit that is read although it is not surely its model. Only the
    /// first such pass has it.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}
