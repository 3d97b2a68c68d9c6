//! Changing settings: unlock, write, save. Manual IM-0886-02, section 4-1-3.

use keiki_registers::bus::{Exception, Held, Outcome};
use keiki_registers::codec::{Encode, Whole};
use keiki_registers::{
    Device, Error, Guarded, GuardedWrite, Input, Point, Role, Span, Transport, registers,
};

use crate::control::read_mode;
use crate::{LastRefusal, Meter, Mode, Rule, Wpmz, Wpmz3, wpmz3};

pub(crate) const UNLOCK: u32 = 0x3333_CCCC;
pub(crate) const SAVE: u32 = 0;

registers! {
    pub(crate) fn rows<M: Meter>;

    /// Takes 3333CCCCH to unlock the settings, and 0 to save them.
    #[doc(alias = "設定許可", alias = "設定保存")]
    SettingLock "settings.lock" Holding 0x0BB8 [(w)] Step: Whole<u32> {};
}

/// Why settings were not changed, or may not have been.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// The meter was not unlocked, and nothing was written.
    #[error(transparent)]
    NotStarted(#[from] Error),
    /// The change failed half-way, and was not saved.
    #[error("the change was not saved, and the meter may still be unlocked, so run it again: {0}")]
    Abandoned(Error),
    /// The meter refused to save, because the settings break a rule.
    #[error(
        "the meter refused to save (code {code:04X}H), and may still be unlocked: {rule}",
        code = .0.code(),
        rule = .0
    )]
    Refused(Rule),
    /// The save was sent and not confirmed. The meter has all of the change, or none of it.
    #[error(
        "it is not known whether the change was saved, and the meter may still be unlocked, so run it again: {0}"
    )]
    Unconfirmed(Error),
    /// The save of line settings was not confirmed, as happens if the meter takes them up at once.
    #[error(
        "the save of the line settings got no clear reply, perhaps because they are already in use; connect with the new ones to check"
    )]
    LineUnconfirmed(Error),
    /// The change was saved, but reading it back failed or gave other values.
    #[error("the change was saved, but could not be verified: {0}")]
    Unverified(Error),
}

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
    pub(crate) async fn begin(device: &'m mut Device<M, T>) -> Result<Self, SettingError> {
        let mut device = device.hold();
        match device.write(Guarded(SettingLock), UNLOCK).await {
            Ok(()) => Ok(Self { device, cuts_link: false }),
            Err(error) if is_in_doubt(error) => Err(SettingError::Abandoned(error)),
            Err(error) => Err(error.into()),
        }
    }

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
        self,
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
        self.write_words(point.span(), raw.as_ref(), P::REGISTER.role()).await
    }

    /// Writes with function 10H even for one register, as table 4.8 does.
    pub(crate) async fn write_words(
        mut self,
        span: Span,
        words: &[u16],
        role: Role,
    ) -> Result<Self, SettingError> {
        self.cuts_link |= role == Role::Line;
        match self.device.client().write_registers(span.start(), words).await {
            Ok(()) => Ok(self),
            Err(error) => Err(SettingError::Abandoned(M::MAP.explain(error).into())),
        }
    }

    pub(crate) const fn device(&mut self) -> &mut Device<M, Held<'m, T>> {
        &mut self.device
    }

    /// Saves everything that was written, or nothing. If the meter refuses, the error says why.
    pub async fn save(mut self) -> Result<(), SettingError> {
        let Err(error) = self.device.write(Guarded(SettingLock), SAVE).await else { return Ok(()) };
        Err(match error.bus().and_then(|error| error.exception()) {
            _ if is_in_doubt(error) && self.cuts_link => SettingError::LineUnconfirmed(error),
            _ if is_in_doubt(error) => SettingError::Unconfirmed(error),
            None | Some(Exception::Busy | Exception::GatewayPathUnavailable) => {
                SettingError::Abandoned(error)
            }
            // The manual does not say which exception a refused save gets.
            Some(_) => match self.device.read(LastRefusal).await {
                Ok(Some(rule)) => SettingError::Refused(rule),
                _ => SettingError::Abandoned(error),
            },
        })
    }
}

fn is_in_doubt(error: Error) -> bool {
    error.bus().is_some_and(|error| error.outcome() == Outcome::Unknown)
}

pub(crate) async fn verify_mode<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    mode: Mode,
) -> Result<(), SettingError> {
    match read_mode(device).await {
        Ok(found) if found == mode => Ok(()),
        Ok(_) => Err(Error::NotKept { point: wpmz3::MeasuringMode.entry() }),
        Err(error) => Err(error),
    }
    .map_err(SettingError::Unverified)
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
        Unlocked::begin(&mut self.device).await
    }
}

impl<T: Transport> Wpmz<Wpmz3, T> {
    /// Checks the model, saves the measuring mode on its own, and reads it back.
    ///
    /// **A new mode erases every log and resets some settings**, and the manual does not say which,
    /// so set the mode before anything else. The mode that the meter already has is not written.
    pub async fn set_mode(&mut self, mode: Mode) -> Result<(), SettingError> {
        let mut device = self.device.hold();
        device.verify_model().await?;
        let mut change = Unlocked::begin(&mut device).await?;
        // Before the unlock, a read might show a mode that was never saved.
        if read_mode(change.device()).await.map_err(SettingError::Abandoned)? != mode {
            let span = wpmz3::MeasuringMode.entry().span();
            change = change.write_words(span, &[mode.code()], Role::Setting).await?;
        }
        change.save().await?;
        verify_mode(&mut device, mode).await
    }
}
