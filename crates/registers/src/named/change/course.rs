//! Writing in stages, each read back before the next, with a record of what became of each point.

use std::boxed::Box;
use std::collections::HashSet;
use std::format;
use std::string::String;
use std::vec::Vec;

use modbus_core_traits::{Transport, UnitId};

use super::agreement::first_new;
use super::read_back::{Findings, read_back};
use super::scale;
use super::stages::stages;
use crate::declaration::{Entry, Error, Role, Way};
use crate::device::Device;
use crate::device::is_refusal;
use crate::named::assignment::Assignment;
use crate::named::commission::Progress;
use crate::named::error::{ChangeError, UnfinishedChange};
use crate::named::procedures::{AnyCommission, PointRules};

/// One run of writing, which may be of several changes.
pub(in crate::named) struct Course<'c> {
    rules: PointRules,
    agreed: &'c [String],
    pub(in crate::named) pace: Pace<'c>,
    written: HashSet<Entry>,
    in_doubt: HashSet<Entry>,
    differing: Vec<(Entry, String)>,
    new_address: Option<UnitId>,
    /// Line settings that the device accepted, and could not be read back.
    pub(in crate::named) unconfirmed: Vec<Entry>,
}

/// Reports progress, and repeats its numbers only to show a wait.
pub(in crate::named) struct Pace<'p> {
    progress: Progress<'p>,
    last: Option<(usize, usize)>,
}

impl Pace<'_> {
    pub(in crate::named) fn reach(&mut self, done: usize, total: usize) {
        if self.last.replace((done, total)) != Some((done, total)) {
            (self.progress)(done, total);
        }
    }

    fn wait(&mut self) {
        self.last.into_iter().for_each(|(done, total)| (self.progress)(done, total));
    }
}

impl<'c> Course<'c> {
    /// It will make no write that has a warning beyond `agreed`.
    pub(in crate::named) fn new(
        rules: PointRules,
        agreed: &'c [String],
        progress: Progress<'c>,
    ) -> Self {
        Self {
            rules,
            agreed,
            pace: Pace { progress, last: None },
            written: HashSet::new(),
            in_doubt: HashSet::new(),
            differing: Vec::new(),
            new_address: None,
            unconfirmed: Vec::new(),
        }
    }

    /// Reviews `values` as the device is now, and returns the warnings, which are all agreed to.
    pub(in crate::named) async fn review<M: AnyCommission, T: Transport>(
        &mut self,
        device: &mut Device<M, T>,
        values: &[Assignment],
    ) -> Result<Vec<String>, ChangeError> {
        let warnings = scale::review(device, values).await?;
        match first_new(&warnings, self.agreed) {
            Some(new) => Err(ChangeError::Invalid(format!(
                "the device has changed, and this was not agreed to: {new}; run it again to be asked"
            ))),
            None => Ok(warnings),
        }
    }

    /// Reviews `values`, writes them and reads them back.
    pub(in crate::named) async fn write<M: AnyCommission, T: Transport>(
        &mut self,
        device: &mut Device<M, T>,
        values: &[Assignment],
    ) -> Result<(), ChangeError> {
        self.differing.clear();
        for value in values {
            self.written.remove(&value.entry());
        }
        let warnings = self.review(device, values).await?;
        let has = |role| values.iter().any(|value| value.entry().register().role() == role);
        let mut done = 0;
        for stage in stages(self.rules, values) {
            let stage = scale::scaled(device, &stage).await?;
            self.apply(device, &stage, done, values.len()).await?;
            done += stage.len();
            match stage[0].entry().register().role() {
                // The restart may be what brings them into use, and the device then returns elsewhere.
                Role::Line | Role::Restart if has(Role::Line) && has(Role::Restart) => {}
                Role::Line => self.confirm_line(device, &stage).await?,
                Role::Restart => self.await_restart(device).await?,
                _ => self.confirm(device, &stage, &warnings).await?,
            }
        }
        Ok(())
    }

    /// Adds to `error` what became of each of `points`.
    pub(in crate::named) fn account(self, error: ChangeError, points: &[Entry]) -> ChangeError {
        let is_untouched = self.written.is_empty() && self.in_doubt.is_empty();
        let says_it_all = self.differing.is_empty() && self.new_address.is_none();
        let cause = match error {
            ChangeError::Invalid(_) if is_untouched && says_it_all => return error,
            ChangeError::Failed(_)
                if points.len() == 1 && says_it_all && self.written.is_empty() =>
            {
                return error;
            }
            // `Invalid` promises that nothing was written.
            ChangeError::Invalid(reason) => Box::from(reason),
            ChangeError::Failed(cause) => cause,
        };
        let (written, rest): (_, Vec<_>) = points.iter().partition(|it| self.written.contains(it));
        let (in_doubt, unwritten) = rest.into_iter().partition(|it| self.in_doubt.contains(it));
        let Self { differing, new_address, .. } = self;
        let unfinished =
            UnfinishedChange { cause, written, in_doubt, unwritten, differing, new_address };
        ChangeError::failed(unfinished)
    }

