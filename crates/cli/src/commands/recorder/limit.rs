use std::collections::BTreeMap;

use keiki::endress_memograph::limit::{
    ChangeReason, LimitChange, LimitError, LimitKind, LimitSetting,
};
use keiki::endress_memograph::units::Seconds;
use keiki::endress_memograph::{Float, Limit as Number, Memograph, Reading, ValueError, Wait};
use keiki::registers::codec::spelling::plain;
use keiki::{Link, Value};

use super::{Recorder, parse_numbered};
use crate::confirm::{Consent, end_dry_run};
use crate::failure::{Failure, Result};
use crate::output::Cell;
use crate::progress::Bar;
use crate::target::{borrowed, parse_pair};

/// Read and change a recorder's limits
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  keiki limit set memograph-m limit3.value=5.7 limit3.span=10 --tcp recorder.example:502

JSON, one object for each limit:
  {\"unit\":1,\"limit\":3,\"kind\":\"gradient\",\"value\":5.7,\"value2\":0,\"span\":10,\"delay\":0,\"status\":\"ok\"}

  kind    upper, lower, gradient, in-band, out-band, analysis1 to 4, frequency1 to 4, duration1 to 4,
          a number for any other code, or off, which has null for each field below
  value   the threshold, or the lower end of a band
  value2  the upper end of a band; other kinds do not use it
  span    the seconds over which a gradient is taken; other kinds do not use it
  delay   the seconds that a violation must last
  status  ok; not-finite if a value is null for being NaN or infinite; or dry-run, with only the
          fields that would be sent and null for the others")]
pub(crate) struct Limit {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Read the settings of limits
    #[command(
        after_help = "Example:\n  keiki limit read memograph-m 1 3 --tcp recorder.example:502"
    )]
    Read {
        #[command(flatten)]
        recorder: Recorder,

        /// The limits, from 1 to 60 [default: all that are active]
        #[arg(value_name = "LIMIT", value_parser = parse_limit, help_heading = None::<&str>)]
        limits: Vec<Number>,
    },
    Set(Set),
}

/// Change limits together, and read them back
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki limit set memograph-m limit4.value=20 limit4.value2=50 --reason 'New recipe' --tcp recorder.example:502"
)]
struct Set {
    /// For the event list: up to 30 ASCII characters, without `;`
    #[arg(long, value_name = "TEXT")]
    reason: Option<ChangeReason>,

    #[command(flatten)]
    consent: Consent,

    #[command(flatten)]
    recorder: Recorder,

    /// The fields are value, value2, span and delay. Those not given stay as they are
    #[arg(value_name = "LIMIT.FIELD=NUMBER", required = true, value_parser = parse_pair)]
    #[arg(help_heading = None::<&str>)]
    pairs: Vec<(String, String)>,
}

const COLUMNS: &[&str] = &["unit", "limit", "kind", "value", "value2", "span", "delay", "status"];

/// The value, second value, span and delay.
type Fields = [Cell; 4];

const NO_FIELDS: Fields = [const { Cell::Null }; 4];

fn parse_limit(text: &str) -> std::result::Result<Number, String> {
    parse_numbered(text, "limit", Number::new)
}

impl Limit {
    pub(crate) fn run(self) -> Result {
        match self.action {
            Action::Read { recorder, limits } => {
                let settings = read(&mut recorder.open()?, &limits).map_err(Failure::run)?;
                recorder.print(COLUMNS, settings.into_iter().map(row))
            }
            Action::Set(set) => set.run(),
        }
    }
}

impl Set {
    fn run(self) -> Result {
        let wanted = self.changes()?;
        let (changes, sent): (Vec<_>, Vec<_>) = wanted.into_values().unzip();
        let limits: Vec<_> = changes.iter().map(LimitChange::limit).collect();
        let mut recorder = self.recorder.open()?;
        if !self.consent.obtain(&[])? {
            recorder.review_limits(&changes).wait()?;
            end_dry_run("whether the recorder takes changes at present, and allows these numbers");
            let row = |(limit, fields)| cells(limit, Cell::Null, fields, "dry-run");
            return self.recorder.print(COLUMNS, limits.into_iter().zip(sent).map(row));
        }

        let mut progress = Bar::new(self.recorder.target.link.trace).follow("changing limits");
        progress(0, changes.len());
        let (reason, count) = (self.reason.as_ref(), changes.len());
        let waiting = move || progress(0, count);
        let changed = recorder.change_limits_watching(&changes, reason, waiting).wait();
        if !matches!(changed, Err(LimitError::NotKept { .. })) {
            changed?;
        }
        let settings = read(&mut recorder, &limits).map_err(|error| {
            Failure::run(format_args!("the change was accepted, but cannot be read back: {error}"))
        });
        let printed = settings.and_then(|it| self.recorder.print(COLUMNS, it.into_iter().map(row)));
        changed.map_err(Failure::from).and(printed)
    }

