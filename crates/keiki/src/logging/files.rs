//! Rounds into files that are named by the time.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::sync::Arc;
use std::{fmt, fs, mem};

use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::appender::{self, Appender};
use crate::bus_file::BusFile;
use crate::error::SetupError;
use crate::poll::Round;
use crate::rows::{COLUMNS, Cell, Row, Sheet, csv_line, push_influx};

/// While nothing can be written, the newest rows wait in this many bytes.
const MOST_WAITING: usize = 4 << 20;

/// What [`Files`] hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFormat {
    /// A row for each result, under a header.
    Csv,
    /// CSV for a spreadsheet: a row for each cycle, and a column for each device and point.
    Excel,
    /// An object a line.
    Json,
    /// InfluxDB line protocol.
    Influx,
}

/// Appends rounds to files whose names have the date in them, across restarts and full disks.
///
/// ```
/// use keiki::logging::{FileFormat, Files};
/// # let text = b"[[bus]]\nsim = true\n[[bus.device]]\nname = 'feeder'\nmodel = 'wld'";
/// # let file = keiki::BusFile::parse("bus.toml", text)?;
/// # let folder = std::env::temp_dir().join(format!("keiki-log-{}", std::process::id()));
///
/// let pattern = format!("{}/%Y-%m-%d.csv", folder.display());
/// let mut files = Files::new(&file, pattern, FileFormat::Excel, |news| eprintln!("{news}"))?;
/// for round in keiki::Poller::new(file)?.take(1) {
///     files.write(&round);
/// }
/// assert_eq!(folder.read_dir()?.count(), 1);
/// # drop(files);
/// # std::fs::remove_dir_all(folder)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Files {
    pattern: String,
    format: FileFormat,
    sheet: Option<Sheet>,
    open: Option<(Target, Appender)>,
    waiting: VecDeque<(Target, String)>,
    waiting_bytes: usize,
    lost: usize,
    is_failing: bool,
    notify: Box<dyn FnMut(&str) + Send>,
}

/// Where some rows belong.
#[derive(Clone, PartialEq)]
struct Target {
    path: PathBuf,
    header: Arc<str>,
}

impl Files {
    /// `pattern` is a path with `strftime` fields, which each row's own time fills in, in local time.
    ///
    /// It fails if the present file cannot be made, for any other reason than a full disk.
    pub fn new(
        file: &BusFile,
        pattern: impl Into<String>,
        format: FileFormat,
        notify: impl FnMut(&str) + Send + 'static,
    ) -> Result<Self, SetupError> {
        let pattern = pattern.into();
        let sheet = (format == FileFormat::Excel).then(|| Sheet::new(file)).transpose()?;
        let path = path_at(&pattern, Timestamp::now()).map_err(|error| {
            let why = format!("{pattern}: {error}; use fields such as %Y-%m-%d, and %% for a %");
            SetupError::new(why, None)
        })?;
        let is_new = path.symlink_metadata().is_err();
        match appender::create(&path).map(drop) {
            Ok(()) if is_new => drop(fs::remove_file(&path)),
            Err(it) if !matches!(it.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
                return Err(SetupError::new(
                    format!("cannot write {}: {it}", path.display()),
                    None,
                ));
            }
            _ => {}
        }
        let (open, waiting, waiting_bytes, lost, is_failing) = Default::default();
        let notify = Box::new(notify);
        Ok(Self { pattern, format, sheet, open, waiting, waiting_bytes, lost, is_failing, notify })
    }

    /// Writes a round. A row for Excel waits until every bus has given its part.
    pub fn write(&mut self, round: &Round) {
        if let Some(sheet) = &mut self.sheet {
            sheet.add(round);
            return self.write_sheet(false);
        }
        let header = match self.format {
            FileFormat::Csv => (COLUMNS.join(",") + "\n").into(),
            _ => Arc::<str>::default(),
        };
        for visit in round.visits() {
            let mut text = String::new();
            for row in Row::all_of(visit) {
                match self.format {
                    FileFormat::Influx => push_influx(&mut text, &row),
                    FileFormat::Json => text += &(row.json() + "\n"),
                    _ => text += &(csv_line(row.cells().iter().map(Cell::csv)) + "\n"),
                }
            }
            self.put(visit.timestamp(), header.clone(), text);
        }
    }

    fn write_sheet(&mut self, has_ended: bool) {
        while let Some(sheet) = &mut self.sheet {
            let Some((time, text)) = sheet.take(has_ended) else { return };
            let header = sheet.header().clone();
            self.put(time, header, text);
        }
    }

    fn put(&mut self, time: Timestamp, header: Arc<str>, text: String) {
        // `new` has tried the pattern.
        let path = path_at(&self.pattern, time).unwrap_or_default();
        self.waiting_bytes += text.capacity();
        self.waiting.push_back((Target { path, header }, text));
        self.flush();
        while self.waiting_bytes > MOST_WAITING {
            let Some((_, text)) = self.waiting.pop_front() else { break };
            self.waiting_bytes -= text.capacity();
            self.lost += text.lines().count();
        }
    }

    fn flush(&mut self) {
        while let Some((target, text)) = self.waiting.pop_front() {
            if let Err(error) = self.append(&target, &text) {
                if !mem::replace(&mut self.is_failing, true) {
                    let path = target.path.display();
                    (self.notify)(&format!(
                        "cannot write {path}: {error}; logging goes on when that is put right"
                    ));
                }
                return self.waiting.push_front((target, text));
            }
            self.waiting_bytes -= text.capacity();
        }
        if mem::take(&mut self.is_failing) {
            let lost = mem::take(&mut self.lost);
            (self.notify)(&format!("the log is being written again; rows lost: {lost}"));
        }
    }

    /// A failure closes the file, so that deleting it gives its room back.
    fn append(&mut self, target: &Target, text: &str) -> io::Result<()> {
        let open = self.open.take().filter(|(last, file)| last == target && file.is_as_left());
        let (mut file, is_new) = match open {
            Some((_, file)) => (file, false),
            None => {
                let opening = match self.format {
                    FileFormat::Json => "{\"time\":",
                    FileFormat::Influx => "keiki,",
                    _ => &target.header,
                };
                (Appender::open(&target.path, opening)?, true)
            }
        };
        file.append(&target.header, text)?;
        if is_new && file.path != target.path {
            let (wanted, taken) = (target.path.display(), file.path.display());
            (self.notify)(&format!("{wanted} has other columns, so the log goes on in {taken}"));
        }
        self.open = Some((target.clone(), file));
        Ok(())
    }
}

fn path_at(pattern: &str, time: Timestamp) -> Result<PathBuf, jiff::Error> {
    strtime::format(pattern, &ZonedDateTime::new(time, TimeZone::system())).map(PathBuf::from)
}

impl Drop for Files {
    fn drop(&mut self) {
        self.write_sheet(true);
        self.flush();
        if self.is_failing {
            let waiting: usize = self.waiting.iter().map(|(_, text)| text.lines().count()).sum();
            (self.notify)(&format!("the log ends unfinished; rows lost: {}", self.lost + waiting));
        }
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Files").field("pattern", &self.pattern).finish_non_exhaustive()
    }
}
