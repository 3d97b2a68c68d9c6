//! Writing by name: no input is given two values, and an event is sent at its own length.

use std::format;
use std::string::String;
use std::vec::Vec;

use keiki_registers::bus::Outcome;
use keiki_registers::named::checklist::Checklist;
use keiki_registers::named::{Assignment, ChangeError, Commission, Progress};
use keiki_registers::{Device, Entry, Point, Transport};

use crate::checklist::CHECKLIST;
use crate::event::{self, Event};
use crate::{
    DigitalState, DigitalStates, MemographM, RelayState, SetRelay, UniversalValue, UniversalValue64,
};

/// The other point that writes the same input.
fn rival(entry: Entry) -> Option<Entry> {
    let wider = UniversalValue::from_entry(entry).map(|point| UniversalValue64(point.0).entry());
    wider.or_else(|| DigitalState::from_entry(entry).map(|_| DigitalStates.entry()))
}

impl Commission for MemographM {
    const CHECKLIST: &'static Checklist = &CHECKLIST;

    async fn review<T: Transport>(
        _: &mut Device<Self, T>,
        values: &[Assignment],
    ) -> Result<Vec<String>, ChangeError> {
        let entries = || values.iter().map(Assignment::entry);
        for entry in entries() {
            if let Some(rival) = entries().find(|&other| rival(entry) == Some(other)) {
                let clash = format!("{entry} and {rival} write the same input; give only one");
                return Err(ChangeError::Invalid(clash));
            }
        }
        Ok(Vec::new())
    }

    async fn apply<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), ChangeError> {
        let (events, plain): (Vec<_>, Vec<_>) =
            values.iter().cloned().partition(|value| value.entry() == Event.entry());
        device.write_in_order(&plain, &mut |done, _| progress(done, values.len())).await?;
        // Last, so that the list never tells of writes that failed.
        if let Some((_, text)) = events.iter().find_map(Assignment::get::<Event>) {
            event::log(device, &text).await.map_err(|error| {
                let is_in_doubt = error.bus().is_some_and(|it| it.outcome() == Outcome::Unknown);
                let written = plain.iter().map(Assignment::entry);
                ChangeError::failed_after(written, is_in_doubt.then_some(Event.entry()), error)
            })?;
            progress(values.len(), values.len());
        }
        Ok(())
    }

    /// An input is not read back, since the recorder may scale it.
    fn shown_by(point: Entry) -> Option<Entry> {
        SetRelay::from_entry(point).map(|SetRelay(relay)| RelayState(relay).entry())
    }
}
