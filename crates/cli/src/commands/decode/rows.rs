//! The rows of `decode` and `listen`.

use std::io;

use jiff::Timestamp;
use keiki::named::{Capture, Meaning, Part};
use keiki::registers::{Map, Role};
use keiki::{Entry, Observation, Options, Reading, Reason};

use crate::failure::note;
use crate::output::{Cell, Format, Report};

#[rustfmt::skip]
const COLUMNS: &[&str] =
    &["time", "unit", "point", "value", "symbol", "status", "flags", "table", "address", "raw", "error"];

const LEFT_OUT: &str = "a reply was left out, since it is damaged or may answer another request";

pub(crate) struct Rows {
    format: Format,
    report: Report,
    /// Whether they are from a file or a line, and so begin with the time.
    is_log: bool,
    count: usize,
}

impl Rows {
    pub(crate) fn new(format: Format, is_log: bool) -> Self {
        let report = Report::new(format, &COLUMNS[usize::from(!is_log)..]);
        Self { format, report, is_log, count: 0 }
    }

    /// Adds the rows of an exchange. What has none is told on standard error.
    pub(crate) fn observe(&mut self, observation: &Observation, map: &Map, options: Options) {
        let (before, time) = (self.count, observation.time().and_then(|it| it.try_into().ok()));
        if let Some(capture) = observation.capture() {
            self.push(time, &capture, observation.is_left_out(), map, options);
        }
        match (observation.line(), time) {
            _ if self.count > before => {}
            (Some(line), _) => note(format_args!("line {line}: {observation}")),
            (_, time) => note(format_args!("{:.3}: {observation}", time.unwrap_or_default())),
        }
    }

    pub(super) fn push(
        &mut self,
        time: Option<Timestamp>,
        capture: &Capture<'_>,
        is_left_out: bool,
        map: &Map,
        options: Options,
    ) {
        for part in capture.parts(map, options) {
            let Explained { point, value, symbol, mut status, flags, mut error } = explain(
                capture,
                &part,
                if self.is_log { "the same request" } else { "the capture" },
            );
            if is_left_out {
                (status, error) = ("error", Some(LEFT_OUT.into()));
            } else if self.is_log && status == "unlisted" && !capture.has_reply() {
                error = Some("no reply".into());
            }
            let start = part.span().start();
            let row = [
                time.map(|time| Cell::text(format_args!("{time:.3}"))).into(),
                Cell::number(capture.unit().get()),
                point.map_or(Cell::Null, Cell::text),
                value,
                Cell::text(symbol),
                Cell::text(status),
                flags,
                Cell::text(part.span().table()),
                match self.format {
                    Format::Table => Cell::text(format_args!("{start:04X}H")),
                    _ => Cell::number(start),
                },
                Cell::raw(part.span().table(), part.words()),
                error.map(Cell::Text).into(),
            ];
            self.report.push(row.into_iter().skip((!self.is_log).into()));
            self.count += 1;
        }
    }

    /// Prints the rows so far. A table of none is left out.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        match (std::mem::take(&mut self.count), self.format) {
            (0, Format::Table) => Ok(()),
            _ => self.report.flush(),
        }
    }
}

struct Explained {
    point: Option<Entry>,
    value: Cell,
    symbol: &'static str,
    status: &'static str,
    flags: Cell,
    error: Option<String>,
}

/// `scope` is what a person calls the frames that are decoded together.
fn explain(capture: &Capture<'_>, part: &Part, scope: &str) -> Explained {
    let without_value = |point: Option<Entry>, status, error| Explained {
        point,
        value: Cell::Null,
        symbol: point.map_or("", |point| point.register().format().symbol),
        status,
        flags: Cell::Absent,
        error,
    };
    let refusal = capture.exception().map(|exception| exception.to_string());
    match (*part.meaning(), refusal) {
        (Meaning::Value(point, sample), None) if !capture.has_reply() => {
            without_value(Some(point), "no-reply", Some(format!("writing {sample} got no reply")))
        }
        (Meaning::Value(point, sample), None) => Explained {
            value: match sample.reading() {
                Reading::Ok(value) | Reading::Uncertain(value) => value.into(),
                Reading::Invalid(_) => Cell::Null,
            },
            symbol: sample.symbol(),
            flags: Some(sample.flags()).filter(|flags| !flags.is_empty()).into(),
            ..without_value(Some(point), sample.reading().status(), None)
        },
        (Meaning::Value(point, sample), Some(refusal)) => {
            without_value(Some(point), "error", Some(format!("writing {sample} got {refusal}")))
        }
        (Meaning::Asked(point), None) => without_value(Some(point), "no-reply", None),
        (Meaning::Asked(point) | Meaning::Needs(point, _), refusal @ Some(_)) => {
            without_value(Some(point), "error", refusal)
        }
        (Meaning::Needs(point, high), None) if high.register().role() == Role::HighWords => {
            without_value(
                Some(point),
                "partial",
                Some(format!("its high words are not in {scope}")),
            )
        }
        (Meaning::Needs(point, context), None) => {
            let error = format!("its value depends on {context}, which is not in {scope}");
            without_value(Some(point), Reason::ScaleUnknown.name(), Some(error))
        }
        (Meaning::Partial(point), refusal) => {
            let (some, all) = (part.span().count(), point.span().count());
            let error = format!("the capture covers {some} of its {all} registers");
            without_value(Some(point), "partial", refusal.or(Some(error)))
        }
        (Meaning::Undecodable(point, error), _) => {
            without_value(Some(point), "error", Some(error.to_string()))
        }
        (Meaning::BadRequest(fault), refusal) => {
            let answer = refusal.unwrap_or_else(|| "no reply".into());
            without_value(None, "error", Some(format!("{fault}, and this got {answer}")))
        }
        (_, refusal) => without_value(None, "unlisted", refusal),
    }
}
