//! A model's procedures and rules, for a model that is a value.

use std::string::String;
use std::vec::Vec;

use modbus_core_traits::{Transport, UnitId};

use super::assignment::Assignment;
use super::checklist::Checklist;
use super::commission::{Commission, Progress};
use super::error::ChangeError;
use crate::declaration::{Entry, Error, Options};
use crate::device::{AnyModel, Device};

/// [Any model](AnyModel) that can be changed by name: each [`Commission`], and `keiki::Model`.
///
/// Its hidden methods are those of `Commission`. Implement that trait, not this one.
#[allow(async_fn_in_trait, reason = "the futures are `Send` whenever the transport's are")]
pub trait AnyCommission: AnyModel {
    #[doc(hidden)]
    fn point_rules(self) -> PointRules;

    #[doc(hidden)]
    async fn run_review<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
    ) -> Result<Vec<String>, ChangeError>;

    #[doc(hidden)]
    async fn run_apply<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), ChangeError>;

    #[doc(hidden)]
    async fn run_unsaved_check<T: Transport>(device: &mut Device<Self, T>) -> Result<bool, Error>;

    #[doc(hidden)]
    async fn run_probe<T: Transport>(device: &mut Device<Self, T>) -> Probed;
}

pub(super) type Probed = Option<Result<Options, ChangeError>>;

/// The methods of [`Commission`] that need no device.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct PointRules {
    pub(super) is_gate: fn(Entry) -> bool,
    pub(super) shown_by: fn(Entry) -> Option<Entry>,
    pub(super) new_address: fn(&Assignment) -> Option<UnitId>,
    pub(super) checklist: &'static Checklist,
}

impl<M: Commission> AnyCommission for M {
    fn point_rules(self) -> PointRules {
        PointRules {
            is_gate: M::is_gate,
            shown_by: M::shown_by,
            new_address: M::new_address,
            checklist: M::CHECKLIST,
        }
    }

    fn run_review<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
    ) -> impl Future<Output = Result<Vec<String>, ChangeError>> {
        M::review(device, values)
    }

    fn run_apply<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> impl Future<Output = Result<(), ChangeError>> {
        M::apply(device, values, progress)
    }

    fn run_unsaved_check<T: Transport>(
        device: &mut Device<Self, T>,
    ) -> impl Future<Output = Result<bool, Error>> {
        M::may_show_unsaved(device)
    }

    fn run_probe<T: Transport>(device: &mut Device<Self, T>) -> impl Future<Output = Probed> {
        M::probe(device)
    }
}
