//! Writing by name: no input is given two values, and an event is sent at its own length.

use std::format;
use std::string::String;
use std::vec::Vec;

use keiki_registers::named::{Assignment, ChangeError, Commission, Progress};
use keiki_registers::{Device, Entry, Point, Transport};

use crate::event::{self, Event};
use crate::{DigitalState, DigitalStates, MemographM, UniversalValue, UniversalValue64};

/// The other point that writes the same input.
fn rival(entry: Entry) -> Option<Entry> {
    let wider = UniversalValue::from_entry(entry).map(|point| UniversalValue64(point.0).entry());
    wider.or_else(|| DigitalState::from_entry(entry).map(|_| DigitalStates.entry()))
}

impl Commission for MemographM {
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
        let plain: Vec<_> =
            values.iter().filter(|value| value.entry() != Event.entry()).cloned().collect();
        device.write_assignments(&plain, &mut |done, _| progress(done, values.len())).await?;
        // Last, so that the list never tells of writes that failed.
        if let Some((_, text)) = values.iter().find_map(Assignment::get::<Event>) {
            event::log(device, &text).await?;
            progress(values.len(), values.len());
        }
        Ok(())
    }
}
