//! Reading one unit again and again, without taking its model or its options on trust.

mod findings;
mod verdict;
mod witness;

use std::string::String;
use std::vec;

use modbus_core_traits::Counters;

pub use self::findings::Findings;
use modbus_core_traits::Transport;

use self::verdict::Verdict;
use super::error::ChangeError;
use super::procedures::AnyCommission;
use super::scan::Scanner;
use super::survey::Survey;
use crate::declaration::{Error, Options};
use crate::device::Device;
use crate::plan::Refusals;
use crate::value::ValueError;

/// Runs a [`Survey`] on one unit safely, as often as you like, and remembers what it learns of the unit.
///
/// ```
/// use keiki_registers::named::{Candidate, Scanner, Survey, Surveyor};
/// use keiki_registers::{Device, RequestCost, UnitId, Wait};
/// use watanabe_wms::{Pe1n, Wld};
/// # let bus = keiki_sim::Twin::<Pe1n>::new();
///
/// // Any number of units can share these two.
/// let known = Scanner::new([Candidate::of::<Wld>(), Candidate::of::<Pe1n>()]);
/// let survey = Survey::<Wld>::named(&["current.n"], RequestCost::default())?;
///
/// let (mut surveyor, mut meter) = (Surveyor::new(), Device::new(bus, UnitId::new(1)?));
/// let findings = surveyor.read(&survey, &mut meter, &known).wait();
/// let error = findings.results()[0].unwrap_err().to_string();
/// assert!(error.starts_with("unit 1 identifies as the model \"wms-pe1n\", not wld"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// It checks the model and probes the options that are not stated before the first read. It does so
/// again after a silence, a [lost link](Transport::link_tally) or a new refusal, since another unit may have taken the address.
/// In between, a pass sends only the survey's requests.
///
/// | The check finds | The points |
/// | --- | --- |
/// | The survey's model, or that is [assumed](Device::assume_model) | Are read |
/// | Another known model, on which they all mean the same | Are read, with one warning |
/// | No known model | Are read, with one warning |
/// | Any other known model | Are [`Error::WrongModel`], until a later pass finds the site mended |
/// | Nothing, because the line failed | Have that error |
/// | An option that the probe leaves open | Have a value only where each of its choices gives the same |
///
/// It reads no clock, and holds neither the plan nor the transport, so the [`Device`] may be a new one
/// for each pass.
#[derive(Clone, Debug)]
pub struct Surveyor {
    /// `None` while a check is due.
    verdict: Option<Verdict>,
    /// What probes have found since that check.
    probed: Option<Options>,
    had_errors: bool,
    refusals: Refusals,
    /// How often the link had been opened again when the last pass ended.
    reconnects: u32,
    /// The last one given, which is not given again.
    warning: Option<String>,
}

impl Default for Surveyor {
    fn default() -> Self {
        Self::new()
    }
}

impl Surveyor {
    /// One that knows nothing of its unit yet.
    pub const fn new() -> Self {
        Self {
            verdict: None,
            probed: None,
            had_errors: false,
            refusals: Refusals::NONE,
            reconnects: 0,
            warning: None,
        }
    }

    /// Reads every point of `survey` once. `known` names the unit if it is not an `M`.
    pub async fn read<M: AnyCommission, T: Transport>(
        &mut self,
        survey: &Survey<M>,
        device: &mut Device<M, T>,
        known: &Scanner,
    ) -> Findings {
        if tally(device).reconnects != self.reconnects {
            self.verdict = None;
        }
        let warned = self.warning.clone();
        let mut findings = self.pass(survey, device, known).await.unwrap_or_else(|error| {
            Findings::new(vec![Err(error); survey.entries().len()], Some(error))
        });
        findings.warning = self.warning.clone().filter(|_| self.warning != warned);
        self.reconnects = tally(device).reconnects;
        self.had_errors = findings.results().iter().any(Result::is_err);
        if findings.silence().is_some() {
            (self.verdict, self.refusals) = (None, Refusals::NONE);
        } else if let Some(Error::WrongModel { .. }) = findings.failure() {
            self.refusals = Refusals::NONE;
        }
        findings
    }

    async fn pass<M: AnyCommission, T: Transport>(
        &mut self,
        survey: &Survey<M>,
        device: &mut Device<M, T>,
        known: &Scanner,
    ) -> Result<Findings, Error> {
        let was_due = self.verdict.is_none();
        let options = self.make_sure(survey, device, known).await?;

        // A pass that is dropped half-way may hide a silence, so the verdict is away meanwhile.
        let verdict = self.verdict.take();
        let before = tally(device);
        let pass = survey.pass(device, Some((options, &mut self.refusals)), &mut |_, _| {}).await;
        let after = tally(device);
        let is_doubtful = if pass.met_silence {
            pass.was_resumed
        } else {
            (before.timeouts, before.reconnects) != (after.timeouts, after.reconnects)
                || (pass.met_new_refusal && !was_due)
        };
        if is_doubtful {
            // These answers may be another unit's, so they wait for the check.
            let now = self.make_sure(survey, device, known).await?;
            if now != options && now != options.with_probed(now) {
                let problem = ValueError::Other("the unit's options changed while it was read");
                let errors = survey
                    .entries()
                    .iter()
                    .map(|&point| Err(Error::Undecodable { point, problem }));
                return Ok(Findings::new(errors.collect(), None));
            }
        } else if !pass.met_silence {
            self.verdict = verdict;
        }
        let failure = pass.failure();
        Ok(Findings::new(pass.samples(), failure))
    }

    /// Makes the checks that are due, and returns the options to read with.
    async fn make_sure<M: AnyCommission, T: Transport>(
        &mut self,
        survey: &Survey<M>,
        device: &mut Device<M, T>,
        known: &Scanner,
    ) -> Result<Options, Error> {
        let (map, unit, points) = (device.map(), device.unit(), survey.entries());
        let verdict = match self.verdict.take() {
            Some(verdict) if verdict.allows(map, unit, points).is_ok() => verdict,
            earlier => {
                self.probed = None;
                Verdict::reach(device, known, earlier).await?
            }
        };
        let verdict = self.verdict.insert(verdict);
        verdict.allows(map, unit, points)?;
        self.warning = verdict.warning(map, unit);

        if !map.has_probe() {
            return Ok(device.options());
        }
        let options = device.options().with_probed(self.probed.unwrap_or_default());
        let is_open = map.options().iter().any(|option| options.choice(option).is_none());
        // An open option costs nothing until a value depends on it.
        if !is_open || (self.probed.is_some() && !self.had_errors) {
            return Ok(options);
        }
        let found = match M::run_probe(device).await {
            Some(Ok(found)) => found,
            Some(Err(ChangeError::Failed(error))) => {
                error.downcast_ref().copied().map_or(Ok(Options::NONE), Err::<_, Error>)?
            }
            // Registers that fit no variant settle nothing.
            _ => Options::NONE,
        };
        self.probed = Some(self.probed.unwrap_or_default().with_probed(found));
        Ok(options.with_probed(found))
    }
}

fn tally<M: AnyCommission, T: Transport>(device: &mut Device<M, T>) -> Counters {
    device.client().transport_mut().link_tally()
}
