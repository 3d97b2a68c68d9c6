//! What to select for each kind of record.

use keiki_registers::{Device, Index, Transport};

use super::window::{
    ALARM_LOG, POINTS, TraceError, Unlocks, WAVEFORM, WAVEFORM_LOG, Window, clear,
};
use super::{AlarmLog, AlarmLogNumber, LogHeader, Waveform, WaveformLogKind, WaveformLogNumber};
use crate::control::expect_mode;
use crate::{Channel, Meter, Mode, Source, Wpmz, Wpmz3};

pub(crate) async fn alarm_log<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    number: AlarmLogNumber,
    source: Source,
    log: &mut AlarmLog,
    unlocks: Unlocks<'_>,
) -> Result<Option<LogHeader>, TraceError> {
    let mut selection = [number.position().into(), source as u16, 0];
    let (first, second) = log.0.split_at_mut(POINTS);
    ALARM_LOG.read(device, &mut selection, &mut [first, second], unlocks).await
}

pub(crate) async fn waveform_log<T: Transport>(
    device: &mut Device<Wpmz3, T>,
    (channel, kind, number): (Channel, WaveformLogKind, WaveformLogNumber),
    waveform: &mut Waveform,
    unlocks: Unlocks<'_>,
) -> Result<Option<LogHeader>, TraceError> {
    let mut selection = [channel as u16, kind as u16, number.position().into(), 0];
    curves(device, &WAVEFORM_LOG, &mut selection, waveform, unlocks).await
}

async fn curves<T: Transport>(
    device: &mut Device<Wpmz3, T>,
    window: &Window,
    selection: &mut [u16],
    waveform: &mut Waveform,
    unlocks: Unlocks<'_>,
) -> Result<Option<LogHeader>, TraceError> {
    let mut parts = [&mut waveform.measured.0[..], &mut waveform.upper.0, &mut waveform.lower.0];
    clear(&mut parts);
    expect_mode(device, Mode::Waveform).await?;
    window.read(device, selection, &mut parts, unlocks).await
}

impl<M: Meter, T: Transport> Wpmz<M, T> {
    /// Reads one display's trend from an alarm log into `log`. An empty log gives `None`.
    ///
    /// ```
    /// use watanabe_wpmz::{trace::AlarmLogNumber, *};
    /// # let mut meter = Wpmz::<Wpmz1>::new(sim::Twin::<Wpmz1>::new(), UnitId::new(1)?);
    ///
    /// let mut log = AlarmLog::new();
    /// let header = meter.read_alarm_log(AlarmLogNumber::of::<1>(), Source::A, &mut log).wait()?;
    /// assert_eq!(header.map(|header| header.age), Some(trace::Age::Minutes(42)));
    /// assert_eq!((log.len(), log[150]), (300, Reading::Ok(18_345)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_alarm_log(
        &mut self,
        number: AlarmLogNumber,
        source: Source,
        log: &mut AlarmLog,
    ) -> Result<Option<LogHeader>, TraceError> {
        alarm_log(&mut self.device.hold(), number, source, log, None).await
    }
}

impl<T: Transport> Wpmz<Wpmz3, T> {
    /// Reads an input's present waveform and the active pattern's judgement waveforms into
    /// `waveform`. The meter must be in waveform mode.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::in_waveform_mode(Options::NONE), UnitId::new(1)?);
    /// let mut waveform = Waveform::new();
    /// meter.read_waveform(Channel::A, &mut waveform).wait()?;
    /// assert_eq!(waveform.measured[75], Reading::Ok(12_000));
    /// assert_eq!(waveform.upper[75], Reading::Ok(14_000));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_waveform(
        &mut self,
        channel: Channel,
        waveform: &mut Waveform,
    ) -> Result<(), TraceError> {
        let (mut device, mut selection) = (self.device.hold(), [channel as u16, 0]);
        curves(&mut device, &WAVEFORM, &mut selection, waveform, None).await.map(drop)
    }

    /// Reads a waveform log, with the judgement waveforms of its time, into `waveform`. An empty log
    /// gives `None`. The meter must be in waveform mode.
    ///
    /// ```
    /// use watanabe_wpmz::trace::{Alarms, WaveformLogKind, WaveformLogNumber};
    /// use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::in_waveform_mode(Options::NONE), UnitId::new(1)?);
    ///
    /// let (failed, first) = (WaveformLogKind::Ng, WaveformLogNumber::of::<1>());
    /// let mut waveform = Waveform::new();
    /// let header = meter.read_waveform_log(Channel::A, failed, first, &mut waveform).wait()?;
    /// assert_eq!(header.map(|header| header.alarms), Some(Alarms::AL1));
    /// assert!(waveform.measured[105].value()? > waveform.upper[105].value()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_waveform_log(
        &mut self,
        channel: Channel,
        kind: WaveformLogKind,
        number: WaveformLogNumber,
        waveform: &mut Waveform,
    ) -> Result<Option<LogHeader>, TraceError> {
        waveform_log(&mut self.device.hold(), (channel, kind, number), waveform, None).await
    }
}
