//! Trying addresses on one link, and what a gateway or a TCP device does to that.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use keiki::named::{Found, Presence, Scanner};
use keiki::rtu::{Buffer, BusError, Call, Cause, LinkError, Transport};
use keiki::{Link, Route, UnitId, Wait};

use crate::failure::{Failure, Result, note};
use crate::stop::Stop;
use crate::trace::Tracer;

/// How long a gateway is given to work its way to a unit that is known to be there.
const FOR_A_KNOWN_UNIT: Duration = Duration::from_secs(30);

/// With no such unit, late replies are waited for as if a gateway spent this long on each request.
const GATEWAY_WAIT: Duration = Duration::from_secs(2);
const FOR_ANY_REPLY: Duration = Duration::from_secs(10);

/// The time-out meanwhile, so that asking adds little to what the gateway has to do.
const SLOWLY: Duration = Duration::from_secs(1);

/// How often the absent units are tried again, as a gateway's wait turns out longer.
const MOST_REPEATS: u32 = 3;

/// No unit on a serial line has this address, so no gateway has an answer for it.
const RESERVED: UnitId = UnitId::from_byte(250);

/// Gives what is at each address, as it is found.
pub(super) struct Search<'a> {
    scanner: &'a Scanner,
    route: &'a Route,
    link: Interruptible<'a>,
    tracer: Tracer,
    to_try: BTreeSet<UnitId>,
    /// Those that may only have seemed absent, if a gateway turns out to have been busy.
    absent: Vec<UnitId>,
    first: Option<(UnitId, Found)>,
    has_asked_first_again: bool,
    ignores_unit: Option<bool>,
}

impl<'a> Search<'a> {
    /// `tracer` is that of `link`.
    pub(super) fn new(
        scanner: &'a Scanner,
        route: &'a Route,
        (link, tracer): (Link, Tracer),
        to_try: BTreeSet<UnitId>,
        stop: &'a Stop,
    ) -> Self {
        Self {
            scanner,
            route,
            link: Interruptible {
                link,
                stop,
                timeout: None,
                overrun: Duration::ZERO,
                lost: None,
                has_held: false,
            },
            tracer,
            to_try,
            absent: Vec::new(),
            first: None,
            has_asked_first_again: false,
            ignores_unit: None,
        }
    }

    /// The next address, and how many are left.
    pub(super) fn next_unit(&self) -> Option<(UnitId, usize)> {
        Some((*self.to_try.first()?, self.to_try.len()))
    }

    /// Tries that address. It seems absent if it is to be tried again, or is only another way to a
    /// unit that has been found.
    pub(super) fn step(&mut self) -> Result<Presence> {
        let Some(unit) = self.to_try.pop_first() else { return Ok(Presence::Absent) };
        let waits = self.tracer.gateway_waits();
        let presence = self.examine(unit)?;
        if let Presence::Absent = presence {
            self.absent.push(unit);
            self.await_late_replies(unit, waits)?;
        }
        if self.tracer.gateway_waits() > waits && waits < MOST_REPEATS {
            self.to_try.extend(self.absent.drain(..).chain([unit]));
            return Ok(Presence::Absent);
        }
        match presence {
            Presence::Answers(found) if self.is_first_again(unit, &found)? => Ok(Presence::Absent),
            presence => Ok(presence),
        }
    }

    /// Fails if the peer hung up on every request, since that says nothing of the units behind it.
    pub(super) fn finish(self) -> Result {
        self.link.lost.filter(|_| !self.link.has_held).map(Failure::run).map_or(Ok(()), Err)
    }

    fn examine(&mut self, unit: UnitId) -> Result<Presence> {
        self.scanner.examine(&mut self.link, unit).wait().map_err(Failure::run)
    }

    /// Gives a gateway that is still busy with absent units the chance to show it: after the first of
    /// them that follows a known unit, and after the `last`.
    fn await_late_replies(&mut self, last: UnitId, waits: u32) -> Result {
        let is_network = matches!(self.route, Route::Tcp(_) | Route::RtuOverTcp(_));
        let is_due =
            self.to_try.is_empty() || (self.first.is_some() && !self.has_asked_first_again);
        if !is_network || !is_due || waits > 0 || self.link.overrun.is_zero() {
            return Ok(());
        }
        let (unit, patience) = match self.first {
            Some((first, _)) => (first, FOR_A_KNOWN_UNIT),
            None if self.absent.len() > 1 => {
                self.link.timeout = Some(SLOWLY);
                (last, self.link.overrun.min(FOR_ANY_REPLY))
            }
            None => return Ok(()),
        };
        self.has_asked_first_again = true;
        let end = Instant::now() + patience;
        while self.tracer.gateway_waits() == waits && Instant::now() < end {
            if !matches!(self.examine(unit)?, Presence::Absent) {
                break;
            }
        }
        self.link.timeout = None;
        Ok(())
    }

    /// Whether `found` is the first unit once more, on a TCP device that answers to any unit id.
    fn is_first_again(&mut self, unit: UnitId, found: &Found) -> Result<bool> {
        let &mut (first, ref first_found) = self.first.get_or_insert_with(|| (unit, found.clone()));
        if first == unit || !matches!(self.route, Route::Tcp(_)) || !are_alike(first_found, found) {
            return Ok(false);
        }
        if self.ignores_unit.is_none() {
            let answers = matches!(self.examine(RESERVED)?, Presence::Answers(other) if are_alike(&other, found));
            if answers {
                note(format_args!(
                    "the device ignores the unit id: it answers alike as units {first}, {unit} and even {RESERVED}, so it is listed once"
                ));
            }
            self.ignores_unit = Some(answers);
        }
        Ok(self.ignores_unit == Some(true))
    }
}

fn are_alike(one: &Found, other: &Found) -> bool {
    let models = |found: &Found| {
        found.model().iter().chain(found.possible()).map(|map| map.name()).collect::<Vec<_>>()
    };
    models(one) == models(other) && one.options() == other.options() && one.name() == other.name()
}

/// A link that fails once the program is told to stop.
struct Interruptible<'a> {
    link: Link,
    stop: &'a Stop,
    /// In place of the link's own.
    timeout: Option<Duration>,
    /// How far behind a gateway may be, by the time-outs since the last reply.
    overrun: Duration,
    /// How the link itself failed in the last call, and whether it has held through any.
    lost: Option<BusError>,
    has_held: bool,
}

impl Transport for Interruptible<'_> {
    async fn exchange(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> std::result::Result<usize, BusError> {
        if self.stop.is_set() {
            return Err(BusError::not_sent(call, Cause::Link(LinkError::Closed)));
        }
        let result = self.link.exchange(&call.with_timeout(self.timeout), reply).await;
        self.lost = result.err().filter(|error| matches!(error.cause(), Cause::Link(_)));
        self.has_held |= self.lost.is_none();
        match result.map_err(|error| error.cause()) {
            Ok(_) => self.overrun = Duration::ZERO,
            Err(Cause::Timeout(waited)) => self.overrun += GATEWAY_WAIT.saturating_sub(waited),
            Err(_) => {}
        }
        result
    }
}
