//! A whole limit change: checked against the recorder, made, and read back.

use core::fmt::Write;

use keiki_registers::{Coded, Reading, Text, Transport, ValueError};

use super::change::NOTHING_TO_CHANGE;
use super::read_out::{seek, switch_off, undecodable};
use super::window::STATUS;
use super::{
    ChangeReason, LimitChange, LimitError, LimitKind, LimitSetting, LimitStatus, LimitStep,
};
use crate::Memograph;

const NOT_SHOWN: ValueError = ValueError::Other("it does not show the limit that was changed");

impl<T: Transport> Memograph<T> {
    /// Checks that each limit is switched on, and that no band would be inverted. It reads the limits,
    /// which writes their numbers to the recorder's window, and changes none.
    ///
    /// ```
    /// use endress_memograph::limit::{LimitChange, LimitError};
    /// use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    ///
    /// // Limit 4 is the band from 10 to 60.
    /// let raised = LimitChange::new(Limit::of::<4>()).with_value(70.0)?;
    /// let refused = recorder.review_limits(&[raised]).wait();
    /// assert!(matches!(refused, Err(LimitError::InvertedBand { .. })));
    /// assert_eq!(recorder.review_limits(&[raised.with_value2(90.0)?]).wait(), Ok(()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn review_limits(&mut self, changes: &[LimitChange]) -> Result<(), LimitError> {
        changes.first().ok_or(NOTHING_TO_CHANGE)?;
        changes.iter().try_for_each(|change| change.text().map(drop))?;
        for change in together(changes) {
            let step = LimitStep::Change(change.limit());
            let is_off = LimitError::Refused { step, status: LimitStatus::NotActive.into() };
            check_band(&change, self.read_limit(change.limit()).await?.ok_or(is_off)?)?;
        }
        Ok(())
    }

    /// [Reviews](Self::review_limits) the changes, runs the whole procedure, and reads the limits back.
    /// The changes take effect together. A recorder that is silent or busy as it stores them has 30 s
    /// to return.
    ///
    /// ```
    /// use endress_memograph::limit::{ChangeReason, LimitChange};
    /// use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    ///
    /// let limit = Limit::of::<7>();
    /// let change = LimitChange::new(limit).with_value(95.5)?;
    /// recorder.change_limits(&[change], Some(&ChangeReason::new("New recipe")?)).wait()?;
    ///
    /// let now = recorder.read_limit(limit).wait()?.ok_or("limit 7 is off")?;
    /// assert_eq!(now.value(), Reading::Ok(95.5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "リミット値の変更")]
    pub async fn change_limits(
        &mut self,
        changes: &[LimitChange],
        reason: Option<&ChangeReason>,
    ) -> Result<(), LimitError> {
        self.change_limits_watching(changes, reason, || {}).await
    }

    /// As [`Memograph::change_limits`], calling `waiting` for as long as it waits for the recorder.
    pub async fn change_limits_watching(
        &mut self,
        changes: &[LimitChange],
        reason: Option<&ChangeReason>,
        mut waiting: impl FnMut() + Send,
    ) -> Result<(), LimitError> {
        let (first, rest) = changes.split_first().ok_or(NOTHING_TO_CHANGE)?;
        let mut recorder = Memograph::from(self.device.hold());
        recorder.review_limits(changes).await?;
        let mut edit = recorder.begin_limit_change().await?.change(first).await?;
        for change in rest {
            edit = edit.change(change).await?;
        }
        let accepted = match reason {
            Some(reason) => edit.explain(reason).await?.accept().await,
            None => edit.accept().await,
        };
        if let Err(LimitError::Unconfirmed(_)) = accepted {
            // No read-out is on, so the read may be repeated. The limits then tell what became of it.
            waiting();
            let back = recorder.device.wait_until(STATUS, &mut [0], |_| true, waiting).await;
            back.map(drop).or(accepted)?;
        } else {
            accepted?;
        }
        let kept = recorder.confirm_limits(changes).await;
        // The limits may have changed, so the error must be one that says so.
        switch_off(&mut recorder.device, kept).await.map_err(|error| match error {
            LimitError::NotKept { .. } => accepted.err().unwrap_or(error),
            LimitError::Device(error) => LimitError::Unconfirmed(error),
            _ => LimitError::Unconfirmed(undecodable(NOT_SHOWN)),
        })
    }

    async fn confirm_limits(&mut self, changes: &[LimitChange]) -> Result<(), LimitError> {
        for change in together(changes) {
            let is_kept = |shown: Option<LimitSetting>| check_kept(&change, shown).is_ok();
            check_kept(&change, seek(&mut self.device, change.limit(), is_kept).await?)?;
        }
        Ok(())
    }
}

/// One change for each limit, with the last number that is given for each field.
fn together(changes: &[LimitChange]) -> impl Iterator<Item = LimitChange> + Send {
    (0..changes.len()).filter_map(|index| {
        let is_same = |other: &&LimitChange| other.limit() == changes[index].limit();
        let merged = changes[index..].iter().filter(is_same).copied().reduce(LimitChange::then);
        merged.filter(|_| !changes[..index].iter().any(|other| is_same(&other)))
    })
}

fn check_band(change: &LimitChange, now: LimitSetting) -> Result<(), LimitError> {
    let is_band = matches!(now.kind(), Coded::Listed(LimitKind::InBand | LimitKind::OutBand));
    let (lower, upper) =
        (change.value.or(now.value().value().ok()), change.value2.or(now.value2().value().ok()));
    match lower.zip(upper).filter(|_| is_band && change.value.or(change.value2).is_some()) {
        Some((lower, upper)) if lower > upper => Err(LimitError::InvertedBand {
            limit: change.limit(),
            lower: in_words(lower),
            upper: in_words(upper),
        }),
        _ => Ok(()),
    }
}

fn check_kept(change: &LimitChange, shown: Option<LimitSetting>) -> Result<(), LimitError> {
    let limit = change.limit();
    let shown = shown.filter(|shown| shown.limit() == limit).ok_or(undecodable(NOT_SHOWN))?;
    let float = |reading: Reading<f32>| reading.value().unwrap_or(f32::NAN);
    // An f32 holds every whole number of seconds that a span or delay can be.
    let fields = [
        ("value", change.value, float(shown.value())),
        ("span", change.span.map(f32::from), shown.span().to_f64() as f32),
        ("delay", change.delay.map(|delay| delay as f32), shown.delay().to_f64() as f32),
        ("value2", change.value2, float(shown.value2())),
    ];
    fields.into_iter().try_for_each(|(field, sent, shown)| match sent {
        Some(sent) if sent != shown => {
            Err(LimitError::NotKept { limit, field, sent: in_words(sent), shown: in_words(shown) })
        }
        _ => Ok(()),
    })
}

fn in_words(number: f32) -> Text<24> {
    let (mut plain, mut with_exponent) = (Text::default(), Text::default());
    let _ = write!(with_exponent, "{number:e}");
    write!(plain, "{number}").map_or(with_exponent, |()| plain)
}
