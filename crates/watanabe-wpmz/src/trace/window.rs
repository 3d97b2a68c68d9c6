//! Reading a whole record through its window.

use keiki_registers::codec::{Codec, Integer, Switch};
use keiki_registers::{
    Device, Entry, Error, Point, Reading, Reason, Register, Span, Table, Transport, bus,
};

use super::record::Packed;
use super::{
    Age, AlarmLogPoint, AlarmLogPresent, Alarms, LogHeader, SelectAlarmLog, SelectWaveformChannel,
    SelectWaveformLogChannel, WaveformLogPoint, WaveformLogPresent, WaveformPoint,
};
use crate::change::{Session, is_refusal};
use crate::{Meter, ModeError, SettingError};

pub(super) const POINTS: usize = 150;
const POINTS_PER_REQUEST: usize = 50;
const HEADER_WORDS: usize = 4;
const MOST_PASSES: usize = 4;

/// Why a log or waveform was not read. The buffer then holds no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// The meter is not in waveform mode.
    #[error(transparent)]
    Mode(ModeError),
    /// No two passes in a row gave the same record.
    #[error("the record kept changing while it was read; try again between two cycles")]
    Changing,
    /// An exchange failed.
    #[error(transparent)]
    Device(#[from] Error),
    /// The meter refused to select the log, as one does that wants its settings unlocked first. With
    /// `std`, `read_alarm_log_unlocking` and `read_waveform_log_unlocking` do that.
    #[error("the meter would not select the log: {0}")]
    Locked(Error),
    /// The unlock or save around a selection failed.
    #[error(transparent)]
    Setting(SettingError),
}

impl From<ModeError> for TraceError {
    fn from(error: ModeError) -> Self {
        match error {
            ModeError::Device(error) => Self::Device(error),
            wrong => Self::Mode(wrong),
        }
    }
}

/// If it is given, each selection is unlocked and saved, and it is called while the meter is waited for.
pub(crate) type Unlocks<'u> = Option<&'u mut (dyn FnMut() + Send)>;

pub(super) type Part = [Reading<i32>];

/// Where a kind of record is selected and read. The selection's last word picks the part.
pub(super) struct Window {
    selection: &'static Register,
    /// A log has one, just before its points.
    header: Option<&'static Register>,
    points: &'static Register,
}

pub(super) const ALARM_LOG: Window = Window {
    selection: SelectAlarmLog::REGISTER,
    header: Some(AlarmLogPresent::REGISTER),
    points: AlarmLogPoint::REGISTER,
};

pub(super) const WAVEFORM: Window = Window {
    selection: SelectWaveformChannel::REGISTER,
    header: None,
    points: WaveformPoint::REGISTER,
};

pub(super) const WAVEFORM_LOG: Window = Window {
    selection: SelectWaveformLogChannel::REGISTER,
    header: Some(WaveformLogPresent::REGISTER),
    points: WaveformLogPoint::REGISTER,
};

/// A header, which is 0 where there is none, and the first points.
type Head = [u16; HEADER_WORDS + 2 * POINTS_PER_REQUEST];

/// One reading of a record through a window.
struct Reader<'r, 'u, M, T> {
    window: &'r Window,
    device: &'r mut Device<M, T>,
    selection: &'r mut [u16],
    unlocks: Unlocks<'u>,
    /// What the window showed last.
    head: Head,
}

/// What one pass over a record found.
enum Pass {
    Empty,
    Read { header: Option<LogHeader>, changed: bool },
}

impl Window {
    /// Fills `parts` and returns the header, or leaves no value in them.
    pub(super) async fn read<M: Meter, T: Transport>(
        &self,
        device: &mut Device<M, T>,
        selection: &mut [u16],
        parts: &mut [&mut Part],
        unlocks: Unlocks<'_>,
    ) -> Result<Option<LogHeader>, TraceError> {
        let head = [0; HEADER_WORDS + 2 * POINTS_PER_REQUEST];
        let read = Reader { window: self, device, selection, unlocks, head }.read(parts).await;
        let is_read = matches!(read, Ok(Pass::Read { .. }));
        if !is_read {
            clear(parts);
        }
        read.map(|pass| if let Pass::Read { header, .. } = pass { header } else { None })
    }

    /// The addresses of a [`Head`], and its first word that is read.
    fn head(&self) -> (Span, usize) {
        let unread = if self.header.is_some() { 0 } else { HEADER_WORDS };
        let count = HEADER_WORDS + 2 * POINTS_PER_REQUEST - unread;
        (span(self.header.unwrap_or(self.points), 0, count), unread)
    }
}

