//! Values whose scale is in another register, which is read just before they are written.

use std::string::String;
use std::vec::Vec;

use modbus_core_traits::Transport;

use crate::declaration::{Context, Error};
use crate::device::{AnyModel, Device};
use crate::named::assignment::Assignment;
use crate::named::error::ChangeError;
use crate::named::procedures::AnyCommission;

/// `values`, each with its registers. A scale is the one among `values`, or else the device's.
pub(super) async fn scaled<M: AnyModel, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<Assignment>, Error> {
    let mut scaled = values.to_vec();
    for value in &mut scaled {
        if !value.awaits_scale() {
            continue;
        }
        let entry = value.entry();
        let context = match values.iter().find(|it| Some(it.entry()) == entry.context()) {
            Some(new) => {
                let word = |index| new.words().get(index).copied().unwrap_or(0);
                Context::new([word(0), word(1)], value.options()).of(entry)
            }
            None => device.core.read_context(device.map(), entry).await?,
        };
        *value = value.at_scale(context)?;
    }
    Ok(scaled)
}

/// The model's own review, once each value is known to fit its scale.
pub(in crate::named) async fn review<M: AnyCommission, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<String>, ChangeError> {
    let values = scaled(device, values).await?;
    M::run_review(device, &values).await
}
