//! One pass of a survey over one unit.

use std::vec;
use std::vec::Vec;

use modbus_core_traits::wire::MAX_PDU;
use modbus_core_traits::{self as bus, Cause, Client, Outcome, Transport};

use super::route::Route;
use crate::declaration::{Context, Entry, Error, Options, Span};
use crate::device::fetch;
use crate::named::commission::Progress;
use crate::plan::{Block, Captured, Lack, Refusals, Split, settle};
use crate::value::{Reading, Reason, Sample};

pub(in crate::named) struct Pass<'r> {
    route: &'r Route,
    options: Options,
    /// One for each of the route's spans.
    points: Vec<Point>,
    /// The registers of all the points, one after another.
    words: Vec<u16>,
    /// The device is not of the survey's model, so nothing was sent.
    pub(super) mismatch: Option<Error>,
    /// Whether a request met with silence.
    pub(in crate::named) met_silence: bool,
    /// Whether an answer came after that, and so perhaps from another unit.
    pub(in crate::named) was_resumed: bool,
    /// Whether the unit refused a read that it had not refused before.
    pub(in crate::named) met_new_refusal: bool,
}

struct Point {
    /// Where it is among the words.
    place: (usize, usize),
    captured: Captured<()>,
    /// Why it is not asked for any more.
    failure: Option<bus::Error>,
    /// It does not exist with the unit's settings or options.
    is_absent: bool,
}

/// Whether a failed exchange leaves it open that the unit has gone.
pub(in crate::named) fn is_silence(error: &bus::Error) -> bool {
    match error.cause() {
        Cause::Exception(_) => error.is_timeout() || error.outcome() == Outcome::NotSent,
        Cause::Crc | Cause::CutShort | Cause::BadReply(_) => false,
        _ => true,
    }
}

