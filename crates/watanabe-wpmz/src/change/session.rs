//! A change whose values are all known, so that it can begin again after an error.

use core::time::Duration;

use keiki_registers::bus::wire::{MAX_PDU, Request};
use keiki_registers::{Device, Error, Point, Transport};

use super::step::{SettingError, UNLOCK, is_busy, is_refusal, save, send, send_lock};
use crate::{Activity, Meter, PresentActivity, wpmz3};

/// The pauses before a busy meter is unlocked again, which make 30 s.
const BUSY_PAUSES_MS: [u16; 12] =
    [50, 150, 300, 500, 1000, 2000, 2000, 4000, 5000, 5000, 5000, 5000];

/// Told that the write with this index was taken, or with `None` that the meter is being waited for.
pub(crate) type Watcher<'w> = &'w mut (dyn FnMut(Option<usize>) + Send);

/// Why a commit failed, with the index of the write that did, if one did.
pub(crate) type Stop = (SettingError, Option<usize>);

/// An unlocked meter.
pub(crate) struct Session<'d, M, T> {
    pub(crate) device: &'d mut Device<M, T>,
    /// Whether `activity` showed the unlock, and so can show the save.
    pub(crate) shows_unlock: bool,
    pauses_taken: usize,
}

impl<'d, M: Meter, T: Transport> Session<'d, M, T> {
    pub(crate) async fn begin(
        device: &'d mut Device<M, T>,
        watcher: Watcher<'_>,
    ) -> Result<Self, SettingError> {
        let mut session = Self { device, shows_unlock: false, pauses_taken: 0 };
        session.unlock(Duration::ZERO, watcher).await.map_err(SettingError::of_unlock)?;
        let activity = session.device.read(PresentActivity).await;
        session.shows_unlock = activity.map_err(SettingError::Abandoned)? == Activity::Setting;
        Ok(session)
    }

    /// Writes each start and its words, and saves. Unless that `cuts_link`, it waits for the meter to
    /// measure again.
    ///
    /// Section 4-1-3 wants a new unlock after any error. So a busy answer starts the writes anew, and
    /// so does the first refusal, which may only mean that an error on a read has ended the unlock.
    pub(crate) async fn commit(
        &mut self,
        writes: &[(u16, &[u16])],
        cuts_link: bool,
        watcher: Watcher<'_>,
    ) -> Result<(), Stop> {
        let mut was_refused = false;
        let saved = loop {
            let (error, at) = match self.attempt(writes, cuts_link, watcher).await {
                Err((SettingError::Abandoned(error), at)) => (error, at),
                ended => break ended,
            };
            let is_first_refusal = is_refusal(error) && !core::mem::replace(&mut was_refused, true);
            let pause =
                self.pause_after(error, watcher).or(is_first_refusal.then_some(Duration::ZERO));
            let pause = pause.ok_or((SettingError::Abandoned(error), at))?;
            self.unlock(pause, watcher).await.map_err(|it| (SettingError::Abandoned(it), None))?;
        };
        let mode = wpmz3::MeasuringMode.entry().span().start();
        let may_restart = matches!(writes, [(start, [_])] if *start == mode);
        match saved {
            Ok(()) if !cuts_link => {
                let returned = self.await_return(may_restart, watcher).await;
                returned.map(drop).map_err(|error| (SettingError::Unverified(error), None))
            }
            // A meter that restarts may not answer the save. It was heard if the meter is locked again.
            Err((SettingError::Unconfirmed(_), _)) => match self.await_return(false, watcher).await
            {
                Ok(is_locked) if is_locked && self.shows_unlock => Ok(()),
                _ => saved,
            },
            _ => saved,
        }
    }

    /// Unlocks anew and writes, as far as the meter lets it, and does not save.
    #[cfg(feature = "std")]
    pub(crate) async fn overwrite(&mut self, writes: &[(u16, &[u16])]) -> Result<(), Error> {
        send_lock(self.device, Duration::ZERO, UNLOCK).await?;
        self.write(writes, &mut |_| {}).await.map_err(|(error, _)| error)
    }

    /// Unlocks after `pause`, and after further ones for as long as the meter is busy.
    pub(crate) async fn unlock(
        &mut self,
        mut pause: Duration,
        watcher: Watcher<'_>,
    ) -> Result<(), Error> {
        while let Err(error) = send_lock(self.device, pause, UNLOCK).await {
            pause = self.pause_after(error, watcher).ok_or(error)?;
        }
        Ok(())
    }

    fn pause_after(&mut self, error: Error, watcher: Watcher<'_>) -> Option<Duration> {
        let pause = BUSY_PAUSES_MS.get(self.pauses_taken).filter(|_| is_busy(error))?;
        self.pauses_taken += 1;
        watcher(None);
        Some(Duration::from_millis((*pause).into()))
    }

    async fn attempt(
        &mut self,
        writes: &[(u16, &[u16])],
        cuts_link: bool,
        watcher: Watcher<'_>,
    ) -> Result<(), Stop> {
        let written = self.write(writes, watcher).await;
        written.map_err(|(error, at)| (SettingError::Abandoned(error), Some(at)))?;
        save(self.device, cuts_link).await.map_err(|error| (error, None))
    }

    async fn write(
        &mut self,
        writes: &[(u16, &[u16])],
        watcher: Watcher<'_>,
    ) -> Result<(), (Error, usize)> {
        for (index, &(start, words)) in writes.iter().enumerate() {
            send(self.device, Duration::ZERO, start, words)
                .await
                .map_err(|error| (error, index))?;
            watcher(Some(index));
        }
        Ok(())
    }

    /// Waits until the meter answers and is past its start-up screen, and says whether it is locked.
    async fn await_return(
        &mut self,
        may_restart: bool,
        watcher: Watcher<'_>,
    ) -> Result<bool, Error> {
        let (span, mut shown) = (PresentActivity.entry().span(), [0]);
        if may_restart {
            // The restart may begin a moment after the answer, so the first read is not made at once.
            let read = Request::Read { table: span.table(), start: span.start(), count: 1 };
            let pause = Device::<M, T>::LATENESS;
            if self.device.call_once(read, pause, &mut [0; MAX_PDU]).await.is_err() {
                watcher(None);
            }
        }
        let is_up = |shown: &[u16]| shown != [Activity::Starting.code()];
        self.device.wait_until(span, &mut shown, is_up, || watcher(None)).await?;
        Ok(shown != [Activity::Setting.code()])
    }
}