    /// Each limit's change, with the fields that it sends.
    fn changes(&self) -> Result<BTreeMap<Number, (LimitChange, Fields)>> {
        let mut changes = BTreeMap::new();
        for (name, text) in borrowed(&self.pairs) {
            let (limit, field) = name.split_once('.').unwrap_or((name, ""));
            let limit = parse_limit(limit).map_err(|problem| {
                Failure::usage(format_args!("{problem}; write a change as limit1.value=90.5"))
            })?;
            let (change, sent) =
                changes.entry(limit).or_insert((LimitChange::new(limit), NO_FIELDS));
            let bad = |problem: ValueError| {
                Failure::usage(format_args!("cannot set {name} to {text:?}: {problem}"))
            };
            let number = plain(text).map_err(bad)?;
            let float = || {
                // Adding zero turns -0 into the 0 that is sent.
                let float = f32::parse_exact(&number).map_err(bad)? + 0.0;
                // It is sent as the float prints, which may be with fewer digits.
                if float.to_string().parse::<f64>() == number.parse() {
                    return Ok(float);
                }
                Err(Failure::usage(format_args!(
                    "cannot set {name} to {text:?}: a 32-bit float rounds it to {float}; give that if it will do"
                )))
            };
            let seconds = || number.parse::<Seconds>().map_err(|error| bad(error.into()));
            let (index, changed, cell) = match field.to_ascii_lowercase().as_str() {
                "value" => (0, change.with_value(float()?), Cell::number(float()?)),
                "value2" => (1, change.with_value2(float()?), Cell::number(float()?)),
                "span" => (2, change.with_span(seconds()?), whole(seconds()?)),
                "delay" => (3, change.with_delay(seconds()?), whole(seconds()?)),
                _ => {
                    return Err(bad(ValueError::Other(
                        "a limit's fields are value, value2, span and delay, as in limit1.value=90.5",
                    )));
                }
            };
            *change = changed.map_err(|error| bad(error.problem()))?;
            if std::mem::replace(&mut sent[index], cell) != Cell::Null {
                return Err(Failure::usage(format_args!("{name} is given more than once")));
            }
        }
        Ok(changes)
    }
}

/// Reads `limits`, or with none every active limit.
fn read(
    recorder: &mut Memograph<Link>,
    limits: &[Number],
) -> std::result::Result<Vec<(Number, Option<LimitSetting>)>, LimitError> {
    if let &[limit] = limits {
        return Ok(vec![(limit, recorder.read_limit(limit).wait()?)]);
    }
    // One lap is quicker than finding several limits switched off.
    let settings = recorder.read_limits().wait()?;
    let active: Vec<_> = settings.iter().map(|setting| setting.limit()).collect();
    let limits = if limits.is_empty() { &active } else { limits };
    Ok(limits.iter().map(|&limit| (limit, settings.get(limit))).collect())
}

fn whole(seconds: Seconds) -> Cell {
    seconds.to_decimal().to_i64().map_or(Cell::Null, Cell::number)
}

fn fields(setting: LimitSetting) -> Fields {
    let float = |reading: Reading<f32>| reading.value().map_or(Cell::Null, Cell::number);
    [float(setting.value()), float(setting.value2()), whole(setting.span()), whole(setting.delay())]
}

fn row((limit, setting): (Number, Option<LimitSetting>)) -> [Cell; 7] {
    let Some(setting) = setting else {
        return cells(limit, Cell::text(LimitKind::Off), NO_FIELDS, "ok");
    };
    let worst = if setting.value().is_ok() { setting.value2() } else { setting.value() };
    cells(limit, Cell::from(&Value::from(setting.kind())), fields(setting), worst.status())
}

fn cells(limit: Number, kind: Cell, fields: Fields, status: &str) -> [Cell; 7] {
    let [value, value2, span, delay] = fields;
    [Cell::number(limit.number()), kind, value, value2, span, delay, Cell::text(status)]
}

impl From<LimitError> for Failure {
    fn from(error: LimitError) -> Self {
        match error {
            LimitError::InvertedBand { .. } => Self::usage(error),
            _ => Self::run(error),
        }
    }
}
