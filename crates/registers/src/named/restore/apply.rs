//! Writing what differs, and reading back until it holds.

use std::collections::{HashMap, HashSet};
use std::format;
use std::vec::Vec;

use modbus_core_traits::Transport;

use super::Restore;
use super::difference::{Difference, change, differences};
use crate::declaration::{Entry, Error};
use crate::device::Device;
use crate::named::backup::Setting;
use crate::named::change::course::Course;
use crate::named::commission::Progress;
use crate::named::error::ChangeError;
use crate::named::procedures::AnyCommission;

/// A write can reset other settings, and writing those can reset more.
const MOST_ROUNDS: usize = 5;

/// How a restore ended. Every setting of the backup has been read back, unless it is named here.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Restored {
    put_back: Vec<Difference>,
    side_effects: Vec<Difference>,
    unconfirmed: Vec<Entry>,
}

impl Restored {
    /// Settings outside the backup that the device reset, and that were given their old values again.
    pub fn put_back(&self) -> &[Difference] {
        &self.put_back
    }

    /// Settings outside the backup that the device reset and that stay so: it no longer takes the old
    /// value, or writing it has a warning that was not agreed to.
    pub fn side_effects(&self) -> &[Difference] {
        &self.side_effects
    }

    /// Line settings that the device accepted, after which it no longer answered on this link.
    pub fn unconfirmed(&self) -> &[Entry] {
        &self.unconfirmed
    }
}

impl<M: AnyCommission> Restore<'_, M> {
    /// Writes what differs through the device's own procedure, and reads everything back, keeping a
    /// shared bus throughout. Settings that the procedure resets are written again, whether or not
    /// they are in the backup. `progress` starts anew for each pass of writing or reading.
    ///
    /// It compares again first, and writes nothing if there is a new difference. No write is made
    /// that has a warning beyond [`Restore::warnings`]. It waits for values and for the device as
    /// [`Reviewed::apply`](crate::named::Reviewed::apply) does.
    ///
    /// After a failure, compare and apply again to finish.
    pub async fn apply<T: Transport>(
        self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<Restored, ChangeError> {
        device.accept(self.backup.model)?;
        let mut held = device.hold();
        held.set_options(self.backup.options_with(held.options())?);
        let (mut course, mut restored) = (
            Course::new(held.model().point_rules(), &self.warnings, progress),
            Restored::default(),
        );
        let result = self.run(&mut held, &mut course, &mut restored).await;
        restored.unconfirmed = std::mem::take(&mut course.unconfirmed);
        let points = self.writes.iter().chain(&restored.put_back).map(|it| it.after.entry());
        let points: Vec<_> = points.collect();
        result.map(|()| restored).map_err(|error| course.account(error, &points))
    }

    async fn run<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        course: &mut Course<'_>,
        restored: &mut Restored,
    ) -> Result<(), ChangeError> {
        let progress = &mut |done, total| course.pace.reach(done, total);
        let now = self.backup.find_differences(device, self.line, progress).await?;
        let shown: HashMap<_, _> = self.writes.iter().map(|it| (it.after.entry(), it)).collect();
        let is_new = |it: &&Difference| shown.get(&it.after.entry()) != Some(it);
        if let Some(Difference { before, after }) = now.writes.iter().find(is_new) {
            return Err(ChangeError::Invalid(format!(
                "{} has become {before} since the device was compared, so nothing was written; run \
                 it again",
                after.entry()
            )));
        }
        let (line, first): (Vec<_>, Vec<_>) =
            now.writes.iter().cloned().partition(|difference| difference.after.is_line());
        if !first.is_empty() {
            now.settle(device, first, course, restored).await?;
        }
        if !line.is_empty() {
            course.write(device, change(self.backup.model, &line)?.values()).await?;
        }
        Ok(())
    }

    /// Writes `next`, then reads everything and writes again until the backup's settings hold.
    async fn settle<T: Transport>(
        &self,
        device: &mut Device<M, T>,
        mut next: Vec<Difference>,
        course: &mut Course<'_>,
        restored: &mut Restored,
    ) -> Result<(), ChangeError> {
        let wanted = || self.backup.settings().iter().filter(|setting| !setting.is_line());
        let named: HashSet<_> = wanted().map(Setting::entry).collect();
        // Values that were never saved are not worth putting back.
        let mut others: Vec<_> = self.before.values().filter(|_| !self.follows_unsaved).collect();
        others.retain(|setting| !setting.is_line() && !named.contains(&setting.entry()));
        others.sort_by_key(|setting| setting.entry().span());

        let mut rounds = 0;
        loop {
            match course.write(device, change(self.backup.model, &next)?.values()).await {
                Err(error) if !is_not_kept(&error) => return Err(error),
                _ => rounds += 1,
            }
            let progress = &mut |done, total| course.pace.reach(done, total);
            let now = self.backup.state_of(device, progress).await?;
            let written = std::mem::replace(&mut next, differences(wanted(), &now));
            // A second write that changes nothing shows that a third would not.
            if !next.is_empty() && (rounds >= MOST_ROUNDS || (rounds > 1 && next == written)) {
                let both = |Difference { before, after }: Difference| {
                    (after.entry(), format!("{} is {before}, not {after}", after.entry()))
                };
                return course.give_up(next.into_iter().map(both).collect());
            }
            if next.is_empty() {
                let reset = differences(others.iter().copied(), &now);
                if restored.put_back.is_empty() {
                    next = allowed(device, course, &reset).await?;
                    restored.put_back.clone_from(&next);
                }
                if next.is_empty() {
                    restored.put_back.retain(|put| reset.iter().all(|it| it.after != put.after));
                    let turn =
                        |Difference { before, after }| Difference { before: after, after: before };
                    restored.side_effects = reset.into_iter().map(turn).collect();
                    return Ok(());
                }
            }
        }
    }
}

/// Whether a write failed only in that values read back otherwise, which another round may mend.
fn is_not_kept(error: &ChangeError) -> bool {
    let ChangeError::Failed(cause) = error else { return false };
    matches!(cause.downcast_ref(), Some(Error::NotKept { .. }))
}

/// All of `differences` if they are allowed and agreed to together, or else each that can be added.
async fn allowed<M: AnyCommission, T: Transport>(
    device: &mut Device<M, T>,
    course: &mut Course<'_>,
    differences: &[Difference],
) -> Result<Vec<Difference>, ChangeError> {
    let (mut kept, mut pieces) = (Vec::new(), Vec::from([differences]));
    while let Some(piece) = pieces.pop().filter(|piece| !piece.is_empty()) {
        let trial = [&kept, piece].concat();
        let verdict = match change(device.model(), &trial) {
            Ok(change) => course.review(device, change.values()).await.map(drop),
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
