//! From evidence to rows. It does no I/O.

use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::report::{Report, Row, Verdict};
use crate::declaration::{Entry, Error, Options, Role};
use crate::device::{Identity, is_refusal};
use crate::named::checklist::{Answer, Checklist, Evidence, History, Law, Outcome};
use crate::value::{Decimal, Reading, Reason, Sample, Value, ValueError};

pub(super) fn model(evidence: &Evidence, is_assumed: bool) -> Row {
    let model = evidence.map.name();
    let (verdict, detail) = match evidence.identity {
        Identity::Confirmed => (Verdict::Ok, format!("the unit is recognised as {model}")),
        Identity::Possible => {
            (Verdict::Note, format!("the unit may be {model}, but nothing proves it"))
        }
        Identity::Other(_) if is_assumed => (Verdict::Note, format!("{model} is only assumed")),
        Identity::Other(Some(name)) => (Verdict::Failed, format!("it is {name:?}, not {model}")),
        Identity::Other(None) => (Verdict::Failed, format!("it does not answer as {model} does")),
    };
    let string = evidence.model_spelling().map(|string| format!("; its model string is {string}"));
    Row::new("model", verdict, detail + &string.unwrap_or_default())
}

/// The stated options that the probe contradicts.
pub(super) fn options(evidence: &Evidence, probed: Option<Options>) -> impl Iterator<Item = Row> {
    evidence.map.options().iter().filter_map(move |option| {
        let (stated, found) = (evidence.options.choice(option)?, probed?.choice(option)?);
        let detail = format!("{} is stated, but the unit shows {}", stated.name(), found.name());
        (stated != found).then(|| Row::new("option", Verdict::Failed, detail).about(option.name()))
    })
}

/// A row for each point that was refused or makes no sense, under two rows that sum them up.
pub(super) fn points(evidence: &Evidence, checklist: &Checklist) -> Vec<Row> {
    let mut failed = Vec::new();
    // A dead line or a missing option strikes many points alike, and gets one row.
    let mut alike: Vec<(Row, usize)> = Vec::new();
    for history @ &History { point, .. } in &evidence.points {
        let Some(Fault { test, detail, error }) = fault(history) else { continue };
        let is_lost = error.is_some_and(|error| error.bus().is_some() && !is_refusal(&error));
        let excuse = excuse(point, error).or_else(|| (checklist.excuse)(evidence, point));
        let row = match excuse {
            _ if is_lost => Row::new(test, Verdict::Failed, detail),
            Some(excuse) => Row::new(test, Verdict::Note, excuse),
            None => {
                failed.push(Row::new(test, Verdict::Failed, detail).about(point));
                continue;
            }
        };
        match alike.iter_mut().find(|(old, _)| (old.test, &old.detail) == (test, &row.detail)) {
            Some((_, others)) => *others += 1,
            None => alike.push((row.about(point), 0)),
        }
    }
    failed.extend(alike.into_iter().map(|(row, others)| match others {
        0 => row,
        _ => Row { detail: format!("and {others} more: {}", row.detail), ..row },
    }));

    let answered = || evidence.points.iter().filter_map(|history| history.raw.as_ref());
    let (count, asked) = (answered().count(), evidence.points.len());
    let (mut reads, ranges): (Vec<_>, Vec<_>) =
        failed.into_iter().partition(|it| it.test == "read");
    // A plain map may well be of a device at rest, but no driver's model holds nothing at all.
    let is_blank = count > 0 && answered().all(|(words, _)| words.iter().all(|&word| word == 0));
    if is_blank && !checklist.questions.is_empty() {
        reads.push(Row::new(
            "read",
            Verdict::Failed,
            "every register is 0, as any device's might be",
        ));
    } else if count == 0 {
        reads.push(Row::new("read", Verdict::Failed, "no point could be read"));
    }
    let sound =
        count - evidence.points.iter().filter_map(fault).filter(|it| it.test == "range").count();
    let mut rows = summed("read", count, format!("{count} of {asked} points were read"), reads);
    let detail = format!("{sound} of {count} points hold a value or status that is allowed");
    rows.extend(summed("range", sound, detail, ranges));
    rows
}

struct Fault {
    test: &'static str,
    detail: String,
    error: Option<Error>,
}

