//! What a poller gives.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use keiki_registers::bus::Traffic;
use keiki_registers::named::{Findings, Survey};
use keiki_registers::{Entry, Error, Sample};

use super::clock::Cycle;
use crate::bus_file::DeviceEntry;
use crate::model::Model;

/// The devices of one bus that were due at one time.
#[derive(Clone, Debug)]
pub struct Round {
    pub(super) visits: Vec<Visit>,
}

impl Round {
    /// What each gave, in the order of the file.
    pub fn visits(&self) -> &[Visit] {
        &self.visits
    }
}

/// What one device gave in one of its cycles.
#[derive(Clone, Debug)]
pub struct Visit {
    pub(super) device: Arc<DeviceEntry>,
    pub(super) survey: Arc<Survey<Model>>,
    pub(super) time: SystemTime,
    #[cfg_attr(not(feature = "logging"), expect(dead_code))]
    pub(crate) cycle: Cycle,
    /// What was found, or why the device was not asked and the error behind that.
    pub(super) findings: Result<Findings, (&'static str, Error)>,
}

impl Visit {
    /// The device, as the file lists it.
    pub fn device(&self) -> &DeviceEntry {
        &self.device
    }

    /// When its last reply came, or it was given up.
    pub const fn time(&self) -> SystemTime {
        self.time
    }

    #[cfg(feature = "logging")]
    pub(crate) fn timestamp(&self) -> jiff::Timestamp {
        super::clock::timestamp(self.time)
    }

    /// Each of its points, with its reading or why there is none. No reading is from an earlier cycle.
    pub fn results(&self) -> impl Iterator<Item = (Entry, Result<&Sample, &Error>)> {
        self.survey.entries().iter().enumerate().map(|(index, &point)| match &self.findings {
            Ok(findings) => (point, findings.results()[index].as_ref()),
            Err((_, error)) => (point, Err(error)),
        })
    }

    /// Why none of its points was read, if none was.
    pub fn failure(&self) -> Option<Error> {
        self.findings.as_ref().map_or_else(|&(_, error)| Some(error), Findings::failure)
    }

    /// `backing off` or `not tried`, if it was not asked in this cycle. Its failure is then an earlier one.
    pub fn excuse(&self) -> Option<&'static str> {
        self.findings.as_ref().err().map(|&(excuse, _)| excuse)
    }

    /// What a person should know of a unit that is read although it is not surely its model. Only the
    /// first such visit has it.
    pub fn warning(&self) -> Option<&str> {
        self.findings.as_ref().ok()?.warning()
    }
}

/// What [an observer](crate::Poller::observed) of a bus is told.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A frame, or what the link has concluded from its frames.
    Traffic(Traffic<'a>),
    /// A device has had its turn.
    Visited(&'a Visit),
    /// The bus cannot keep its interval. This is told at most once a minute.
    #[non_exhaustive]
    Overrun {
        /// The cycles skipped since it was last told.
        skipped: u64,
        /// How long the last round took.
        round: Duration,
    },
}