impl<M: Meter, T: Transport> Reader<'_, '_, M, T> {
    async fn read(&mut self, parts: &mut [&mut Part]) -> Result<Pass, TraceError> {
        let (span, unread) = self.window.head();
        match self.device.read_words(span, &mut self.head[unread..]).await {
            // A meter may show nothing before the first selection.
            Err(error) if !is_refusal(error) => return Err(error.into()),
            _ => {}
        }
        let mut alarms = None;
        for number in 0..MOST_PASSES {
            // The second pass is the last, unless it finds a change. The window may then have lagged.
            let pass = self.pass(parts, number == 1).await?;
            let Pass::Read { header, changed } = pass else { return Ok(pass) };
            let earlier = core::mem::replace(&mut alarms, header.map(|found| found.alarms));
            if number > 0 && !changed && earlier == alarms {
                return Ok(pass);
            }
        }
        Err(TraceError::Changing)
    }

    async fn pass(&mut self, parts: &mut [&mut Part], is_check: bool) -> Result<Pass, TraceError> {
        let (mut header, mut changed) = (None, false);
        for (code, part) in (0..).zip(parts) {
            self.selection[self.selection.len() - 1] = code;
            self.select().await?;
            self.await_head(is_check.then_some(part)).await?;
            if let Some(register) = self.window.header.filter(|_| code == 0) {
                header = self.header(register)?;
                if header.is_none() {
                    return Ok(Pass::Empty);
                }
            }
            changed |= fill(part, &self.head[HEADER_WORDS..]);
            for first in (POINTS_PER_REQUEST..POINTS).step_by(POINTS_PER_REQUEST) {
                let mut words = [0; 2 * POINTS_PER_REQUEST];
                let span = span(self.window.points, 2 * first, words.len());
                self.device.read_words(span, &mut words).await?;
                changed |= fill(&mut part[first..], &words);
            }
        }
        Ok(Pass::Read { header, changed })
    }

    /// Writes the selection, and waits for its registers to show it.
    async fn select(&mut self) -> Result<(), TraceError> {
        let selection = &*self.selection;
        let span = span(self.window.selection, 0, selection.len());
        if let Some(waiting) = &mut self.unlocks {
            let watcher = &mut |taken: Option<usize>| taken.map_or_else(&mut **waiting, drop);
            let mut session =
                Session::begin(self.device, watcher).await.map_err(TraceError::Setting)?;
            let saved = session.commit(&[(span.start(), selection)], false, watcher).await;
            saved.map_err(|(error, _)| TraceError::Setting(error))?;
        } else if let Err(error) = self.device.write_words(span, selection).await {
            // Table 5.3 exempts only the present waveform from the unlock.
            let refusal = error.bus().filter(|_| self.window.header.is_some() && is_refusal(error));
            let locked = |it: bus::Error| it.with_advice("it may want its settings unlocked first");
            return Err(refusal.map_or(error.into(), |it| TraceError::Locked(locked(it).into())));
        }
        let shown = &mut [0; 4][..selection.len()];
        match self.device.read_until(span, shown, |shown| shown == selection).await? {
            true => Ok(()),
            false => Err(Error::NotKept { point: Entry::new(self.window.selection, &[]) }.into()),
        }
    }

    /// Nothing in a window says which record it is of. So it has followed the selection once it has
    /// changed, or shows what it showed for that part `before`, or has had the time to.
    async fn await_head(&mut self, before: Option<&Part>) -> Result<(), Error> {
        let ((span, unread), old) = (self.window.head(), self.head);
        let has_followed = |now: &[u16]| {
            let points = points(&now[HEADER_WORDS - unread..]);
            now != &old[unread..]
                || before.is_some_and(|part| points.zip(part).all(|(a, b)| a == *b))
        };
        self.device.read_until(span, &mut self.head[unread..], has_followed).await.map(drop)
    }

    fn header(&self, register: &'static Register) -> Result<Option<LogHeader>, Error> {
        let [present, high, low, alarms, ..] = self.head;
        let present = Switch::NEW.decode([present], self.device.options().into());
        let point = Entry::new(register, &[]);
        let present = present.map_err(|problem| Error::Undecodable { point, problem })?;
        let age = Age::from_code(u32::from_words([high, low]));
        Ok(present.then_some(LogHeader { age, alarms: Alarms::from_bits_retain(alarms) }))
    }
}

fn points(words: &[u16]) -> impl Iterator<Item = Reading<i32>> {
    words.chunks_exact(2).map(|pair| Packed::unpack([pair[0], pair[1]]))
}

/// Puts the points in `words` at the start of `part`, and says whether that changed any.
fn fill(part: &mut Part, words: &[u16]) -> bool {
    let replace = |changed, (point, new)| changed | (core::mem::replace(point, new) != new);
    part.iter_mut().zip(points(words)).fold(false, replace)
}

fn span(register: &Register, offset: usize, count: usize) -> Span {
    Span::new(Table::Holding, register.first().start() + offset as u16, count as u16)
}

pub(super) fn clear(parts: &mut [&mut Part]) {
    parts.iter_mut().for_each(|part| part.fill(Reading::Invalid(Reason::NotMeasured)));
}
