//! All that a unit has answered during a check.

use std::collections::HashMap;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::Answer;
use crate::declaration::{Codec, Context, Entry, Error, Map, Options, Point, Raw};
use crate::device::{Identity, is_refusal};
use crate::value::Sample;

/// Every read of every point that was asked for.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// The map of the model that the unit is checked as.
    pub map: &'static Map,
    /// What was stated, or else probed.
    pub options: Options,
    /// What the driver made of the unit.
    pub identity: Identity,
    pub(in crate::named) points: Vec<History>,
    places: HashMap<Entry, usize>,
}

/// The reads of one point.
#[derive(Clone, Debug)]
pub(in crate::named) struct History {
    pub(in crate::named) point: Entry,
    pub(in crate::named) results: Vec<Result<Sample, Error>>,
    /// The registers of the last one that was answered.
    pub(in crate::named) raw: Option<(Vec<u16>, Context)>,
}

impl History {
    fn numbers(&self) -> impl Iterator<Item = f64> {
        self.results.iter().flatten().filter_map(|sample| number(*sample))
    }

    /// The least change that its registers can show. Decoding gives that, whatever the scale depends on.
    fn step(&self) -> Option<f64> {
        let (words, context) = self.raw.as_ref()?;
        let decode = |words: &[u16]| number(self.point.decode(words, *context).ok()?);
        let now = decode(words)?;
        let changes = (0..words.len()).filter_map(|index| {
            let mut next = words.clone();
            next[index] ^= 1;
            Some((decode(&next)? - now).abs())
        });
        changes.filter(|&change| change > 0.0).reduce(f64::min)
    }
}

fn number(sample: Sample) -> Option<f64> {
    sample.reading().ok()?.to_f64()
}

/// The values that a point went through.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Band {
    pub(super) least: f64,
    pub(super) most: f64,
    pub(super) step: f64,
}

impl Band {
    /// The reads caught only some moments, so the value may have gone half as far again each way.
    fn margin(self) -> f64 {
        (self.most - self.least) / 2.0 + self.step
    }

    pub(super) fn low(self) -> f64 {
        self.least - self.margin()
    }

    pub(super) fn high(self) -> f64 {
        self.most + self.margin()
    }
}

impl Evidence {
    pub(in crate::named) fn new(map: &'static Map, options: Options, identity: Identity) -> Self {
        Self { map, options, identity, points: Vec::new(), places: HashMap::new() }
    }

    pub(in crate::named) fn add(
        &mut self,
        point: Entry,
        result: Result<Sample, Error>,
        raw: Option<(Vec<u16>, Context)>,
    ) {
        let place = *self.places.entry(point).or_insert(self.points.len());
        if place == self.points.len() {
            self.points.push(History { point, results: Vec::new(), raw: None });
        }
        let history = &mut self.points[place];
        history.results.push(result);
        history.raw = raw.or(history.raw.take());
    }

    fn history(&self, point: Entry) -> Option<&History> {
        Some(&self.points[*self.places.get(&point)?])
    }

    /// `point` as this model names it.
    pub(in crate::named) fn own(&self, point: Entry) -> Entry {
        self.history(point).map_or(point, |history| history.point)
    }

    pub(super) fn numbers(&self, point: Entry) -> impl Iterator<Item = f64> {
        self.history(point).into_iter().flat_map(History::numbers)
    }

    /// The values of two points, in each pass that gave both.
    pub(super) fn pairs(&self, first: Entry, second: Entry) -> impl Iterator<Item = (f64, f64)> {
        let passes = |point| self.history(point).into_iter().flat_map(|history| &history.results);
        passes(first).zip(passes(second)).filter_map(|(a, b)| number(a.ok()?).zip(number(b.ok()?)))
    }

    /// The band of what `convert` makes of the point's values, if it had any.
    pub(super) fn band(&self, point: Entry, convert: fn(f64) -> f64) -> Option<Band> {
        let end = |pick: fn(f64, f64) -> f64| self.numbers(point).map(convert).reduce(pick);
        Some(Band { least: end(f64::min)?, most: end(f64::max)?, step: self.step(point) })
    }

