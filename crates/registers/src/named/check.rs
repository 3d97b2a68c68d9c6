//! Finding out, only by reading, whether a real unit agrees with its driver.
//!
//! ```
//! use keiki_registers::named::check::{self, Verdict};
//! use keiki_registers::{Device, Table, UnitId, Wait};
//! use watanabe_wms::Pe1n;
//!
//! let twin = keiki_sim::Twin::<Pe1n>::new();
//! let mut meter = Device::<Pe1n, _>::new(twin.clone(), UnitId::new(1)?);
//! assert!(check::run(&mut meter, &mut |_, _| {}).wait()?.agrees());
//!
//! // A meter that sends the low word of its frequency first.
//! twin.set_words(Table::Input, 0x0780, &[5000, 0]);
//! let report = check::run(&mut meter, &mut |_, _| {}).wait()?;
//! let row = report.rows.iter().rfind(|row| row.verdict == Verdict::Failed).unwrap();
//! assert_eq!((row.test, row.subject.as_str()), ("range", "ch1a.frequency"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod judge;
mod line;
mod report;

use std::time::Duration;
use std::vec;
use std::vec::Vec;

use modbus_core_traits::Transport;

pub use self::report::{Report, Row, Verdict};
use super::checklist::{Evidence, Law};
use super::commission::Progress;
use super::error::ChangeError;
use super::procedures::AnyCommission;
use super::survey::{Survey, is_silence};
use crate::declaration::{Entry, Error, Options};
use crate::device::{AnyModel, Device, Identity};
use crate::plan::Refusals;

/// How many short reads, each after a [`PAUSE`], come before each further pass. The numbers are uneven
/// so that the passes do not keep step with a load that cycles.
const PAUSES: [u8; 7] = [4, 1, 2, 1, 3, 2, 1];
const PAUSE: Duration = Duration::from_millis(270);

/// So many further passes are always made, if there is a law to test or a reply was lost. The rest
/// give a broken law the chance to show that its values only moved between two requests.
const LEAST_REPEATS: usize = 2;

/// Checks the unit's model, reads every point that can be read on its own, and tests the values
/// against their ranges and against each other.
///
/// It sends only reads and one echo. It stops at a unit that is another model, unless the model is
/// [assumed](Device::assume_model). It fails only if the unit does not answer, or stops answering.
/// `progress` is told of the requests of each pass.
///
/// The [module](self) has an example.
pub async fn run<M: AnyCommission, T: Transport>(
    device: &mut Device<M, T>,
    progress: Progress<'_>,
) -> Result<Report, Error> {
    let (map, checklist) = (device.map(), device.model().point_rules().checklist);
    let is_assumed = device.core.known.assumes_model;
    let before = device.client().transport_mut().link_tally();
    let identity = match device.identify().await {
        Err(_) if is_assumed => Identity::Other(None),
        identity => identity?,
    };
    let mut evidence = Evidence::new(map, device.options(), identity);
    if matches!(identity, Identity::Other(_)) && !is_assumed {
        // What is harmless to read on this model need not be so on another.
        return Ok(judge::conclude(
            vec![judge::model(&evidence, false)],
            &evidence,
            checklist,
            None,
        ));
    }
    let probed = probe(device).await?;
    evidence.options = probed.map_or(evidence.options, |found| evidence.options.with_probed(found));

    let survey = Survey::of(device.model(), &["*"], device.request_cost())
        .unwrap_or_else(|_| Survey::filtered(device.model(), |_| false, device.request_cost()));
    let mut refusals = Refusals::NONE;
    let failure = read(&survey, device, &mut evidence, &mut refusals, progress).await;
    if let Some(silence) = failure.filter(|error| error.bus().as_ref().is_some_and(is_silence)) {
        return Err(silence);
    }
    let laws = laws(&evidence, checklist.laws);
    let mut timing = None;
    if let Some(request) = line::shortest_read(&evidence) {
        for (repeats, pauses) in PAUSES.into_iter().enumerate() {
            if !is_worth_repeating(&evidence, &laws, repeats) {
                break;
            }
            for _ in 0..pauses {
                line::time(device.client(), request, PAUSE).await?;
            }
            read(&survey, device, &mut evidence, &mut refusals, progress).await;
        }
        timing = Some(line::turnaround(device.client(), request).await?);
    }

    let mut rows = vec![judge::model(&evidence, is_assumed)];
    rows.extend(judge::options(&evidence, probed));
    rows.extend(judge::points(&evidence, checklist));
    rows.extend(judge::laws(&evidence, &laws));
    rows.extend(timing);
    rows.extend(line::faults(before, device.client().transport_mut().link_tally()));
    for point in (checklist.knocks)(&evidence) {
        knock(device, &mut evidence, point).await;
    }
    rows.push(line::echo(device.client(), map).await);
    Ok(judge::conclude(rows, &evidence, checklist, probed))
}

/// What the model's probe finds, if it has one and the registers fit any variant.
async fn probe<M: AnyCommission, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<Option<Options>, Error> {
    match M::run_probe(device).await {
        Some(Err(ChangeError::Failed(error))) => {
            error.downcast_ref().copied().map_or(Ok(None), Err)
        }
        found => Ok(found.and_then(Result::ok)),
    }
}

/// Adds one pass to `evidence`, and returns why no point was read, if none was.
async fn read<M: AnyModel, T: Transport>(
    survey: &Survey<M>,
    device: &mut Device<M, T>,
    evidence: &mut Evidence,
    refusals: &mut Refusals,
    progress: Progress<'_>,
) -> Option<Error> {
    let mut pass = survey.pass(device, Some((evidence.options, refusals)), progress).await;
    let copy = |index| pass.registers(index).ok().map(|(words, of)| (words.to_vec(), of));
    let raw: Vec<_> = (0..survey.entries().len()).map(copy).collect();
    let failure = pass.failure();
    for ((&point, result), raw) in survey.entries().iter().zip(pass.samples()).zip(raw) {
        // A point that the unit lacks, by its settings or options, has a status and no registers.
        if raw.is_some() || result.is_err() {
            evidence.add(point, result, raw);
        }
    }
    failure
}

async fn knock<M: AnyModel, T: Transport>(
    device: &mut Device<M, T>,
    evidence: &mut Evidence,
    point: Entry,
) {
    let (mut words, context) = (vec![0; point.span().count().into()], evidence.options.into());
    match device.read_words(point.span(), &mut words).await {
        Ok(()) => evidence.add(point, point.decode(&words, context), Some((words, context))),
        Err(error) => evidence.add(point, Err(error), None),
    }
}

/// The driver's laws, and that of each point which the map declares a total.
fn laws(evidence: &Evidence, of_driver: fn(&Evidence) -> Vec<Law>) -> Vec<Law> {
    let total = |point: Entry| {
        let format = point.register().format();
        format.is_total.then(|| Law::Total(point, format.wraps_at.map(|top| top.to_f64())))
    };
    of_driver(evidence).into_iter().chain(evidence.asked().filter_map(total)).collect()
}

fn is_worth_repeating(evidence: &Evidence, laws: &[Law], repeats: usize) -> bool {
    if repeats < LEAST_REPEATS {
        let was_lost = |point| evidence.words(point).is_none() && !evidence.is_refused(point);
        !laws.is_empty() || evidence.asked().any(was_lost)
    } else {
        laws.iter().any(|law| law.is_in_question(evidence))
    }
}
