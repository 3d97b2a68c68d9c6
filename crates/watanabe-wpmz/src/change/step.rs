//! The requests of a change, and how each can fail.

use core::time::Duration;

use keiki_registers::bus::wire::{MAX_PDU, Request, Words};
use keiki_registers::bus::{Exception, Outcome};
use keiki_registers::codec::{Integer, Whole};
use keiki_registers::{Device, Error, Point, Transport, registers};

use crate::{LastRefusal, Meter, Rule};

pub(crate) const UNLOCK: u32 = 0x3333_CCCC;
pub(crate) const SAVE: u32 = 0;

registers! {
    macro rows<M: Meter>;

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
    /// The change failed half-way, and was not saved. After any error, "busy" included, the meter
    /// wants the whole change again from the unlock.
    #[error(
        "the change was not saved, and the meter may still be unlocked, so run it again{}: {}",
        if is_refusal(*.0) { " without what the meter refused" } else { "" },
        .0
    )]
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
    #[error("the meter accepted the save, but it could not be verified: {0}")]
    Unverified(Error),
}

impl SettingError {
    pub(super) fn of_unlock(error: Error) -> Self {
        if is_in_doubt(error) { Self::Abandoned(error) } else { Self::NotStarted(error) }
    }
}

/// Writes with function 10H even for one register, as table 4.8 does. After a busy answer the same
/// request would find the meter locked, so it is not repeated.
pub(super) async fn send<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    pause: Duration,
    start: u16,
    words: &[u16],
) -> Result<(), Error> {
    let mut bytes = [0; MAX_PDU];
    // Too many words become none, which the client refuses to send.
    let words = Words::pack(words, &mut bytes).unwrap_or_default();
    let request = Request::WriteRegisters { start, words };
    device.call_once(request, pause, &mut [0; MAX_PDU]).await.map(drop)
}

pub(super) async fn send_lock<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    pause: Duration,
    code: u32,
) -> Result<(), Error> {
    send(device, pause, SettingLock.entry().span().start(), &code.to_words()).await
}

pub(super) async fn save<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    cuts_link: bool,
) -> Result<(), SettingError> {
    let Err(error) = send_lock(device, Duration::ZERO, SAVE).await else { return Ok(()) };
    // The manual does not say which exception a refused save gets.
    let broken = if is_refusal(error) { device.read(LastRefusal).await } else { Ok(None) };
    if let Ok(Some(rule)) = broken {
        return Err(SettingError::Refused(rule));
    }
    Err(match (is_in_doubt(error), cuts_link) {
        (true, true) => SettingError::LineUnconfirmed(error),
        (true, false) => SettingError::Unconfirmed(error),
        (false, _) => SettingError::Abandoned(error),
    })
}

fn exception(error: Error) -> Option<Exception> {
    error.bus()?.exception()
}

pub(crate) fn is_busy(error: Error) -> bool {
    exception(error) == Some(Exception::Busy)
}

/// Whether the meter itself turned the request down, and not just for now.
pub(crate) fn is_refusal(error: Error) -> bool {
    use Exception::{Acknowledge, Busy, GatewayPathUnavailable, GatewayTargetSilent};
    let is_passing =
        |it| matches!(it, Acknowledge | Busy | GatewayPathUnavailable | GatewayTargetSilent);
    exception(error).is_some_and(|exception| !is_passing(exception))
}

fn is_in_doubt(error: Error) -> bool {
    error.bus().is_some_and(|error| error.outcome() == Outcome::Unknown)
}
