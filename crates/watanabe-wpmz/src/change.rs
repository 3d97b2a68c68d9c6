//! Changing settings: unlock, write, save. Manual IM-0886-02, section 4-1-3.

mod session;
mod step;

use core::time::Duration;

use keiki_registers::bus::Held;
use keiki_registers::codec::Encode;
use keiki_registers::{
    Device, Error, Guarded, GuardedWrite, Input, Point, Readable, Role, Transport,
};

pub(crate) use self::session::Session;
#[cfg(feature = "sim")]
pub(crate) use self::step::SAVE;
pub use self::step::{SettingError, SettingLock};
pub(crate) use self::step::{UNLOCK, is_refusal, rows};
use crate::control::read_mode;
use crate::{Meter, Mode, Wpmz, Wpmz3, wpmz3};

/// A meter whose settings can be written. It keeps a shared bus until it is saved or dropped.
///
/// Each step takes the change and gives it back only on success, so one that failed half-way, or
/// whose future was dropped, cannot be saved:
///
/// ```compile_fail,E0382
/// # use watanabe_wpmz::*;
/// # async fn set(change: Unlocked<'_, Wpmz3, impl Transport>) {
/// let _ = change.write(setting::input::Shift(Channel::A, Pattern::P1), 10).await;
/// change.save().await;
/// # }
/// ```
///
/// The manual has no way to cancel. After a change is dropped the meter may stay unlocked, and may
/// save its values along with the next one, so run the same change again or write the old values.
#[derive(Debug)]
#[must_use = "nothing changes until the settings are saved"]
pub struct Unlocked<'m, M, T: Transport> {
    device: Device<M, Held<'m, T>>,
    cuts_link: bool,
}

impl<'m, M: Meter, T: Transport> Unlocked<'m, M, T> {
    /// Checks a value and writes it. It takes effect with the save.
    ///
    /// Only settings build here. The mode does not, since it must be [saved alone](Wpmz::set_mode):
    ///
    /// ```compile_fail,E0080
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::Twin::<Wpmz3>::new(), UnitId::from_byte(1));
    /// meter.unlock().wait().unwrap().write(wpmz3::MeasuringMode, Mode::Multi).wait();
    /// ```
    pub async fn write<P: GuardedWrite<M>>(
        mut self,
        setting: P,
        value: Input<P>,
    ) -> Result<Self, SettingError> {
        const {
            let is_mode =
                P::REGISTER.first().start() == wpmz3::MeasuringMode::REGISTER.first().start();
            assert!(!is_mode, "the mode is changed with `set_mode`");
            assert!(
                matches!(P::REGISTER.role(), Role::Setting | Role::Line),
                "this is not a setting"
            );
        }
        let point = setting.entry();
        let raw = P::CODEC
            .encode(value, self.device.options().into())
            .map_err(|problem| SettingError::Abandoned(Error::Rejected { point, problem }))?;
        self.cuts_link |= P::REGISTER.role() == Role::Line;
        let sent = step::send(&mut self.device, Duration::ZERO, point.span().start(), raw.as_ref());
        sent.await.map(|()| self).map_err(SettingError::Abandoned)
    }

    /// Saves everything that was written, or nothing. If the meter refuses, the error says why.
    ///
    /// [`Wpmz::confirm`] then waits for the meter, and reads a setting back. Its example shows
    /// the whole change.
    pub async fn save(mut self) -> Result<(), SettingError> {
        step::save(&mut self.device, self.cuts_link).await
    }
}

impl<M: Meter, T: Transport> Wpmz<M, T> {
    /// Begins a change of settings. The meter's menu must be closed.
    ///
    /// ```
    /// use watanabe_wpmz::setting::{End, screen::LevelScale};
    /// use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::Twin::<Wpmz3>::new(), UnitId::new(1)?);
    ///
    /// let change = meter.unlock().wait()?;
    /// let change = change.write(LevelScale(Source::A, Pattern::P2, End::Lower), 500).wait()?;
    /// let change = change.write(LevelScale(Source::A, Pattern::P2, End::Upper), 100).wait()?;
    /// let Err(SettingError::Refused(rule)) = change.save().wait() else { panic!() };
    /// assert_eq!(
    ///     rule.to_string(),
    ///     "level screen, input A, pattern 2: the lower scale value is not below the upper"
    /// );
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn unlock(&mut self) -> Result<Unlocked<'_, M, T>, SettingError> {
        let mut device = self.device.hold();
        device.write(Guarded(SettingLock), UNLOCK).await.map_err(SettingError::of_unlock)?;
        Ok(Unlocked { device, cuts_link: false })
    }

    /// Reads back a setting that was just saved, and fails with [`Error::NotKept`] unless it shows
    /// `value`. It waits up to 30 s for a silent or busy meter, and then 1 s for the value.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::Twin::<Wpmz3>::new(), UnitId::new(1)?);
    /// let threshold = setting::alarm::LevelThreshold(Alarm::Al1, Pattern::P1);
    /// meter.unlock().wait()?.write(threshold, 15_000).wait()?.save().wait()?;
    /// meter.confirm(threshold, 15_000).wait()?;
    /// assert!(matches!(meter.confirm(threshold, 14_000).wait(), Err(Error::NotKept { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn confirm<P: Readable<M, Codec: Encode>>(
        &mut self,
        point: P,
        value: Input<P>,
    ) -> Result<(), Error> {
        self.device.confirm(point, value).await
    }
}

impl<T: Transport> Wpmz<Wpmz3, T> {
    /// Checks the model, saves the measuring mode on its own, and reads it back. It waits up to 30 s
    /// for a meter that is busy, or that restarts.
    ///
    /// **A new mode erases every log and resets some settings**, and the manual does not say which,
    /// so set the mode before anything else. The mode that the meter already has is not written.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::Twin::<Wpmz3>::new(), UnitId::new(1)?);
    /// meter.set_mode(Mode::Waveform).wait()?;
    /// assert_eq!(meter.read(wpmz3::MeasuringMode).wait()?, Mode::Waveform);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn set_mode(&mut self, mode: Mode) -> Result<(), SettingError> {
        let mut device = self.device.hold();
        device.verify_model().await?;
        let mut session = Session::begin(&mut device, &mut |_| {}).await?;
        // Before the unlock, a read might show a mode that was never saved.
        let is_new = read_mode(session.device).await.map_err(SettingError::Abandoned)? != mode;
        let (point, code) = (wpmz3::MeasuringMode.entry(), [mode.code()]);
        let writes = is_new.then_some((point.span().start(), &code[..]));
        session.commit(writes.as_slice(), false, &mut |_| {}).await.map_err(|(error, _)| error)?;
        device.confirm(wpmz3::MeasuringMode, mode).await.map_err(SettingError::Unverified)
    }
}
