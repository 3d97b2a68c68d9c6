//! Reading limits. Each read moves the recorder on to its next active limit, in a ring.
//!
//! A recorder may act on a selection after it has acknowledged it. Until then its window shows a status,
//! which looks like "no limit is active", or goes on round the ring from where it was.

use core::time::Duration;

use keiki_registers::bus::wire::{MAX_PDU, Reply, Request};
use keiki_registers::bus::{self, Outcome};
use keiki_registers::{Coded, Device, Error, Point, Table, Transport, ValueError};

use super::window::{LimitFunction, LimitWindow, READ_OUT_OFF};
use super::{LimitError, LimitKind, LimitSetting, LimitSettings, LimitStep};
use crate::{Limit, Memograph, MemographM};

const ADDRESS: u16 = LimitWindow::REGISTER.first().start();

/// How often a step is tried in all. Selecting a limit again makes that safe.
const ATTEMPTS: u8 = 3;

/// The last wait before "no limit is active" is believed, which a recorder that has not acted shows too.
const LAST_PAUSE: Duration = Duration::from_secs(3);

const OUT_OF_STEP: ValueError = ValueError::Other(
    "it began at another limit than the one selected; the recorder is slow, or another master reads limits",
);

type Recorder<T> = Device<MemographM, T>;

pub(super) fn undecodable(problem: ValueError) -> Error {
    Error::Undecodable { point: LimitWindow.entry(), problem }
}

async fn select<T: Transport>(device: &mut Recorder<T>, number: u8) -> Result<(), bus::Error> {
    let client = device.client();
    let value = u16::from_be_bytes([LimitFunction::Select as u8, number]);
    // It is sent again after a lost reply, so its error must not say otherwise.
    let call = client.prepare(Request::WriteRegister { address: ADDRESS, value });
    client.call(call.with_repeatable(true), &mut [0; MAX_PDU]).await.map(drop)
}

/// Reads the limit that the recorder stands at, which is `from` or the next active one. It is `None`
/// if none is active.
async fn next<T: Transport>(
    device: &mut Recorder<T>,
    from: Limit,
    pause: Duration,
) -> Result<Option<LimitSetting>, LimitError> {
    let request = Request::Read { table: Table::Holding, start: ADDRESS, count: 8 };
    let (client, mut buffer) = (device.client(), [0; MAX_PDU]);
    let call = client.prepare(request).with_repeatable(false);
    let call = call.with_gap(call.gap().max(pause));
    let Some(Reply::Holding(reply)) = client.call(call, &mut buffer).await.map_err(Error::Bus)?
    else {
        return Err(undecodable(ValueError::Other("no reply held its registers")).into());
    };
    let words = core::array::from_fn(|index| reply.get(index).unwrap_or(0));
    match (LimitSetting::from_words(words), words[0]) {
        (Some(setting), _) => Ok(Some(setting)),
        (None, 0) => Ok(None),
        (None, status @ ..=0xFF) => Err(LimitError::Refused {
            step: LimitStep::Read(from),
            status: Coded::from_code(status),
        }),
        (None, word) => Err(undecodable(ValueError::Unlisted(word)).into()),
    }
}

/// Runs `attempt` again while it fails on the line.
macro_rules! persist {
    ($attempt:expr) => {{
        let mut left = ATTEMPTS;
        loop {
            left -= 1;
            match $attempt {
                Err(error) if left > 0 && is_lost(&error) => {}
                result => break result,
            }
        }
    }};
}

fn is_lost(error: &LimitError) -> bool {
    matches!(error, LimitError::Device(Error::Bus(error)) if error.outcome() != Outcome::Refused)
}

/// Selects `from`, and after `pause` reads the first active limit from there on.
async fn look<T: Transport>(
    device: &mut Recorder<T>,
    from: Limit,
    pause: Duration,
) -> Result<Option<LimitSetting>, LimitError> {
    persist!(match select(device, from.number()).await {
        Ok(()) => next(device, from, pause).await,
        Err(error) => Err(Error::Bus(error).into()),
    })
}