    async fn apply<M: AnyCommission, T: Transport>(
        &mut self,
        device: &mut Device<M, T>,
        stage: &[Assignment],
        done: usize,
        total: usize,
    ) -> Result<(), ChangeError> {
        let (pace, mut last) = (&mut self.pace, None);
        let mut progress = |step, steps| match last.replace((step, steps)) == Some((step, steps)) {
            true => pace.wait(),
            false => pace.reach(done + step, total - stage.len() + steps),
        };
        let result = match M::run_apply(device, stage, &mut progress).await {
            Ok(()) => {
                self.written.extend(stage.iter().map(Assignment::entry));
                self.pace.last = self.pace.last.or(Some((done, total)));
                Ok(())
            }
            Err(ChangeError::Failed(error)) => Err(ChangeError::Failed(match error.downcast() {
                Ok(told) => self.take_account(*told),
                Err(error) => {
                    self.find_out(device, stage).await;
                    error
                }
            })),
            invalid => invalid,
        };
        let is_sent = |it: &&Assignment| {
            self.written.contains(&it.entry()) || self.in_doubt.contains(&it.entry())
        };
        let mut addresses = stage.iter().filter(is_sent).filter_map(self.rules.new_address);
        self.new_address = addresses.find(|&unit| unit != device.unit()).or(self.new_address);
        result
    }

    fn take_account(&mut self, told: UnfinishedChange) -> Box<dyn std::error::Error + Send + Sync> {
        self.written.extend(told.written);
        self.in_doubt.extend(told.in_doubt);
        told.cause
    }

    /// After a procedure that does not say how far it came, reading is the only way to tell.
    async fn find_out<M: AnyCommission, T: Transport>(
        &mut self,
        device: &mut Device<M, T>,
        stage: &[Assignment],
    ) {
        self.in_doubt.extend(stage.iter().map(Assignment::entry));
        let Ok(findings) = read_back(device, &expected(self.rules, stage, &[]), None).await else {
            return;
        };
        if M::run_unsaved_check(device).await == Ok(false) {
            // The procedure's own error is the one to report.
            let _ = self.note(findings);
        }
    }

    async fn confirm<M: AnyCommission, T: Transport>(
        &mut self,
        device: &mut Device<M, T>,
        stage: &[Assignment],
        warnings: &[String],
    ) -> Result<(), ChangeError> {
        let expected = expected(self.rules, stage, warnings);
        let findings = read_back(device, &expected, Some(&mut || self.pace.wait())).await;
        self.note(findings.map_err(|error| {
            ChangeError::failed(format!("what was written cannot be read back: {error}"))
        })?)
    }

    /// Silence is no failure here, since the device may have taken them up at once.
    async fn confirm_line<M: AnyCommission, T: Transport>(
        &mut self,
        device: &mut Device<M, T>,
        stage: &[Assignment],
    ) -> Result<(), ChangeError> {
        let findings =
            read_back(device, &expected(self.rules, stage, &[]), None).await.unwrap_or_default();
        let points = stage.iter().map(Assignment::entry);
        self.unconfirmed.extend(points.filter(|point| !findings.kept.contains(point)));
        if !findings.differing.is_empty() {
            self.new_address = None;
        }
        self.note(findings)
    }

    /// Any answer but "busy" shows that the device is back.
    async fn await_restart<M: AnyCommission, T: Transport>(
        &mut self,
        device: &mut Device<M, T>,
    ) -> Result<(), ChangeError> {
        let mut points = device.map().entries();
        let Some(point) = points.find(|it| it.register().access().read == Way::Plain) else {
            return Ok(());
        };
        let mut words = std::vec![0; point.span().count().into()];
        match device.wait_until(point.span(), &mut words, |_| true, || self.pace.wait()).await {
            Err(error) if !is_refusal(&error) => Err(ChangeError::failed(format!(
                "the device has not come back from its restart: {error}"
            ))),
            _ => Ok(()),
        }
    }

    /// Records `findings`, and fails if any value differs.
    fn note(&mut self, Findings { kept, differing }: Findings) -> Result<(), ChangeError> {
        self.written.extend(kept);
        self.give_up(differing)
    }

    /// Fails if there are any `differing` points, each with both values in words.
    pub(in crate::named) fn give_up(
        &mut self,
        differing: Vec<(Entry, String)>,
    ) -> Result<(), ChangeError> {
        for (point, _) in &differing {
            self.written.remove(point);
            self.in_doubt.remove(point);
        }
        self.differing = differing;
        self.differing.first().map_or(Ok(()), |&(point, _)| Err(Error::NotKept { point }.into()))
    }
}

/// An output that has a warning is one that the device may rightly ignore.
fn expected<'v>(
    rules: PointRules,
    stage: &'v [Assignment],
    warnings: &[String],
) -> Vec<(&'v Assignment, Entry)> {
    let is_warned_of = |point: Entry| {
        let mut words = warnings.iter().flat_map(|warning| warning.split_whitespace());
        point.register().role() == Role::Output && words.any(|word| word == format!("{point}"))
    };
    let unwarned = stage.iter().filter(|value| !is_warned_of(value.entry()));
    unwarned.filter_map(|value| Some((value, (rules.shown_by)(value.entry())?))).collect()
}
