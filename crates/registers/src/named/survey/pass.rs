//! One pass of a survey over one unit.

use std::vec;
use std::vec::Vec;

use modbus_core_traits::wire::MAX_PDU;
use modbus_core_traits::{self as bus, Cause, Client, Outcome, Transport};

use super::route::Route;
use crate::declaration::{Context, Entry, Error, Map, Options, Span};
use crate::device::fetch;
use crate::named::commission::Progress;
use crate::plan::{Captured, Lack, Refusals, Split, settle};
use crate::value::{Reading, Reason, Sample};

pub(in crate::named) struct Pass<'r> {
    map: &'static Map,
    route: &'r Route,
    options: Options,
    /// One for each of the route's spans.
    points: Vec<Point>,
    /// Whether a request met with silence.
    pub(in crate::named) met_silence: bool,
    /// Whether an answer came after that, and so perhaps from another unit.
    pub(in crate::named) was_resumed: bool,
    /// Whether the unit refused a read that it had not refused before.
    pub(in crate::named) met_new_refusal: bool,
}

struct Point {
    captured: Captured<Vec<u16>>,
    /// Why it is not asked for any more.
    failure: Option<bus::Error>,
    /// It does not exist with the unit's settings.
    is_absent: bool,
}

type Registers = Result<(Vec<u16>, Context), Error>;

/// Whether a failed exchange leaves it open that the unit has gone.
pub(in crate::named) fn is_silence(error: &bus::Error) -> bool {
    match error.cause() {
        Cause::Exception(_) => error.is_timeout() || error.outcome() == Outcome::NotSent,
        Cause::Crc | Cause::CutShort | Cause::BadReply(_) => false,
        _ => true,
    }
}

impl<'r> Pass<'r> {
    pub(super) fn new(map: &'static Map, route: &'r Route, options: Options) -> Self {
        let blank = |(span, _): &(Span, _)| Point {
            captured: Captured::new(vec![0; span.count().into()]),
            failure: None,
            is_absent: false,
        };
        let points = route.spans.iter().map(blank).collect();
        Self {
            map,
            route,
            options,
            points,
            met_silence: false,
            was_resumed: false,
            met_new_refusal: false,
        }
    }

    pub(super) async fn run<T: Transport>(
        &mut self,
        client: &mut Client<T>,
        max_read: u16,
        refusals: &mut Refusals,
        progress: Progress<'_>,
    ) {
        let (route, dialect) = (self.route, self.map.dialect(self.options));
        let (mut buffer, mut shunned, mut timed_out) = ([0; MAX_PDU], Vec::new(), false);
        for (index, &request) in route.requests.iter().enumerate() {
            if index == route.leading {
                shunned = self.apply_conditions();
            }
            let mut split = Split::new(request, max_read);
            loop {
                let next = split.next(refusals, &shunned, &|visit| self.lacks(visit));
                let Some(piece) = next else { break };
                let error = match fetch(client, dialect, piece, &mut buffer).await {
                    Ok(block) => {
                        for (&(span, context), point) in route.spans.iter().zip(&mut self.points) {
                            point.captured.take(span, context, &block);
                        }
                        split.answered(piece, refusals);
                        (timed_out, self.was_resumed) = (false, self.met_silence);
                        continue;
                    }
                    Err(error) => self.map.explain(error),
                };
                self.met_silence |= is_silence(&error);
                if error.outcome() == Outcome::NotSent || (timed_out && error.is_timeout()) {
                    return self.fail(error, |_| true);
                }
                timed_out = error.is_timeout();
                let mut is_news = false;
                let lacks = |visit: &mut dyn FnMut(Lack)| self.lacks(visit);
                if split.failed_in_survey(piece, error, refusals, &lacks, &mut is_news).is_err() {
                    self.fail(error, |part| piece.contains(part));
                }
                self.met_new_refusal |= is_news;
            }
            progress(index + 1, route.requests.len());
        }
    }

    /// Why no point was read, if none was. An error that shows the unit to be there comes first.
    pub(in crate::named) fn failure(&self) -> Option<bus::Error> {
        let mut failures = Vec::new();
        for (index, point) in self.points[..self.route.entries.len()].iter().enumerate() {
            if !point.is_absent {
                failures.push(self.lack(index).and(point.failure)?);
            }
        }
        failures.iter().find(|error| !is_silence(error)).or(failures.first()).copied()
    }

    pub(in crate::named) fn samples(self) -> Vec<Result<Sample, Error>> {
        let (map, is_probed) = (self.map, self.map.has_probe() && self.options.is_probed);
        let sample = |(entry, is_absent, registers): (Entry, bool, Registers)| {
            if is_absent {
                let symbol = entry.register().format().symbol;
                return Ok(Sample::new(Reading::Invalid(Reason::NotMeasured)).with_symbol(symbol));
            }
            let mut read = registers?;
            if is_probed {
                let decode =
                    |words: Vec<u16>, of| entry.register().erased.decoder.sample(&words, of);
                read = settle(map, entry, read, decode)
                    .map_err(|problem| Error::Undecodable { point: entry, problem })?;
            }
            entry.decode(&read.0, read.1)
        };
        self.registers().map(sample).collect()
    }

    /// Each entry, whether it is absent, and its registers and context.
    pub(super) fn registers(self) -> impl Iterator<Item = (Entry, bool, Registers)> {
        self.route.entries.iter().zip(self.points).map(move |(&entry, point)| {
            let registers = point.captured.complete(self.options).map_err(|problem| {
                point.failure.map_or(Error::Undecodable { point: entry, problem }, Error::Bus)
            });
            (entry, point.is_absent, registers)
        })
    }

    /// Gives up the points whose settings are wrong for them or unknown, and returns their addresses.
    fn apply_conditions(&mut self) -> Vec<Span> {
        let mut shunned = Vec::new();
        for condition in &self.route.conditions {
            let setting = &self.points[condition.setting];
            let (code, failure) = (setting.captured.value().map(|words| words[0]), setting.failure);
            if !code.is_some_and(|code| condition.codes.contains(&code)) {
                shunned.push(condition.span);
                if let Some(point) = condition.point.map(|index| &mut self.points[index]) {
                    (point.is_absent, point.failure) = (code.is_some(), failure);
                }
            }
        }
        shunned
    }

    fn lack(&self, index: usize) -> Option<Lack> {
        let (span, context) = self.route.spans[index];
        self.points[index].captured.lack(span, context)
    }

    fn lacks(&self, visit: &mut dyn FnMut(Lack)) {
        let is_open =
            |&index: &usize| self.points[index].failure.is_none() && !self.points[index].is_absent;
        (0..self.points.len()).filter(is_open).filter_map(|index| self.lack(index)).for_each(visit);
    }

    /// Gives `error` to the points that lack a part that `is_lost`.
    fn fail(&mut self, error: bus::Error, is_lost: impl Fn(Span) -> bool) {
        for index in 0..self.points.len() {
            if self.lack(index).is_some_and(|lack| lack.parts.into_iter().flatten().any(&is_lost)) {
                self.points[index].failure.get_or_insert(error);
            }
        }
    }
}