/// Reads the first active limit from `from` on. What comes at once counts only if it `is_sure`.
/// Reading again would move the ring, so the limit is selected again, and given time.
pub(super) async fn seek<T: Transport>(
    device: &mut Recorder<T>,
    from: Limit,
    is_sure: impl Fn(Option<LimitSetting>) -> bool,
) -> Result<Option<LimitSetting>, LimitError> {
    match look(device, from, Duration::ZERO).await {
        Ok(found) if is_sure(found) => return Ok(found),
        Ok(_) | Err(LimitError::Refused { .. }) => {}
        Err(error) => return Err(error),
    }
    match look(device, from, Recorder::<T>::LATENESS).await? {
        None => look(device, from, LAST_PAUSE).await,
        found => Ok(found),
    }
}

/// Reads once around the ring. Numbers only rise, so it ends within 60 steps.
async fn lap<T: Transport>(device: &mut Recorder<T>) -> Result<LimitSettings, LimitError> {
    let (mut settings, start) = (LimitSettings::NONE, Limit::of::<1>());
    // A window that showed a status and now shows a limit has taken the selection. Otherwise it might
    // take it half-way round, and seem to have come to the end.
    let was_off = matches!(next(device, start, Duration::ZERO).await, Ok(None));
    let mut found = seek(device, start, |found| was_off && found.is_some()).await?;
    let first = found.map(|setting| setting.limit());
    while let Some(setting) = found {
        settings.insert(setting);
        let Ok(from) = Limit::new(setting.limit().number() + 1) else { break };
        found = match next(device, from, Duration::ZERO).await {
            Ok(Some(next)) if next.limit() >= from || Some(next.limit()) == first => Some(next),
            Ok(Some(next)) if Some(next.limit()) < first => {
                return Err(undecodable(OUT_OF_STEP).into());
            }
            Err(error) if !is_lost(&error) => return Err(error),
            // The reply was lost, or another master moved the recorder: its place is unknown.
            _ => look(device, from, Recorder::<T>::LATENESS).await?,
        }
        .filter(|next| next.limit() >= from);
    }
    Ok(settings)
}

/// Ends the read-out, even a failed one, so that the window gives the status again.
pub(super) async fn switch_off<T: Transport, R>(
    device: &mut Recorder<T>,
    read: Result<R, LimitError>,
) -> Result<R, LimitError> {
    if read.is_ok() {
        persist!(select(device, READ_OUT_OFF).await.map_err(|error| Error::Bus(error).into()))?;
    } else {
        // The first failure is the one to report.
        let _ = select(device, READ_OUT_OFF).await;
    }
    read
}

impl<T: Transport> Memograph<T> {
    /// Reads one limit. It is `None` if that limit is switched off, which takes 1 s to tell from a
    /// recorder that acts late, or 4 s if every limit is off.
    ///
    /// After a lost reply it selects the limit again, in up to three attempts.
    ///
    /// ```
    /// use endress_memograph::limit::LimitKind;
    /// use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    ///
    /// let limit = recorder.read_limit(Limit::of::<7>()).wait()?.ok_or("limit 7 is off")?;
    /// assert_eq!(limit.kind(), LimitKind::Upper);
    /// assert_eq!(limit.value(), Reading::Ok(100.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "リミット値の読み出し")]
    pub async fn read_limit(&mut self, limit: Limit) -> Result<Option<LimitSetting>, LimitError> {
        let mut device = self.device.hold();
        let is_it = |found: Option<LimitSetting>| found.is_some_and(|it| it.limit() == limit);
        let read = seek(&mut device, limit, is_it).await;
        // For a limit that is off, the recorder gives the next one that is not.
        let found = switch_off(&mut device, read).await?;
        Ok(found.filter(|setting| setting.limit() == limit && setting.kind() != LimitKind::Off))
    }

    /// Reads every active limit, with one request for each.
    ///
    /// After a lost reply it selects the missing limit again, so none is skipped. Over TCP, make sure
    /// that no other master reads limits meanwhile: the recorder may keep one place for all.
    ///
    /// ```
    /// # use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    /// let limits = recorder.read_limits().wait()?;
    /// let active: Vec<_> = limits.iter().map(|setting| setting.limit().number()).collect();
    /// assert_eq!(active, [1, 2, 3, 4, 7]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_limits(&mut self) -> Result<LimitSettings, LimitError> {
        let mut device = self.device.hold();
        let read = lap(&mut device).await;
        switch_off(&mut device, read).await
    }
}
