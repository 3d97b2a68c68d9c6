//! Reading logs from a meter that takes a selection only as a setting.

use keiki_registers::named::{ChangeError, Progress};
use keiki_registers::{Device, Transport};

use super::image::Image;
use super::transaction;
use crate::trace::{self, AlarmLogNumber, LogHeader, WaveformLogKind, WaveformLogNumber};
use crate::{AlarmLog, Channel, Meter, Source, Waveform, Wpmz, Wpmz3};

impl<M: Meter, T: Transport> Wpmz<M, T> {
    /// As [`Wpmz::read_alarm_log`], for a meter that gave [`TraceError::Locked`](trace::TraceError).
    ///
    /// **Each selection is unlocked and saved**, since only a save ends an unlock. No setting changes:
    /// as in writing by name, any that an abandoned change left behind is set back. `progress` also
    /// shows a wait for the meter.
    ///
    /// ```
    /// use watanabe_wpmz::trace::{AlarmLogNumber, TraceError};
    /// use watanabe_wpmz::*;
    /// # let twin = sim::Twin::<Wpmz1>::new();
    /// # let mut meter = Wpmz::<Wpmz1>::new(twin.clone(), UnitId::new(1)?);
    /// # twin.set_quirk("locked-logs")?;
    ///
    /// let (first, mut log) = (AlarmLogNumber::of::<1>(), AlarmLog::new());
    /// let plain = meter.read_alarm_log(first, Source::A, &mut log).wait();
    /// assert!(matches!(plain, Err(TraceError::Locked { .. })));
    ///
    /// meter.read_alarm_log_unlocking(first, Source::A, &mut log, &mut |_, _| {}).wait()?;
    /// assert_eq!(log[0], Reading::Ok(12_345));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_alarm_log_unlocking(
        &mut self,
        number: AlarmLogNumber,
        source: Source,
        log: &mut AlarmLog,
        progress: Progress<'_>,
    ) -> Result<Option<LogHeader>, ChangeError> {
        *log = AlarmLog::new();
        let mut device = self.device.hold();
        let (done, total) = clear_leftovers(&mut device, progress).await?;
        let unlocks = &mut || progress(done, total);
        let read = trace::alarm_log(&mut device, number, source, log, Some(unlocks)).await;
        read.map_err(ChangeError::failed)
    }
}

impl<T: Transport> Wpmz<Wpmz3, T> {
    /// As [`Wpmz::read_waveform_log`], in the way of [`Wpmz::read_alarm_log_unlocking`].
    pub async fn read_waveform_log_unlocking(
        &mut self,
        channel: Channel,
        kind: WaveformLogKind,
        number: WaveformLogNumber,
        waveform: &mut Waveform,
        progress: Progress<'_>,
    ) -> Result<Option<LogHeader>, ChangeError> {
        *waveform = Waveform::new();
        let mut device = self.device.hold();
        let (done, total) = clear_leftovers(&mut device, progress).await?;
        let (log, unlocks) = ((channel, kind, number), &mut || progress(done, total));
        let read = trace::waveform_log(&mut device, log, waveform, Some(unlocks)).await;
        read.map_err(ChangeError::failed)
    }
}

/// Saves a change of nothing, so that later saves take nothing along. It returns the last progress.
async fn clear_leftovers<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    progress: Progress<'_>,
) -> Result<(usize, usize), ChangeError> {
    let mut last = (0, 0);
    let progress = &mut |done, total| {
        last = (done, total);
        progress(done, total);
    };
    let saved = transaction::run(device, None, &Image::default(), progress).await;
    saved.map(|_| last).map_err(|failure| ChangeError::Failed(failure.cause))
}