impl<'r> Pass<'r> {
    pub(super) fn new(route: &'r Route, options: Options) -> Self {
        let mut end = 0;
        let blank = |(span, _): &(Span, _)| {
            let start = end;
            end += usize::from(span.count());
            Point {
                place: (start, end),
                captured: Captured::new(()),
                failure: None,
                is_absent: false,
            }
        };
        let mut points: Vec<_> = route.spans.iter().map(blank).collect();
        for &index in &route.optional {
            points[index].is_absent = route.map.lacks(route.entries[index], options);
        }
        Self {
            route,
            options,
            points,
            words: vec![0; end],
            mismatch: None,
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
        let (route, dialect) = (self.route, self.route.map.dialect(self.options));
        let (mut buffer, mut shunned, mut timed_out) = ([0; MAX_PDU], Vec::new(), false);
        let count = route.requests.len();
        for turn in 0..route.rounds * count {
            let request = route.requests[turn % count];
            if turn == route.leading {
                shunned = self.apply_conditions();
            }
            let mut split = Split::new(request, max_read).again_if(turn >= count);
            loop {
                let next = split.next(refusals, &shunned, &|visit| self.lacks(request, visit));
                let Some(piece) = next else { break };
                let error = match fetch(client, dialect, piece, &mut buffer).await {
                    Ok(block) => {
                        route.within(piece).for_each(|index| self.take(index, &block));
                        split.answered(piece, refusals);
                        (timed_out, self.was_resumed) = (false, self.met_silence);
                        continue;
                    }
                    Err(error) => self.route.map.explain(error),
                };
                self.met_silence |= is_silence(&error);
                if error.outcome() == Outcome::NotSent || (timed_out && error.is_timeout()) {
                    return self.fail(error, 0..self.points.len(), |_| true);
                }
                timed_out = error.is_timeout();
                let mut is_news = false;
                let lacks = |visit: &mut dyn FnMut(Lack)| self.lacks(request, visit);
                if split.failed_in_survey(piece, error, refusals, &lacks, &mut is_news).is_err() {
                    self.fail(error, route.within(piece), |part| piece.contains(part));
                }
                self.met_new_refusal |= is_news;
            }
            if turn < count {
                progress(turn + 1, count);
            }
        }
    }

    fn take(&mut self, index: usize, block: &Block<'_>) {
        let (spans, Point { place: (from, to), captured, .. }) =
            (self.route.spans[index], &mut self.points[index]);
        let words = &mut self.words[*from..*to];
        match self.route.entries.get(index).is_some_and(|entry| entry.register().is_apart()) {
            true => captured.take_apart(spans, block, |()| words),
            false => captured.take(spans, block, |()| words),
        }
    }

    /// Why no point was read, if none was. An error that shows the unit to be there comes first.
    pub(in crate::named) fn failure(&self) -> Option<Error> {
        let asked = (0..self.route.entries.len()).filter(|&index| !self.points[index].is_absent);
        let mut failures = asked.map(|index| self.lack(index).and(self.points[index].failure));
        let first = failures.next().flatten();
        let best = failures.fold(first, |best, next| {
            best.zip(next).map(
                |(best, next)| if is_silence(&best) && !is_silence(&next) { next } else { best },
            )
        });
        self.mismatch.or(best.map(Error::Bus))
    }

    pub(in crate::named) fn samples(mut self) -> Vec<Result<Sample, Error>> {
        let (map, entries) = (self.route.map, &self.route.entries);
        let is_probed = map.has_probe() && self.options.is_probed;
        let sample = |(index, &entry): (usize, &Entry)| {
            if self.points[index].is_absent {
                let symbol = entry.register().format().symbol;
                return Ok(Sample::new(Reading::Invalid(Reason::NotMeasured)).with_symbol(symbol));
            }
            let (words, mut context) = self.registers(index)?;
            if is_probed {
                let decode = |words: &[u16], of| entry.register().erased.decoder.sample(words, of);
                context = settle(map, entry, (words, context), &decode)
                    .map_err(|problem| Error::Undecodable { point: entry, problem })?;
            }
            entry.decode(words, context)
        };
        entries.iter().enumerate().map(sample).collect()
    }

    /// The registers and context of one of the entries.
    pub(in crate::named) fn registers(
        &mut self,
        index: usize,
    ) -> Result<(&mut [u16], Context), Error> {
        let (point, entry) = (&self.points[index], self.route.entries[index]);
        let ((), context) = point.captured.complete(self.options).map_err(|problem| {
            let failure = self.mismatch.or(point.failure.map(|error| entry.explain(error.into())));
            failure.unwrap_or(Error::Undecodable { point: entry, problem })
        })?;
        Ok((&mut self.words[point.place.0..point.place.1], context))
    }

    /// Gives up the points whose settings are wrong for them or unknown. It returns their addresses,
    /// and those of the points that the unit lacks.
    fn apply_conditions(&mut self) -> Vec<Span> {
        let lacking = self.route.spans.iter().zip(&self.points).filter(|(_, it)| it.is_absent);
        let mut shunned: Vec<_> = lacking.map(|(&(span, _), _)| span).collect();
        for condition in &self.route.conditions {
            let setting = &self.points[condition.setting];
            let (code, failure) =
                (setting.captured.value().map(|()| self.words[setting.place.0]), setting.failure);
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
        self.points[index].captured.lack(self.route.spans[index])
    }

    fn lacks(&self, request: Span, visit: &mut dyn FnMut(Lack)) {
        let is_open =
            |&index: &usize| self.points[index].failure.is_none() && !self.points[index].is_absent;
        self.route
            .within(request)
            .filter(is_open)
            .filter_map(|index| self.lack(index))
            .for_each(visit);
    }

    /// Gives `error` to those of `points` that lack a part that `is_lost`.
    fn fail(
        &mut self,
        error: bus::Error,
        points: impl Iterator<Item = usize>,
        is_lost: impl Fn(Span) -> bool,
    ) {
        for index in points {
            if self.lack(index).is_some_and(|lack| lack.parts.into_iter().flatten().any(&is_lost)) {
                self.points[index].failure.get_or_insert(error);
            }
        }
    }
}
