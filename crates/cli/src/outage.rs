//! One line on standard error when a link or a device goes down, and one when it is back.

use std::collections::HashSet;
use std::fmt::Display;

use keiki::bus::Cause;
use keiki::{Error, Route};

use crate::failure::note;

/// What was last said to be down on one link.
pub(crate) struct Outages {
    route: Route,
    is_link_down: bool,
    devices: HashSet<String>,
}

impl Outages {
    pub(crate) fn new(route: &Route) -> Self {
        Self { route: route.clone(), is_link_down: false, devices: HashSet::new() }
    }

    /// Says what has changed. `failure` is why a visit to the device gave none of its points, if so.
    pub(crate) fn report(&mut self, device: &str, failure: Option<Error>) {
        let link_failure = match failure.and_then(|error| error.bus()).map(|error| error.cause()) {
            Some(Cause::Link(error)) => Some(error),
            _ => None,
        };
        if std::mem::replace(&mut self.is_link_down, link_failure.is_some()) != self.is_link_down {
            tell(format_args!("the link {}", self.route), link_failure);
        }
        let has_changed = match failure {
            // A dead link tells nothing of its devices.
            _ if self.is_link_down => false,
            Some(_) => self.devices.insert(device.into()),
            None => self.devices.remove(device),
        };
        if has_changed {
            tell(format_args!("{device} on {}", self.route), failure);
        }
    }
}

fn tell(name: impl Display, failure: Option<impl Display>) {
    match failure {
        Some(failure) => note(format_args!("keiki: {name} is down: {failure}")),
        None => note(format_args!("keiki: {name} is back")),
    }
}
