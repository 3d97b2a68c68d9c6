use keiki::named::{Capture, LoggedFrame, Meaning, Part, Side};
use keiki::{Entry, Model, Reading, Reason};

use crate::failure::{Failure, Result, note};
use crate::model_parser::ModelParser;
use crate::output::{Cell, Format, FormatArg, Report};
use crate::target::{borrowed, parse_pair};

/// Explain a captured request and its reply in named points
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki decode wms-pe1n '01 04 01 86 00 02 91 DE' '01 04 04 00 00 55 DD 04 8D'"
)]
pub(crate) struct Decode {
    #[arg(value_parser = ModelParser)]
    model: Model,

    /// A whole RTU or Modbus TCP frame in hexadecimal, or its line from Wireshark, pymodbus, Modbus Poll, mbpoll or --trace
    #[arg(value_name = "REQUEST_HEX")]
    request: LoggedFrame,

    /// The reply, if there was one
    #[arg(value_name = "REPLY_HEX")]
    reply: Option<LoggedFrame>,

    /// States a fact that no register gives. `keiki models` lists each model's options
    #[arg(long = "option", value_name = "NAME=VALUE", value_parser = parse_pair)]
    options: Vec<(String, String)>,

    #[command(flatten)]
    output: FormatArg,
}

const COLUMNS: &[&str] =
    &["unit", "point", "value", "symbol", "status", "flags", "table", "address", "raw", "error"];

impl Decode {
    pub(super) fn run(self) -> Result {
        let options = self.model.map().parse_options(borrowed(&self.options))?;
        let capture = self.capture()?;
        note(capture);

        let mut report = Report::new(self.output.format, COLUMNS);
        let parts = capture.parts(self.model.map(), options);
        for part in &parts {
            report.push(self.row(&capture, part));
        }
        if parts.is_empty() && self.output.format == Format::Table {
            return Ok(());
        }
        Ok(report.flush()?)
    }

    fn capture(&self) -> Result<Capture<'_>> {
        let reply = self.reply.as_ref().filter(|reply| !reply.bytes().is_empty());
        // A server's log calls the request "received", so the order given is tried first.
        let swapped = reply
            .filter(|reply| {
                (self.request.side(), reply.side()) == (Some(Side::Reply), Some(Side::Request))
            })
            .and_then(|request| Capture::new(request.bytes(), Some(self.request.bytes())).ok());
        Capture::new(self.request.bytes(), reply.map(LoggedFrame::bytes))
            .or_else(|error| swapped.ok_or(Failure::run(error)))
    }

    fn row(&self, capture: &Capture<'_>, part: &Part) -> [Cell; 10] {
        let Explained { point, value, symbol, status, flags, error } = explain(capture, part);
        let start = part.span().start();
        [
            Cell::number(capture.unit().get()),
            point.map_or(Cell::Null, Cell::text),
            value,
            Cell::text(symbol),
            Cell::text(status),
            flags,
            Cell::text(part.span().table()),
            match self.output.format {
                Format::Table => Cell::text(format_args!("{start:04X}H")),
                _ => Cell::number(start),
            },
            Cell::raw(part.span().table(), part.words()),
            error.map(Cell::Text).into(),
        ]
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

fn explain(capture: &Capture<'_>, part: &Part) -> Explained {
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
        (Meaning::Needs(point, context), None) => {
            let error = format!("its value depends on {context}, which is not in the capture");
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
