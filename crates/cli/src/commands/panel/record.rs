//! Exporting and drawing a log or waveform.

use std::io::{self, Write};

use keiki::registers::FlagSet;
use keiki::sim::{Simulate, Twin};
use keiki::watanabe_wpmz::trace::{
    Age, AlarmLogNumber, LogHeader, TraceError, WaveformLogKind, WaveformLogNumber,
};
use keiki::watanabe_wpmz::{Channel, Meter, Readout, Source, Wpmz, Wpmz1, Wpmz3, sim};
use keiki::{Decimal, Link, Reading, Wait};

use super::chart::{self, Curve};
use super::{Panel, parse_choice};
use crate::commands::recorder::parse_numbered;
use crate::confirm::Consent;
use crate::failure::{Failure, Result, note};
use crate::output::{Cell, Format, Report};
use crate::progress::Bar;

/// Draw one of a panel meter's alarm logs, or export it with --format csv or json
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki alarm-log wpmz-1 --number 2 --scale --format csv --serial /dev/ttyUSB0"
)]
pub(crate) struct AlarmLog {
    /// The log, from 1 to 8
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = |text: &str| parse_numbered(text, "log", AlarmLogNumber::new))]
    number: AlarmLogNumber,

    /// a, b or calc
    #[arg(long, default_value = "a", value_parser = parse_choice::<Source>)]
    display: Source,

    #[command(flatten)]
    export: Export,
}

/// Draw a panel meter's waveform with its judgement bands, or export it with --format csv or json
///
/// The meter must be in waveform mode.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki waveform wpmz-3 --log ng --number 1 --scale --serial /dev/ttyUSB0"
)]
pub(crate) struct Waveform {
    /// a or b
    #[arg(long, default_value = "a", value_parser = parse_choice::<Channel>)]
    input: Channel,

    /// A logged waveform that passed (ok) or failed (ng), in place of the present one
    #[arg(long, value_name = "KIND", value_parser = parse_choice::<WaveformLogKind>)]
    log: Option<WaveformLogKind>,

    /// The log, from 1 to 4
    #[arg(long, value_name = "N", default_value = "1", requires = "log")]
    #[arg(value_parser = |text: &str| parse_numbered(text, "log", WaveformLogNumber::new))]
    number: WaveformLogNumber,

    #[command(flatten)]
    export: Export,
}

#[derive(clap::Args)]
struct Export {
    /// Give the digits the decimal point and unit of the present display, which the meter does not record
    #[arg(long)]
    scale: bool,

    /// Do not ask before unlocking and saving the settings of a meter that selects a log only then
    #[arg(long, short)]
    yes: bool,

    #[command(flatten)]
    panel: Panel,
}

impl AlarmLog {
    pub(crate) fn run(self) -> Result {
        if self.export.panel.is_wpmz3() { self.read::<Wpmz3>() } else { self.read::<Wpmz1>() }
    }

    fn read<M: Meter + Simulate>(&self) -> Result {
        let mut meter = self.export.panel.open(Twin::<M>::with_options)?;
        let mut log = keiki::watanabe_wpmz::AlarmLog::new();
        let (number, display) = (self.number, self.display);
        let header = match meter.read_alarm_log(number, display, &mut log).wait() {
            Err(locked @ TraceError::Locked(_)) => {
                let progress = &mut self.export.agree_to_unlock(locked)?;
                meter.read_alarm_log_unlocking(number, display, &mut log, progress).wait()?
            }
            read => read?,
        };
        self.export.print(Record {
            title: format!("alarm log {} of display {}", self.number.number(), self.display),
            is_empty: header.is_none(),
            header,
            readout: self.export.readout(&mut meter, self.display)?,
            measured: &*log,
            bands: None,
        })
    }
}

impl Waveform {
    pub(crate) fn run(self) -> Result {
        let Self { input, number, export, .. } = &self;
        if !export.panel.is_wpmz3() {
            let model = export.panel.model;
            return Err(Failure::usage(format!("{model} has no waveforms; try `keiki alarm-log`")));
        }
        let mut meter = export.panel.open(sim::in_waveform_mode)?;
        let mut waveform = keiki::watanabe_wpmz::Waveform::new();
        let (title, header) = match self.log {
            Some(kind) => (
                format!("{kind} waveform log {} of input {input}", number.number()),
                match meter.read_waveform_log(*input, kind, *number, &mut waveform).wait() {
                    Err(locked @ TraceError::Locked(_)) => {
                        let progress = &mut export.agree_to_unlock(locked)?;
                        let (input, number, waveform) = (*input, *number, &mut waveform);
                        meter
                            .read_waveform_log_unlocking(input, kind, number, waveform, progress)
                            .wait()?
                    }
                    read => read?,
                },
            ),
            None => {
                meter.read_waveform(*input, &mut waveform).wait()?;
                (format!("present waveform of input {input}"), None)
            }
        };
        export.print(Record {
            title,
            is_empty: self.log.is_some() && header.is_none(),
            header,
            readout: export.readout(&mut meter, (*input).into())?,
            measured: &*waveform.measured,
            bands: Some([&*waveform.lower, &*waveform.upper]),
        })
    }
}

