//! One line on standard error when a link or a device goes down, and one when it is back.

use std::fmt::Display;
use std::mem;

use keiki_registers::Error;
use keiki_registers::bus::Cause;

use crate::failure::note;
use crate::link::Route;

/// Whether a link or a device was last said to be down.
#[derive(Default)]
pub(crate) struct Outage(bool);

impl Outage {
    fn update(&mut self, name: impl Display, failure: Option<impl Display>) {
        match (mem::replace(&mut self.0, failure.is_some()), failure) {
            (false, Some(failure)) => note(format_args!("keiki: {name} is down: {failure}")),
            (true, None) => note(format_args!("keiki: {name} is back")),
            _ => {}
        }
    }
}

/// Says what has changed. `failure` is why a visit to the device gave none of its points, if so.
pub(crate) fn report(
    (link, route): (&mut Outage, &Route),
    (device, name): (&mut Outage, impl Display),
    failure: Option<Error>,
) {
    let link_failure = match failure.and_then(|error| error.bus()).map(|error| error.cause()) {
        Some(Cause::Link(error)) => Some(error),
        _ => None,
    };
    link.update(format_args!("the link {route}"), link_failure);
    // A dead link tells nothing of its devices.
    if link_failure.is_none() {
        device.update(format_args!("{name} on {route}"), failure);
    }
}
