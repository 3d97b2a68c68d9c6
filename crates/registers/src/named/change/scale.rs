//! Values whose scale is in another register, which is read just before they are written.

use std::collections::HashMap;
use std::string::String;
use std::vec::Vec;

use modbus_core_traits::Transport;

use super::overlap;
use crate::declaration::{Context, Entry, Error, Role};
use crate::device::{AnyModel, Device};
use crate::named::assignment::Assignment;
use crate::named::error::ChangeError;
use crate::named::procedures::AnyCommission;

/// `values`, each with its registers. A scale is the device's, as `values` would leave it.
pub(super) async fn scaled<M: AnyModel, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<Assignment>, Error> {
    let (mut scaled, mut scales) = (values.to_vec(), HashMap::new());
    for value in &mut scaled {
        let Some(scale) = scale_of(value) else { continue };
        let words = match scales.get(&scale) {
            Some(&words) => words,
            None => {
                let mut words =
                    device.core.read_context(device.map(), value.entry()).await?.words();
                setters(scale, values).for_each(|new| overlap::lay_over(new, scale, &mut words));
                *scales.entry(scale).or_insert(words)
            }
        };
        *value = value.at_scale(Context::new(words, value.options()).of(value.entry()))?;
    }
    Ok(scaled)
}

/// The model's own review, once each value is known to fit its scale and the other values.
pub(in crate::named) async fn review<M: AnyCommission, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<String>, ChangeError> {
    // Only a plain setting is in force, and read back, before the values that take it.
    let is_late =
        |it: &&Assignment| it.entry().register().role() != Role::Setting || it.awaits_scale();
    let late = Vec::from_iter(values.iter().filter(is_late).cloned());
    for value in values {
        if let Some(setter) = scale_of(value).and_then(|scale| setters(scale, &late).next()) {
            let (setter, point) = (setter.entry(), value.entry());
            return Err(ChangeError::invalid(format_args!(
                "{setter} changes the scale of {point}; write it first, on its own"
            )));
        }
    }
    let values = scaled(device, values).await?;
    overlap::check(&values)?;
    M::run_review(device, &values).await
}

/// Whether `value` needs other registers once the points `changed` are written.
#[cfg(feature = "files")]
pub(in crate::named) fn is_moved_by(
    value: &Assignment,
    mut changed: impl Iterator<Item = Entry>,
) -> bool {
    scale_of(value).is_some_and(|scale| changed.any(|point| overlap::share_bits(scale, point)))
}

fn scale_of(value: &Assignment) -> Option<Entry> {
    value.entry().context().filter(|_| value.awaits_scale())
}

fn setters(scale: Entry, values: &[Assignment]) -> impl Iterator<Item = &Assignment> {
    values.iter().filter(move |value| overlap::share_bits(scale, value.entry()))
}
