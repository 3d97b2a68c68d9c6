//! Reading a whole record through its window.

use keiki_registers::codec::{Codec, Integer, Switch};
use keiki_registers::{
    Device, Error, Index, Point, Reading, Reason, Register, Span, Table, Transport,
};

use super::record::Packed;
use super::{
    Age, AlarmLog, AlarmLogNumber, AlarmLogPoint, AlarmLogPresent, Alarms, LogHeader,
    SelectAlarmLog, SelectWaveformChannel, SelectWaveformLogChannel, Waveform, WaveformLogKind,
    WaveformLogNumber, WaveformLogPoint, WaveformLogPresent, WaveformPoint,
};
use crate::control::expect_mode;
use crate::{Channel, Meter, Mode, ModeError, Source, Wpmz, Wpmz3};

const POINTS: usize = 150;
const POINTS_PER_REQUEST: usize = 50;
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
}

impl From<ModeError> for TraceError {
    fn from(error: ModeError) -> Self {
        match error {
            ModeError::Device(error) => Self::Device(error),
            wrong => Self::Mode(wrong),
        }
    }
}

/// Where a kind of record is selected and read. The selection's last word picks the part.
struct Window {
    selection: &'static Register,
    header: Option<&'static Register>,
    points: &'static Register,
}

const ALARM_LOG: Window = Window {
    selection: SelectAlarmLog::REGISTER,
    header: Some(AlarmLogPresent::REGISTER),
    points: AlarmLogPoint::REGISTER,
};

const WAVEFORM: Window = Window {
    selection: SelectWaveformChannel::REGISTER,
    header: None,
    points: WaveformPoint::REGISTER,
};

const WAVEFORM_LOG: Window = Window {
    selection: SelectWaveformLogChannel::REGISTER,
    header: Some(WaveformLogPresent::REGISTER),
    points: WaveformLogPoint::REGISTER,
};

type Part = [Reading<i32>];

/// What one pass over a record found.
enum Pass {
    Empty,
    Read { header: Option<LogHeader>, changed: bool },
}

impl Window {
    /// Fills `parts` and returns the header, or leaves no value in them.
    async fn read<M: Meter, T: Transport>(
        &self,
        device: &mut Device<M, T>,
        selection: &mut [u16],
        parts: &mut [&mut Part],
    ) -> Result<Option<LogHeader>, TraceError> {
        let mut result = Err(TraceError::Changing);
        let mut alarms = None;
        for pass in 0..MOST_PASSES {
            match self.pass(device, selection, parts).await {
                Ok(Pass::Read { header, changed }) => {
                    let earlier = core::mem::replace(&mut alarms, header.map(|found| found.alarms));
                    if pass > 0 && !changed && earlier == alarms {
                        return Ok(header);
                    }
                    continue;
                }
                Ok(Pass::Empty) => result = Ok(None),
                Err(error) => result = Err(error.into()),
            }
            break;
        }
        clear(parts);
        result
    }

    async fn pass<M: Meter, T: Transport>(
        &self,
        device: &mut Device<M, T>,
        selection: &mut [u16],
        parts: &mut [&mut Part],
    ) -> Result<Pass, Error> {
        let (mut header, mut changed) = (None, false);
        for (code, part) in (0..).zip(parts) {
            selection[selection.len() - 1] = code;
            device.write_words(span(self.selection, 0, selection.len()), selection).await?;
            if let Some(register) = self.header.filter(|_| code == 0) {
                header = read_header(device, register).await?;
                if header.is_none() {
                    return Ok(Pass::Empty);
                }
            }
            for first in (0..POINTS).step_by(POINTS_PER_REQUEST) {
                let mut words = [0; 2 * POINTS_PER_REQUEST];
                device.read_words(span(self.points, 2 * first, words.len()), &mut words).await?;
                for (point, raw) in part[first..].iter_mut().zip(words.as_chunks().0) {
                    changed |= core::mem::replace(point, Packed::unpack(*raw)) != *point;
                }
            }
        }
        Ok(Pass::Read { header, changed })
    }
}

fn span(register: &Register, offset: usize, count: usize) -> Span {
    Span::new(Table::Holding, register.first().start() + offset as u16, count as u16)
}

fn clear(parts: &mut [&mut Part]) {
    parts.iter_mut().for_each(|part| part.fill(Reading::Invalid(Reason::NotMeasured)));
}

async fn read_header<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    register: &'static Register,
) -> Result<Option<LogHeader>, Error> {
    let mut words = [0; 4];
    device.read_words(span(register, 0, words.len()), &mut words).await?;
    let [present, high, low, alarms] = words;
    let present = Switch::NEW.decode([present], device.options().into()).map_err(|problem| {
        Error::Undecodable { point: keiki_registers::Entry::new(register, &[]), problem }
    })?;
    let age = Age::from_code(u32::from_words([high, low]));
    Ok(present.then_some(LogHeader { age, alarms: Alarms::from_bits_retain(alarms) }))
}

fn curves(waveform: &mut Waveform) -> [&mut Part; 3] {
    [&mut waveform.measured.0, &mut waveform.upper.0, &mut waveform.lower.0]
}

impl<M: Meter, T: Transport> Wpmz<M, T> {
    /// Reads one display's trend from an alarm log into `log`. An empty log gives `None`.
    pub async fn read_alarm_log(
        &mut self,
        number: AlarmLogNumber,
        source: Source,
        log: &mut AlarmLog,
    ) -> Result<Option<LogHeader>, TraceError> {
        let mut selection = [number.position().into(), source as u16, 0];
        let (first, second) = log.0.split_at_mut(POINTS);
        ALARM_LOG.read(&mut self.device.hold(), &mut selection, &mut [first, second]).await
    }
}

impl<T: Transport> Wpmz<Wpmz3, T> {
    /// Reads an input's present waveform and the active pattern's judgement waveforms into
    /// `waveform`. The meter must be in waveform mode.
    pub async fn read_waveform(
        &mut self,
        channel: Channel,
        waveform: &mut Waveform,
    ) -> Result<(), TraceError> {
        self.read_curves(&WAVEFORM, &mut [channel as u16, 0], waveform).await.map(drop)
    }

    /// Reads a waveform log, with the judgement waveforms of its time, into `waveform`. An empty log
    /// gives `None`. The meter must be in waveform mode.
    pub async fn read_waveform_log(
        &mut self,
        channel: Channel,
        kind: WaveformLogKind,
        number: WaveformLogNumber,
        waveform: &mut Waveform,
    ) -> Result<Option<LogHeader>, TraceError> {
        let mut selection = [channel as u16, kind as u16, number.position().into(), 0];
        self.read_curves(&WAVEFORM_LOG, &mut selection, waveform).await
    }

    async fn read_curves(
        &mut self,
        window: &Window,
        selection: &mut [u16],
        waveform: &mut Waveform,
    ) -> Result<Option<LogHeader>, TraceError> {
        let (mut device, mut parts) = (self.device.hold(), curves(waveform));
        clear(&mut parts);
        expect_mode(&mut device, Mode::Waveform).await?;
        window.read(&mut device, selection, &mut parts).await
    }
}
