//! Reading and changing the recorder's limits. Manual BA01388R, section 2.6.11.
//!
//! A limit's channel and type are set on the recorder. Its numbers can be changed from here, in an
//! order that the types enforce: begin, change one limit or more, give a reason if you wish, accept.
//! The recorder's status is checked after each step, and nothing takes effect before the last.
//!
//! ```
//! use endress_memograph::limit::{ChangeReason, LimitChange, LimitKind};
//! use endress_memograph::{units::Seconds, *};
//!
//! let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
//!
//! // Whatever does not fit its field is refused here, before anything is sent.
//! let gradient = LimitChange::new(Limit::of::<3>()).with_value(5.7)?.with_span(Seconds::new(10))?;
//! let reason = ChangeReason::new("New recipe")?;
//!
//! let edit = recorder.begin_limit_change().wait()?;
//! edit.change(&gradient).wait()?.explain(&reason).wait()?.accept().wait()?;
//!
//! // Or all the steps in one call, which also refuses an inverted band and reads the limits back.
//! let delay = LimitChange::new(Limit::of::<1>()).with_delay(Seconds::new(60))?;
//! recorder.change_limits(&[delay], None).wait()?;
//!
//! let limits = recorder.read_limits().wait()?;
//! let third = limits.get(Limit::of::<3>()).ok_or("limit 3 is off")?;
//! assert_eq!((third.kind(), third.value()), (LimitKind::Gradient.into(), Reading::Ok(5.7)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! There is nothing to accept before a change:
//!
//! ```compile_fail,E0599
//! # use endress_memograph::*;
//! # async fn edit(recorder: &mut Memograph<impl Transport>) {
//! recorder.begin_limit_change().await.unwrap().accept().await;
//! # }
//! ```
//!
//! Nor can a change follow the reason:
//!
//! ```compile_fail,E0599
//! # use endress_memograph::{limit::*, *};
//! # async fn edit(edit: LimitEdit<'_, impl Transport, Explained>, change: LimitChange) {
//! edit.change(&change).await;
//! # }
//! ```

mod change;
mod edit;
mod error;
mod read_out;
mod review;
mod setting;
mod window;

pub use change::{ChangeReason, LimitChange};
pub use edit::{Begun, Changed, Explained, LimitEdit};
pub use error::{LimitError, LimitStatus, LimitStep};
pub use setting::{LimitKind, LimitSetting, LimitSettings};
pub(crate) use window::{LimitWindow, rows};
#[cfg(feature = "sim")]
pub(crate) use {
    change::{DELAY, SPAN},
    window::{LimitFunction, READ_OUT_OFF},
};
