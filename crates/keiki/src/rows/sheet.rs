//! The format `excel`: a row for each cycle, and a column for each device and point.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::cell::Cell;
use super::points::{check_names, points_of};
use super::row::Row;
use super::spreadsheet::csv_line;
use crate::bus_file::BusFile;
use crate::error::SetupError;
use crate::poll::{Cycle, Round};

/// Excel's 16,384 columns, less the time and its offset.
const MOST_POINTS: usize = 16_382;

/// Rows wait for a slow bus until they hold this many cells.
const MOST_WAITING: usize = 100_000;

/// Gathers the rounds of all buses into rows. A cell holds only what was read in its own cycle.
#[derive(Debug)]
pub struct Sheet {
    /// Each column's device and point, and its unit.
    columns: Vec<(String, &'static str)>,
    /// Each device's bus and first column.
    places: HashMap<String, (usize, usize)>,
    buses: Vec<Progress>,
    waiting: BTreeMap<Duration, (Cycle, Vec<Filled>)>,
    waiting_cells: usize,
    has_milliseconds: bool,
    /// Where there is summer time, the local time alone names one hour twice.
    has_offset: bool,
    header: Arc<str>,
}

#[derive(Debug)]
struct Progress {
    intervals: Vec<Duration>,
    /// When its latest round was due.
    reached: Option<Duration>,
}

#[derive(Debug)]
struct Filled {
    column: usize,
    text: String,
    /// The unit, if there is a value.
    symbol: Option<&'static str>,
}

impl Sheet {
    pub fn new(file: &BusFile) -> Result<Self, SetupError> {
        let (mut columns, mut places, mut buses) = (Vec::new(), HashMap::new(), Vec::new());
        check_names(file)?;
        for bus in &file.buses {
            for device in &bus.devices {
                places.insert(device.name.clone(), (buses.len(), columns.len()));
                columns.extend(points_of(device)?.into_iter().map(|point| {
                    (format!("{} {point}", device.name), point.register().format().symbol)
                }));
                if columns.len() > MOST_POINTS {
                    let why = "Excel has too few columns for these points; name fewer, or use csv";
                    return Err(SetupError::new(why, None));
                }
            }
            let intervals = bus.devices.iter().map(|it| it.interval.unwrap_or(file.interval));
            buses.push(Progress { intervals: intervals.collect(), reached: None });
        }
        let is_fine = |interval: &Duration| interval.is_zero() || interval.subsec_nanos() > 0;
        Ok(Self {
            has_milliseconds: buses.iter().flat_map(|bus| &bus.intervals).any(is_fine),
            has_offset: TimeZone::system().following(Timestamp::now()).next().is_some(),
            columns,
            places,
            buses,
            waiting: BTreeMap::new(),
            waiting_cells: 0,
            header: Arc::default(),
        })
    }

    pub fn add(&mut self, round: &Round) {
        for visit in round.visits() {
            let Some(&(bus, first)) = self.places.get(&visit.device().name) else { continue };
            let cycle = visit.cycle;
            self.buses[bus].reached = Some(cycle.due);
            let (_, cells) = self.waiting.entry(cycle.due).or_insert((cycle, Vec::new()));
            for (column, row) in (first..self.columns.len()).zip(Row::all_of(visit)) {
                let symbol = (row.value != Cell::Null).then_some(row.symbol);
                cells.push(Filled { column, symbol, text: content(row).csv() });
                self.waiting_cells += 1;
            }
        }
    }

    /// The oldest row with its time, once every bus has given its part or the poll `has_ended`.
    pub fn take(&mut self, has_ended: bool) -> Option<(Timestamp, String)> {
        let oldest = self.waiting.first_entry()?;
        let cycle = oldest.get().0;
        let is_awaited = |bus: &Progress| {
            bus.reached < Some(cycle.due) && bus.intervals.iter().any(|&it| cycle.is_one_of(it))
        };
        if !has_ended && self.waiting_cells <= MOST_WAITING && self.buses.iter().any(is_awaited) {
            return None;
        }
        let (_, cells) = oldest.remove();
        self.waiting_cells -= cells.len();

        let (mut fields, mut is_headed) =
            (vec![String::new(); self.columns.len()], !self.header.is_empty());
        for Filled { column, text, symbol } in cells {
            let unit = &mut self.columns[column].1;
            is_headed &= symbol.is_none_or(|symbol| std::mem::replace(unit, symbol) == symbol);
            fields[column] = text;
        }
        if !is_headed {
            let headings = self.columns.iter().map(|(name, symbol)| match *symbol {
                "" => Cell::Label(name.clone()).csv(),
                _ => Cell::Label(format!("{name} ({symbol})")).csv(),
            });
            // Without the byte-order mark, Excel reads the file in the system's code page.
            self.header = format!("\u{FEFF}{}", self.line("time", headings, "zone")).into();
        }
        let local = ZonedDateTime::new(cycle.time, TimeZone::system());
        let pattern = if self.has_milliseconds { "%F %T%.3f" } else { "%F %T" };
        let [time, zone] = [pattern, "UTC%:z"].map(|it| local.strftime(it).to_string());
        Some((cycle.time, self.line(&time, fields.into_iter(), &zone)))
    }

    /// The header of the row last taken. It changes with a unit that only a reading gives.
    pub fn header(&self) -> &Arc<str> {
        &self.header
    }

    fn line(&self, time: &str, points: impl Iterator<Item = String>, zone: &str) -> String {
        let zone = self.has_offset.then(|| zone.into());
        csv_line([time.into()].into_iter().chain(points).chain(zone)) + "\r\n"
    }
}

/// Only a value that the device vouches for is a number, so that no other gets into a sum.
fn content(row: Row<'_>) -> Cell {
    match (row.value, row.error) {
        (Cell::Null, Cell::Absent) => Cell::text(row.status),
        (Cell::Null, error) => Cell::text(format_args!("error: {error}")),
        (value, _) if row.status != "ok" => Cell::text(format_args!("{}: {value}", row.status)),
        (number @ Cell::Number(_), _) => number,
        (text, _) => Cell::Label(text.to_string()),
    }
}
