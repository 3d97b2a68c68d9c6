//! Writing what differs, and reading back until it holds.

use std::collections::HashSet;
use std::vec::Vec;

use super::Restore;
use super::difference::{Difference, change, differences};
use crate::named::{ChangeError, Commission, Progress, Setting};
use crate::{Device, Entry, Error, Transport};

/// A write can reset other settings, and writing those can reset more.
const MOST_ROUNDS: usize = 5;

/// How a restore ended. Every setting of the backup has been read back, unless it is named here.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Restored {
    side_effects: Vec<Difference>,
    unconfirmed: Vec<Entry>,
}

impl Restored {
    /// Settings outside the backup that the device reset, and whose old values it no longer takes.
    pub fn side_effects(&self) -> &[Difference] {
        &self.side_effects
    }

    /// Line settings that the device accepted, after which it no longer answered on this link.
    pub fn unconfirmed(&self) -> &[Entry] {
        &self.unconfirmed
    }
}

impl<M: Commission> Restore<'_, M> {
    /// Writes what differs through the device's own procedure, and reads everything back, keeping a
    /// shared bus throughout. Settings that the procedure resets are written again, whether or not
    /// they are in the backup. `progress` starts anew for each pass of writing or reading.
    ///
    /// After a failure, compare and apply again to finish.
    pub async fn apply<T: Transport>(
        self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Restored, ChangeError> {
        let mut held = device.hold();
        held.set_options(self.backup.options_with(held.options())?);
        let result = self.run(&mut held, progress).await;
        // The held device is a copy, and a response delay written through it must outlast it.
        let delay = held.client().response_delay();
        drop(held);
        device.client().set_response_delay(delay);
        result
    }

    async fn run<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Restored, ChangeError> {
        let (line, first): (Vec<_>, Vec<_>) =
            self.writes.iter().cloned().partition(|difference| difference.after.is_line());
        let mut restored = Restored::default();
        if !first.is_empty() {
            write(device, &first, progress).await?;
            restored.side_effects = self.settle(device, progress).await.map_err(part_way)?;
        }
        if !line.is_empty() {
            restored.unconfirmed =
                self.move_line(device, &line, progress).await.map_err(part_way)?;
        }
        Ok(restored)
    }

    /// Reads back and writes again until the backup's settings hold, and returns the side effects.
    async fn settle<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Vec<Difference>, ChangeError> {
        let wanted = || self.backup.settings().iter().filter(|setting| !setting.is_line());
        let named: HashSet<_> = wanted().map(Setting::entry).collect();
        // Values that were never saved are not worth putting back.
        let mut others: Vec<_> = self.before.values().filter(|_| !self.follows_unsaved).collect();
        others.retain(|setting| !setting.is_line() && !named.contains(&setting.entry()));
        others.sort_by_key(|setting| setting.entry().span());

        let (mut rounds, mut has_put_back) = (1, false);
        loop {
            let now = self.backup.state_of(device, progress).await?;
            let mut next = differences(wanted(), &now);
            if let Some(first) = next.first().filter(|_| rounds >= MOST_ROUNDS) {
                return Err(Error::NotKept { point: first.after.entry() }.into());
            }
            if next.is_empty() {
                let reset = differences(others.iter().copied(), &now);
                if !std::mem::replace(&mut has_put_back, true) {
                    next = allowed(device, &reset).await?;
                }
                if next.is_empty() {
                    let turn =
                        |Difference { before, after }| Difference { before: after, after: before };
                    return Ok(reset.into_iter().map(turn).collect());
                }
            }
            write(device, &next, progress).await?;
            rounds += 1;
        }
    }

    /// Writes line settings, and returns those that cannot be read back.
    async fn move_line<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        line: &[Difference],
        progress: Progress<'_>,
    ) -> Result<Vec<Entry>, ChangeError> {
        write(device, line, progress).await?;
        let wanted = line.iter().map(Difference::after);
        match self.backup.state_of(device, progress).await {
            Ok(now) => match differences(wanted, &now).first() {
                Some(first) => Err(Error::NotKept { point: first.after.entry() }.into()),
                None => Ok(Vec::new()),
            },
            Err(_) => Ok(wanted.map(Setting::entry).collect()),
        }
    }
}

async fn write<M: Commission, T: Transport>(
    device: &mut Device<M, T>,
    differences: &[Difference],
    progress: Progress<'_>,
) -> Result<(), ChangeError> {
    change(differences)?.review(device).await?.apply(device, progress).await
}

/// All of `differences` if the device's rules allow them together, or else each that can be added.
async fn allowed<M: Commission, T: Transport>(
    device: &mut Device<M, T>,
    differences: &[Difference],
) -> Result<Vec<Difference>, ChangeError> {
    let (mut kept, mut pieces) = (Vec::new(), Vec::from([differences]));
    while let Some(piece) = pieces.pop().filter(|piece| !piece.is_empty()) {
        let trial = [&kept, piece].concat();
        let verdict = match change::<M>(&trial) {
            Ok(change) => change.review(device).await.map(drop),
            Err(error) => Err(error),
        };
        match (verdict, piece.split_at(piece.len() / 2)) {
            (Ok(()), _) => kept = trial,
            (Err(ChangeError::Invalid(_)), ([], _)) => {}
            (Err(ChangeError::Invalid(_)), (first, second)) => pieces.extend([second, first]),
            (Err(failed), _) => return Err(failed),
        }
    }
    Ok(kept)
}

/// [`ChangeError::Invalid`] promises that nothing was written, which may no longer be true.
fn part_way(error: ChangeError) -> ChangeError {
    match error {
        ChangeError::Invalid(reason) => ChangeError::failed(reason),
        failed => failed,
    }
}
