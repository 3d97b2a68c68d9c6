//! Turns rounds into text, away from the threads that keep the lines busy.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use jiff::Timestamp;

use super::reader::{Reader, Results};
use crate::output::{Origin, SampleFormat, Samples};

/// What one device gave in one of its cycles.
pub(super) struct Visit {
    pub(super) reader: Arc<Reader>,
    pub(super) time: Timestamp,
    /// A result for each point, or why none of them was read.
    pub(super) results: Result<Results, String>,
}

/// Prints each round as it comes, until every bus has ended.
pub(super) fn print(rounds: Receiver<Vec<Visit>>, format: SampleFormat) -> io::Result<()> {
    let mut samples = Samples::new(format, true);
    for round in rounds {
        for Visit { reader, time, results } in round {
            let device = reader.device();
            let origin = Origin {
                time,
                device: Some(&device.name),
                model: device.model.name(),
                unit: device.unit,
            };
            for (index, &point) in reader.points().iter().enumerate() {
                match &results {
                    Ok(results) => samples.push(origin, point, results[index].as_ref()),
                    Err(reason) => samples.push(origin, point, Err(reason)),
                }
            }
        }
        samples.flush()?;
    }
    Ok(())
}