/// The first read of a point that went wrong. One that the line lost is made good by any other.
fn fault(history: &History) -> Option<Fault> {
    let format = history.point.register().format();
    history.results.iter().find_map(|result| {
        let error = result.err();
        let detail = match (result, error.and_then(|error| error.bus())) {
            (_, Some(_)) if history.raw.is_some() => return None,
            (Err(error), Some(bus)) => {
                let refusal = bus.exception().filter(|_| is_refusal(error));
                let detail = refusal.map_or(bus.to_string(), |it| format!("refused with {it}"));
                return Some(Fault { test: "read", detail, error: Some(*error) });
            }
            (Err(Error::Undecodable { problem, .. }), _) => problem.to_string(),
            (Err(error), _) => error.to_string(),
            (Ok(sample), _) if is_allowed(sample, format.range) => return None,
            (Ok(sample), _) if format.range.is_some() => format!("{sample}; allowed are {format}"),
            (Ok(sample), _) => sample.to_string(),
        };
        let words = history.raw.iter().flat_map(|(words, _)| words);
        let words: Vec<_> = words.map(|word| format!("{word:04X}")).collect();
        Some(Fault {
            test: "range",
            detail: format!("{detail} (last read: {})", words.join(" ")),
            error,
        })
    })
}

/// A setting reads as whatever the device holds, so its range is looked at here.
fn is_allowed(sample: &Sample, range: Option<[Decimal; 3]>) -> bool {
    match *sample.reading() {
        Reading::Invalid(reason) => !matches!(reason, Reason::OutOfRange | Reason::UnlistedStatus),
        Reading::Ok(Value::Unlisted(_)) => false,
        Reading::Ok(Value::Number(number)) => {
            range.is_none_or(|[a, b, _]| (a.min(b)..=a.max(b)).contains(&number))
        }
        _ => true,
    }
}

/// Why a point of any model may be odd, although it was answered.
fn excuse(point: Entry, error: Option<Error>) -> Option<&'static str> {
    match (error, point.register().role()) {
        (Some(Error::Bus(_)), _) => None,
        (Some(Error::Undecodable { problem: ValueError::Unsettled(_), .. }), _) => {
            Some("the value depends on an option that the probe leaves open")
        }
        (_, Role::Command | Role::Clear | Role::Restart) => {
            Some("a command or a preset may read back as anything")
        }
        _ if point.register().name() == "model" => Some("the model string is not plain text"),
        _ => None,
    }
}

/// For each kind of law, a row that sums it up, and one for each that does not plainly hold.
pub(super) fn laws(evidence: &Evidence, laws: &[Law]) -> Vec<Row> {
    let mut kinds: Vec<_> = laws.iter().map(Law::kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let mut rows = Vec::new();
    for (test, demand) in kinds {
        let (mut held, mut others) = (0, Vec::new());
        for law in laws.iter().filter(|law| law.kind().0 == test) {
            let row =
                |verdict, detail| Row::new(test, verdict, detail).about(evidence.own(law.point()));
            match law.test(evidence) {
                Some(Outcome::Holds) => held += 1,
                Some(Outcome::Unclear(why)) => others.push(row(Verdict::Skipped, why)),
                Some(Outcome::Broken(how)) => others.push(row(Verdict::Failed, how)),
                None => {}
            }
        }
        let detail = match held + others.len() {
            0 => format!("no values to test: {demand}"),
            tested => format!("{held} of {tested} hold: {demand}"),
        };
        rows.extend(summed(test, held, detail, others));
    }
    if rows.is_empty() {
        rows.push(Row::new("physics", Verdict::Skipped, "no law is known between these points"));
    }
    rows
}

/// `rows` under one that sums up their test, in which `passed` cases need no row.
fn summed(test: &'static str, passed: usize, detail: String, mut rows: Vec<Row>) -> Vec<Row> {
    let verdict = match passed {
        _ if rows.iter().any(|row| row.verdict == Verdict::Failed) => Verdict::Failed,
        0 => Verdict::Skipped,
        _ => Verdict::Ok,
    };
    rows.insert(0, Row::new(test, verdict, detail));
    rows
}

/// Adds the questions: first the options that a probe can find, then the driver's own.
pub(super) fn conclude(
    rows: Vec<Row>,
    evidence: &Evidence,
    checklist: &Checklist,
    probed: Option<Options>,
) -> Report {
    let mut report = Report { rows };
    // A unit that disagrees may be another model or a broken one, so its word settles nothing.
    let agrees = report.agrees();
    let row = |answer, needs| match answer {
        Some(Answer::Settled(answer)) if agrees => Row::new("question", Verdict::Settled, answer),
        Some(Answer::Settled(seen)) => {
            Row::new("question", Verdict::Open, format!("{seen}; needs a unit that passes"))
        }
        Some(Answer::Seen(seen)) => {
            Row::new("question", Verdict::Open, format!("{seen}; needs {needs}"))
        }
        None => Row::new("question", Verdict::Open, format!("needs {needs}")),
    };
    for option in evidence.map.options().iter().filter(|_| evidence.map.has_probe()) {
        let found = probed.and_then(|found| found.choice(option));
        let answer = found.map(|choice| Answer::Settled(choice.name().into()));
        let row = row(answer, "a unit that has measured and counted more");
        report.rows.push(row.about(format_args!("Which `{}` it has", option.name())));
    }
    for question in checklist.questions {
        report.rows.push(row((question.answer)(evidence), question.needs).about(question.text));
    }
    report
}