struct Record<'r> {
    title: String,
    is_empty: bool,
    header: Option<LogHeader>,
    /// The display to scale by.
    readout: Option<Readout>,
    measured: &'r [Reading<i32>],
    /// The lower and the upper.
    bands: Option<[&'r [Reading<i32>]; 2]>,
}

const ALARM_COLUMNS: &[&str] =
    &["unit", "index", "value", "status", "symbol", "age-minutes", "alarms"];

#[rustfmt::skip]
const WAVEFORM_COLUMNS: &[&str] = &[
    "unit", "index", "value", "status", "lower", "lower-status", "upper", "upper-status",
    "symbol", "age-minutes", "alarms",
];

impl Export {
    /// Asks as a write does, and gives what then shows the progress.
    fn agree_to_unlock(
        &self,
        locked: TraceError,
    ) -> Result<impl FnMut(usize, usize) + Send + use<>> {
        note(locked);
        let warning =
            "trying again unlocks the meter's settings, and saves them as they are to lock it";
        Consent::given(self.yes).obtain(&[warning.into()])?;
        Ok(Bar::new(self.panel.target.link.trace).follow("selecting"))
    }

    fn readout<M: Meter>(
        &self,
        meter: &mut Wpmz<M, Link>,
        source: Source,
    ) -> Result<Option<Readout>> {
        Ok(self.scale.then(|| meter.read_display(source).wait()).transpose()?)
    }

    fn print(&self, record: Record<'_>) -> Result {
        let format = self.panel.output.format;
        if record.is_empty {
            note(format_args!("{} is empty", record.title));
        } else if record.readout.is_some() {
            note(
                "scaled by the present display: the meter does not record the decimal point or unit",
            );
        }
        match format {
            Format::Table if record.is_empty => Ok(()),
            Format::Table => Ok(io::stdout().write_all(record.draw().as_bytes())?),
            Format::Json | Format::Csv => {
                Ok(record.report(format, self.panel.target.unit).flush()?)
            }
        }
    }
}

impl Record<'_> {
    fn scaled(&self, digits: &[Reading<i32>]) -> Curve {
        let scale = |&digits: &Reading<i32>| match self.readout {
            Some(readout) => readout.shown.scale(digits),
            None => digits.map(Decimal::from),
        };
        digits.iter().filter(|_| !self.is_empty).map(scale).collect()
    }

    fn symbol(&self) -> &str {
        self.readout.as_ref().map_or("digits", |readout| &readout.unit)
    }

    fn draw(&self) -> String {
        let mut title = self.title.clone();
        if !self.symbol().is_empty() {
            title += &format!(", in {}", self.symbol());
        }
        if let Some(header) = self.header {
            title += &format!(", {}, alarms: {}", header.age, FlagSet::new(header.alarms));
        }
        let bands = self.bands.map(|bands| bands.map(|band| self.scaled(band)));
        format!("{title}\n{}", chart::draw(&self.scaled(self.measured), bands.as_ref()))
    }

    fn report(&self, format: Format, unit: u8) -> Report {
        let columns = if self.bands.is_some() { WAVEFORM_COLUMNS } else { ALARM_COLUMNS };
        let curves = [self.measured].into_iter().chain(self.bands.into_iter().flatten());
        let curves: Vec<_> = curves.map(|curve| self.scaled(curve)).collect();
        let age = self.header.map(|header| match header.age {
            Age::Minutes(minutes) => Cell::number(minutes),
            other => Cell::text(other),
        });
        let alarms = self.header.map(|header| FlagSet::new(header.alarms));
        let about = [Cell::text(self.symbol()), age.into(), alarms.into()];

        let mut report = Report::new(format, columns);
        for index in 0..curves[0].len() {
            let points = curves.iter().flat_map(|curve| {
                let point = curve[index];
                [point.value().map_or(Cell::Null, Cell::from), Cell::text(point.status())]
            });
            let place = [Cell::number(unit), Cell::number(index + 1)];
            report.push(place.into_iter().chain(points).chain(about.clone()));
        }
        report
    }
}

impl From<TraceError> for Failure {
    fn from(error: TraceError) -> Self {
        match error {
            TraceError::Mode(_) => Self::usage(error),
            _ => Self::run(error),
        }
    }
}
