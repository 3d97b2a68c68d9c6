//! The faults of a connection, whichever framing it carries.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::{Fault, Faults};

const DEAF_FOR: Duration = Duration::from_millis(500);
const GATEWAY_WAIT: Duration = Duration::from_secs(1);
const GREETING: &[u8] = b"Serial server ready\r\n";
const IN_USE: &[u8] = b"Port already in use\r\n";

/// A gateway's one serial line, which all its connections share. It holds when the line is free.
#[derive(Clone, Debug)]
pub(crate) struct Gateway(Arc<Mutex<Instant>>);

impl Gateway {
    pub(crate) fn new() -> Self {
        Self(Arc::new(Mutex::new(Instant::now())))
    }
}

/// The peer's end of one connection.
#[derive(Debug)]
pub(crate) struct Endpoint {
    faults: Faults,
    gateway: Gateway,
    deaf_until: Instant,
    is_stalled: bool,
    late_greeting: bool,
}

impl Endpoint {
    pub(crate) fn new(faults: &Faults, gateway: &Gateway) -> Self {
        let deaf = if faults.strikes(Fault::SlowStart) { DEAF_FOR } else { Duration::ZERO };
        Self {
            faults: faults.clone(),
            gateway: gateway.clone(),
            deaf_until: Instant::now() + deaf,
            is_stalled: false,
            late_greeting: faults.strikes(Fault::LateGreeting),
        }
    }

    /// What the peer sends on connecting, and whether it then hangs up.
    pub(crate) fn welcome(&self) -> (&'static [u8], bool) {
        if self.faults.strikes(Fault::PortInUse) {
            (IN_USE, true)
        } else {
            (if self.faults.strikes(Fault::Greeting) { GREETING } else { &[] }, false)
        }
    }

    /// What it sends before it answers a request. `None` if it does not hear that.
    pub(crate) fn hear(&mut self) -> Option<&'static [u8]> {
        self.is_stalled = self.is_stalled || self.faults.strikes(Fault::Stall);
        let hears = !self.is_stalled && Instant::now() >= self.deaf_until;
        hears.then(|| if std::mem::take(&mut self.late_greeting) { GREETING } else { &[] })
    }

    /// How long the gateway holds a request up, and whether it spends that on a `silent` unit's own.
    pub(crate) fn queue(&self, silent: bool) -> (Duration, bool) {
        let (mut free_at, now) =
            (self.gateway.0.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        let waits = silent && self.faults.strikes(Fault::BusyGateway);
        if waits {
            *free_at = now.max(*free_at) + GATEWAY_WAIT;
        }
        (free_at.saturating_duration_since(now), waits)
    }
}
