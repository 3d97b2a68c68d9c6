//! The state machine of a limit change.

use core::marker::PhantomData;

use keiki_registers::bus::{Held, Outcome};
use keiki_registers::{Coded, Device, Error, Point, Transport};

use super::window::{LimitFunction, LimitWindow, STATUS};
use super::{ChangeReason, LimitChange, LimitError, LimitStatus, LimitStep};
use crate::{Memograph, MemographM, field};

// What the manual's examples put where a function takes no limit number.
const FILLER: u8 = 0x2A;
const REASON_FILLER: u8 = 0x01;

/// The stage of a [`LimitEdit`] that needs its first change.
#[derive(Debug)]
pub enum Begun {}

/// The stage of a [`LimitEdit`] that takes more changes, a reason, or acceptance.
#[derive(Debug)]
pub enum Changed {}

/// The stage of a [`LimitEdit`] that only needs acceptance.
#[derive(Debug)]
pub enum Explained {}

/// A limit change under way, at the stage `S`. It keeps a shared bus until it is accepted or dropped.
///
/// A step that fails consumes it, so half a change cannot be accepted. Dropping it sends nothing, and
/// leaves the limits as they were.
#[derive(Debug)]
#[must_use = "no limit changes until the edit is accepted"]
pub struct LimitEdit<'r, T: Transport, S> {
    device: Device<MemographM, Held<'r, T>>,
    stage: PhantomData<S>,
}

impl<'r, T: Transport, S> LimitEdit<'r, T, S> {
    /// Sends one function and checks the recorder's status.
    async fn step<Next>(
        mut self,
        step: LimitStep,
        (function, number): (LimitFunction, u8),
        text: &str,
    ) -> Result<LimitEdit<'r, T, Next>, LimitError> {
        let failed = |error: Error, may_have_arrived| match step {
            LimitStep::Accept if may_have_arrived => LimitError::Unconfirmed(error),
            _ => LimitError::Stopped { step, error },
        };
        let window = LimitWindow.entry();
        field::send(&mut self.device, window, Some([function as u8, number]), text).await.map_err(
            |error| failed(error, error.bus().is_some_and(|bus| bus.outcome() == Outcome::Unknown)),
        )?;
        // That function ends any read-out, so the read may be repeated. Until the recorder has acted,
        // the window shows an older status.
        let mut status = [0];
        let is_ok = |status: &[u16]| status == [LimitStatus::Ok.code()];
        self.device.read_until(STATUS, &mut status, is_ok).await.map_err(|it| failed(it, true))?;
        match Coded::from_code(status[0]) {
            Coded::Listed(LimitStatus::Ok) => {
                Ok(LimitEdit { device: self.device, stage: PhantomData })
            }
            status => Err(LimitError::Refused { step, status }),
        }
    }

    async fn send_change(
        self,
        change: &LimitChange,
    ) -> Result<LimitEdit<'r, T, Changed>, LimitError> {
        let (limit, text) = (change.limit(), change.text()?);
        self.step(LimitStep::Change(limit), (LimitFunction::Change, limit.number()), &text).await
    }

    async fn send_accept(self) -> Result<(), LimitError> {
        self.step::<()>(LimitStep::Accept, (LimitFunction::Accept, FILLER), "").await.map(drop)
    }
}

impl<'r, T: Transport> LimitEdit<'r, T, Begun> {
    /// Sends one limit's new numbers.
    pub async fn change(
        self,
        change: &LimitChange,
    ) -> Result<LimitEdit<'r, T, Changed>, LimitError> {
        self.send_change(change).await
    }
}

impl<'r, T: Transport> LimitEdit<'r, T, Changed> {
    /// Sends another limit's new numbers.
    pub async fn change(self, change: &LimitChange) -> Result<Self, LimitError> {
        self.send_change(change).await
    }

    /// Gives the reason that the event list will show in place of its standard message.
    #[doc(alias = "理由の説明")]
    pub async fn explain(
        self,
        reason: &ChangeReason,
    ) -> Result<LimitEdit<'r, T, Explained>, LimitError> {
        self.step(LimitStep::Reason, (LimitFunction::Reason, REASON_FILLER), reason.as_str()).await
    }

    /// Makes the changes take effect, and stores them in the recorder's set-up.
    #[doc(alias = "リミット値の取り込み")]
    pub async fn accept(self) -> Result<(), LimitError> {
        self.send_accept().await
    }
}

impl<T: Transport> LimitEdit<'_, T, Explained> {
    /// Makes the changes take effect, and stores them in the recorder's set-up.
    pub async fn accept(self) -> Result<(), LimitError> {
        self.send_accept().await
    }
}

impl<T: Transport> Memograph<T> {
    /// Begins a [limit change](crate::limit), to be taken step by step.
    ///
    /// It has only the recorder's status to go by, and a recorder that acts late still shows the last
    /// step's. [`Memograph::change_limits`] reads the limits before and after.
    ///
    /// The module [`limit`](crate::limit) has an example.
    #[doc(alias = "リミット値変更の初期化")]
    pub async fn begin_limit_change(&mut self) -> Result<LimitEdit<'_, T, Begun>, LimitError> {
        let edit = LimitEdit::<T, ()> { device: self.device.hold(), stage: PhantomData };
        edit.step(LimitStep::Begin, (LimitFunction::Begin, FILLER), "").await
    }
}