    /// The point's name and its last value.
    pub(super) fn shown(&self, point: Entry) -> Option<String> {
        let history = self.history(point)?;
        Some(format!("{} is {}", history.point, history.results.iter().flatten().last()?))
    }

    /// The points that were asked for.
    pub fn asked(&self) -> impl Iterator<Item = Entry> {
        self.points.iter().map(|history| history.point)
    }

    /// Whether the unit said that it does not have the point.
    pub fn is_refused(&self, point: Entry) -> bool {
        let results = self.history(point).map_or(&[][..], |history| &history.results);
        results.iter().any(|result| result.is_err_and(|error| is_refusal(&error)))
    }

    /// The point's last registers.
    pub fn words(&self, point: Entry) -> Option<&[u16]> {
        Some(&self.history(point)?.raw.as_ref()?.0)
    }

    /// The point's last value, with its type.
    pub fn get<P: Point>(&self, point: P) -> Option<<P::Codec as Codec>::Value> {
        let (words, context) = self.history(point.entry())?.raw.as_ref()?;
        P::CODEC.decode(Raw::from_slice(words)?, context.of(point.entry())).ok()
    }

    /// The last number that the unit vouched for.
    pub fn number(&self, point: Entry) -> Option<f64> {
        self.numbers(point).last()
    }

    /// The point's resolution, or 0 if it has no number.
    pub fn step(&self, point: Entry) -> f64 {
        self.history(point).and_then(History::step).unwrap_or(0.0)
    }

    /// Whether the point ended higher than it began.
    pub fn rose(&self, point: Entry) -> bool {
        self.numbers(point).next().zip(self.number(point)).is_some_and(|(first, last)| last > first)
    }

    /// The point's sign, if it had the same at every read.
    pub fn sign(&self, point: Entry) -> Option<&'static str> {
        let band = self.band(point, |number| number)?;
        (band.least > 0.0).then_some("positive").or((band.most < 0.0).then_some("negative"))
    }

    /// The sign of a leading power factor, from which of the imported reactive energies rose.
    ///
    /// A positive factor with a lagging load shows nothing: the sign might be that of the power.
    pub fn leading_sign(&self, factor: Entry, lag: Entry, lead: Entry) -> Option<&'static str> {
        // Near 1, the load may cross over between the reads.
        self.band(factor, f64::abs).filter(|factor| factor.most < 0.99)?;
        match (self.sign(factor)?, self.rose(lag), self.rose(lead)) {
            (sign, false, true) => Some(sign),
            ("negative", true, false) => Some("positive"),
            _ => None,
        }
    }

    /// The values of the first few of `points` that were read.
    pub fn seen(&self, points: impl IntoIterator<Item = Entry>) -> Option<Answer> {
        let shown: Vec<_> = points.into_iter().filter_map(|it| self.shown(it)).take(4).collect();
        (!shown.is_empty()).then(|| Answer::Seen(shown.join(", ")))
    }

    /// The bytes of a text, with its padding.
    pub fn spelling(&self, point: Entry) -> Option<String> {
        let bytes: Vec<_> = self.words(point)?.iter().flat_map(|word| word.to_be_bytes()).collect();
        let padding = bytes.last().filter(|byte| !byte.is_ascii_graphic());
        let count = bytes.iter().rev().take_while(|&byte| Some(byte) == padding).count();
        let text = bytes[..bytes.len() - count].escape_ascii();
        Some(match padding {
            Some(padding) => format!("\"{text}\" and {count} bytes of {padding:02X}H"),
            None => format!("\"{text}\" with no padding"),
        })
    }

    /// Answers the question of the model string's form.
    pub fn model_string(&self) -> Option<Answer> {
        self.model_spelling().map(Answer::Settled)
    }

    pub(in crate::named) fn model_spelling(&self) -> Option<String> {
        self.spelling(self.asked().find(|point| point.register().name() == "model")?)
    }

    /// Answers the question of how to recognise a model that has no string.
    pub fn recognition(&self) -> Option<Answer> {
        let is_sure = self.identity == Identity::Confirmed;
        is_sure.then(|| Answer::Settled("the driver's test recognises this unit".into()))
    }
}
